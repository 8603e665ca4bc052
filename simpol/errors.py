"""The failures that users are meant to read. Each message gives a cause and a remedy."""

from typing import Any

OF_ACCURACY = "limited accuracy"  # starts every warning about a grid's error


class SimpolError(Exception):
    """A failure whose message is enough: it is shown without a traceback."""


class ConfigError(SimpolError, ValueError):
    """Bad input. The message has one line for each problem, starting with the key's path."""


class NotConverged(SimpolError, RuntimeError):
    """A solve failed. ``trace`` maps each recorded quantity to its values by iteration."""

    def __init__(self, message: str, trace: dict[str, Any] | None = None) -> None:
        super().__init__(message)
        self.trace = trace or {}


class NoValue(ConfigError, NotConverged):
    """A formula has no value that will do.

    At the keys that the user gave, that is bad input. At prices that a search has only tried, it is
    a trial with no solution, and the search goes on.
    """


def first_few(items: list[str], most: int) -> list[str]:
    """Return the first items for a message, followed by a count of any that are left out."""
    if len(items) <= most:
        return items
    return [*items[:most], f"and {len(items) - most:,} more"]

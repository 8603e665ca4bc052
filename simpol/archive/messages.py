"""Text for the terminal."""

import sys


def warn(message: str) -> None:
    """Print a warning, in the form that all of ours have."""
    print(f"warning: {message}", file=sys.stderr)


def printable(text: str) -> str:
    """Return text from an archive or a server, with nothing in it that a terminal would obey."""
    return "".join(char if char.isprintable() else "?" for char in text)

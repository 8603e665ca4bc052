"""Lists of names, as people type them: of entries, of statistics, and of dotted keys."""

from collections.abc import Callable
from typing import Annotated, Any

from pydantic import BeforeValidator

from simpol.config.fields import Text, as_key, as_list, dotted
from simpol.config.own import name_as_read


def _names(given: Any, compared_as: Callable[[str], str] = str.casefold) -> Any:
    """One name needs no brackets."""
    names = [given] if isinstance(given, str) else as_list(given)
    words = [compared_as(str(name).strip()) for name in names]
    if twice := [word for word in words if words.count(word) > 1]:
        raise ValueError(f"names {twice[0]!r} twice; keep one")
    return names


def _keys(given: Any) -> list[str]:
    return [as_key(key) for key, _ in dotted(dict.fromkeys(map(str, _names(given, as_key))))]


def _statistics(given: Any) -> list[str]:
    """As they are written, since only the scenarios can tell which keep their letter case."""
    return [key for key, _ in dotted(dict.fromkeys(map(name_as_read, _names(given, str))))]


Names = Annotated[tuple[Text, ...], BeforeValidator(lambda given: _names(given))]
StatisticNames = Annotated[tuple[Text, ...], BeforeValidator(_statistics)]
Keys = Annotated[tuple[Text, ...], BeforeValidator(_keys)]

"""Read a YAML file as people type and save it.

Every scalar stays text, so that the schema, not YAML's guesses, decides what ``5e-6``, ``010``
or ``no`` means. The tree is built from the parser's events, which is where repeated keys,
decimal commas and runaway aliases can still be seen.
"""

import re
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import Any

import yaml

from simpol.config.fields import BLANK
from simpol.config.text_file import read_text
from simpol.errors import ConfigError

MAX_BYTES = 2_000_000
MAX_VALUES = 500_000  # after aliases are expanded
MAX_DEPTH = 30


def read_yaml(path: Path) -> tuple[Any, list[str]]:
    """The file's content, and the problems that did not stop the reading."""
    try:
        text = read_text(path, MAX_BYTES)
    except ValueError as error:
        raise ConfigError(f"{path}: {error}") from None
    try:
        events = yaml.parse(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader))
        builder = _Builder(events, str(path))
        return builder.document(), builder.problems
    except yaml.YAMLError as error:
        raise ConfigError(f"{path}: {_syntax_problem(error, text)}") from None


def _syntax_problem(error: yaml.YAMLError, text: str) -> str:
    mark = getattr(error, "problem_mark", None)
    if mark is None:
        return f"is not valid YAML: {str(error).splitlines()[0]}"
    lines = [*text.splitlines(), ""]
    if re.match(r" *\t", lines[min(mark.line, len(lines) - 1)]):
        return f"line {mark.line + 1} is indented with a tab; YAML needs spaces"
    if lines[min(mark.line, len(lines) - 1)].startswith("```"):
        return f"line {mark.line + 1} is a Markdown fence, copied with the text; remove it"
    start = getattr(error, "context_mark", None)
    within = (
        f", in what starts on line {start.line + 1}" if start and start.line < mark.line else ""
    )
    return (
        f"line {mark.line + 1} is not valid YAML: {getattr(error, 'problem', '')}{within}; check "
        "the indentation and brackets, and quote text that holds a colon"
    )


class _Builder:
    def __init__(self, events: Iterator[Any], file: str) -> None:
        self.events, self.file = events, file
        self.anchors: dict[str, tuple[Any, int]] = {}
        self.values = 0
        self.problems: list[str] = []

    def document(self) -> Any:
        documents = [
            self.node(next(self.events), "", 0)
            for event in self.events
            if isinstance(event, yaml.DocumentStartEvent)
        ]
        documents = [document for document in documents if document is not BLANK]
        if len(documents) > 1:
            raise ConfigError(f"{self.file}: holds several documents; remove the --- between them")
        return documents[0] if documents else BLANK

    def refuse(self, event: Any, problem: str) -> ConfigError:
        return ConfigError(f"{self.file}: line {event.start_mark.line + 1}: {problem}")

    def node(self, event: Any, path: str, depth: int) -> Any:
        before = self.values
        if depth > MAX_DEPTH:
            raise self.refuse(event, f"is nested deeper than the limit of {MAX_DEPTH} levels")
        value: Any
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                raise self.refuse(event, f"the alias *{event.anchor} has no finished anchor above")
            value, size = self.anchors[event.anchor]
            self.values += size
        elif isinstance(event, yaml.ScalarEvent):
            special = {"": BLANK, "~": None, "null": None} if not event.style else {}
            value = special.get(event.value.lower(), event.value)
        elif isinstance(event, yaml.SequenceStartEvent):
            value = self.sequence(path, depth)
        else:
            value = self.mapping(path, depth)
        self.values += 1
        if self.values > MAX_VALUES:
            raise self.refuse(event, f"aliases expand past the limit of {MAX_VALUES:,} values")
        if event.anchor and not isinstance(event, yaml.AliasEvent):
            self.anchors[event.anchor] = value, self.values - before
        return value

    def sequence(self, path: str, depth: int) -> list[Any]:
        items, events = [], list[Any]()
        while not isinstance(event := next(self.events), yaml.SequenceEndEvent):
            items.append(self.node(event, f"{path}[{len(events)}]", depth + 1))
            events.append(event)
        # [1,2,5] is three numbers, but [0,1, 0,2] and [0,03] have decimal commas.
        spaced = any(b.start_mark.index > a.end_mark.index + 1 for a, b in pairwise(events))
        for a, b in pairwise(events):
            if _split_number(a, b) and (spaced or re.match(r"0\d", b.value)):
                self.problems.append(
                    f"{path}: '{a.value},{b.value}' has a comma, and may be one number or two; "
                    "use a decimal point, or put a space after each comma"
                )
                break
        return items

    def mapping(self, path: str, depth: int) -> dict[str, Any]:
        own: dict[str, Any] = {}
        merged: dict[str, Any] = {}
        key, previous = "", None
        event: Any
        while not isinstance(event := next(self.events), yaml.MappingEndEvent):
            if not hasattr(event, "value"):
                raise self.refuse(event, "a key must be plain text")
            where = f"{path}.{event.value}".lstrip(".")
            value_event = next(self.events)
            value = self.node(value_event, where, depth + 1)
            if value is BLANK and key in own and _split_number(previous, event):
                own[key] += f",{event.value}"  # {r: 0,03} is one value to its author
                previous = event
                continue
            if value is BLANK and _is_cut_at_a_comma(own.get(key), previous):
                own[key] += f", {event.value}"
                if not _is_cut_at_a_comma(own[key], previous):
                    self.problems.append(
                        f"{path}.{key}: inside {{ }} a comma splits a formula; put it in quotes, "
                        f'as in {key}: "{own[key]}"'
                    )
                continue
            key, previous = event.value, value_event
            if key == "<<" and not event.style:
                for source in value if isinstance(value, list) else [value]:
                    if not isinstance(source, dict):
                        raise self.refuse(event, "<< can only merge sections")
                    merged = source | merged
            elif key in own:
                line = event.start_mark.line + 1
                remedy = "merge the two" if isinstance(value, dict) else "keep one"
                self.problems.append(f"{where}: is repeated on line {line}; {remedy}")
            else:
                own[key] = value
        overridden = {name.lower() for name in own}
        return {k: v for k, v in merged.items() if k.lower() not in overridden} | own


def _is_cut_at_a_comma(value: Any, event: Any) -> bool:
    """Whether the value is text without quotes that ends inside a round bracket."""
    is_plain_text = isinstance(value, str) and not getattr(event, "style", None)
    return is_plain_text and value.count("(") > value.count(")")


def _split_number(first: Any, second: Any) -> bool:
    """Whether two scalars are digits with only a comma between them."""
    return (
        all(isinstance(one, yaml.ScalarEvent) and not one.style for one in (first, second))
        and second.start_mark.index == first.end_mark.index + 1
        and re.fullmatch(r"[-+]?\d+,\d+([eE][-+]?\d+)?%?", f"{first.value},{second.value}")
        is not None
    )

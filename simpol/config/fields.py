"""Single values as people type them, and the base class of every section."""

import difflib
import math
import re
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from numbers import Real
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, TypeVar, get_args

from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationError, model_validator
from pydantic_core import ErrorDetails

from simpol.config.variables import Key
from simpol.errors import ConfigError, first_few

MOST_LISTED = 100  # choices in a message, after which the rest are counted

BLANK: Any = type("Blank", (), {"__repr__": lambda _: "an empty value"})()
"""What follows ``key:`` with nothing after it. Unlike ``null``, it unsets nothing."""


def shown(value: object) -> str:
    """Return a value as a message shows it, cut short if it is long."""
    text = repr(value)
    return text if len(text) <= 60 else text[:57] + "..."


def nearest(word: str, valid: Iterable[str]) -> str:
    """Return the end of a message about an unknown word: the nearest valid one, or else a list."""
    options = list(valid)
    close = difflib.get_close_matches(word, options, n=1, cutoff=0.5)
    if close:
        return f"did you mean {close[0]!r}?"
    return (
        f"use one of {', '.join(first_few(options, MOST_LISTED))}" if options else "none is defined"
    )


def as_number(value: object) -> float:
    """Return the value as a finite float, however it was typed, or raise ValueError."""
    if isinstance(value, str):
        text = value.strip().replace("−", "-")
        if re.fullmatch(r"[-+]?[\d.,]+\s*%", text):
            raise ValueError(f"{shown(value)} is a percentage; write a fraction, 0.03 for 3%")
        if re.fullmatch(r"[-+]?[\d.]*,[\d.,]*([eE][-+]?\d+)?", text):
            raise ValueError(
                f"{shown(value)} has a comma; use a decimal point (0.03) and no thousands "
                "separator (100000 or 100_000)"
            )
        value = re.sub(r"(?i)^([-+]?)\.(nan|inf)$", r"\1\2", text)
    elif getattr(value, "shape", None) == () and hasattr(value, "item"):
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, str | Real):
        raise ValueError(f"{shown(value)} is not a number")
    try:
        parsed = float(value)
    except (ValueError, OverflowError):
        raise ValueError(f"{shown(value)} is not a number") from None
    if not math.isfinite(parsed):
        raise ValueError(f"{'NaN' if math.isnan(parsed) else parsed} is not a finite number")
    return parsed + 0.0  # -0.0 is 0.0


def is_meant_as_a_number(text: str) -> bool:
    """Whether the text is a number, or a slip for one such as 0,03 or 3%, and so no formula."""
    word = text.strip().replace("−", "-").lower()
    return bool(re.fullmatch(r"[-+]?([\d_.,]+(e[-+]?\d+)?\s*%?|\.?(nan|inf|infinity))", word))


def number(
    least: float = -math.inf, most: float = math.inf, *, positive: bool = False, hint: str = ""
) -> BeforeValidator:
    """Return the validator of a number between these limits. Any ``hint`` ends its message."""

    def parse(value: object) -> float:
        x = as_number(value)
        if positive and x <= 0:
            fault = "is not positive"
        elif x < least:
            fault = "is negative" if least == 0 else f"is below the limit of {least:g}"
        elif x > most:
            fault = f"is above the limit of {most:g}"
        else:
            return x
        raise ValueError(f"{x:.12g} {fault}" + (f"; {hint}" if hint else ""))

    return BeforeValidator(parse)


def whole(least: int, most: int) -> BeforeValidator:
    """Return the validator of a whole number between these limits."""

    def parse(value: object) -> int:
        x = as_number(value)
        if not x.is_integer():
            raise ValueError(f"{x:.12g} is not a whole number")
        if not least <= x <= most:
            raise ValueError(f"{x:.16g} is outside the limits, {least:,} to {most:,}")
        return int(x)

    return BeforeValidator(parse)


def normal_form(value: object) -> str:
    """Return a word in lower case with underscores, as a list of choices spells it."""
    return re.sub(r"[- ]", "_", str(value).strip().lower())


def one_of(options: Sequence[str], value: object) -> str:
    """Return the option that the value names, however it was typed, or raise ValueError."""
    word = normal_form(value)
    if word not in options:
        raise ValueError(f"{shown(value)} is not one of {', '.join(options)}")
    return word


def choice(*options: str) -> BeforeValidator:
    """Return the validator of a word that must be one of these options."""
    return BeforeValidator(lambda value: one_of(options, value))


def _flag(value: object) -> bool:
    word = str(value).strip().lower()
    if word in ("true", "yes", "on", "1"):
        return True
    if word in ("false", "no", "off", "0"):
        return False
    raise ValueError(f"{shown(value)} is not true or false")


def _unless_off(value: object) -> object:
    """A check's settings, where true stands for the defaults and false for no check."""
    return ({} if _flag(value) else None) if isinstance(value, str | bool) else value


def _text(value: object) -> str:
    if not isinstance(value, str) or not value.strip():
        raise ValueError(f"{shown(value)} is not text")
    if re.search(r"[\x00-\x08\x0b-\x1f\x7f\ud800-\udfff]", value):
        raise ValueError(f"{shown(value)} holds a control character")
    return value.strip()


def as_list(value: Any) -> list[Any] | tuple[Any, ...]:
    """Return the entries of a list, a tuple or an array. Raise ValueError for any other value."""
    value = value.tolist() if hasattr(value, "tolist") else value
    if not isinstance(value, list | tuple):
        raise ValueError(f"{shown(value)} is not a list; write it as [first, second]")
    return value


Flag = Annotated[bool, BeforeValidator(_flag)]
Text = Annotated[str, BeforeValidator(_text)]
OR_FALSE = BeforeValidator(_unless_off)
LIST = BeforeValidator(as_list)
FRACTION = "rates are fractions per year, 0.03 for 3%"
MISSING = "is missing, and has no default"
Wealth = Annotated[float, number(-1e18, 1e18)]
Scale = Annotated[float, number(1e-12, 1e12, positive=True)]


def as_key(written: object) -> str:
    """A key in lower case. In a dotted key, the name of a parameter or a target keeps its own."""
    key = str(written).strip()
    before_a_name = r"(?:(?:to|paths|shocks)\.)?(?:types\.[^.]*\.)?parameters|calibrate\.targets"
    if parts := re.fullmatch(rf"(?i)({before_a_name})(\.[^.]*)(.*)", key):
        return parts[1].lower() + parts[2] + parts[3].lower()
    return key.lower()


def folded(mapping: Mapping[Any, Any]) -> dict[str, Any]:
    """The mapping with its keys in lower case. A key that then repeats is a ValueError."""
    result: dict[str, Any] = {}
    for key, value in mapping.items():
        name = as_key(key)
        if name in result:
            raise ValueError(f"the key {name!r} is repeated in another letter case; keep one")
        result[name] = value
    return result


def dotted(given: Mapping[str, Any], leaves: Container[str] = ()) -> Iterator[tuple[str, Any]]:
    """Yield each value of a nested mapping with its dotted key, in which levels[2] is levels.2.

    A mapping that has a key among ``leaves`` counts as one value.
    """
    for written, value in given.items():
        key = re.sub(r"\[(\d+)\]", r".\1", str(written).strip())
        if (
            isinstance(value, Mapping)
            and value
            and not any(str(k).lower() in leaves for k in value)
        ):
            yield from dotted({f"{key}.{name}": one for name, one in value.items()}, leaves)
        else:
            yield key, value


if TYPE_CHECKING:
    from pydantic._internal._model_construction import ModelMetaclass
else:
    ModelMetaclass = type(BaseModel)


class _RaisesConfigError(ModelMetaclass):
    """Makes ``Economy(rho=-1)`` fail in the same words as the config does."""

    def __call__(cls: Any, **keys: Any) -> Any:
        return validated(cls, keys, cls.__name__.lower())


class Section(BaseModel, metaclass=_RaisesConfigError):
    """A frozen group of settings. Keys ignore letter case, and None stands for the default."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)
    # For each key that people try and that the section lacks: what to write in its place.
    hints: ClassVar[Mapping[str, str]] = {}

    @model_validator(mode="before")
    @classmethod
    def _tidy(cls, data: Any) -> Any:
        if isinstance(data, cls):
            return data
        if not isinstance(data, Mapping):
            raise ValueError(f"{shown(data)} is not a section; write it as {{key: value}}")
        known = cls.model_fields
        return {k: v for k, v in folded(data).items() if v is not None or k not in known}

    @classmethod
    def declared(cls) -> dict[str, Key]:
        """The declaration of each of its keys that has one, by name."""
        return {
            name: note
            for name, field in cls.model_fields.items()
            for note in field.metadata
            if isinstance(note, Key)
        }


S = TypeVar("S", bound=Section)


def validated(section: type[S], data: object, path: str = "") -> S:
    """Return the data as this kind of section, or raise a ConfigError that lists every problem."""
    try:
        return section.model_validate(data)
    except ValidationError as error:
        lines = [line for found in error.errors() for line in _explain(section, found, path)]
        raise ConfigError("\n".join(lines)) from None


def section_in(annotation: Any) -> type[Section] | None:
    """The section class inside a type such as ``Income | None``, if it has one."""
    if isinstance(annotation, type) and issubclass(annotation, Section):
        return annotation
    return next(filter(None, map(section_in, get_args(annotation))), None)


def _explain(section: type[Section], error: ErrorDetails, path: str) -> list[str]:
    for part in error["loc"]:
        path += f"[{part}]" if isinstance(part, int) else f".{part}"
    if error["type"] == "extra_forbidden":
        for part in error["loc"][:-1]:
            if part in section.model_fields:  # and not a name or a position
                section = section_in(section.model_fields[str(part)].annotation) or section
        message = _unknown_key(str(error["loc"][-1]), section)
        if error["input"] is BLANK:
            message += " (if it is the rest of a text with a comma, put that text in quotes)"
    elif error["type"] == "missing":
        message = MISSING
    elif error["input"] is BLANK:
        message = "has no value; give one, or write null for the default"
    else:
        message = error["msg"].removeprefix("Value error, ")
    # A check across keys starts each of its lines with ".key: ", to say which one is at fault.
    return [
        (path + (line if line.startswith((".", "[")) else f": {line}")).lstrip(".: ")
        for line in message.splitlines()
    ]


def _unknown_key(key: str, section: type[Section]) -> str:
    if ":" in key:
        return f"unknown key; put a space after the colon: {key.replace(':', ': ', 1)}"
    if key in section.hints:
        return f"unknown key; {section.hints[key]}"
    is_misspelt = difflib.get_close_matches(key, section.model_fields, cutoff=0.8)
    for name, field in section.model_fields.items():
        inner = section_in(field.annotation)
        if inner and key in inner.model_fields and not is_misspelt:
            return f"unknown key here; it belongs under {name!r}"
    return f"unknown key; {nearest(key, section.model_fields)}"


def problems_of_a_kind(section: Section, used: Mapping[str, Any], words: str) -> Iterator[str]:
    """Yield a line for each key that the section's ``kind`` needs and lacks, or does not use.

    ``used`` has the keys of that kind with their values, and ``words`` name the kind in a message.
    """
    yield from (f".{key}: {MISSING}" for key, value in used.items() if value is None)
    for key in sorted(section.model_fields_set - {"kind", *used}):
        yield f".{key}: has no meaning {words}; remove it ({key}: null if it is inherited)"


def refuse(problems: Iterable[str]) -> None:
    """Fail a check across keys with all its problems, if it found any."""
    if message := "\n".join(problems):
        raise ValueError(message)

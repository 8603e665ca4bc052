"""What the readers of all sections share: the list of problems, and the rules for names."""

import re
import sys
import unicodedata
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from simpol.config.fields import nearest, shown
from simpol.errors import ConfigError

MAX_NAMES = 1000
MAX_NAME_BYTES = 100


@dataclass
class Problems:
    """All that is wrong with a config, so that the user hears of it at once."""

    lines: list[str]

    def add(self, path: str, *endings: str) -> None:
        """Note problems under a key. Each carries on from its path, as ".rho: is missing" does."""
        self.lines += [path + ending for ending in endings]

    @contextmanager
    def noting(self, path: str = "") -> Iterator[None]:
        """Note a ValueError that the block raises, and carry on after the block."""
        try:
            yield
        except ValueError as error:
            self.lines += [f"{path}: {line}".lstrip(": ") for line in str(error).splitlines()]


def find_name(name: object, names: Mapping[str, Any], kind: str = "scenario") -> str:
    """Return the name as it is defined, though it may be given in any letter case."""
    for defined in names:
        if _caseless(defined) == _caseless(str(name)):
            return defined
    raise ConfigError(f"there is no {kind} {shown(name)}; {nearest(str(name), names)}")


def named_entries(section: object, path: str, problems: Problems) -> dict[str, Any]:
    """Return a section's entries by name. Each name must do for a folder on any system."""
    if not isinstance(section, dict):
        if section is not None:
            problems.add(path, ": is not a section; write each as name: {…}")
        return {}
    if len(section) > MAX_NAMES:
        problems.add(path, f": has {len(section):,}, above the limit of {MAX_NAMES:,}")
        return {}
    entries, seen = {}, dict[str, str]()
    for written, entry in section.items():
        name = unicodedata.normalize("NFC", written)
        if fault := _why_no_folder(name):
            problems.add(path, f".{shown(name)}: cannot be a folder's name: {fault}")
        if (twin := seen.get(_caseless(name))) is not None:
            problems.add(
                path,
                f".{name}: differs from {twin!r} only by letter case, so on macOS and "
                "Windows they would share a folder; rename one",
            )
        seen[_caseless(name)] = name
        entries[name] = entry
    return entries


def _caseless(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()


def _why_no_folder(name: str) -> str:
    if not 1 <= len(name.encode(errors="replace")) <= MAX_NAME_BYTES:
        return f"it must have 1 to {MAX_NAME_BYTES} bytes"
    if forbidden := re.search(r'[<>:"/\\|?*{}]', name):
        return f"it holds {forbidden[0]!r}"
    if not name.isprintable():
        return "it holds a control character"
    if name.encode(sys.getfilesystemencoding(), "replace").count(b"?"):
        return "this system's locale cannot spell it; use a UTF-8 locale, or set PYTHONUTF8=1"
    if name != name.strip(" .") or name.startswith("-"):
        return "it starts with a dash, or starts or ends with a dot or a space"
    if re.fullmatch(r"(?i)(con|prn|aux|nul|com\d|lpt\d)(\..*)?", name):
        return "Windows reserves it"
    return ""

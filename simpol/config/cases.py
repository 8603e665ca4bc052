"""A sweep's ``cases``: named sets of parameters, listed in the config or in a CSV file."""

import os
import re
from collections.abc import Mapping
from typing import Any

from simpol.config.case_file import cases_in
from simpol.config.data_files import text_of
from simpol.config.fields import as_list, dotted, folded, refuse, shown
from simpol.config.study_keys import typed_in_a_study

MAX_CASES = 10_000
Case = dict[str, Any]  # its name, and the keys that it changes


def read_cases(given: Any) -> list[Case]:
    """Return a sweep's cases from the path of a file or from a list, or raise ValueError."""
    if not isinstance(given, str | os.PathLike):
        return _checked({f"case {k + 1}": case for k, case in enumerate(as_list(given))})
    written = os.fspath(given).strip()
    try:
        return _checked(cases_in(text_of(written)))
    except ValueError as error:
        lines = str(error).splitlines()
        raise ValueError("\n".join(f"{shown(written)}: {line}" for line in lines)) from None


def _checked(by_place: dict[str, Any]) -> list[Case]:
    if not 1 <= len(by_place) <= MAX_CASES:
        raise ValueError(f"has {len(by_place):,} cases; give 1 to {MAX_CASES:,}")
    cases: dict[str, Case] = {}
    problems = []
    for position, (place, written) in enumerate(by_place.items(), 1):
        if not isinstance(written, Mapping):
            raise ValueError(f"{place} is not written as {{name: …, economy.gamma: …}}")
        keys = folded(dict(dotted(written, leaves=["file"])))
        name = " ".join(str(keys.pop("name", position)).split())
        if name in cases or re.search(r"[\x00-\x1f\x7f]", name):
            problems.append(
                f"{place}: the name {shown(name)} is repeated or unprintable; change it"
            )
        cases[name] = {"name": name}
        for key, value in sorted(keys.items()):
            try:
                (cases[name][key],) = typed_in_a_study(key, [value])
            except ValueError as error:
                problems.append(f"{place}, {key}: {error}")
    refuse(problems[:10])
    return list(cases.values())

"""Labels of income states, which show when two lists of the states are in different orders."""

import re
from collections.abc import Sequence

from simpol.errors import first_few


def check_columns(rows: Sequence[str], headers: Sequence[Sequence[str]]) -> None:
    """Refuse a matrix whose header has the labels of its rows in another order."""
    # Of the lines above it, the header is the last of those that name the most rows.
    header = max(reversed(headers), key=lambda cells: len(_positions(rows, cells)), default=())
    if order_differs(rows, header):
        raise ValueError(
            f"its rows are {listed(rows)}, but its header is {listed(header)}; put the columns in "
            "the order of the rows, or if that line is only a title, start it with #"
        )


def order_differs(names: Sequence[str], others: Sequence[str]) -> bool:
    """Tell whether the states that both lists name come in different orders."""
    positions = _positions(names, others)
    return positions != sorted(positions)


def listed(names: Sequence[str]) -> str:
    return ", ".join(first_few([name for name in names if name], 6))


def _positions(names: Sequence[str], others: Sequence[str]) -> list[int]:
    """Return the place of each name among the others, for those that have just one."""
    keys, positions = [_key(other) for other in others], []
    for name in map(_key, names):
        matches = [k for k, key in enumerate(keys) if name and key == name]
        matches = matches or [k for k, key in enumerate(keys) if _abbreviates(key, name)]
        if len(matches) == 1:
            positions.append(matches[0])
    return positions


def _key(name: str) -> str:
    """Reduce a label to what tells the states apart: "To state 2" and "z2" both give 2."""
    key = re.sub(r"[\s_:']+", " ", name.casefold()).strip()
    key = re.sub(r"^(from|to) ", "", key)
    return re.sub(r"^(state|[a-z]) ?(?=\d+$)", "", key)


def _abbreviates(first: str, second: str) -> bool:
    """Tell whether one word starts the other, as U does "unemployed"."""
    are_words = first.isalpha() and second.isalpha()
    return are_words and (first.startswith(second) or second.startswith(first))

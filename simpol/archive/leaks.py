"""Look for the numbers of one file in others, as after a notebook has printed a table's head.

One short number in common proves nothing. So what is sought is a run of numbers, in the file's
order, that together have too many digits to meet by chance. A long number is such a run by itself.
Printing rounds, so runs are sought both as they are and with every number rounded.
"""

import io
import re
from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from scipy.io import loadmat

from simpol.artifacts import netcdf

NUMBER = re.compile(rb"(?<![\w.])(\d*\.\d+|\d+)\.?(?:[eEdD][-+]?\d+)?(?!\w)")
FEWEST_DIGITS = 6  # of a run, however small the files are
ROUNDED_TO = 4  # significant digits
PICTURES = (".png", ".jpg", ".jpeg", ".pdf", ".svg", ".eps")  # their numbers are places on a page


def first_copy(secret: Path, others: Mapping[str, Path | bytes]) -> str:
    """Return the name of a file that repeats some of the secret's numbers, or else nothing."""
    numbers = {name: list(_digits_in(name, content)) for name, content in others.items()}
    # Among this many pairs of runs, one with `digits` digits meets by chance 1 time in 100 or less.
    pairs = secret.stat().st_size * sum(map(len, numbers.values()))
    digits = max(FEWEST_DIGITS, len(str(pairs)) + 2)
    for form in (bytes, _rounded):
        holders = {
            run: name for name, held in numbers.items() for run in _runs(map(form, held), digits)
        }
        for run in _runs(map(form, _digits_in(secret.name, secret)), digits):
            if run in holders:
                return holders[run]
    return ""


def _rounded(digits: bytes) -> bytes:
    return (b"%.*f" % (ROUNDED_TO, float(b"0." + digits))).replace(b".", b"").strip(b"0")


def _runs(numbers: Iterable[bytes], digits: int) -> Iterator[tuple[bytes, ...]]:
    """Yield the shortest run that ends at each number and has at least this many digits."""
    run: deque[bytes] = deque()
    for number in numbers:
        if number not in run:  # a repeated number is no further evidence
            run.append(number)
        while sum(map(len, run)) - len(run[0]) >= digits:
            run.popleft()
        if sum(map(len, run)) >= digits:
            yield tuple(run)


def _digits_in(name: str, content: Path | bytes) -> Iterator[bytes]:
    """Yield each number's significant digits, but for round numbers, row numbers and years."""
    for line in _lines(Path(name).suffix.lower(), content):
        for match in NUMBER.finditer(line):
            whole, _, fraction = match[1].partition(b".")
            digits = (whole + fraction).strip(b"0")
            is_a_label = len(whole) <= 4 and not fraction.strip(b"0")
            if len(digits) >= 3 and not is_a_label:
                yield digits


def _lines(suffix: str, content: Path | bytes) -> Iterator[bytes]:
    """Yield the file as text. Arrays in the formats that we can read are written out."""
    if suffix in PICTURES:
        return
    if isinstance(content, Path) and (arrays := _arrays(suffix, content)):
        for array in arrays:
            if array.dtype.kind in "fiu":
                yield from (str(number).encode() for number in array.flat)
        return
    with content.open("rb") if isinstance(content, Path) else io.BytesIO(content) as file:
        for line in file:
            yield line.replace(b"\\n", b" ").replace(b"\\t", b" ")  # as a notebook stores them


def _arrays(suffix: str, path: Path) -> list[Any]:
    try:
        if suffix == ".npy":
            return [np.load(path)]
        if suffix == ".npz":
            with np.load(path) as arrays:
                return list(arrays.values())
        if suffix == ".mat":
            return [one for one in loadmat(path).values() if isinstance(one, np.ndarray)]
        if suffix == ".nc":
            return [one.values for one in netcdf.read(path).variables.values()]
    except Exception:  # each library has many ways to refuse a file, which is then read as text
        pass
    return []

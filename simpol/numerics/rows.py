"""Add a multiple of one row of a band to another, several numbers at a time.

Elimination spends most of its time on this. The compiler unrolls a short loop into one operation
for each number, and so leaves the processor's vector unit idle. Here the row is handed to it as one
vector, which halves the time of a factorisation.
"""

from typing import Any

import numba
from llvmlite import ir
from numba.extending import intrinsic
from numpy import uint64 as index

from simpol.numerics.compiled import in_kernels
from simpol.numerics.grid import Array

Row = Any  # the number of a row or a column, unsigned
Width = tuple[int, ...]  # its length is the width, which numba then knows when it compiles


def add_multiple(band: Array, to: Row, first: Row, factor: float, of: Row, width: Width) -> None:
    """Add ``factor`` times the left half of the row ``of`` to the row ``to``, from a column on.

    ``width`` is that of the left half. It may be left empty, at some cost in speed.
    """
    w = band.shape[1] // 2
    band[to, int(first) : int(first) + w] += factor * band[of, :w]


@in_kernels(add_multiple)
def _by_width(band: Any, to: Any, first: Any, factor: Any, of: Any, width: Any) -> Any:
    if band != numba.float64[:, ::1]:  # the instructions below take its rows to lie end to end
        return None

    def at_once(band: Array, to: Row, first: Row, factor: float, of: Row, width: Width) -> None:
        length = index(band.shape[1])
        _add_vector(band, to * length + first, factor, of * length, width)

    def in_fours(band: Array, to: Row, first: Row, factor: float, of: Row, width: Width) -> None:
        length, w = index(band.shape[1]), index(band.shape[1] // 2)
        for four in range(w // index(4)):
            d = index(4) * four
            _add_vector(band, to * length + first + d, factor, of * length + d, (0, 0, 0, 0))
        for left in range(w - w % index(4), w):
            band[to, first + left] += factor * band[of, left]

    return at_once if len(width) else in_fours


def _vector_instructions(_: Any, band: Any, to: Any, factor: Any, of: Any, width: Any) -> Any:
    """The same in LLVM's instructions, where ``to`` and ``of`` count from the first entry."""
    vector = ir.VectorType(ir.DoubleType(), len(width))

    def instructions(context: Any, build: Any, signature: Any, arguments: Any) -> None:
        entries = context.make_array(band)(context, build, arguments[0]).data
        target, source = (
            build.bitcast(build.gep(entries, [place]), vector.as_pointer())
            for place in (arguments[1], arguments[3])
        )
        factors = vector(None)
        for lane in range(len(width)):
            factors = build.insert_element(factors, arguments[2], ir.IntType(32)(lane))
        added = build.fmul(factors, build.load(source, align=8), flags=["contract"])
        total = build.fadd(build.load(target, align=8), added, flags=["contract"])
        build.store(total, target, align=8)

    return numba.void(band, to, factor, of, width), instructions


_add_vector: Any = intrinsic(_vector_instructions)

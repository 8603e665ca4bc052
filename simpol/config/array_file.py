"""A vector or a matrix in a binary file of MATLAB or NumPy. No pickle is ever loaded."""

import io
from pathlib import PurePath
from typing import Any

import numpy as np

from simpol.config.data_files import bytes_of
from simpol.config.fields import nearest, shown
from simpol.errors import first_few

MAX_NUMBERS = 1_000_000
HOW_TO_SAVE = {
    ".mat": "save it with save('name.mat', 'z', 'P', '-v7'), or if it is text, name it .txt",
    ".npy": "save an array of plain numbers with numpy.save",
    ".npz": "save arrays of plain numbers with numpy.savez",
}


def is_an_array_file(written: str) -> bool:
    return PurePath(written).suffix.lower() in HOW_TO_SAVE


def array_in(written: str, variable: str | None) -> list[Any]:
    """Return a list of numbers, or a list of rows. A file's only variable needs no name."""
    variables = _variables(written)
    if not variables:
        raise ValueError("holds no variable; save it again with the numbers")
    if variable is None and len(variables) > 1:
        raise ValueError(
            f"holds {', '.join(first_few(list(variables), 20))}; say which, as in "
            f"{{file: {written}, variable: {next(iter(variables))}}}"
        )
    if variable is not None and "" in variables:
        raise ValueError("holds one array, which has no name; set variable to null, or remove it")
    if variable is not None and variable not in variables:
        raise ValueError(f"has no variable {shown(variable)}; {nearest(variable, variables)}")
    return _as_list(variables[variable or next(iter(variables))])


def _variables(written: str) -> dict[str, Any]:
    """Return the arrays by name. That of a .npy file has the empty name."""
    from scipy.io import loadmat  # slow to import

    suffix, content = PurePath(written).suffix.lower(), io.BytesIO(bytes_of(written))
    try:
        loaded = loadmat(content) if suffix == ".mat" else np.load(content, allow_pickle=False)
        variables = {"": loaded} if isinstance(loaded, np.ndarray) else dict(loaded)
    except Exception:  # a damaged file can raise almost any kind
        kind = "MATLAB file of version 4 to 7.2" if suffix == ".mat" else "NumPy file of numbers"
        raise ValueError(f"is not a {kind}; {HOW_TO_SAVE[suffix]}") from None
    return {name: array for name, array in variables.items() if not name.startswith("__")}


def _as_list(array: Any) -> list[Any]:
    if not hasattr(array, "dtype") or array.dtype.kind not in "iuf":
        raise ValueError(
            "holds text, a struct, a cell array or complex numbers; save the real numbers as a "
            "variable of their own"
        )
    if array.ndim > 2 or not 1 <= np.prod(array.shape, dtype=float) <= MAX_NUMBERS:
        raise ValueError(
            f"holds an array of {' × '.join(map(str, array.shape))} numbers; give a vector, or a "
            "matrix with a row for each state"
        )
    dense = array.toarray() if hasattr(array, "toarray") else array  # generators are often sparse
    return np.atleast_1d(dense).astype(float).tolist()

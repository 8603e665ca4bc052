"""Compile inner loops with numba, safely.

numba drops a cached kernel only when its own file changes. Here it is also dropped when the file of
any function that it calls does. A kernel may read constants from its own module alone; a test holds
that rule. A cache that is damaged, or cannot be written, costs a compilation and nothing else.
"""

import gc
import hashlib
import inspect
import os
import pickle
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from filelock import FileLock
from numba.core.registry import cpu_target
from numba.core.serialize import dumps
from numba.extending import overload, register_jitable

F = TypeVar("F", bound=Callable[..., Any])
LONGEST_WAIT = 20  # seconds for another process's turn, which is seldom more than three
_unlockable: set[str] = set()


def kernel(function: F) -> F:
    """Compile on first use, and keep the result on disk wherever that is possible."""
    return _compiled(function)


def fused_kernel(function: F) -> F:
    """A kernel that may fuse a·b + c, for code that relies on no exact cancellation."""
    return _compiled(function, fastmath={"contract"})


def inlined_kernel(function: F) -> F:
    """A small fused kernel that others call for every node. A call costs more than its work."""
    return _compiled(function, fastmath={"contract"}, inline="always")


def for_kernels(*formulas: Callable[..., Any]) -> None:
    """Let kernels call these plain functions, whose own module need not import numba."""
    for formula in formulas:
        _digest(formula.__code__.co_filename)
        register_jitable(error_model="numpy")(formula)


def in_kernels(plain: Callable[..., Any]) -> Callable[[F], F]:
    """Declare the function below as the one that says how kernels compute this plain function.

    It is given the types of the arguments, and returns the function to compile for them.
    """
    _digest(plain.__code__.co_filename)
    declare = overload(plain, jit_options={"fastmath": {"contract"}}, strict=False)
    return cast(Callable[[F], F], declare)


def start_numba() -> None:
    """Do now what the first kernel would: load numba's own library, in half a second."""
    cpu_target.target_context.refresh()


def _files_behind(function: Any) -> set[str]:
    """Its own, and those of the functions that it calls, however indirectly."""
    function = getattr(function, "py_func", function)
    named = (function.__globals__.get(name) for name in function.__code__.co_names)
    called = [one for one in named if inspect.isfunction(one) or hasattr(one, "py_func")]
    return {function.__code__.co_filename}.union(*map(_files_behind, called))


@cache
def _digest(file: str) -> str:
    """It is first asked for on import, so that a later edit cannot pass for the running code."""
    return hashlib.sha256(Path(file).read_bytes()).hexdigest()


class _CheckedFiles:
    """One kernel's files in numba's cache, with each entry labelled by what it was compiled from.

    numba writes its index before the machine code, and reuses the code's file name. If the second
    write fails, a new index points to old code. So the index is never trusted, and the label is.
    """

    def __init__(self, files: Any, function: Callable[..., Any]) -> None:
        self.files, self.function = files, function
        for file in (function.__code__.co_filename, __file__):
            _digest(file)

    def _label(self, key: Any, code: bytes) -> tuple[Any, ...]:
        """Return what must match. numba's key has the argument types and the processor."""
        sources = {__file__, *_files_behind(self.function)}  # this file has the compiler's options
        checksum = hashlib.sha256(code).hexdigest()
        return key, numba.__version__, sorted(map(_digest, sources)), checksum

    def load(self, key: Any) -> Any:
        """Return the cached kernel, or None if it must be compiled."""
        try:
            if entry := self.files.load(key):
                label, code = entry
                if label == self._label(key, code):
                    return pickle.loads(code)
        except Exception:  # a damaged pickle can raise anything
            self.flush()
        return None

    def save(self, key: Any, compiled: Any) -> None:
        """Keep the kernel if that can be done. This process has it either way."""
        code = dumps(compiled)
        with suppress(Exception):  # the disk is full, or a damaged index could not be replaced
            self.files.save(key, (self._label(key, code), code))

    def flush(self) -> None:
        """Empty the index."""
        with suppress(OSError):
            self.files.flush()


def _compiled(function: F, **options: Any) -> F:
    options |= {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    if numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
        return function
    try:
        dispatcher: Any = numba.njit(cache=True, **options)(function)
    except RuntimeError:  # neither the install nor the user's cache folder is writable
        return cast(F, numba.njit(**options)(function))
    compile_now = dispatcher.compile
    dispatcher._cache._cache_file = _CheckedFiles(dispatcher._cache._cache_file, function)

    def compile_in_turn(signature: Any) -> Any:
        # numba numbers its cache files without a lock, so two jobs that start cold on different
        # processors could otherwise be handed each other's machine code.
        with ExitStack() as stack:
            if not _locked(dispatcher.stats.cache_path, stack):
                dispatcher._cache.disable()
            if gc.isenabled():  # the compiler's many small objects would set it off all the time
                gc.disable()
                stack.callback(gc.enable)
            return compile_now(signature)

    dispatcher.compile = compile_in_turn
    return cast(F, dispatcher)


def _locked(folder: str, stack: ExitStack) -> bool:
    """Take the cache's lock if that can be done soon. After one failure, do without the cache."""
    if folder not in _unlockable:
        try:
            stack.enter_context(_lock(folder, os.getpid()))
        except OSError:  # the file system has no locks, or the holder is stuck (a TimeoutError)
            _unlockable.add(folder)
    return folder not in _unlockable


@cache
def _lock(folder: str, _process: int) -> FileLock:
    """One for each process: a forked child cannot use its parent's."""
    path = Path(folder) / "kernels.lock"
    return FileLock(path, timeout=LONGEST_WAIT, mode=0o666, fallback_to_soft=False)

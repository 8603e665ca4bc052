"""Compile inner loops with numba, safely.

numba drops a cached kernel only when its own file changes. So a kernel may call kernels, and read
constants, from its own module alone; a test holds that rule.
"""

import os
from collections.abc import Callable
from contextlib import ExitStack
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from filelock import FileLock

F = TypeVar("F", bound=Callable[..., Any])
LONGEST_WAIT = 20  # seconds for another process's turn, which is seldom more than three
_unlockable: set[str] = set()


def kernel(function: F) -> F:
    """Compile on first use, and keep the result on disk wherever that is possible."""
    return _compiled(function)


def fused_kernel(function: F) -> F:
    """A kernel that may fuse a·b + c, for code that relies on no exact cancellation."""
    return _compiled(function, fastmath={"contract"})


def _compiled(function: F, **options: Any) -> F:
    options |= {"nogil": True, "error_model": "numpy"}
    if numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
        return function
    try:
        dispatcher: Any = numba.njit(cache=True, **options)(function)
    except RuntimeError:  # neither the install nor the user's cache folder is writable
        return cast(F, numba.njit(**options)(function))
    compile_now = dispatcher.compile

    def compile_in_turn(signature: Any) -> Any:
        # numba numbers its cache files without a lock, so two jobs that start cold on different
        # processors could otherwise be handed each other's machine code.
        with ExitStack() as stack:
            if not _locked(dispatcher.stats.cache_path, stack):
                dispatcher._cache.disable()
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

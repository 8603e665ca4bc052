"""Linear algebra on one thread, as the workflow's jobs have it.

A likelihood makes many small calls. Their threads wait for each other by spinning, so on a busy
machine, as under a sampler's pool of processes, they can take fifty times as long as one alone.
"""

from contextlib import AbstractContextManager
from functools import cache

from threadpoolctl import ThreadpoolController


def on_one_thread() -> AbstractContextManager[object]:
    """Return a context inside which NumPy and SciPy start no threads."""
    return _libraries().limit(limits=1, user_api="blas")


@cache
def _libraries() -> ThreadpoolController:
    import scipy.linalg  # noqa: F401 (it has a copy of its own, which must be loaded to be found)

    return ThreadpoolController()

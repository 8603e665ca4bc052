"""One run in a folder at a time."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from filelock import FileLock, Timeout

from simpol.errors import SimpolError
from simpol.pipeline.layout import STATE


@contextmanager
def exclusive() -> Iterator[None]:
    """The operating system holds this lock, so it ends with the process, however that ends."""
    STATE.mkdir(exist_ok=True)
    with ExitStack() as stack:
        try:
            stack.enter_context(FileLock(STATE / "run.lock", timeout=0))
        except Timeout:
            raise SimpolError(
                "another run is in progress in this folder; wait for it, or stop it"
            ) from None
        yield

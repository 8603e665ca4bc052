"""Snakemake as a child of ``simpol run``, which takes its jobs with it when the parent dies.

The parent holds this process's standard input open. It closes however the parent ends, kill -9
included, and that works on every platform.
"""

import os
import sys
import threading
from contextlib import suppress

import psutil


def _end_with_parent(pipe: int) -> None:
    os.read(pipe, 1)
    for child in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            child.kill()
    os._exit(1)


if __name__ == "__main__":
    threading.Thread(target=_end_with_parent, args=[os.dup(0)], daemon=True).start()
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    from snakemake.cli import main

    main(sys.argv[1:])

"""One run in a folder at a time.

The operating system holds the lock, so it ends with the process, however that ends. Some cluster
file systems have no locks. There the file that names the holder is the lock.
"""

import errno
import json
import os
import socket
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

import psutil
from filelock import FileLock, Timeout

from simpol.errors import SimpolError
from simpol.pipeline.files import read_json, write_json
from simpol.pipeline.layout import HOLDER, STATE, check_folders

# What Lustre without flock answers, or NFS without its lock daemon.
NO_LOCKS = (errno.ENOSYS, errno.ENOLCK, errno.ENOTSUP, errno.EOPNOTSUPP)
BUSY = "another run is in progress in this folder"


@contextmanager
def exclusive(command: str = "simpol") -> Iterator[None]:
    """Hold the folder, or raise SimpolError at once."""
    check_folders([HOLDER])
    STATE.mkdir(exist_ok=True)
    me = {"command": command, "pid": os.getpid(), "host": socket.gethostname(), "at": time.time()}
    with ExitStack() as stack:
        try:
            stack.enter_context(FileLock(STATE / "run.lock", timeout=0, fallback_to_soft=False))
        except Timeout:
            raise SimpolError(f"{BUSY} ({_named(holder())}); wait for it, or stop it") from None
        except OSError as error:
            if error.errno not in NO_LOCKS:
                raise
            _claim_without_lock(me)
        else:
            write_json(HOLDER, me)
        stack.callback(HOLDER.unlink, missing_ok=True)
        yield


def holder() -> dict[str, Any]:
    """Return who holds the folder, or held it when they were killed, or nothing if unknown."""
    record = read_json(HOLDER)
    return record if isinstance(record, dict) and "at" in record else {}


def is_alive_here(other: dict[str, Any]) -> bool:
    """Say whether the holder runs on this machine, and is no later process with its number."""
    with suppress(psutil.NoSuchProcess):
        if other.get("host") == socket.gethostname():
            process = psutil.Process(other["pid"])
            has_ended = process.status() == psutil.STATUS_ZOMBIE
            return not has_ended and process.create_time() < other["at"] + 2
    return False


def _claim_without_lock(me: dict[str, Any]) -> None:
    other = holder()
    if is_alive_here(other):
        raise SimpolError(f"{BUSY} ({_named(other)}); wait for it, or stop it")
    if other.get("host") == me["host"]:
        HOLDER.unlink(missing_ok=True)
    try:
        with HOLDER.open("x", encoding="utf-8") as file:
            json.dump(me, file)
    except FileExistsError:
        raise SimpolError(
            f"this folder was claimed by {_named(holder())}. Its file system has no locks, so "
            "whether that run goes on cannot be told from here. If it has ended, delete "
            f"{HOLDER.absolute()} and run again"
        ) from None


def _named(other: dict[str, Any]) -> str:
    if not other:
        return "an unknown process"
    since = time.strftime("%Y-%m-%d %H:%M", time.localtime(other["at"]))
    return f"{other['command']}, process {other['pid']} on {other['host']}, since {since}"

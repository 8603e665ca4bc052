"""Timing side by side, and the table that it fills."""

import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path

TABLE_2 = {"r": 0.03, "rho": 0.04, "gamma": 2, "sigma": 0.22}


def seconds(*works: Callable[[], object], rounds: int = 15) -> list[float]:
    """The median time of each, warm. They take turns, so a busy machine slows all alike."""
    times: list[list[float]] = [[] for _ in works]
    for _ in range(rounds + 1):
        for work, taken in zip(works, times, strict=True):
            start = time.perf_counter()
            work()
            taken.append(time.perf_counter() - start)
    return [statistics.median(taken[1:]) for taken in times]


def command(folder: Path, *words: str, **environment: str) -> float:
    """The seconds that ``python WORDS`` takes."""
    start = time.perf_counter()
    options = {"cwd": folder, "env": os.environ | environment, "capture_output": True}
    subprocess.run([sys.executable, *words], check=True, **options)
    return time.perf_counter() - start


def heading(title: str) -> None:
    print(f"\n### {title}\n\n| Work | Measured | Ratio |\n|---|---|--:|")


def row(work: str, measured: str, ratio: float) -> None:
    print(f"| {work} | {measured} | {ratio:.3g} |", flush=True)


def ms(time: float) -> str:
    return f"{time * 1e3:,.0f} ms" if time > 0.1 else f"{time * 1e3:.3g} ms"


def versus(
    work: str,
    theirs: Callable[[], object],
    ours: Callable[[], object],
    note: str = "",
    rounds: int = 15,
) -> None:
    """A row for how many times faster ours is."""
    slow, fast = seconds(theirs, ours, rounds=rounds)
    row(work, f"{ms(fast)} against {ms(slow)}{note}", slow / fast)

"""The loop that solves on ever finer levels until the answer is accurate enough."""

from collections.abc import Callable, Iterable
from typing import TypeVar

Level = TypeVar("Level")
Answer = TypeVar("Answer")

# What is accurate enough. Finer levels are tried while a bar is wider than these.
STEADY_TARGET = 1e-3  # on a headline statistic, relative to its size
ONE_GRID_TARGET = 5e-4  # on a single grid that we choose: a quarter of the 0.2% that is promised
PATH_TARGET = 0.01  # on a path or a response, as a share of its largest move, with no `tolerance`
# And where the borrowing limit moves along a line. Its first level has three times the usual steps,
# and prices spike at the line's end, so without a period they are judged by their quarterly means.
RAMP_TARGET, RAMP_PERIOD = 0.04, 0.25
TWO_ASSET_TARGET = 0.05  # and with two assets, where each level costs eight times the one before
WELFARE_TARGET = 0.01  # on welfare, as a share of that target
DIVERGING = 0.5  # a bar of this share of the response, on the finest level
MOST_LEVELS_IN_TIME = 5  # each of which costs four times the one before


def usual_tolerance(has_two_assets: bool) -> float:
    """The widest bar that will do on a path or a response, as a share of its largest move."""
    return TWO_ASSET_TARGET if has_two_assets else PATH_TARGET


def refine(
    levels: Iterable[Level | None],
    answer_from: Callable[[list[Level]], Answer],
    is_enough: Callable[[Answer], bool],
    fewest: int = 3,
    most: int | None = None,
) -> Answer:
    """Return the first answer that is accurate enough, or else the one from the finest levels.

    ``levels`` yields solutions, each finer than the one before, and should solve one only when it
    is asked for. If it yields None, those so far are void, as when their horizon proves too short.
    Once there are the ``fewest``, ``answer_from`` is given them all after each new one.
    """
    solved: list[Level] = []
    answers: list[Answer] = []
    for level in levels:
        solved = [] if level is None else [*solved, level]
        if len(solved) >= fewest:
            answers = [answer_from(solved)]
            if is_enough(answers[0]) or len(solved) == most:
                break
    return answers[0]


def first_good_enough(
    answers: Iterable[Answer], is_enough: Callable[[Answer], bool], most: int | None = None
) -> Answer:
    """Return the first of these answers that is accurate enough, or else the last one tried.

    It is ``refine`` for levels that each give an answer by themselves. No more than ``most`` are
    tried.
    """
    return refine(answers, lambda so_far: so_far[-1], is_enough, fewest=1, most=most)

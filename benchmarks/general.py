"""Do the bars hold over random combinations of the general economy's features?"""

from benchmarks.economies import general
from benchmarks.hard import table

SEED = 124


def main() -> None:
    table("general economies", general, SEED, 300)

"""Say how far a long computation has come, and say nothing of a short one.

A computation has stages, and a stage may make any number of passes over the same steps. So the
share that is done, and the time that is left, are those of the current pass. Other work comes
between two passes, so a pass's pace is measured from the end of its first step.
"""

import sys
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from tqdm import tqdm

EVERY = 5.0  # seconds before the first line or bar, and between two lines
BAR = "{desc} {percentage:3.0f}%|{bar}| {remaining} left"


@dataclass
class Progress:
    """Hands ``tell`` a line now and then. By default it says nothing."""

    tell: Callable[[str], None] = lambda _: None
    stage: str = ""
    steps_in_a_pass: int = 0
    steps: int = 0
    last_told: float = field(default_factory=time.monotonic)
    first_step_ended: float = 0.0

    def begin(self, stage: str, steps_in_a_pass: int = 0) -> None:
        """Start a stage. One whose steps are not counted is only named."""
        self.stage, self.steps_in_a_pass, self.steps = stage, steps_in_a_pass, 0
        self._show()

    def tick(self) -> None:
        """Count one more step as done."""
        if self.steps_in_a_pass and self.steps % self.steps_in_a_pass == 0:
            self.first_step_ended = time.monotonic()
        self.steps += 1
        self._show()

    def _show(self) -> None:
        if time.monotonic() - self.last_told >= EVERY:
            self.last_told = time.monotonic()
            self.tell(self._line())

    def _line(self) -> str:
        if not self.steps_in_a_pass:
            return self.stage
        passes, steps = divmod(self.steps, self.steps_in_a_pass)
        form = "{percentage:.0f}% done, {remaining} left" if steps > 1 else "starting"
        seconds = time.monotonic() - self.first_step_ended
        meter = tqdm.format_meter(steps, self.steps_in_a_pass, seconds, bar_format=form, initial=1)
        return f"{self.stage}: pass {passes + 1}, {meter}"


@dataclass
class Bars(Progress):
    """Draws a bar for each pass in place of the lines, and takes it away when the pass ends."""

    subject: str = ""
    bar: Any = None

    def _show(self) -> None:
        passes, steps = divmod(self.steps, self.steps_in_a_pass or 1)
        if self.bar is not None and not steps:
            self.bar.close()
            self.bar = None
        if not self.steps_in_a_pass:
            super()._show()
        elif self.bar is not None:
            self.bar.update()
        elif steps and time.monotonic() - self.last_told >= EVERY:
            title = f"{self.subject}: {self.stage}: pass {passes + 1}"
            self.bar = tqdm(
                desc=title, initial=steps, total=self.steps_in_a_pass, bar_format=BAR, leave=False
            )


def on_stderr(subject: str) -> Progress:
    """Return progress for a call from Python: bars in a terminal, and plain lines elsewhere."""

    def tell(line: str) -> None:
        print(f"{subject}: {line}", file=sys.stderr, flush=True)

    return Bars(tell, subject=subject) if sys.stderr.isatty() else Progress(tell)

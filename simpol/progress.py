"""Say how far a long computation has come, and say nothing of a short one."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field

EVERY = 5.0  # seconds


@dataclass
class Progress:
    tell: Callable[[str], None] = lambda _: None
    stage: str = ""
    steps_in_a_pass: int = 1
    steps: int = 0
    last_told: float = field(default_factory=time.monotonic)

    def begin(self, stage: str, steps_in_a_pass: int = 0) -> None:
        """A stage may make any number of passes."""
        self.stage, self.steps_in_a_pass, self.steps = stage, steps_in_a_pass, -1
        self.tick()

    def tick(self) -> None:
        """One more step is done."""
        self.steps += 1
        if time.monotonic() - self.last_told < EVERY:
            return
        self.last_told = time.monotonic()
        if not self.steps_in_a_pass:
            self.tell(self.stage)
            return
        passes, steps = divmod(self.steps, self.steps_in_a_pass)
        self.tell(f"{self.stage}: pass {passes + 1}, {steps / self.steps_in_a_pass:.0%} done")

"""What ``simpol run`` asks of the Snakemake that it starts, and what it hears back.

The request travels in the environment. The answers are lines of JSON in a temporary file.
"""

import json
import os
import sys
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

VARIABLE = "SIMPOL_REQUEST"


@dataclass(frozen=True)
class Request:
    """Which config to run, and for which targets. Under a bare `snakemake` it is empty."""

    config: str = ""
    origin: str = ""
    targets: list[str] = field(default_factory=list)
    folder: str = ""  # the config's, in full
    with_own_rules: bool = True
    answers: str = ""  # the path of their file

    @property
    def is_bare(self) -> bool:
        """It is true if the user started Snakemake directly, and not through `simpol run`."""
        return not self.answers

    def as_environment(self) -> dict[str, str]:
        """Return the variable that carries the request."""
        return {VARIABLE: json.dumps(asdict(self))}

    @classmethod
    def take(cls) -> "Request":
        """Remove the request from the environment, where the jobs must not find it."""
        return cls(**json.loads(os.environ.pop(VARIABLE, "{}")))

    def tell(self, kind: str, content: Any) -> None:
        """Send an answer, whose kind is plan, notice, started, finished, refusal or failure."""
        if not self.is_bare:
            with Path(self.answers).open("a", encoding="utf-8") as file:
                file.write(json.dumps([kind, content], default=vars) + "\n")
        elif kind == "notice":
            print(content, file=sys.stderr)


@dataclass
class NewLines:
    """A file to which other processes add lines."""

    path: Path
    position: int = 0

    def read(self) -> list[str]:
        """Return the lines that have been completed since the last call."""
        try:
            with self.path.open("rb") as file:
                file.seek(self.position)
                whole_lines, newline, _ = file.read().rpartition(b"\n")
        except FileNotFoundError:
            return []
        self.position += len(whole_lines + newline)
        return [line.decode("utf-8", "replace") for line in whole_lines.splitlines()]

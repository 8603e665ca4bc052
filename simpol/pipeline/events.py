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
    config: str = ""
    origin: str = ""
    targets: list[str] = field(default_factory=list)
    folder: str = ""  # the config's, in full
    with_own_rules: bool = True
    answers: str = ""  # empty under a bare `snakemake`

    def as_environment(self) -> dict[str, str]:
        return {VARIABLE: json.dumps(asdict(self))}

    @classmethod
    def take(cls) -> "Request":
        """From the environment, where the jobs must not find it."""
        return cls(**json.loads(os.environ.pop(VARIABLE, "{}")))

    def tell(self, kind: str, content: Any) -> None:
        """One of plan, notice, started, finished, refusal or failure."""
        if self.answers:
            with Path(self.answers).open("a", encoding="utf-8") as file:
                file.write(json.dumps([kind, content], default=vars) + "\n")
        elif kind == "notice":
            print(content, file=sys.stderr)

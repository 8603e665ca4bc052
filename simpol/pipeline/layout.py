"""Where things are. Paths in a project are relative to the folder that the workflow runs in."""

import os
from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[1]
# The Snakefile and all that goes with it: inside a wheel, or beside the package in a checkout.
SHIPPED = PACKAGE / "_project" if (PACKAGE / "_project").is_dir() else PACKAGE.parent

REPORT = "reports/index.html"
SCENARIO_STAGES = ("equilibrium", "hjb", "policy", "fpk", "monte_carlo", "w2", "accuracy")
STATE = Path(".simpol")  # losing it costs a rerun, never a wrong result
PLAN = STATE / "plan.json"
CONFIG_AS_RUN = STATE / "config.yaml"
LOG = STATE / "snakemake.log"
SCRATCH = STATE / "scratch"
# By rule, for both the Snakefile and the plan.
OUTPUTS = {
    **{stage: f"results/scenarios/{{name}}/{stage}.nc" for stage in SCENARIO_STAGES},
    "merton": "results/merton.nc",
    "ablation": "results/ablation.nc",
    "sweep_batch": ".simpol/batches/{name}/{batch}.json",
    "sweep": "results/sweeps/{name}.nc",
    "notebook": "reports/notebooks/{name}.ipynb",
    "own_notebook": "reports/notebooks/own/{path}",
    "report": REPORT,
}


def find_config(given: Path | str | None) -> Path:
    if given is not None:
        return Path(given)
    return Path("config.yaml") if os.path.lexists("config.yaml") else SHIPPED / "config.yaml"


def pin_package() -> None:
    """Make child processes import this copy of the package, the one whose source was hashed."""
    paths = os.environ.get("PYTHONPATH", "").split(os.pathsep)
    paths = [str(PACKAGE.parent), *filter(None, paths)]
    os.environ["PYTHONPATH"] = os.pathsep.join(dict.fromkeys(paths))

"""The archive's README, under the headings of the Social Science Data Editors' template."""

import math
import platform
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence

from simpol import __version__
from simpol.archive.metadata import PAPER, description, relation_to_paper
from simpol.archive.own_files import OwnFiles
from simpol.config.project import Project
from simpol.pipeline.receipts import Receipt

MAIN_LIBRARIES = (
    "snakemake",
    "numpy",
    "scipy",
    "numba",
    "xarray",
    "netcdf4",
    "matplotlib",
    "papermill",
)
PROGRAMS = [
    ("`config.yaml`", "The scenarios and settings, as they were run"),
    ("`Snakefile`, `workflow/rules/`", "One rule for each stage"),
    ("`simpol/`", "The solvers, checks and figures; `simpol/stages/RULE.py` runs each rule"),
    ("`workflow/notebooks/`", "The notebooks that write the report's sections"),
    ("`Makefile`, `requirements.txt`", "The set-up, and the versions that it installs"),
    ("`results/`", "The numerical results, as NetCDF"),
    ("`reports/`", "`index.html`, with its tables, figures and executed notebooks"),
]


def readme(project: Project, receipts: list[Receipt], own: OwnFiles, pins: dict[str, str]) -> str:
    """The text of README.md."""
    machines = "; ".join(sorted({receipt.machine for receipt in receipts}))
    seconds = sum(receipt.seconds for receipt in receipts)
    programs = [(_text(name), _role(name, project)) for name in sorted(own.code)]
    python = ".".join(platform.python_version_tuple()[:2])
    return f"""# {_text(project.archive.title)}

## Overview

{_text(description(project))}

Start with `reports/index.html`, which opens in a browser with no network.
{relation_to_paper(project)}: {PAPER}. This package's pipeline is independent of that author.

## Data availability and provenance statements

{_data_statements(project, own)}

## Computational requirements

### Software requirements

Python {platform.python_version()}, make, and simpol {__version__}, which is included. The results
were made with {", ".join(f"{name} {pins[name]}" for name in MAIN_LIBRARIES)}.
`requirements.txt` pins every package that the pipeline needs.

### Controlled randomness

The seed is {project.seed}, under `seed` in `config.yaml`. Only the rules `monte_carlo`, `w2` and
`path_simulation` draw random numbers. Their streams depend on the seed and the rule alone, not on
the cores.

### Memory, runtime and storage requirements

The {len(receipts)} jobs took {math.ceil(seconds):,} seconds in all, on {machines}. Each recorded
its own time and peak memory when it ran. The environment takes about 1 GB of storage.

{_table(("Rule", "Jobs", "Seconds in all", "Peak memory, MB"), _costs(receipts))}

## Description of programs/code

{_table(("Path", "What it is"), PROGRAMS + programs)}

## Instructions to replicators

1. Check the files: `sha256sum -c SHA256SUMS`.
2. Type `make PYTHON=python{python}`, or just `make`. It installs the pinned packages into `.venv`,
   which needs the network, and recomputes everything in `results/` and `reports/`.
3. Open `reports/index.html`.

To have the recomputed numbers compared with the deposited ones, within stated tolerances, type
`.venv/bin/simpol verify --rerun FILE`, where FILE is the zip.

## List of tables and programs

{_table(("File", "Rule", "Program"), _exhibits(receipts))}

## References

- {PAPER}.
- These headings follow L. Vilhuber, M. Connolly, M. Koren, J. Llull and P. Morrow (2022),
  A template README for social science replication packages, doi:10.5281/zenodo.7293838.
"""


def _data_statements(project: Project, own: OwnFiles) -> str:
    """The rights in the depositor's own files are theirs to state, so nothing is certified here."""
    provenance = (
        "The pipeline reads no external data: it computes its results from the parameters in "
        "`config.yaml`."
    )
    rights = (
        f"The results and reports are under the licence {project.archive.license}. The pipeline's "
        "code is under the MIT licence, in `LICENSE`."
    )
    availability = "All the data are in this package."
    if project.data_files:
        provenance = (
            "The pipeline computes its results from the parameters in `config.yaml`, and in these "
            f"files, which are included: {', '.join(map(_text, sorted(project.data_files)))}."
        )
    if own.used:
        used = ", ".join(map(_text, sorted(own.used)))
        provenance += (
            f" The depositor's own code also reads these files, which are included: {used}."
        )
    if own.used or project.data_files:
        rights += " The pipeline cannot tell the source of the depositor's files, or their terms."
    if own.outside:
        outside = ", ".join(map(_text, own.outside))
        availability = f"The depositor's rules use these files, which are not included: {outside}."
    datasets = [
        ("`config.yaml`", "The depositor's parameters", "Yes"),
        *((_text(name), "The depositor", "Yes") for name in sorted(project.data_files)),
        *((_text(name), "The depositor", "Yes") for name in sorted(own.used) if name[-3:] != ".py"),
        *((_text(name), "The depositor", "No") for name in own.outside),
        ("`results/`", "Computed by the pipeline", "Yes"),
    ]
    return "\n\n".join(
        [
            provenance,
            "### Statement about Rights",
            rights,
            "### Summary of Availability",
            availability,
            "## Dataset list",
            _table(("Data file", "Source", "Provided"), datasets),
        ]
    )


def _role(name: str, project: Project) -> str:
    if name in project.notebooks:
        return "The depositor's own notebook, run last"
    if name.endswith(".smk"):
        return "The depositor's own rules"
    return "Code that the depositor's rules run"


def _costs(receipts: list[Receipt]) -> Iterable[Sequence[str]]:
    by_rule = defaultdict(list)
    for receipt in receipts:
        by_rule[receipt.job.rule].append(receipt)
    for rule, ran in sorted(by_rule.items()):
        seconds, peak = sum(one.seconds for one in ran), max(one.peak_mb or 0 for one in ran)
        memory = f"{peak:,.0f}" if peak else "not measured"
        yield f"`{rule}`", f"{len(ran)}", f"{seconds:,.1f}", memory


def _exhibits(receipts: list[Receipt]) -> Iterable[Sequence[str]]:
    for receipt in receipts:
        job = receipt.job
        if job.is_own:
            program = ", ".join(map(_text, job.rule_files))
        elif job.rule == "own_notebook":
            program = _text(job.settings["notebook"])
        else:
            program = f"`{job.settings.get('notebook', job.stage)}`"
        for path in receipt.wrote:
            if job.is_own:
                is_exhibit = path not in job.temporary
            elif job.rule == "own_notebook":
                is_exhibit = path != job.id
            else:
                is_exhibit = path.startswith(("reports/figures/", "reports/tables/"))
            if is_exhibit:
                yield _text(path), f"`{job.rule}`", program


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in (header, ["---"] * len(header), *rows))


def _text(words: str) -> str:
    """As Markdown that shows these words. An underscore inside a word means nothing there."""
    special = r"[\\`*\[\]<>|&$#~]|(?<![^\W_])_|_(?![^\W_])"
    return re.sub(special, r"\\\g<0>", " ".join(words.split()))

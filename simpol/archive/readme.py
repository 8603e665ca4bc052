"""The archive's README, under the headings of the Social Science Data Editors' template."""

import math
import platform
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from simpol import __version__
from simpol.archive.metadata import PAPER, description, relation_to_paper
from simpol.archive.own_files import OwnFiles
from simpol.archive.pins import PYTHON
from simpol.archive.provenance import DataFile
from simpol.archive.withholding import checksum_of
from simpol.config.project import Project
from simpol.pipeline.receipts import Receipt

NOT_GIVEN = "Not given"
PROGRAMS = [
    ("`config.yaml`", "The scenarios and settings, as they were run"),
    ("`Snakefile`, `workflow/rules/`", "One rule for each stage"),
    ("`simpol/`", "The solvers, checks and figures; `simpol/stages/RULE.py` runs each rule"),
    ("`workflow/notebooks/`", "The notebooks that write the report's sections"),
    ("`Makefile`, `requirements.txt`", "The set-up, and the versions that it installs"),
    ("`results/`", "The numerical results, as NetCDF"),
    ("`reports/`", "`index.html`, with its tables, figures and executed notebooks"),
]


def readme(project: Project, receipts: list[Receipt], own: OwnFiles, data: list[DataFile]) -> str:
    """Return the text of README.md."""
    machines = "; ".join(sorted({receipt.machine for receipt in receipts}))
    seconds = sum(receipt.seconds for receipt in receipts)
    programs = [(_text(name), _role(name, project)) for name in sorted(own.code)]
    return f"""# {_text(project.archive.title)}

## Overview

{_text(description(project))}

Start with `reports/index.html`, which opens in a browser with no network.
{relation_to_paper(project)}: {PAPER}. This package's pipeline is independent of that author.

## Data availability and provenance statements

{_data_statements(project, own, data)}

## Computational requirements

### Software requirements

It needs Python {PYTHON}, make, and simpol {__version__}, which is included. `requirements.txt` pins
every package that the pipeline needs, and another Python may be unable to install those versions.
The results were made with those versions, on Python {platform.python_version()}.

### Controlled randomness

The seed is {project.seed}, under `seed` in `config.yaml`. Only the checks draw random numbers, in
the rules `monte_carlo` and `w2`, and those whose names end in `_simulation`. Their streams depend
on the seed and the rule alone, not on the cores.

### Memory, runtime and storage requirements

The {len(receipts)} jobs took {math.ceil(seconds):,} seconds in all, on {machines}. Each recorded
its own time and peak memory when it ran. The environment takes about 1 GB of storage.

{_table(("Rule", "Jobs", "Seconds in all", "Peak memory, MB"), _costs(receipts))}

## Description of programs/code

{_table(("Path", "What it is"), PROGRAMS + programs)}

## Instructions to replicators

1. Check the files: `sha256sum -c SHA256SUMS`.
2. Type `make`, which looks for `python{PYTHON}`. If that Python has another name here, type
   `make PYTHON=NAME`. It installs the pinned packages into `.venv`, which needs the network, and
   recomputes everything in `results/` and `reports/`.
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


def _data_statements(project: Project, own: OwnFiles, data: list[DataFile]) -> str:
    """The rights in data files are the depositor's to state, so nothing is certified here."""
    provenance = "The pipeline computes its results from the parameters in `config.yaml`"
    if project.data_files:
        provenance += f", and in these files: {_names(project.data_files)}."
    else:
        provenance += ", and reads no external data."
    if own.used:
        provenance += f" The depositor's own code reads these files: {_names(own.used)}."
    if unsourced := [file.name for file in data if file.source is None]:
        provenance += f" No source is given for these files: {_names(unsourced)}."

    rights = (
        f"The results and reports are under the licence {project.archive.license}. The pipeline's "
        "code is under the MIT licence, in `LICENSE`."
    )
    if data:
        rights += " Each data file has its own terms, given below where the depositor stated them."
    datasets = [
        ("`config.yaml`", "The depositor's parameters", project.archive.license, "Yes"),
        *map(_dataset, data),
        ("`results/`", "Computed by the pipeline", project.archive.license, "Yes"),
    ]
    return "\n\n".join(
        [
            provenance,
            "### Statement about Rights",
            rights,
            "### Summary of Availability",
            *_availability(data, own),
            "## Dataset list",
            _table(("Data file", "Source", "Licence", "Provided"), datasets),
        ]
    )


def _availability(data: list[DataFile], own: OwnFiles) -> Iterator[str]:
    """Yield the paragraphs that say which data a replicator must find elsewhere."""
    if all(file.is_provided for file in data):
        yield "All the data are in this package."
    if absent := [file.name for file in data if not (file.is_provided or file.is_withheld)]:
        yield f"These files are not included: {_names(absent)}."
    if withheld := [file for file in data if file.is_withheld]:
        yield "Some data may not be shared, and are withheld."
        yield _table(
            ("Withheld file", "How to get it", "SHA-256"),
            [(_text(one.name), _how_to_get(one, own), checksum_of(one)) for one in withheld],
        )


def _how_to_get(file: DataFile, own: OwnFiles) -> str:
    if file.name in own.made:
        return "`make` writes it"
    return "From its source, given below; put it at this path before you type `make`"


def _dataset(file: DataFile) -> Sequence[str]:
    citation = _text(file.source.citation) if file.source else NOT_GIVEN
    licence = _text(file.source.license) if file.source and file.source.license else NOT_GIVEN
    return _text(file.name), citation, licence, "Yes" if file.is_provided else "No"


def _names(names: Iterable[str]) -> str:
    return ", ".join(map(_text, sorted(names)))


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
        seconds = sum(receipt.seconds for receipt in ran)
        peak = max(receipt.peak_mb or 0 for receipt in ran)
        memory = f"{peak:,.0f}" if peak else "not measured"
        yield f"`{rule}`", f"{len(ran)}", f"{seconds:,.1f}", memory


def _exhibits(receipts: list[Receipt]) -> Iterable[Sequence[str]]:
    for receipt in receipts:
        job = receipt.job
        if job.is_own:
            program = ", ".join(map(_text, job.rule_files))
            exhibits = [path for path in receipt.wrote if path not in job.temporary]
        elif job.rule == "own_notebook":
            program = _text(job.settings["notebook"])
            exhibits = [path for path in receipt.wrote if path != job.id]
        else:
            program = f"`{job.settings.get('notebook', job.stage)}`"
            folders = ("reports/figures/", "reports/tables/")
            exhibits = [path for path in receipt.wrote if path.startswith(folders)]
        for path in exhibits:
            yield _text(path), f"`{job.rule}`", program


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in (header, ["---"] * len(header), *rows))


def _text(words: str) -> str:
    """Return Markdown that shows these words. An underscore inside a word means nothing there."""
    special = r"[\\`*\[\]<>|&$#~]|(?<![^\W_])_|_(?![^\W_])"
    return re.sub(special, r"\\\g<0>", " ".join(words.split()))

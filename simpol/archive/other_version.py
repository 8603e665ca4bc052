"""``verify --rerun`` for an archive that another version of simpol made.

This version need not give that one's digits, so nothing here passes or fails the archive. It says
which numbers agree within their error bars, which do not, and what it could not compare.
"""

from pathlib import Path

from simpol import __version__
from simpol.archive.bars import Findings, compare_within_bars
from simpol.archive.compare import UNREADABLE
from simpol.archive.messages import printable
from simpol.archive.unpacking import recompute, unpack
from simpol.archive.verify import Package
from simpol.archive.withholding import withheld_from
from simpol.artifacts import netcdf
from simpol.errors import SimpolError


def compare_with_this_version(package: Package, made_by: str) -> None:
    """Recompute the archive in the current folder, which is empty, and print what was found."""
    try:
        recompute(package)
    except SimpolError as error:  # whatever was finished is still compared
        print(f"simpol {__version__} could not recompute all of the archive:")
        for line in str(error).splitlines():
            print(f"  {printable(line)}")

    compared: dict[str, Findings] = {}
    not_compared = []
    for name in sorted(name for name in package.files if name.startswith("results/")):
        try:
            compared[name] = _compare(package, name)
        except SimpolError as reason:
            not_compared.append(f"{name}: {reason}")
        else:
            if variables := compared[name].not_compared:
                not_compared.append(f"{name}: {', '.join(variables)}: no bar, or no counterpart")
    not_compared += [f"{name}: it is withheld" for name in withheld_from(package)]
    not_compared.append("the report, and whatever the depositor's own code made")

    _print_table(compared)
    for line in not_compared:
        print(f"Not compared: {printable(line)}")
    agreeing = sum(findings.agreeing for findings in compared.values())
    differing = sum(findings.differing for findings in compared.values())
    print(
        f"simpol {made_by} made this archive, and this is {__version__}, so only numbers with "
        f"error bars were compared: {agreeing:,} are within both bars, and {differing:,} differ. "
        "`make` inside the archive runs its own version, and is the exact route."
    )


def _compare(package: Package, name: str) -> Findings:
    """Compare one result, or raise SimpolError with the reason why nothing in it can be."""
    if not Path(name).is_file():
        raise SimpolError("it was not recomputed")
    if not name.endswith(".nc"):
        raise SimpolError("only the NetCDF file beside it is read")
    try:
        findings = compare_within_bars(netcdf.read(unpack(package, name)), netcdf.read(name))
    except UNREADABLE:
        raise SimpolError("it is unreadable, or not of this kind") from None
    if not findings.agreeing + findings.differing:
        raise SimpolError("no number in it has a bar in both versions")
    return findings


def _print_table(compared: dict[str, Findings]) -> None:
    if not compared:
        return
    width = max(map(len, compared))
    print(f"\n{'Artifact':{width}}  Within both bars  Differ")
    for name, findings in compared.items():
        print(printable(f"{name:{width}}  {findings.agreeing:16,}  {findings.differing:6,}"))
    for name, findings in compared.items():
        for difference in findings.differences:
            print(printable(f"DIFFERS: {name}: {difference}"))

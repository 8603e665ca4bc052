"""Replace a private part of Snakemake, or stop.

An assignment to a name that Snakemake has renamed would raise nothing. Snakemake would then use its
own records in place of our receipts, and could call a stale result up to date.
"""

from typing import Any

from simpol.errors import SimpolError

TESTED_VERSION = "9.27"  # pyproject.toml allows the same
REMEDY = f'install the version that simpol needs: pip install "snakemake=={TESTED_VERSION}.*"'


def check_version(installed: str) -> None:
    """Refuse another minor version, in which a part may keep its name and change its meaning."""
    if not installed.startswith(f"{TESTED_VERSION}."):
        raise SimpolError(f"Snakemake {installed} could leave stale results here; {REMEDY}")


def override(owner: object, name: str, replacement: object) -> Any:
    """Set an attribute that must already exist, and return the value that it had."""
    if not hasattr(owner, name):
        part = f"{type(owner).__name__}.{name}"
        raise SimpolError(f"this Snakemake has no {part}, and could leave stale results; {REMEDY}")
    original = getattr(owner, name)
    setattr(owner, name, replacement)
    return original

"""Licences, by their SPDX identifiers. Zenodo and CITATION.cff know about two thirds of those."""

import re

# The usual ones for data and code, all of which both know. An upload asks the server itself.
USUAL = (
    *("CC0-1.0", "CC-BY-4.0", "CC-BY-SA-4.0", "CC-BY-ND-4.0"),
    *("CC-BY-NC-4.0", "CC-BY-NC-SA-4.0", "CC-BY-NC-ND-4.0", "ODbL-1.0", "ODC-By-1.0", "PDDL-1.0"),
    *("MIT", "BSD-2-Clause", "BSD-3-Clause", "Apache-2.0", "MPL-2.0"),
    *("GPL-2.0-only", "GPL-2.0-or-later", "GPL-3.0-only", "GPL-3.0-or-later"),
)
# The notes that version 0.2.0 kept of drafts spell these as Zenodo's older API did.
_OLDER_SPELLINGS = {"mit-license": "mit", "cc-zero": "cc0-1.0", "apache2.0": "apache-2.0"}


def zenodo_id(licence: str) -> str:
    """Return the licence's name in Zenodo's own vocabulary."""
    name = licence.lower()
    if re.fullmatch(r"[al]?gpl-\d\.\d", name):  # SPDX has renamed these
        return f"{name}-only"
    return _OLDER_SPELLINGS.get(name, name)

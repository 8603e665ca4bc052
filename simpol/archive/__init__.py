"""The replication package: build, verify, upload.

These are the files in an archive from which the later commands learn what it holds.
"""

CHECKSUMS = "SHA256SUMS"
DATA_LIST = "workflow/data-files.txt"  # the files that the config reads
MANIFEST = "workflow/own-files.json"  # those that the depositor's own code made and used
WITHHELD = "workflow/withheld.json"  # the withheld ones that a replicator needs

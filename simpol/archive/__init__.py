"""The replication package: build, verify, upload."""

WITHHELD = "workflow/withheld.json"  # in an archive: the withheld files that a replicator needs

"""The replication package: build, verify, upload."""

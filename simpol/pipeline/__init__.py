"""What Snakemake lacks: receipts, source digests, cleaning, a lock and brief messages."""

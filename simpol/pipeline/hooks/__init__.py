"""Where the project joins Snakemake. No module outside this package imports it.

Snakemake builds the graph of jobs from the rules, and decides which of them run. We add:

- ``records``: whether a job has changed is answered from our receipts.
- ``graphs``: the graph of the whole config is built too, so that every stale file can be cleared.
- ``running``: each job is reported as it starts and ends, and ours start quickly.
- ``own_rules`` and ``own_jobs``: the user's rules get the same guarantees as ours.

``snakefile`` puts these in place. Each replaces private parts of Snakemake, through ``overrides``.
"""

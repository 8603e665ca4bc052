# Snakemake reads this by itself, so the workflow needs no flags.
cores: all
keep-going: true  # one scenario's failure does not stop the others
scheduler: greedy  # jobs are short, and the default solves an integer program for each round
# The receipts in .simpol/ decide what reruns, and outputs appear whole or not at all.
rerun-triggers: [mtime]
drop-metadata: true
ignore-incomplete: true

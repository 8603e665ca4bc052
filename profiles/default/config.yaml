# Snakemake reads this by itself, so the workflow needs no flags.
cores: all
keep-going: true  # one scenario's failure does not stop the others
scheduler: greedy  # jobs are short, and the default solves an integer program for each round
# After a kill these two would ask for --unlock and --rerun-incomplete. The lock in .simpol/ ends
# with its process, and a job with no receipt runs again.
nolock: true
ignore-incomplete: true

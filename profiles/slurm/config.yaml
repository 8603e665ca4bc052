# simpol run -- --profile profiles/slurm
# Each rule declares its own threads, memory and run time. docs/sweeps.md explains the rest.
executor: slurm
jobs: 100  # in the queue at once
latency-wait: 60  # seconds for a shared file system to show a new file, or a job's success
slurm-status-command: squeue  # sacct says nothing where a cluster keeps no accounts
slurm-pass-command-as-script: true  # so that no shell expands a $ in a scenario's name

# If your cluster wants an account or a partition, remove the next line and fill in the rest.
slurm-no-account: true
# default-resources:
#   slurm_account: my_account
#   slurm_partition: my_partition

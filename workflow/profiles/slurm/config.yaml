# snakemake --profile workflow/profiles/slurm
# The workflow sets each job's threads, memory and run time. --set-resources overrides them.
executor: slurm
jobs: 100
latency-wait: 60
# default-resources:
#   slurm_partition: PARTITION
#   slurm_account: ACCOUNT

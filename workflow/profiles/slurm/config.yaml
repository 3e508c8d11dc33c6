# snakemake --profile workflow/profiles/slurm
# Each rule declares its own threads, memory and run time.
executor: slurm
jobs: 100
latency-wait: 60
# default-resources:
#   slurm_partition: PARTITION
#   slurm_account: ACCOUNT

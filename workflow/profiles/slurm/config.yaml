# snakemake --profile workflow/profiles/slurm
executor: slurm
jobs: 100
latency-wait: 60
# A rule that needs longer says so. --set-resources overrides both.
# These are not in profiles/default, since that would erase the partition and the account.
default-resources:
  mem_mb: 2000 # the plugin's own two processes count too
  runtime: 15 # minutes
  # slurm_partition: PARTITION
  # slurm_account: ACCOUNT

# Snakemake loads this by itself, because it lies in profiles/default beside the Snakefile.
rerun-incomplete: true # a killed run resumes with the same command
nolock: true # its lock outlives a killed run; the Snakefile takes one that does not
scheduler: greedy # follows the rules' priorities, and needs no solver
show-failed-logs: true
quiet: reason # each job's message, without the long list of inputs that made it run

"""What the Snakefile needs to run. It imports nothing heavy."""

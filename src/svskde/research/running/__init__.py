"""What the Snakefile and its jobs need in order to run. Internal."""

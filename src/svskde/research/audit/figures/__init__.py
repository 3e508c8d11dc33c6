"""The audit's figures. Each is drawn from one CSV, and from nothing else."""

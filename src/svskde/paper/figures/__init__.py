"""Figures. Each is drawn from one table, and from nothing else."""

"""Searches that see only a score function. Internal."""

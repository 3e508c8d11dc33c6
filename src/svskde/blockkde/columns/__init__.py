"""Frames in and out, and what a column is: its kind, limits, spikes and rules. Internal."""

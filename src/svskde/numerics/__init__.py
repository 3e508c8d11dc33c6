"""Compiled sums, threads and normal probabilities. Arrays in, arrays out. Internal."""

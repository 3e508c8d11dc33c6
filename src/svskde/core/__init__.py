"""Compiled sums, bandwidths, whitening, the product density and its criteria. Internal."""

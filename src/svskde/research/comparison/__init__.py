"""BlockKDE against other estimators. None of this is in the paper. Internal."""

"""The paper's estimator, and nothing else. Start at `fit`. Internal."""

"""How BlockKDE gets its density: folds, blocks, EM, kernels and stacking. Internal."""

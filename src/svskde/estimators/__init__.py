"""The estimators and their baselines. Import the public ones from `svskde`."""

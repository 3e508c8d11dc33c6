"""The scikit-learn classes and their files. Import the public names from `svskde`."""

"""The full KDE and PPDE, which the paper compares SVS with. Internal."""

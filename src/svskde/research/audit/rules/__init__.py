"""The rule that decides each claim."""

"""The rule that decides each claim. docs/audit.md states them in words."""

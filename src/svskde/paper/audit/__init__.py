"""Verdicts, the report and the reproducibility check."""

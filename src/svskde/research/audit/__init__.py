"""What reproduces: the studies, the verdicts, the errata and the report. Internal."""

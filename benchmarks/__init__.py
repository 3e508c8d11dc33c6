"""`make bench`: speed against peers, and time and memory at scale."""

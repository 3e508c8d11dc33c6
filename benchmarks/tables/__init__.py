"""BlockKDE on real, mixed tables, against other generators: `make bench ONLY=tables`."""

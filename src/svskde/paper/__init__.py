"""The replication: designs, oracles, studies, tables, figures and audit. Internal."""

"""All that the workflow runs: the replication, its audit and article, and the comparison."""

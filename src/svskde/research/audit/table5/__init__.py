"""The runs behind the paper's Table 5, recovered from its printed means and S.D.s.

This takes printed values as input. So it feeds the audit alone, and none of the replication.
"""

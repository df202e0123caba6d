"""The tables of the risk-based policy, which `windkeep_kernels.reviews` follows.

Read `parts.py` first. For each part it takes the `beliefs` that can be held about it and the
`prices` of its failure, its renewal and a visit, and works out a `plan` from the end of life back.
Loads are in mean years of the weather record.
"""

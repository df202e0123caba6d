"""Exact answers for one component under waiting times.

Read `api.py` first. `renewal.py` solves age replacement and `inspection.py` a Markov chain; both
take the cost of a job from `prices.py`. `refusals.py` says which keys they account for.
"""

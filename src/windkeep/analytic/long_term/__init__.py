"""The long-term average: failure rates times mean outages, on the weather record itself.

Read `average.py` first. It sums the `streams.py` of jobs, each of which has a rate
(`failure_rates.py`) and an outage (`model.outages`). `left_out.py` says which keys it accounts for.
"""

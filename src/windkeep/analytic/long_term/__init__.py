"""The long-term average: failure rates times mean outages, on the weather record itself.

Read `average.py` first. It sums the `streams.py` of jobs, each of which has a rate
(`failure_rates.py`) and an outage (`outages.py`). That comes from `day_outages.py`, or from
`phase_outages.py` with `split_work.py`, at the prices of `costs.py`. `left_out.py` says which keys
it accounts for.
"""

"""What one job costs on average, on each day of the weather record, if nothing else is in its way.

An `Outage` (`outages.py`) comes from `day_outages.py`, or from `phase_outages.py` with
`split_work.py`, at the prices of `costs.py`.
"""

"""Logistics: when is the work done, and at what cost?

Read `protocol.py` first: it says what a logistics must answer. `waiting.py` draws each wait from a
distribution. `day_jobs.py` finds windows in real weather by looking up `plans.py`; where forecasts
err, `forecast.py` makes those plans, with the errors of `forecast_error.py`.
"""

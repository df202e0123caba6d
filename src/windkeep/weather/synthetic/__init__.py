"""Synthetic weather: a `climate`, its `fit` to a record, and the `generator`."""

"""The Python interface to runs: `running` has `run` and `trace`, and `execute` does the work."""

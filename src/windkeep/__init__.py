"""Simulate the maintenance of an offshore wind farm over millions of lifetimes."""

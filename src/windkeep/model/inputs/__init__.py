"""Kernel inputs: a scenario and its weather as tables of numbers."""

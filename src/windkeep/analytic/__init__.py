"""Answers without sampling, for the cases that have them. This needs no JAX."""

from windkeep.analytic.api import exact_age_replacement, exact_inspection

__all__ = ["exact_age_replacement", "exact_inspection"]

"""The former home of these names."""

from windkeep.operations.datasets import as_table, with_units

__all__ = ["as_table", "with_units"]

"""The kernel's tables for each failure process, in a module of its name.

`model/processes/` calls these once JAX is due.
"""

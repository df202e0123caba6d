"""The kernel's tables for each failure process. `model/processes/` calls these once JAX is due."""

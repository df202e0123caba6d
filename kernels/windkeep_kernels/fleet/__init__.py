"""Logistics with shared vessels, technicians and spares: one farm a lane (Braam et al., 2011)."""

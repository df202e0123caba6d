"""The simulation in pure JAX. Internal to windkeep: no name here is public."""

"""Where tasks run: in this process, or on Dask workers here, under SLURM or already running."""

from windkeep.execution.cluster.workers import Workers

__all__ = ["Workers"]

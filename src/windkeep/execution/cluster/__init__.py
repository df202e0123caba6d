"""Where tasks run: in this process, or on Dask workers here, under SLURM or already running.

Read `workers` first: it chooses among these. `client` feeds tasks to Dask. `local` starts workers
on this machine, through `launcher` and `worker_process`, and `hardware` counts them. `slurm` keeps
jobs running, through the commands in `sbatch`.
"""

from windkeep.execution.cluster.workers import Workers

__all__ = ["Workers"]

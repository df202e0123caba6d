"""Workers as SLURM jobs, through dask-jobqueue."""

from typing import Any

from windkeep.cluster.local import ONE_THREAD
from windkeep.config.options import Slurm
from windkeep.errors import InputError


def slurm_cluster(slurm: Slurm) -> Any:
    """A scheduler in this process, with no jobs yet. Each job will be one worker of one thread."""
    try:
        from dask_jobqueue.slurm import SLURMCluster
    except ImportError:
        raise InputError("cluster=slurm needs the extra: pip install 'windkeep[slurm]'") from None

    threads = [] if slurm.gpu else [f"export {name}={n}" for name, n in ONE_THREAD.items()]
    try:
        return SLURMCluster(
            job_name="windkeep",
            queue=slurm.queue,
            account=slurm.account,
            walltime=slurm.walltime,
            memory=slurm.memory,
            cores=1,
            processes=1,
            interface=slurm.interface,
            death_timeout=120,
            # A pre-empted job goes back in the queue, and rejoins when it runs again.
            job_extra_directives=[
                "--requeue",
                *(["--gres=gpu:1"] if slurm.gpu else []),
                *slurm.directives,
            ],
            job_script_prologue=[*threads, *slurm.prologue],
            worker_extra_args=["--no-dashboard"],
            scheduler_options={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        )
    except ValueError as error:
        raise InputError(f"cluster.slurm: {str(error).splitlines()[0]}") from None

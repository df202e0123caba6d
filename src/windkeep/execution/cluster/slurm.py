"""Workers as SLURM jobs, through dask-jobqueue."""

import subprocess
from pathlib import Path
from typing import Any

from windkeep.config.options import Slurm
from windkeep.errors import InputError, WindkeepError
from windkeep.execution.cluster.local import ONE_THREAD


class SlurmWorkers:
    """A scheduler in this process, and jobs that are each one worker of one thread."""

    def __init__(self, slurm: Slurm) -> None:
        self.cluster = _cluster(slurm)
        self._count = 0

    def grow(self, count: int) -> None:
        if count > self._count:
            # dask-jobqueue submits in the background, where a refusal would go unseen.
            trial = _run(["sbatch", "--test-only"], self.cluster.job_script())
            if trial.returncode:
                raise InputError(f"cluster.slurm: sbatch refuses the job: {trial.stderr.strip()}")
            self._count = count
            self.cluster.scale(jobs=count)

    def check_queue(self) -> None:
        """Raise if no job is left to wait for."""
        listing = _run(["squeue", "--noheader", "--me", "--format=%i"])
        ours = {job.job_id for job in list(self.cluster.workers.values())}
        if listing.returncode == 0 and ours.isdisjoint(listing.stdout.split()):
            raise WindkeepError(
                "the SLURM jobs have all ended, at their walltime or for a reason in slurm-*.out; "
                "the same command resumes"
            )

    def close(self) -> None:
        self.cluster.close()


def _run(command: list[str], text: str = "") -> subprocess.CompletedProcess[str]:
    try:
        return subprocess.run(command, input=text, capture_output=True, encoding="utf-8")
    except OSError as error:
        raise InputError(f"cluster=slurm: cannot run {command[0]}: {error.strerror}") from None


def _cluster(slurm: Slurm) -> Any:
    threads = [] if slurm.gpu else [f"export {name}={n}" for name, n in ONE_THREAD.items()]
    # A pre-empted job goes back in the queue, and rejoins when it runs again.
    directives = ["--requeue", *(["--gres=gpu:1"] if slurm.gpu else []), *slurm.directives]
    _run(["sbatch", "--version"])  # no scheduler starts on a machine without SLURM
    try:
        from dask_jobqueue.slurm import SLURMCluster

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
            job_extra_directives=directives,
            job_script_prologue=[*threads, *slurm.prologue],
            worker_extra_args=["--no-dashboard", "--dashboard-address", "127.0.0.1:0"],
            scheduler_options={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            # The scheduler has to listen beyond loopback, so only holders of a fresh key may join.
            security=True,
            shared_temp_directory=str(Path.cwd()),
            silence_logs=False,
        )
    except ImportError:
        raise InputError("cluster=slurm needs the extra: pip install 'windkeep[slurm]'") from None
    except (ValueError, OSError, RuntimeError) as error:
        raise InputError(f"cluster.slurm: {str(error).splitlines()[0]}") from None

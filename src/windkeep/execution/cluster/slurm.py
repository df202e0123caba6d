"""Workers as SLURM jobs.

dask-jobqueue writes the job script. Its SLURMCluster is not used: it cancels a job whose worker
has been away for 15 s, as a requeued one is, replaces no job, and submits in the background, where
a refusal goes unseen.
"""

import math
import shlex
import time
import warnings
from collections.abc import Collection
from typing import Any

import dask
from distributed import Scheduler, Security, SpecCluster

from windkeep.config.options import Slurm
from windkeep.errors import InputError, WindkeepError, WindkeepWarning
from windkeep.execution.cluster import sbatch
from windkeep.execution.cluster.hardware import ONE_THREAD
from windkeep.execution.cluster.sbatch import JobId, JobStatus

# squeue burdens the controller, so it is asked less often as the queue stays as it is.
FIRST_POLL_SECONDS, LONGEST_POLL_SECONDS = 2.0, 30.0
PATIENCE_SECONDS = 20.0  # without a worker, before saying why
JOIN_SECONDS = 90.0  # for a running job's worker to load, from a busy file system
REPLACEMENTS_ALLOWED = 2  # per job, with no task finished in between

_ENDED = {
    "BOOT_FAIL",
    "CANCELLED",
    "COMPLETED",
    "DEADLINE",
    "FAILED",
    "NODE_FAIL",
    "OUT_OF_MEMORY",
    "PREEMPTED",
    "TIMEOUT",
}
_BAD_LUCK = {"BOOT_FAIL", "NODE_FAIL", "PREEMPTED", "TIMEOUT"}
_FORGOTTEN = JobStatus("COMPLETED", "")
# Reasons for which a job waits until an administrator changes the limits, and the key to change.
_HOPELESS = {
    "PartitionTimeLimit": "walltime",
    "QOSMaxWallDurationPerJobLimit": "walltime",
    "AssocMaxWallDurationPerJobLimit": "walltime",
    "QOSMaxMemoryPerJob": "memory",
    "AssocMaxMemPerJob": "memory",
    "MaxMemPerLimit": "memory",
    "PartitionConfig": "walltime, memory or queue",
    "PartitionNodeLimit": "queue",
    "InvalidAccount": "account",
    "InvalidQOS": "directives",
    "BadConstraints": "directives",
    "DependencyNeverSatisfied": "directives",
}


class SlurmWorkers:
    """A scheduler in this process, and jobs that are each one worker of one thread."""

    def __init__(self, slurm: Slurm) -> None:
        sbatch.check_installed()  # no scheduler starts on a machine without SLURM
        self.cluster, self._script = _start(slurm)
        self.replacements = 0
        self._count = 0  # of jobs asked for
        self._owed = 0  # of jobs still to submit
        self._jobs: set[JobId] = set()
        self._joined: set[str] = set()  # the numbers of jobs whose workers have been seen
        self._workers: set[str] = set()
        self._last_end = ""
        self._said: set[str] = set()
        self._interval = FIRST_POLL_SECONDS
        self._next_poll = self._patient_until = 0.0
        self._join_by = math.inf

    def grow(self, count: int) -> None:
        self._patient_until = time.monotonic() + PATIENCE_SECONDS
        self._owed += max(0, count - self._count)
        self._count = max(count, self._count)
        self._submit()

    def keep_running(self) -> None:
        """Replace jobs that have ended, and say why if there is no worker."""
        now, workers = time.monotonic(), self._worker_names()
        self._joined |= {name.removeprefix("job-").partition("-")[0] for name in workers}
        if workers != self._workers:
            self._workers, self._interval = workers, FIRST_POLL_SECONDS
            self._next_poll = min(self._next_poll, now + self._interval)
        if workers:
            self._patient_until, self._join_by = now + PATIENCE_SECONDS, math.inf
        if now < self._next_poll or len(workers) >= self._count:
            return
        self._next_poll = now + self._interval
        self._interval = min(1.5 * self._interval, LONGEST_POLL_SECONDS)
        statuses = sbatch.statuses(self._jobs)
        if statuses is None:
            self._say("squeue does not answer, so jobs that end are not replaced for now")
            return
        for job in sorted(self._jobs):
            self._review(job, statuses.get(job, _FORGOTTEN))
        self._submit()
        if not self._jobs:
            raise WindkeepError(
                f"the SLURM jobs have all ended; {self._last_end}; the same command resumes"
            )
        if not workers:
            self._explain([statuses[job] for job in self._jobs if job in statuses], now)

    def close(self) -> None:
        try:
            sbatch.cancel(self._jobs)
        finally:
            self.cluster.close()

    def _worker_names(self) -> set[str]:
        return {str(worker.name) for worker in list(self.cluster.scheduler.workers.values())}

    def _submit(self) -> None:
        while self._owed:
            try:
                self._jobs.add(sbatch.submit(self._script))
            except sbatch.Refusal as refusal:
                if not self._jobs:
                    raise
                # Such as a limit on a user's jobs. Each poll tries again.
                self._say(f"{refusal}; going on with fewer than {self._count} jobs")
                return
            self._owed -= 1

    def _review(self, job: JobId, status: JobStatus) -> None:
        # A job that may go to several partitions shows the reason of just one.
        doubtful = self._joined or "," in status.partitions
        if status.state == "PENDING" and status.reason in _HOPELESS and not doubtful:
            raise InputError(
                f"cluster.slurm: SLURM cannot start the jobs, for the reason {status.reason}; "
                f"change their {_HOPELESS[status.reason]}"
            )
        if status.state not in _ENDED:
            return
        self._jobs.remove(job)
        end = f"job {job.number} ended as {status.state}"
        self._last_end = f"{end}, and its output, by default slurm-{job.number}.out, may say why"
        # What somebody cancelled stays so, and a job that failed to start would only fail again.
        worked = job.number in self._joined and status.state != "CANCELLED"
        if not (worked or status.state in _BAD_LUCK):
            if self._jobs:
                self._say(f"SLURM {self._last_end}; it is not replaced")
            return
        self._owed += 1
        self.replacements += status.state != "PREEMPTED"
        if self.replacements > REPLACEMENTS_ALLOWED * self._count:
            key = {"TIMEOUT": "walltime", "OUT_OF_MEMORY": "memory"}.get(status.state)
            advice = f"{end}, so raise cluster.slurm.{key}" if key else self._last_end
            raise WindkeepError(f"SLURM jobs keep ending before they finish a task; {advice}")

    def _explain(self, statuses: Collection[JobStatus], now: float) -> None:
        running = any(status.state == "RUNNING" for status in statuses)
        self._join_by = min(self._join_by, now + JOIN_SECONDS) if running else math.inf
        reasons = ", ".join(sorted({s.reason for s in statuses if s.state == "PENDING"}))
        if reasons and not running and now > self._patient_until:
            self._say(f"waiting for SLURM to start a job; its reason is {reasons}")
        if now > self._join_by:
            self._say(
                "SLURM jobs are running, but no worker has joined yet; if none does, see "
                "slurm-*.out, and whether the nodes reach this machine on cluster.slurm.interface"
            )

    def _say(self, message: str) -> None:
        if message not in self._said:
            self._said.add(message)
            warnings.warn(message, WindkeepWarning, stacklevel=2)


def _start(slurm: Slurm) -> tuple[Any, str]:
    """A scheduler, and the script of a job that joins it."""
    try:
        from dask_jobqueue.slurm import SLURMJob

        # The scheduler has to listen beyond loopback, so only holders of a fresh key may join.
        security = Security.temporary()
    except ImportError:
        raise InputError("cluster=slurm needs the extra: pip install 'windkeep[slurm]'") from None
    interface = slurm.interface or dask.config.get("jobqueue.slurm.interface", None)
    options = {"protocol": "tls://", "interface": interface, "security": security}
    options |= {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    # A pre-empted job goes back in the queue, and rejoins when it runs again.
    directives = ["--requeue", "--open-mode=append", *(["--gres=gpu:1"] * slurm.gpu)]
    threads = [] if slurm.gpu else [f"export {name}={n}" for name, n in ONE_THREAD.items()]
    try:
        address = "SCHEDULER_ADDRESS"
        job: Any = SLURMJob  # which has no annotations
        script = job(
            address,
            name="job-$SLURM_JOB_ID-${SLURM_RESTART_COUNT:-0}",
            job_name="windkeep",
            queue=slurm.queue,
            account=slurm.account,
            walltime=slurm.walltime,
            memory=slurm.memory,
            cores=1,
            processes=1,
            interface=interface,
            protocol="tls://",
            death_timeout=120,
            job_extra_directives=[*directives, *slurm.directives],
            job_script_prologue=[*threads, *slurm.prologue, *_key_exports(security)],
            worker_extra_args=["--no-dashboard", "--dashboard-address", "127.0.0.1:0"],
        ).job_script()
        cluster = SpecCluster(scheduler={"cls": Scheduler, "options": options}, security=security)
    except (ValueError, OSError, RuntimeError) as error:
        raise InputError(f"cluster.slurm: {str(error).splitlines()[0]}") from None
    before, _, after = script.rpartition(address)
    return cluster, f"{before}{shlex.quote(cluster.scheduler_address)}{after}"


def _key_exports(security: Any) -> list[str]:
    """The key travels in the job's script, which SLURM keeps private, so no file is left behind."""
    settings = {
        "REQUIRE_ENCRYPTION": "True",
        "TLS__CA_FILE": security.tls_ca_file,
        "TLS__WORKER__CERT": security.tls_worker_cert,
        "TLS__WORKER__KEY": security.tls_worker_key,
    }
    exports = [f"export DASK_DISTRIBUTED__COMM__{k}={shlex.quote(v)}" for k, v in settings.items()]
    return ["set +xv", *exports]  # a prologue that traces its lines must not print the key

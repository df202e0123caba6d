"""SLURM's own commands: sbatch, squeue and scancel."""

import os
import subprocess
from collections.abc import Collection
from typing import NamedTuple

from windkeep.errors import InputError

ANSWER_SECONDS = 120  # a busy controller can take a minute


class JobId(NamedTuple):
    number: str
    cluster: str  # empty unless the site has several


class JobStatus(NamedTuple):
    state: str  # such as PENDING or TIMEOUT
    reason: str  # such as Priority or PartitionTimeLimit
    partitions: str = ""  # separated by commas


class Refusal(InputError):
    """sbatch did not take a job."""


def check_installed() -> None:
    _run(["sbatch", "--version"])


def submit(script: str) -> JobId:
    # From the standard input, so that the key in the script is never in a file of ours.
    answer = _run(["sbatch", "--parsable"], script)
    lines = [line for line in answer.stdout.split("\n") if line.partition(";")[0].isdecimal()]
    if answer.returncode or not lines:
        raise Refusal(f"cluster.slurm: sbatch refuses the job: {answer.stderr.strip()}")
    return JobId(*lines[-1].partition(";")[::2])


def statuses(jobs: Collection[JobId]) -> dict[JobId, JobStatus] | None:
    """Of those `jobs` that SLURM remembers, as it does for a while. None if it does not answer."""
    found: dict[JobId, JobStatus] = {}
    for cluster in {job.cluster for job in jobs}:
        # Without --all, jobs in a hidden partition are left out.
        options = ["--noheader", "--me", "--all", "--states=all", "--format=%i|%T|%r|%P"]
        answer = _run(["squeue", *_choose(cluster), *options])
        if answer.returncode:
            return None
        rows = (line.strip().split("|", 3) for line in answer.stdout.splitlines())
        found |= {JobId(row[0], cluster): JobStatus(*row[1:]) for row in rows if len(row) > 2}
    return {job: found[job] for job in jobs if job in found}


def cancel(jobs: Collection[JobId]) -> None:
    for cluster in {job.cluster for job in jobs}:
        _run(["scancel", *_choose(cluster), *(j.number for j in jobs if j.cluster == cluster)])


def _choose(cluster: str) -> list[str]:
    return [f"--clusters={cluster}"] if cluster else []


def _run(command: list[str], text: str = "") -> subprocess.CompletedProcess[str]:
    # Users' defaults for these commands, such as SQUEUE_PARTITION, would hide our jobs.
    env = {k: v for k, v in os.environ.items() if not k.startswith(("SQUEUE_", "SCANCEL_"))}
    try:
        return subprocess.run(
            command,
            input=text,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            env=env,
            timeout=ANSWER_SECONDS,
        )
    except subprocess.TimeoutExpired:
        return subprocess.CompletedProcess(command, 1, "", f"no answer in {ANSWER_SECONDS} s")
    except OSError as error:
        raise InputError(f"cluster=slurm: cannot run {command[0]}: {error.strerror}") from None

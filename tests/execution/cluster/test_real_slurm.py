"""Against a real SLURM. Most of the time is spent waiting for its clocks."""

import subprocess
import sys
from contextlib import contextmanager

import pytest

from one_node_slurm import one_node_slurm
from running import PRICE, SMALL_WORDS, WINDKEEP, files_of, started, wait_until
from windkeep.cli import main

pytestmark = [pytest.mark.as_shipped, pytest.mark.slow]

SWEEP = ["-q", "-m", *SMALL_WORDS, f"{PRICE}=range(1,5)", "lifetimes=100"]
ON_SLURM = ["cluster=slurm", "cluster.workers=1", "cluster.slurm.interface=lo"]
# Tasks that cost nothing, and go on until the file `enough` exists. Each tells where it ran.
IDLE_RUN = """
import os, pathlib, sys, time
from contextlib import closing
from windkeep.config.options import Cluster, Slurm
from windkeep.execution.cluster import Workers

def task(_):
    time.sleep(0.3)
    return f"{os.environ['SLURM_JOB_ID']} {os.environ.get('SLURM_RESTART_COUNT', 0)}"

slurm = Slurm(interface="lo", queue=sys.argv[1], prologue=["set -x"])
with closing(Workers(Cluster(workers=1, slurm=slurm))) as workers:
    workers.expect(1, 0)
    for place in workers.map(task, iter(pathlib.Path("enough").exists, True)):
        pathlib.Path(f"ran {place}").touch()
"""


@pytest.fixture(scope="module")
def cluster():
    with one_node_slurm() as slurm:
        yield slurm


@pytest.fixture
def slurm(cluster, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    yield cluster
    cluster.clear()


def windkeep(slurm, *words):
    command = slurm.inside(*WINDKEEP, *SWEEP, *ON_SLURM, *words)
    return subprocess.run(command, capture_output=True, encoding="utf-8", timeout=600)


def holds_a_key(folder):
    return any(b"PRIVATE KEY" in data for data in files_of(folder).values())


@contextmanager
def idle_run(slurm, folder, queue="low"):
    """Yields the first job's number, and a function that waits for a task to run in a place."""

    def wait_for(pattern):
        wait_until(lambda: any(folder.glob(pattern)) or client.poll() is not None, seconds=400)
        assert client.poll() is None, client.stderr.read()

    command = slurm.inside(sys.executable, "-c", IDLE_RUN, queue)
    with started(command, stderr=subprocess.PIPE) as client:
        wait_for("ran *")
        (job,) = slurm.jobs()
        yield job, wait_for
        assert not holds_a_key(folder)
        (folder / "enough").touch()
        assert client.wait(120) == 0, client.stderr.read()
    wait_until(lambda: not slurm.jobs(), seconds=60)


def test_a_run_gives_the_same_store_and_leaves_no_job_or_key(slurm, tmp_path):
    done = windkeep(slurm, "output=s", "cluster.slurm.directives=['--comment=a,b']")
    assert done.returncode == 0, done.stderr
    assert main([*SWEEP, "output=here"]) == 0
    assert files_of(tmp_path / "s") == files_of(tmp_path / "here")
    wait_until(lambda: not slurm.jobs(), seconds=60)
    assert "Comment=a,b" in slurm.run("scontrol", "show", "job")
    assert not holds_a_key(tmp_path)


def test_a_pre_empted_job_rejoins(slurm, tmp_path):
    with idle_run(slurm, tmp_path) as (job, wait_for):
        slurm.run("sbatch", "--partition=urgent", "--output=/dev/null", "--wrap=sleep 25")
        wait_for(f"ran {job} 1")


def test_a_job_at_its_walltime_is_replaced_even_in_a_hidden_partition(slurm, tmp_path):
    with idle_run(slurm, tmp_path, "hidden") as (job, wait_for):
        slurm.run("scontrol", "update", f"JobId={job}", "TimeLimit=1")
        wait_for(f"ran {int(job) + 1} 0")
        assert "JobState=TIMEOUT" in slurm.run("scontrol", "show", "job", job)


@pytest.mark.parametrize(
    ("setting", "status", "message"),
    [
        (
            "queue=short",
            2,
            "change their walltime",
        ),
        ("queue=absent", 2, "sbatch refuses the job: sbatch: error: invalid partition"),
        ("memory=1TB", 2, "sbatch refuses the job: sbatch: error: Memory specification"),
        ("prologue=['exit 3']", 1, "ended as FAILED"),
    ],
)
def test_a_job_that_cannot_work_ends_the_run_with_the_reason(
    slurm, tmp_path, setting, status, message
):
    done = windkeep(slurm, "output=s", f"cluster.slurm.{setting}")
    assert (done.returncode, message in done.stderr) == (status, True), done.stderr
    assert not (tmp_path / "s").exists()
    wait_until(lambda: not slurm.jobs(), seconds=60)

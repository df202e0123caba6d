"""SLURM's rarer answers, from stand-ins for its commands. test_real_slurm.py has the real one."""

import os
import re
from contextlib import closing

import psutil
import pytest

from running import SMALL_WORDS, files_of
from windkeep.cli import main
from windkeep.config.options import Slurm
from windkeep.errors import WindkeepError, WindkeepWarning
from windkeep.execution.cluster import slurm, workers

pytestmark = pytest.mark.as_shipped

(LOOPBACK,) = [name for name, at in psutil.net_if_addrs().items() if at[0].address == "127.0.0.1"]
RUN = ["-q", *SMALL_WORDS, "lifetimes=8"]
ON_SLURM = [*RUN, "cluster=slurm", "cluster.workers=1", f"cluster.slurm.interface={LOOPBACK}"]
NUMBER_JOBS = "echo >> submitted; wc -l < submitted"
RUN_JOB = "cat > job; SLURM_JOB_ID=1 bash job >/dev/null 2>&1 & echo 1"


@pytest.fixture
def commands(tmp_path, monkeypatch):
    """Installs the stand-ins. By default, sbatch numbers its jobs and squeue prints `queue`."""

    def install(sbatch=NUMBER_JOBS, squeue="cat queue", queue=""):
        lines = {
            "sbatch": f'[ "$1" = --version ] && exit; {sbatch}',
            "squeue": squeue,
            "scancel": 'echo "$@" > cancelled',
        }
        for name, line in lines.items():
            (tmp_path / name).write_text(f"#!/bin/sh\n{line}\n", encoding="utf-8")
            (tmp_path / name).chmod(0o755)
        (tmp_path / "queue").write_text(queue, encoding="utf-8")

    install()
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
    return install


@pytest.fixture
def jobs(commands, monkeypatch):
    monkeypatch.setattr(slurm, "FIRST_POLL_SECONDS", 0)
    with closing(slurm.SlurmWorkers(Slurm(interface=LOOPBACK))) as jobs:
        yield jobs


def submitted(tmp_path):
    return len((tmp_path / "submitted").read_bytes())


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"sbatch": "echo bad partition >&2; exit 1"}, "sbatch refuses the job: bad partition"),
        ({"queue": "1|FAILED|NonZeroExitCode"}, "all ended; job 1 ended as FAILED.*slurm-1.out"),
        ({"queue": "1|PENDING|InvalidQOS"}, "reason InvalidQOS; change their directives"),
    ],
)
def test_jobs_that_never_work_end_the_run(tmp_path, commands, capsys, options, message):
    commands(**options)
    assert main([*ON_SLURM, "output=s"]) != 0
    assert re.search(message, capsys.readouterr().err)
    assert not (tmp_path / "s").exists()


def test_the_job_script_does_the_work(tmp_path, commands):
    commands(RUN_JOB, queue="1|RUNNING|None")
    others = ["cluster.slurm.queue=long", "cluster.slurm.prologue=['echo ready']"]
    assert main([*ON_SLURM, *others, "output=s"]) == 0
    assert main([*RUN, "output=here"]) == 0
    assert files_of(tmp_path / "s") == files_of(tmp_path / "here")
    assert (tmp_path / "cancelled").read_text(encoding="utf-8") == "1\n"
    lines = (tmp_path / "job").read_text(encoding="utf-8").splitlines()
    for option in ("-p long", "--requeue", "-t 04:00:00", "--cpus-per-task=1"):
        assert f"#SBATCH {option}" in lines
    assert "echo ready" in lines
    assert re.search("tls://127.0.0.1.* --nthreads 1 ", lines[-1])


def test_gpus_are_refused_without_cuda_before_anything_is_replaced(
    tmp_path, commands, monkeypatch, capsys
):
    monkeypatch.setattr(workers, "has_cuda_plugin", lambda: False)
    assert main([*RUN, "output=s"]) == 0
    before = files_of(tmp_path / "s")
    assert main([*ON_SLURM, "cluster.slurm.gpu=true", "output=s", "overwrite=true"]) == 2
    assert "pip install 'windkeep[cuda]'" in capsys.readouterr().err
    assert files_of(tmp_path / "s") == before
    assert not (tmp_path / "submitted").exists()


@pytest.mark.slow
def test_a_gpu_job_that_finds_only_a_cpu_ends_the_run(tmp_path, commands, monkeypatch, capsys):
    monkeypatch.setattr(workers, "has_cuda_plugin", lambda: True)
    monkeypatch.setenv("JAX_PLATFORMS", "cpu")
    commands(RUN_JOB, queue="1|RUNNING|None")
    assert main([*ON_SLURM, "cluster.slurm.gpu=true", "lifetimes=1000000", "output=s"]) == 1
    assert "JAX finds no GPU in the job" in capsys.readouterr().err
    assert "#SBATCH --gres=gpu:1" in (tmp_path / "job").read_text(encoding="utf-8")


@pytest.mark.parametrize("state", ["TIMEOUT", "PREEMPTED", "NODE_FAIL"])
def test_an_unlucky_job_is_replaced(tmp_path, commands, jobs, state):
    jobs.grow(2)
    commands(queue=f"1|{state}|None\n2|PENDING|BeginTime\n3|PENDING|None\n9|FAILED|None")
    for _ in range(3):
        jobs.keep_running()
    assert submitted(tmp_path) == 3


@pytest.mark.parametrize("state", ["CANCELLED", "FAILED"])
def test_a_job_that_was_cancelled_or_never_joined_is_not(tmp_path, commands, jobs, state):
    jobs.grow(2)
    commands(queue=f"1|{state}|None\n2|RUNNING|None")
    with pytest.warns(WindkeepWarning, match=f"job 1 ended as {state}.* not replaced"):
        jobs.keep_running()
    jobs.grow(2)
    assert submitted(tmp_path) == 2


def test_a_walltime_too_short_for_any_task_ends_the_run(tmp_path, commands, jobs):
    jobs.grow(1)
    commands(queue="".join(f"{number}|TIMEOUT|TimeLimit\n" for number in range(9)))
    with pytest.raises(WindkeepError, match=r"raise cluster\.slurm\.walltime"):
        for _ in range(9):
            jobs.keep_running()
    assert submitted(tmp_path) == 1 + slurm.REPLACEMENTS_ALLOWED


def test_a_wait_is_explained_once_for_each_reason(commands, jobs, monkeypatch):
    monkeypatch.setattr(slurm, "PATIENCE_SECONDS", -1)
    monkeypatch.setattr(slurm, "JOIN_SECONDS", -1)
    jobs.grow(1)
    with pytest.warns(WindkeepWarning) as said:
        for status in ("PENDING|Priority", "PENDING|Priority", "PENDING|Resources", "RUNNING|None"):
            commands(queue=f"1|{status}")
            jobs.keep_running()
    expected = ["reason is Priority", "reason is Resources", "no worker has joined"]
    assert all(text in str(warning.message) for text, warning in zip(expected, said, strict=True))


def test_a_job_that_one_of_its_partitions_cannot_take_waits_for_the_other(commands, jobs):
    jobs.grow(1)
    commands(queue="1|PENDING|PartitionTimeLimit|short,long")
    jobs.keep_running()
    commands(queue="1|PENDING|PartitionTimeLimit|short")
    with pytest.raises(WindkeepError, match="change their walltime"):
        jobs.keep_running()


def test_a_mute_controller_or_a_limit_on_jobs_does_not_end_the_run(tmp_path, commands, jobs):
    commands(f"[ -e submitted ] && echo QOSMaxSubmit >&2 && exit 1; {NUMBER_JOBS}", "exit 1")
    with pytest.warns(WindkeepWarning, match="QOSMaxSubmit; going on with fewer than 2 jobs"):
        jobs.grow(2)
    with pytest.warns(WindkeepWarning, match="squeue does not answer"):
        jobs.keep_running()
    commands(queue="1|RUNNING|None")
    jobs.keep_running()
    assert submitted(tmp_path) == 2


def test_jobs_are_followed_on_the_cluster_that_took_them(tmp_path, commands, jobs, monkeypatch):
    monkeypatch.setenv("SQUEUE_PARTITION", "other")
    listing = '[ "$1$SQUEUE_PARTITION" = --clusters=east ] && cat queue; true'
    commands("echo '7;east'", listing, "CLUSTER: east\n7|PENDING|Priority")
    jobs.grow(1)
    jobs.keep_running()
    jobs.close()
    assert (tmp_path / "cancelled").read_text(encoding="utf-8") == "--clusters=east 7\n"

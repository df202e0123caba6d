"""Real processes, really killed. Every store must end byte for byte as an undisturbed one."""

import os
import re
import signal
import socket
import subprocess
import sys
from contextlib import ExitStack, contextmanager

import psutil
import pytest
from distributed import Security

import windkeep
from marks import partly_slow
from running import (
    PRICE,
    SMALL_WORDS,
    WINDKEEP,
    files_of,
    free_port,
    has_ended,
    started,
    stored,
    wait_until,
    write_weather,
)
from windkeep.cli import main

pytestmark = pytest.mark.as_shipped

POINTS, LIFETIMES = 24, 1000
DASK = [sys.executable, "-m", "dask"]
PIPES = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    folder = tmp_path_factory.mktemp("client")
    write_weather(folder / "site.csv", years=4)  # longer than the life, or a run would warn
    return folder


@pytest.fixture(autouse=True)
def at_home(home, monkeypatch):
    monkeypatch.chdir(home)


def words(output, *others):
    sweep = f"{PRICE}=range(1,{POINTS + 1})"
    settings = ["site.weather=site.csv", f"lifetimes={LIFETIMES}", f"output={output}"]
    return ["-m", "-q", *SMALL_WORDS, sweep, *settings, *others]


@pytest.fixture(scope="module")
def undisturbed(home):
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(home)
        assert main(words("undisturbed", "cluster.workers=0")) == 0
    return files_of(home / "undisturbed")


def chunks_written(store):
    return len(list(store.glob("cost_total/c/*/0")))


def wait_for_progress(client, store, beyond=0):
    wait_until(lambda: chunks_written(store) > beyond or client.poll() is not None)
    assert client.poll() is None, client.stderr.read()


def test_two_workers(tmp_path, undisturbed):
    before = set(psutil.Process().children())
    assert main(words(tmp_path, "cluster.workers=2")) == 0
    assert files_of(tmp_path) == undisturbed
    assert set(psutil.Process().children()) <= before


@pytest.mark.slow
@pytest.mark.parametrize("victim", ["worker", "launcher"])
def test_a_killed_process_is_replaced(tmp_path, undisturbed, victim):
    with started([*WINDKEEP, *words(tmp_path, "cluster.workers=1")], **PIPES) as client:
        wait_for_progress(client, tmp_path)
        (launcher,) = client.children()
        (worker,) = launcher.children()
        listening = [c for p in (client, launcher, worker) for c in p.net_connections()]
        {"worker": worker, "launcher": launcher}[victim].kill()
        assert chunks_written(tmp_path) < POINTS
        _, errors = client.communicate()
    assert (client.returncode, errors) == (0, "")
    assert has_ended(worker)
    assert {connection.laddr.ip for connection in listening} == {"127.0.0.1"}
    assert files_of(tmp_path) == undisturbed


@pytest.mark.parametrize("death", partly_slow([signal.SIGKILL, signal.SIGINT], quick=1))
def test_a_killed_client_resumes(tmp_path, undisturbed, capsys, death):
    command = [*WINDKEEP, *words(tmp_path, "cluster.workers=1")]
    # A handler here gives the child the default one, even if this job was born ignoring SIGINT.
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    with started(command, **PIPES) as client:
        signal.signal(signal.SIGINT, previous)
        wait_for_progress(client, tmp_path, beyond=2)
        workers = client.children(recursive=True)
        client.suspend()
        assert main(words(tmp_path)) == 1
        assert f"being written by another run (process {client.pid}" in capsys.readouterr().err
        client.send_signal(death)
        client.resume()
        _, errors = client.communicate()
    wait_until(lambda: all(map(has_ended, workers)))
    if death == signal.SIGINT:
        assert (client.returncode, errors.count("\n")) == (130, 1)

    missing = int(stored(tmp_path)["cost_total"].isnull().sum())
    assert 0 < missing < POINTS * LIFETIMES
    assert main(words(tmp_path, "cluster.workers=0")) == 0
    assert f"Simulated {missing:,} new lifetimes" in capsys.readouterr().out
    assert files_of(tmp_path) == undisturbed


@contextmanager
def service(folder, protocol="tcp", workers=2):
    """`dask scheduler` and `dask worker`, in a folder that lacks the client's input files."""
    port = free_port()
    address = f"{protocol}://127.0.0.1:{port}"
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    local += ["--protocol", protocol]
    worker = [*DASK, "worker", address, "--nthreads", "1", "--no-nanny", *local]
    with ExitStack() as stack:
        commands = [[*DASK, "scheduler", "--port", str(port), *local], *[worker] * workers]
        processes = [stack.enter_context(started(command, cwd=folder)) for command in commands]
        wait_until(lambda: len(processes[0].net_connections()) >= 2 + workers)
        yield address, processes


@pytest.mark.slow
def test_a_running_scheduler_serves_run_after_run(tmp_path, undisturbed, capsys):
    with service(tmp_path) as (address, (scheduler, *workers)):
        joined = f"cluster.address={address}"
        assert main(words(tmp_path / "first", joined)) == 0
        assert files_of(tmp_path / "first") == undisturbed

        # This process's memory is a file system that no worker sees.
        assert main(words("memory://unreachable", joined)) == 1
        assert re.search("worker on .* cannot reach memory://unreachable", capsys.readouterr().err)

        with started([*WINDKEEP, *words(tmp_path / "second", joined)], **PIPES) as client:
            wait_for_progress(client, tmp_path / "second")
            workers[0].kill()
            assert chunks_written(tmp_path / "second") < POINTS
            assert client.wait() == 0
        assert files_of(tmp_path / "second") == undisturbed
        assert scheduler.poll() is None


@pytest.mark.slow
def test_a_lost_scheduler_ends_the_run_in_one_line(tmp_path, undisturbed):
    with (
        service(tmp_path, workers=1) as (address, (scheduler, _)),
        started(
            [*WINDKEEP, *words(tmp_path / "s", f"cluster.address={address}")], **PIPES
        ) as client,
    ):
        wait_for_progress(client, tmp_path / "s", beyond=2)
        scheduler.kill()
        _, errors = client.communicate(timeout=120)
    assert errors == "windkeep: error: lost the Dask scheduler; the same command resumes\n", errors
    assert main(words(tmp_path / "s", "cluster.workers=0")) == 0
    assert files_of(tmp_path / "s") == undisturbed


def test_a_scheduler_that_is_not_there_costs_no_store(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr("windkeep.execution.cluster.client.CONNECT_SECONDS", 0.3)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        assert main(words(tmp_path / "s", f"cluster.address={address}")) == 1
    assert f"cluster.address: cannot join {address}" in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


@pytest.mark.slow
def test_the_documented_tls_settings(tmp_path, undisturbed, monkeypatch):
    security = Security.temporary()
    for name, text in [("cert.pem", security.tls_ca_file), ("key.pem", security.tls_client_key)]:
        (tmp_path / name).write_text(text, encoding="ascii")
    monkeypatch.setenv("DASK_DISTRIBUTED__COMM__REQUIRE_ENCRYPTION", "True")
    monkeypatch.setenv("DASK_DISTRIBUTED__COMM__TLS__CA_FILE", str(tmp_path / "cert.pem"))
    for role in ("SCHEDULER", "WORKER", "CLIENT"):
        for part in ("cert", "key"):
            name = f"DASK_DISTRIBUTED__COMM__TLS__{role}__{part.upper()}"
            monkeypatch.setenv(name, str(tmp_path / f"{part}.pem"))
    with service(tmp_path, "tls", workers=1) as (address, _):
        command = [*WINDKEEP, *words(tmp_path / "s", f"cluster.address={address}")]
        subprocess.run(command, check=True)
    assert files_of(tmp_path / "s") == undisturbed


@pytest.mark.slow
def test_a_new_process_finds_the_compiled_kernels_in_the_users_cache():
    windkeep.run(SMALL_WORDS, lifetimes=5)
    env = dict(os.environ)
    if env.pop("JAX_COMPILATION_CACHE_DIR") != f"{env['XDG_CACHE_HOME']}/windkeep/kernels":
        pytest.skip("the tests' kernels are kept in a folder of the user's choice")
    script = (
        "import jax, windkeep\n"
        "jax.monitoring.register_event_listener(lambda event, **_: print(event))\n"
        f"windkeep.run({SMALL_WORDS}, lifetimes=5)"
    )
    events = subprocess.check_output([sys.executable, "-c", script], env=env, encoding="utf-8")
    assert "cache_hits" in events
    assert "cache_misses" not in events

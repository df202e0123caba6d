from concurrent.futures import ThreadPoolExecutor

import pytest

import windkeep
from running import SMALL, files_of
from stand_ins import simulate_with
from windkeep import model
from windkeep.io.store import lock
from windkeep.io.store.location import Location
from windkeep.io.store.lock import Lock, holds


@pytest.fixture
def elsewhere(tmp_path, monkeypatch):
    """A lock held by a run on another machine."""
    monkeypatch.setattr(lock, "PULSE_SECONDS", 0.05)
    held = Lock(Location.of(tmp_path))
    with monkeypatch.context() as patch:
        patch.setattr(lock, "_machine", lambda: "another")
        held.acquire()
    yield held
    held.release()


def test_a_locked_store_cannot_even_be_overwritten(tmp_path):
    windkeep.run(SMALL, lifetimes=5, output=tmp_path)
    before = files_of(tmp_path)
    held = Lock(Location.of(tmp_path))
    held.acquire()
    with pytest.raises(windkeep.WindkeepError, match="is being written by another run"):
        windkeep.run(SMALL | {"overwrite": True}, output=tmp_path)
    held.release()
    assert files_of(tmp_path) == before


def test_of_runs_that_start_together_one_gets_the_store(tmp_path):
    locks = [Lock(Location.of(tmp_path)) for _ in range(6)]
    with ThreadPoolExecutor(6) as pool:
        errors = [attempt.exception() for attempt in [pool.submit(one.acquire) for one in locks]]
    assert sum(isinstance(error, windkeep.WindkeepError) for error in errors) == 5
    locks[errors.index(None)].release()


def test_a_run_on_another_machine_holds_the_store_while_its_pulse_beats(elsewhere):
    with pytest.raises(windkeep.WindkeepError, match="is being written by another run"):
        Lock(elsewhere.location).acquire()


def test_a_run_whose_pulse_has_stopped_loses_the_store(elsewhere, monkeypatch):
    monkeypatch.setattr(lock, "LAPSE_SECONDS", 0.2)
    elsewhere._released.set()
    elsewhere._pulse.join()
    successor = Lock(elsewhere.location)
    successor.acquire()
    assert not holds(elsewhere.location, elsewhere.token)
    elsewhere.release()
    assert holds(successor.location, successor.token)
    successor.release()


def test_a_run_that_lost_its_lock_neither_writes_nor_clears_up(tmp_path, monkeypatch):
    simulate, before = model.simulate, {}

    def lose_lock(*arguments):
        for file in (tmp_path / ".lock").iterdir():
            file.unlink()
        before.update(files_of(tmp_path))
        return simulate(*arguments)

    simulate_with(monkeypatch, lose_lock)
    with pytest.raises(windkeep.WindkeepError, match="another run has taken it over"):
        windkeep.run(SMALL, lifetimes=5, output=tmp_path)
    assert files_of(tmp_path) == before

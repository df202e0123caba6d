import errno
import json

import numpy as np
import pytest
import xarray as xr
import zarr
from hypothesis import given, settings
from hypothesis import strategies as st

import windkeep
from marks import partly_slow
from running import PRICE, SMALL, files_of, stored, write_weather
from stand_ins import simulate_with
from windkeep import model
from windkeep.cli import main
from windkeep.config import load_config
from windkeep.io.store import chunks
from windkeep.present.terminal.summary import summary_text

SWEEP = {PRICE: [0.05, 0.1, 0.15]}


@pytest.fixture
def calls(monkeypatch):
    """The first lifetime and the count of each call to the simulator."""
    seen, simulate = [], model.simulate
    simulate_with(monkeypatch, lambda *a: seen.append(a[2:]) or simulate(*a))
    return seen


@pytest.fixture
def small_blocks(monkeypatch):
    monkeypatch.setattr(chunks, "LARGEST_BLOCK", 512)


@pytest.mark.filterwarnings("error")
def test_xarray_alone_reads_the_simulators_numbers_and_their_provenance(tmp_path, small_blocks):
    windkeep.run(SMALL | {"seed": 3}, lifetimes=700, output=tmp_path / "s")
    result = xr.open_zarr(tmp_path / "s")
    scenario = load_config(SMALL | {"seed": 3}).scenario()
    weather = model.weather_for(scenario)
    for name, expected in model.simulate(scenario, weather, 0, 700).items():
        assert result[name].dtype == np.float32
        assert result[name].attrs["units"] == expected.attrs["units"]
        xr.testing.assert_equal(result[name].variable, expected.variable)
    assert result["lifetime"].values.tolist() == list(range(700))
    assert json.loads(result.attrs["config"]) == scenario.model_dump(mode="json")
    assert json.loads(result.attrs["versions"])["numpy"] == np.__version__
    assert result.attrs["weather_checksum"] == weather.checksum
    assert [result.attrs[k] for k in ("windkeep_format", "seed", "weather_synthetic")] == [1, 3, 1]
    xr.testing.assert_equal(stored(tmp_path / "s", consolidated=False), result)


def test_raising_lifetimes_computes_only_the_new_ones(tmp_path, small_blocks, calls):
    for lifetimes in (300, 1100, 1100):
        windkeep.run(SMALL, lifetimes=lifetimes, output=tmp_path / "grown")
    assert windkeep.run(SMALL, lifetimes=10, output=tmp_path / "grown").sizes["lifetime"] == 10
    assert calls == [(0, 300), (300, 212), (512, 512), (1024, 76)]
    windkeep.run(SMALL, lifetimes=1100, output=tmp_path / "whole")
    assert files_of(tmp_path / "grown") == files_of(tmp_path / "whole")


def test_a_full_disk_loses_nothing_and_the_run_resumes(tmp_path, monkeypatch, calls):
    def run(name):
        return windkeep.run(SMALL, sweep=SWEEP, lifetimes=40, output=tmp_path / name)

    write = zarr.storage.LocalStore.set

    async def fill_up(store, key, value):
        if key.startswith("failures/c/2"):
            raise OSError(errno.ENOSPC, "No space left on device")
        await write(store, key, value)

    with monkeypatch.context() as patch:
        patch.setattr(zarr.storage.LocalStore, "set", fill_up)
        with pytest.raises(windkeep.WindkeepError, match=r"No space left.*same command resumes"):
            run("s")
    partial = stored(tmp_path / "s")
    assert partial["cost_total"].isnull().sum("lifetime").values.tolist() == [0, 0, 40]
    assert partial["failures"][2].isnull().all()
    assert "40 of 120 lifetimes (33.3%) are missing" in summary_text(partial)
    with pytest.warns(windkeep.WindkeepWarning, match="40 of 120 lifetimes are unfinished"):
        counts = windkeep.summarise(partial)["cost_total"].sel(statistic="count")
    assert counts.values.tolist() == [40, 40, 0]

    calls.clear()
    run("s")
    assert len(calls) == 1
    run("undisturbed")
    assert files_of(tmp_path / "s") == files_of(tmp_path / "undisturbed")


def test_chunks_lost_to_a_power_cut_are_made_again(tmp_path, calls):
    windkeep.run(SMALL, sweep=SWEEP, lifetimes=40, output=tmp_path)
    before = files_of(tmp_path)
    (tmp_path / "cost_by_category/c/0/0/0").write_bytes(b"")
    (tmp_path / "failures/c/2/0").unlink()
    windkeep.run(SMALL, sweep=SWEEP, lifetimes=40, output=tmp_path)
    assert len(calls) == 3 + 2
    assert files_of(tmp_path) == before


def test_a_file_cut_short_is_named_as_damage_and_made_again(tmp_path, calls, capsys):
    windkeep.run(SMALL, lifetimes=40, output=tmp_path)
    before, chunk = files_of(tmp_path), tmp_path / "availability_time/c/0"
    chunk.write_bytes(chunk.read_bytes()[:-3])
    assert main(["summary", str(tmp_path)]) == 1
    assert "a file of the store is damaged" in capsys.readouterr().err
    windkeep.run(SMALL, lifetimes=40, output=tmp_path)
    assert len(calls) == 2
    assert files_of(tmp_path) == before


@pytest.mark.parametrize("writes", partly_slow([1, 2, 9, 30, 45], quick=2))
def test_a_store_whose_making_was_cut_short_is_completed(tmp_path, monkeypatch, writes):
    write, left = zarr.storage.LocalStore.set, iter(range(writes))

    async def cut(store, key, value):
        if next(left, None) is None:
            raise OSError("cut short")
        await write(store, key, value)

    with monkeypatch.context() as patch:
        patch.setattr(zarr.storage.LocalStore, "set", cut)
        with pytest.raises(windkeep.WindkeepError):  # nor can it clear up, as after a kill
            windkeep.run(SMALL, lifetimes=10, output=tmp_path / "s")
    result = windkeep.run(SMALL, lifetimes=10, output=tmp_path / "s")
    xr.testing.assert_identical(result, windkeep.run(SMALL, lifetimes=10))


def test_a_run_that_fails_at_once_leaves_no_store(tmp_path, monkeypatch):
    def refuse(*_):
        raise windkeep.InputError("no good")

    simulate_with(monkeypatch, refuse)
    with pytest.raises(windkeep.InputError, match="no good"):
        windkeep.run(SMALL, output=tmp_path / "s")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("changes", "sweep", "named"),
    [
        ({"farm.turbines": 3}, SWEEP, "farm.turbines is 2 there and 3 here"),
        ({"site.synthetic.seed": 1}, SWEEP, "site.synthetic.seed is 0 there and 1 here"),
        ({}, {PRICE: [0.05, 0.1]}, rf"{PRICE} is \[0.05, 0.1, 0.15\] there"),
        ({}, {}, f"the sweep is over {PRICE} there and over nothing here"),
    ],
)
def test_a_store_of_another_run_is_refused_and_left_alone(tmp_path, changes, sweep, named):
    windkeep.run(SMALL, sweep=SWEEP, lifetimes=5, output=tmp_path)
    before = files_of(tmp_path)
    with pytest.raises(windkeep.InputError, match=named):
        windkeep.run(SMALL | changes, sweep=sweep, lifetimes=9, output=tmp_path)
    assert files_of(tmp_path) == before


def test_numbers_are_never_written_under_other_labels(tmp_path):
    windkeep.run(SMALL, lifetimes=5, output=tmp_path)
    zarr.open_array(tmp_path / "vessel")[:] = ["helicopter", "boat"]
    with pytest.raises(windkeep.InputError, match=r'vessel is \["helicopter", "boat"\] there'):
        windkeep.run(SMALL, lifetimes=9, output=tmp_path)


def test_another_model_version_is_refused_and_so_is_a_later_format(tmp_path, monkeypatch):
    windkeep.run(SMALL, lifetimes=5, output=tmp_path)
    monkeypatch.setattr(model, "model_version", lambda _: 7)
    with pytest.raises(windkeep.InputError, match="the model version is 1 there and 7 here"):
        windkeep.run(SMALL, lifetimes=9, output=tmp_path)
    zarr.open_group(tmp_path).attrs["windkeep_format"] = 2
    with pytest.raises(windkeep.InputError, match="needs a newer windkeep"):
        windkeep.open_results(tmp_path)


@pytest.mark.filterwarnings("ignore:.*is no longer than the life")
def test_weather_is_known_by_its_values_and_kept_for_traces(tmp_path):
    def run(file, lifetimes):
        return windkeep.run(SMALL | {"site.weather": file}, lifetimes=lifetimes, output=store)

    store = tmp_path / "s"
    file = write_weather(tmp_path / "a.csv")
    assert run(file, 5).attrs["weather_synthetic"] == 0
    result = run(file.rename(tmp_path / "b.csv"), 9)
    with pytest.raises(windkeep.InputError, match="the weather's values differ"):
        run(write_weather(tmp_path / "b.csv", wave_height_m=0.9), 12)
    events = windkeep.trace(store, 8)
    assert float(events["cost"].sum()) == pytest.approx(float(result["cost_total"][8]), rel=1e-4)


def test_overwrite_replaces_a_store_but_not_the_users_files_in_it(tmp_path):
    windkeep.run(SMALL, sweep=SWEEP, lifetimes=9, output=tmp_path / "s")
    (tmp_path / "s" / "notes.txt").write_bytes(b"mine")
    for name in ("s", "fresh"):
        windkeep.run(SMALL | {"overwrite": True, "seed": 1}, lifetimes=5, output=tmp_path / name)
    assert files_of(tmp_path / "s") == files_of(tmp_path / "fresh") | {"notes.txt": b"mine"}


@pytest.mark.parametrize("name", ["folder", "folder/thesis.txt", "other.zarr"])
def test_nothing_else_is_ever_overwritten(tmp_path, name):
    (tmp_path / "folder").mkdir()
    (tmp_path / "folder" / "thesis.txt").write_bytes(b"mine")
    zarr.create_group(tmp_path / "other.zarr")
    before = files_of(tmp_path)
    with pytest.raises(windkeep.InputError, match="is not a windkeep store"):
        windkeep.run(SMALL | {"overwrite": True}, output=tmp_path / name)
    assert files_of(tmp_path) == before


def test_a_large_store_is_read_in_chunks_to_the_same_summary(tmp_path, monkeypatch):
    whole = windkeep.run(SMALL, sweep=SWEEP, lifetimes=100, output=tmp_path)
    monkeypatch.setattr("windkeep.io.store.reading.READ_ENTRIES", 64)
    lazy = windkeep.open_results(tmp_path)
    assert lazy["cost_total"].chunks == ((1, 1, 1), (64, 36))
    assert summary_text(lazy) == summary_text(whole)


@settings(derandomize=True, deadline=None)
@given(st.lists(st.integers(1, 12), max_size=3), st.integers(1, 10**5), st.floats(1e-7, 1))
def test_chunks_hold_whole_groups_of_lifetimes_and_tile_the_points(shape, lifetimes, seconds):
    *box, block = chunks.chunk_shape(shape, lifetimes, seconds)
    assert block > 0
    assert block % model.GROUP_LIFETIMES == 0
    indices = np.arange(np.prod(shape, dtype=int)).reshape(shape)
    tiles = list(chunks.boxes(shape, box))
    for tile in tiles:
        assert indices[tile].ravel().tolist() == list(chunks.flat_range(shape, tile))
    assert [i for tile in tiles for i in indices[tile].ravel()] == list(range(indices.size))

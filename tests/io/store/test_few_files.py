"""Large stores keep to few files, and are resumed without being decoded."""

import itertools
import math

import numpy as np
import pytest
import xarray as xr
import zarr
from fsspec.implementations.local import LocalFileSystem
from hypothesis import given
from hypothesis import strategies as st
from numcodecs import Zstd

import old_stores
import windkeep
from marks import partly_slow
from running import PRICE, SMALL, files_of, stored
from stand_ins import simulate_with
from windkeep import model
from windkeep.cli import main
from windkeep.config import load_config
from windkeep.io.store import chunks
from windkeep.io.store.damage import is_whole
from windkeep.io.store.location import Location
from windkeep.io.store.results import ResultArrays
from windkeep.io.store.schema import ResultSchema

SWEEP = {PRICE: [0.05, 0.1, 0.15]}


@pytest.fixture
def few_files(monkeypatch):
    """Room for two chunks of each variable of a small plain run, or for one of a sweep."""
    monkeypatch.setattr(chunks, "LARGEST_BLOCK", 512)
    layout = model.layout(load_config(SMALL).scenario())
    monkeypatch.setattr(chunks, "MOST_FILES", 2 * sum(v.ndim for v in layout.values()))


def chunks_of(store):
    return zarr.open_array(f"{store}/cost_total", mode="r").chunks


@pytest.mark.parametrize("case", ["danish_north_sea", "reference_farm", "iea_task26"])
@pytest.mark.parametrize("shape", [[10**8], [8, 12_500_000], [10, 100, 100_000], [20_000, 5_000]])
def test_100_million_lifetimes_take_at_most_50_000_files(case, shape):
    scenario, schema = load_config({"case": case}).scenario(), ResultSchema()
    schema.include(model.layout(scenario))
    labels = list(map(schema.shape, schema.label_dims))
    first = chunks.chunk_shape(shape[:-1], shape[-1], model.seconds_per_lifetime(scenario))
    merged = chunks.coarsened(shape, first, labels)
    assert 10_000 < chunks.count_files(shape, merged, labels) <= 49_000
    assert merged[-1] % model.GROUP_LIFETIMES == 0


def test_a_chunk_never_outgrows_a_tasks_memory():
    (block,) = chunks.coarsened([10**8], [512], [[], [800], [800], [800]])
    assert chunks.MOST_VALUES / 2 < block * 2401 <= chunks.MOST_VALUES


def test_the_count_of_files_is_that_on_the_disk(tmp_path, monkeypatch):
    monkeypatch.setattr(chunks, "LARGEST_BLOCK", 512)
    result = windkeep.run(SMALL, sweep=SWEEP, lifetimes=600, output=tmp_path)
    found = sum(len(list((tmp_path / name / "c").rglob("*"))) for name in result)
    labels = [values.shape[2:] for values in result.values()]
    assert chunks.count_files([3, 600], chunks_of(tmp_path), labels) == found


def test_a_store_that_grows_ends_as_one_that_was_made_whole(tmp_path, few_files, monkeypatch):
    seen = []
    for lifetimes in (700, 1100, 2100):
        windkeep.run(SMALL, lifetimes=lifetimes, output=tmp_path / "grown")
        seen.append(chunks_of(tmp_path / "grown"))
    assert seen == [(512,), (1024,), (2048,)]
    result = windkeep.run(SMALL, lifetimes=2100, output=tmp_path / "whole")
    assert files_of(tmp_path / "grown") == files_of(tmp_path / "whole")
    scenario = load_config(SMALL).scenario()
    expected = model.simulate(scenario, model.weather_for(scenario), 0, 2100)
    np.testing.assert_array_equal(result["cost_by_category"], expected["cost_by_category"])


@pytest.mark.parametrize("output", partly_slow(["memory://few-files", "s"], quick=1))
def test_points_come_to_share_chunks(tmp_path, monkeypatch, request, output):
    monkeypatch.chdir(tmp_path)
    expected = windkeep.run(SMALL, sweep=SWEEP, lifetimes=60)
    windkeep.run(SMALL, sweep=SWEEP, lifetimes=40, output=output)
    request.getfixturevalue("few_files")
    monkeypatch.setattr(chunks, "MOST_VALUES", 2**30)
    xr.testing.assert_equal(windkeep.run(SMALL, sweep=SWEEP, lifetimes=60, output=output), expected)
    assert chunks_of(output)[0] == 3


@pytest.mark.slow
@pytest.mark.parametrize("name", ["sweep", "tornado"])
def test_a_store_of_the_first_release_keeps_its_numbers_when_merged(
    tmp_path, monkeypatch, few_files, name
):
    monkeypatch.chdir(tmp_path)
    store, group = old_stores.unpack(name, tmp_path), "samples" * (name == "tornado")
    before, size = stored(store, group=group), math.prod(chunks_of(store / group))
    assert main(old_stores.command(name, lifetimes=32)) == 0
    after = stored(store, group=group)
    assert math.prod(chunks_of(store / group)) > size
    assert after.isel(lifetime=slice(24)).identical(before)
    assert after["cost_total"].notnull().all()


@pytest.mark.parametrize(
    ("method", "calls"), partly_slow([("set", 9), ("rm", 0), ("rm", 7), ("rm", None)], quick=1)
)
def test_merging_that_is_cut_short_loses_nothing(tmp_path, few_files, monkeypatch, method, calls):
    def run(lifetimes, name="s"):
        return windkeep.run(SMALL, lifetimes=lifetimes, output=tmp_path / name)

    before = run(700).load()
    owner = zarr.storage.LocalStore if method == "set" else LocalFileSystem
    real, count = getattr(owner, method), itertools.count()

    def cut(*args, **kwargs):
        if next(count) == (len(before) if calls is None else calls):  # None: the very last step
            raise OSError("cut short")
        return real(*args, **kwargs)

    with monkeypatch.context() as patch:
        patch.setattr(owner, method, cut)
        with pytest.raises(windkeep.WindkeepError, match="cut short"):
            run(1100)
    if method == "set":
        xr.testing.assert_identical(windkeep.open_results(tmp_path / "s").load(), before)
    elif calls is not None:
        with pytest.raises(windkeep.WindkeepError, match="the same command completes that"):
            windkeep.open_results(tmp_path / "s")

    simulate, firsts = model.simulate, []
    simulate_with(monkeypatch, lambda *a: firsts.append(a[2]) or simulate(*a))
    run(1100)
    assert firsts == [700, 1024]
    run(1100, "whole")
    assert files_of(tmp_path / "s") == files_of(tmp_path / "whole")


@given(st.integers(1, 400_000), st.sampled_from([0, 0.5, 1]), st.floats(0, 1, exclude_max=True))
def test_a_chunk_is_whole_only_with_all_its_bytes(tmp_path_factory, size, random_share, kept):
    noise = np.random.default_rng(size).bytes(int(size * random_share))
    frame = Zstd(level=1, checksum=True).encode(noise.ljust(size, b"\x07"))
    file, cut = tmp_path_factory.getbasetemp() / "chunk", int(kept * len(frame))
    zeroed = frame[: min(cut, len(frame) - 4)].ljust(len(frame), b"\0")
    for data in (frame, frame[:cut], frame[:-1], frame + b"\1", zeroed):
        file.write_bytes(data)
        assert is_whole(file) == (data == frame)


@pytest.mark.parametrize("lifetimes", [400, 450])
def test_a_chunk_that_is_corrupt_within_is_named_and_can_be_made_again(tmp_path, lifetimes):
    store = tmp_path / "s"
    windkeep.run(SMALL, lifetimes=400, output=store)
    chunk = store / "energy_mwh/c/0"
    data = bytearray(chunk.read_bytes())
    data[len(data) // 2] ^= 1
    chunk.write_bytes(data)
    with pytest.raises(windkeep.WindkeepError, match=r"energy_mwh/c/0 is .*corrupt.*delete it"):
        windkeep.run(SMALL, lifetimes=lifetimes, output=store).load()
    chunk.unlink()
    windkeep.run(SMALL, lifetimes=lifetimes, output=store)
    windkeep.run(SMALL, lifetimes=lifetimes, output=tmp_path / "whole")
    assert files_of(store) == files_of(tmp_path / "whole")


def test_resuming_decodes_only_the_variable_that_marks_lifetimes_finished(tmp_path, monkeypatch):
    windkeep.run(SMALL, lifetimes=40, output=tmp_path)
    schema = ResultSchema()
    schema.include(model.layout(load_config(SMALL).scenario()))
    results = ResultArrays(Location.of(tmp_path), "", schema)
    real, keys = zarr.storage.LocalStore.get, set()
    monkeypatch.setattr(
        zarr.storage.LocalStore, "get", lambda *a, **k: keys.add(a[1]) or real(*a, **k)
    )
    results.discard_damaged()
    assert [gap.lifetimes for gap in results.gaps(60, 40)] == [slice(40, 60)]
    assert {key for key in keys if "/c/" in key} == {"cost_total/c/0"}

"""Each file of a store in turn is removed or cut short.

Reading must then give the same results or name the file, and resuming must mend the store.
"""

import json
import shutil

import numpy as np
import pytest
import xarray as xr
import zarr

import old_stores
import windkeep
from running import PRICE, SMALL, SMALL_WORDS, files_of, stored, write_weather
from windkeep.cli import main
from windkeep.execution.tasks import weather_of
from windkeep.io.store.location import Location
from windkeep.io.store.reading import stored_point
from windkeep.model.layout import VARIABLES
from windkeep.scenario import Scenario
from windkeep.scenario.fields import parse

SWEEP = ["-q", "-m", *SMALL_WORDS, "site.weather=site.csv", f"{PRICE}=0.05,0.1", "lifetimes=24"]
ALIKE = set(VARIABLES) - {"cost_total", "cost_by_category"} | {"cause", "vessel"}
DAMAGES = {
    "removed": lambda path: path.unlink(),
    "halved": lambda path: path.write_bytes(path.read_bytes()[: path.stat().st_size // 2]),
    "emptied": lambda path: path.write_bytes(b""),
}


@pytest.fixture(autouse=True)
def at_home(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_weather(tmp_path / "site.csv")


def read_everything(store, groups):
    """All that a summary, a report or a trace could ask of a store."""
    found = [windkeep.open_results(store).load()]
    for group in groups:
        result = windkeep.open_results(store, group).load()
        last = {dim: result[dim].values[-1] for dim in json.loads(result.attrs["point_dims"])}
        config, checksum = stored_point(store, last, group)
        weather = weather_of(Location.of(store), parse(Scenario, config), checksum)
        found.append(result.assign_attrs(point=config, weather=weather.checksum))
    return found


def contents(store):
    """Metadata may be laid out otherwise when it is written again."""
    return {
        name: json.loads(data) if name.endswith(".json") else data
        for name, data in files_of(store).items()
    }


def points_and_results(store, groups):
    """A point that is written again also states the keys that are newer than its store."""
    return [
        (parse(Scenario, found.attrs["point"]), found.drop_attrs().to_dict("list"))
        for found in read_everything(store, groups)[1:]
    ]


def try_each_file(store, words, damage, skipped=(), cannot_mend=(), is_old=False):
    nodes = zarr.open_group(store, mode="r").members(max_depth=None)
    groups = [name for name, node in nodes if "point_dims" in node.attrs] or [""]
    expected = read_everything(store, groups)
    resumed = shutil.copytree(store, store.with_name("resumed"))
    assert main([*words, f"output={resumed}"]) == 0
    whole = contents(resumed)

    names = [name for name in sorted(files_of(store)) if not set(name.split("/")) & set(skipped)]
    for number, name in enumerate(names):
        copy = shutil.copytree(store, store.with_name(f"copy{number}"))
        DAMAGES[damage](copy / name)
        try:
            found = read_everything(copy, groups)
        except windkeep.WindkeepError as error:
            assert name in str(error), (name, damage)
        else:
            if "cost_total/c" in name and damage == "removed":  # which marks them as unfinished
                with pytest.warns(windkeep.WindkeepWarning, match="lifetimes are unfinished"):
                    for result in found[1:]:
                        windkeep.summarise(result)
            else:
                assert all(map(xr.Dataset.identical, found, expected)), (name, damage)
        status = main([*words, f"output={copy}"])
        if name in cannot_mend:
            assert status == 2
        elif is_old and name.startswith("provenance/") and not name.endswith(".json"):
            mended, untouched = (points_and_results(own, groups) for own in (copy, resumed))
            np.testing.assert_equal((status, mended), (0, untouched), name)
        else:
            assert (status, contents(copy) == whole) == (0, True), (name, damage)
        shutil.rmtree(copy)


def test_each_file_of_one_variable_and_the_root(tmp_path):
    assert main([*SWEEP, "output=s"]) == 0
    others = {path.name for path in (tmp_path / "s").iterdir()} - {"cost_total", "zarr.json"}
    try_each_file(tmp_path / "s", SWEEP, "halved", skipped=others)


@pytest.mark.slow
@pytest.mark.parametrize("damage", DAMAGES)
def test_each_file_of_a_sweep(tmp_path, damage):
    assert main([*SWEEP, "output=s"]) == 0
    try_each_file(tmp_path / "s", SWEEP, damage)


@pytest.mark.slow
@pytest.mark.parametrize("damage", ["removed", "halved"])
def test_each_file_of_a_study(tmp_path, damage):
    words = old_stores.command("optimum")
    assert main([*words, "output=s"]) == 0
    try_each_file(tmp_path / "s", words, damage, skipped=ALIKE)


@pytest.mark.slow
@pytest.mark.as_shipped
@pytest.mark.parametrize("damage", ["removed", "halved"])
@pytest.mark.parametrize("name", ["plain", "sweep"])
def test_each_file_of_the_first_release(tmp_path, name, damage):
    store, words = old_stores.unpack(name, tmp_path), old_stores.command(name)
    try_each_file(store, words, damage, cannot_mend=["zarr.json"], is_old=True)


def test_the_points_of_the_first_release_are_written_again(tmp_path):
    store, words = old_stores.unpack("plain", tmp_path), old_stores.command("plain")
    others = {path.name for path in store.iterdir()} - {"provenance"}
    try_each_file(store, words, "halved", skipped=others, is_old=True)


def test_an_old_store_without_its_group_sizes_gives_no_interval(tmp_path, capsys):
    store = old_stores.unpack("plain", tmp_path)
    (store / "group_lifetimes/c").unlink()
    assert main(["summary", str(store)]) == 1
    assert "group_lifetimes/c is missing" in capsys.readouterr().err


def test_a_chunk_of_zeros_or_nan_is_absent_only_from_a_store_of_the_first_release(tmp_path):
    old = old_stores.unpack("optimum", tmp_path)
    assert not (old / "best/c").exists()
    assert windkeep.open_results(old)["best"] == 0
    windkeep.run(SMALL, sweep={"seed": [5]}, lifetimes=4, output="s")
    (tmp_path / "s/seed/c/0").unlink()
    with pytest.raises(windkeep.WindkeepError, match="seed/c/0 is missing"):
        windkeep.open_results("s")


@pytest.mark.parametrize(
    ("threshold", "changes", "named"),
    [
        (0.3, {"seed": 1}, "seed is 0 there and 1 here"),
        (0.4, {}, "a point other than the first differs"),
    ],
)
def test_lost_provenance_lets_no_other_run_in(tmp_path, threshold, changes, named):
    def run(threshold, changes):
        text = f"{{name: mine, policies: [], findings: job, repair_threshold: {threshold}}}"
        (tmp_path / "conf/strategy/mine.yaml").write_text(text, encoding="utf-8")
        sweep = {"strategy": ["corrective", "mine"]}
        windkeep.run(SMALL | changes, sweep=sweep, lifetimes=4, output="s", config_dir="conf")

    (tmp_path / "conf/strategy").mkdir(parents=True)
    run(0.3, {})
    (tmp_path / "s/provenance/scenario/c/0").unlink()
    before = files_of(tmp_path / "s")
    with pytest.raises(windkeep.InputError, match=named):
        run(threshold, changes)
    assert files_of(tmp_path / "s") == before


def test_a_variable_whose_whole_folder_is_lost_is_made_again(tmp_path):
    assert main([*SWEEP, "output=s"]) == 0
    before = stored("s")
    for name in ("failures", "provenance", "vessel", "weather"):
        shutil.rmtree(tmp_path / "s" / name)
    assert main([*SWEEP, "output=s"]) == 0
    assert read_everything("s", [""])[0].equals(before)

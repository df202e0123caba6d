"""With the real simulator."""

import shutil

import numpy as np
import pytest
import xarray as xr
import zarr

import windkeep
from reporting import report_of
from running import SMALL, stored, write_weather
from scenarios import scenario
from windkeep import model
from windkeep.present.html.replay import Replay
from windkeep.present.stored import StoredRun


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    """Its weather file has gone."""
    folder = tmp_path_factory.mktemp("replay")
    weather = write_weather(folder / "site.csv")
    # Only Poisson components, which compile soonest.
    components = scenario().components
    settings = {f"components.{name}": None for name, part in components.items() if part.paris}
    settings |= {**SMALL, "site.weather": str(weather), "paris.total_rate_per_year": None}
    windkeep.run(settings, lifetimes=65, output=folder / "farm.zarr")
    weather.unlink()
    return folder / "farm.zarr"


@pytest.mark.filterwarnings("ignore:.*is no longer than the life")
def test_the_timeline_and_missing_breakdowns_agree_with_the_store(store):
    report, cost = report_of(store, replay=True), stored(store)["cost_total"].values
    assert f"Lifetime {np.argsort(cost)[32]} is typical" in report.text
    assert "Jobs over the whole life" in report.titles
    assert "synthetic weather" not in report.text
    assert report.text.count("its lifetimes were simulated again") == 3
    for name in ("means-by-year", "means-by-component-or-failure-mode"):
        total = report.table(name)["Discounted cost (EUR)"].sum()
        assert total == pytest.approx(cost.mean(dtype=float), rel=1e-5)


def test_without_its_weather_a_report_says_what_it_lacks(store, tmp_path):
    copy = shutil.copytree(store, tmp_path / "bare.zarr")
    shutil.rmtree(copy / "weather")
    with pytest.warns(windkeep.WindkeepWarning, match="can no longer be read"):
        report = report_of(copy, replay=True)
    assert "This report has no timeline: the weather" in report.text
    assert "Cost by category" in report.titles
    assert not {"One lifetime", "Year by year"} & set(report.titles)


def test_another_model_is_not_mixed_in(store, tmp_path, monkeypatch):
    copy = shutil.copytree(store, tmp_path / "other.zarr")
    cost = zarr.open_array(copy / "cost_total")
    cost[...] = 1.01 * cost[...]
    for part in (Replay.events, lambda again: again.breakdowns(xr.Dataset())):
        with pytest.raises(windkeep.WindkeepError, match="does not give the stored costs"):
            part(Replay(StoredRun.open(str(copy))))
    monkeypatch.setattr(model, "model_version", lambda _: 99)
    with pytest.raises(windkeep.WindkeepError, match="another version"):
        Replay(StoredRun.open(str(store))).events()

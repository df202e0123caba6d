"""Stores of the first release: all open, and those whose turbines share nothing still extend."""

import contextlib
import json
import warnings

import numpy as np
import pytest
import xarray as xr
from pydantic import Field

import windkeep
from marks import partly_slow
from old_stores import INDEX, command, unpack
from running import files_of, stored
from stand_ins import simulate_with
from windkeep import model
from windkeep.cli import main
from windkeep.config import load_config
from windkeep.execution.identity import canonical_json
from windkeep.execution.manifest import Manifest
from windkeep.execution.points import Points
from windkeep.execution.tracing import model_has_changed
from windkeep.scenario import Scenario
from windkeep.scenario.farm import Farm
from windkeep.scenario.fields import Section, parse
from windkeep.scenario.vessels import Vessel

COUNT = "vessels.boat.count"
NEW_KEY_ADVICE = "a new key needs a default in its class, and shipped YAML must leave it at that"


@pytest.fixture
def old(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda name: unpack(name, tmp_path)


@pytest.mark.filterwarnings("ignore::windkeep.WindkeepWarning")
@pytest.mark.parametrize("words", INDEX["digests"])
def test_default_store_names_are_those_of_the_release(words):
    config = load_config(words.split())
    digest = Manifest(Points.grid(config, {})).digest(config.options.study)
    redrawn = "forecast=commit" in words  # so its lifetimes must not join those of an old store
    assert (digest == INDEX["digests"][words]) != redrawn, NEW_KEY_ADVICE


class Towing(Section):
    knots: float = 3.0


class LaterVessel(Vessel):
    berths: int = 0
    towing: Towing = Towing()


class LaterFarm(Farm):
    cables: dict[str, float] = Field(default_factory=dict)


class LaterScenario(Scenario):
    farm: LaterFarm
    vessels: dict[str, LaterVessel]
    port: Towing | None = None


def later(**changes):
    data = load_config().scenario().model_dump(mode="json")
    data["vessels"]["boat"] |= changes.pop("boat", {})
    data["farm"] |= changes.pop("farm", {})
    return canonical_json(parse(LaterScenario, data | changes))


def test_a_later_key_counts_only_away_from_its_default():
    today = canonical_json(load_config().scenario())
    assert later() == today
    assert (
        later(boat={"berths": 0, "towing": {"knots": 3}}, farm={"cables": {}}, port=None) == today
    )
    others = [
        later(boat={"berths": 1}),
        later(boat={"towing": {"knots": 4}}),
        later(farm={"cables": {"export": 0}}),
        later(port={}),
    ]
    assert len({today, *others}) == 5


@pytest.mark.parametrize("name", INDEX["stores"])
def test_each_opens_whole_summarises_and_reports(old, name, capsys):
    store = old(name)
    before = files_of(store)
    assert windkeep.open_results(store).load().equals(stored(store))
    assert main(["summary", str(store)]) == 0
    assert "EUR" in capsys.readouterr().out
    changed = pytest.warns(windkeep.WindkeepWarning, match="another version of the model")
    with changed if name == "fleet" else contextlib.nullcontext():
        page = windkeep.write_report(store, "page.html", replay=name in ("fleet", "mixed"))
    assert "<svg" in page.read_text(encoding="utf-8")
    assert files_of(store) == before


@pytest.mark.as_shipped
@pytest.mark.parametrize("name", partly_slow(["plain", "sweep"], quick=1))
def test_the_same_command_extends_its_store_with_the_variables_that_it_has(old, name, capsys):
    store = old(name)
    before = stored(store)
    assert main(command(name, lifetimes=40)) == 0
    new = 16 * before["cost_total"].size // 24
    assert f"Simulated {new} new lifetimes" in capsys.readouterr().out, NEW_KEY_ADVICE
    after = stored(store)
    assert after.isel(lifetime=slice(24)).equals(before)
    assert all(values.notnull().all() for values in after.data_vars.values())

    assert main(command(name, "output=fresh", lifetimes=40)) == 0
    fresh = stored("fresh")[list(before)].sel(category=before["category"], cause=before["cause"])
    xr.testing.assert_allclose(after, fresh, rtol=1e-5)


@pytest.mark.parametrize("name", partly_slow(["tornado", "optimum"], quick=1))
def test_a_study_finds_its_stages_and_extends_them(old, name, capsys):
    store = old(name)
    assert main(command(name)) == 0
    assert "Simulated 0 new" in capsys.readouterr().out, NEW_KEY_ADVICE
    assert main(command(name, lifetimes=32)) == 0
    assert list(store.parent.iterdir()) == [store]
    samples = stored(store, group=stored(store).attrs["samples_group"])
    assert samples.sizes["lifetime"] == 32
    assert all(values.notnull().all() for values in samples.data_vars.values())


def with_more_results(monkeypatch, tolls):
    """As a later release might: a further variable, and a further category of cost."""

    def grown(result):
        result = result.reindex(category=["tolls", *result["category"].values], fill_value=tolls)
        return result.assign(emissions=result["failures"])

    layout, simulate = model.layout, model.simulate
    monkeypatch.setattr(model, "layout", lambda *a: grown(layout(*a)))
    simulate_with(monkeypatch, lambda *a: grown(simulate(*a)))


def test_later_variables_and_empty_labels_are_left_out_of_an_old_store(old, monkeypatch):
    store = old("plain")
    before = stored(store)
    with_more_results(monkeypatch, tolls=0)
    assert main(command("plain", lifetimes=40)) == 0
    after = stored(store)
    assert set(after.variables) == set(before.variables)
    assert after.sizes == {**before.sizes, "lifetime": 40}
    xr.testing.assert_allclose(after["cost_by_category"].sum("category"), after["cost_total"])


def test_a_later_label_that_holds_a_cost_is_never_dropped(old, monkeypatch, capsys):
    store = old("plain")
    with_more_results(monkeypatch, tolls=5)
    assert main(command("plain", lifetimes=40)) == 1
    assert "the store has no category tolls" in capsys.readouterr().err
    assert stored(store)["cost_total"].count() == 24


def test_a_variable_that_this_release_lacks_is_never_left_half_filled(old, monkeypatch, capsys):
    old("plain")
    with monkeypatch.context() as patch:
        with_more_results(patch, tolls=0)
        assert main(command("plain", "output=later")) == 0
    assert main(command("plain", "output=later", lifetimes=40)) == 2
    assert "it has the variable emissions" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("name", "which"),
    [
        ("fleet", "this scenario"),
        ("mixed", f"the point {COUNT}=1"),
        ("fleet_study", "this scenario"),
    ],
)
def test_extending_an_old_fleet_is_refused_by_name(old, name, which, capsys):
    store = old(name)
    before = files_of(store)
    assert main(command(name, f"output={store}", lifetimes=40)) == 2
    assert f"the model of {which} has changed" in capsys.readouterr().err
    assert files_of(store) == before


@pytest.mark.as_shipped
def test_a_mixed_sweep_gets_a_new_store_in_which_only_the_fleet_has_changed(old):
    store = old("mixed")
    before = files_of(store)
    for lifetimes in (24, 30):
        assert main(command("mixed", lifetimes=lifetimes)) == 0
    assert files_of(store) == before
    (new,) = set(store.parent.iterdir()) - {store}
    assert stored(new, group="provenance")["model_version"].values.tolist() == [1, 2]
    assert not any(model_has_changed(new, {COUNT: label}) for label in ("null", 1))
    costs = [stored(path)["cost_total"][0, :24] for path in (store, new)]
    np.testing.assert_allclose(*costs, rtol=1e-5)


@pytest.mark.parametrize(
    ("name", "point", "group"),
    [("fleet", {}, ""), ("mixed", {COUNT: 1}, ""), ("fleet_study", {"point": 0}, "samples")],
)
def test_the_trace_of_an_old_fleet_says_that_the_model_has_changed(old, name, point, group):
    with pytest.warns(windkeep.WindkeepWarning, match="the model has changed"):
        events = windkeep.trace(old(name), 3, point=point, group=group)
    assert events["cost"].sum() > 0


@pytest.mark.as_shipped
@pytest.mark.parametrize(("name", "point"), [("plain", {}), ("mixed", {COUNT: "null"})])
def test_any_other_trace_sums_to_the_old_totals(old, name, point):
    store = old(name)
    (store.parent.parent / "site.csv").unlink()
    with warnings.catch_warnings():
        warnings.simplefilter("error", windkeep.WindkeepWarning)
        events = windkeep.trace(store, 3, point=point)
    total = stored(store)["cost_total"].sel(point)[3]
    assert float(events["cost"].sum()) == pytest.approx(float(total), rel=1e-4)


@pytest.mark.parametrize("name", INDEX["stores"])
def test_a_stored_scenario_is_read_back_as_it_was_written(old, name):
    text = stored(old(name)).attrs["config"]
    assert canonical_json(parse(Scenario, json.loads(text))).decode() == text, NEW_KEY_ADVICE

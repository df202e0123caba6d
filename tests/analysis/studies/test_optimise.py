"""Optimisation from the configuration to the store."""

import json

import numpy as np
import pytest
import xarray as xr
from scipy import stats

import windkeep
from running import stored
from stand_ins import simulate_with
from studying import DAY_RATE, PARTS, RATE, expected_failures, pump_farm, study
from windkeep import InputError, WindkeepWarning, model
from windkeep.analysis.studies import optimise
from windkeep.present.terminal.studies import study_text

# Dearer pumps fail less often. The last is the first again, so it cannot be told apart from it.
RATES, PRICES = [2, 8, 0.5, 2], [1000, 300, 6000, 1000]
PUMPS = [
    {"poisson": {"rate_per_year": rate}, "parts_cost": price, "repair": {"cov": cov}}
    for rate, price, cov in zip(RATES, PRICES, [0, 0, 0, 1e-6], strict=True)
]
CHOICE = {"pump": {"keys": "components.pump", "values": PUMPS}}


@pytest.fixture(scope="module")
def farm():
    return pump_farm() | {PARTS: 1500}


@pytest.fixture(scope="module")
def store(farm, tmp_path_factory):
    path = tmp_path_factory.mktemp("optimise") / "store"
    study(farm, "optimise", CHOICE, 4096, path)
    return path


def assert_covers(found, name, expected):
    """Within twice the 95% half width, which is about four standard errors."""
    reach = 2 * (found[f"{name}_high"] - found[name])
    assert (abs(found[name] - expected) <= reach).all(), (found[name].values, expected)


@pytest.mark.filterwarnings("error")
def test_plain_xarray_shows_the_best_and_its_ties(store):
    found = stored(store)
    costs = expected_failures(np.array(RATES)) * PRICES
    assert json.loads(found["optimum"].item()) == PUMPS[int(found["best"])]
    assert found["tied"].values.tolist() == [True, False, False, True]
    assert found["confirmed"] and not found["at_edge"].any()
    assert_covers(found, "objective", costs)
    assert_covers(found, "difference", costs - costs[0])
    assert_covers(found, "saving", expected_failures(2) * 500)
    assert "1 other candidate cannot be told apart" in found.attrs["finding"]
    assert "cannot be told apart from the best: pump" in study_text(found)


def test_the_check_shares_no_seed_with_the_race(store):
    tree = xr.open_datatree(store, engine="zarr", chunks=None)
    seeds = {name: int(stage["seed"][0]) for name, stage in tree["stages"].children.items()}
    assert len(set(seeds.values())) == len(seeds) >= 2
    check, best = tree[tree.attrs["samples_group"]], int(tree["best"])
    mean = check["cost_total"].sel(point=best).values.mean(dtype=float)
    assert float(tree["check_objective"][best]) == pytest.approx(mean)
    assert mean != float(tree["objective"][best])


def test_an_interrupted_study_resumes_to_the_same_findings(farm, store, tmp_path, monkeypatch):
    real, calls = model.simulate, []

    def counted(scenario, weather, first, count):
        calls.append((scenario.model_dump_json(), first))
        if len(calls) == 6:
            calls[-1] = "interrupted"
            raise KeyboardInterrupt
        return real(scenario, weather, first, count)

    simulate_with(monkeypatch, counted)
    with pytest.raises(KeyboardInterrupt):
        study(farm, "optimise", CHOICE, 4096, tmp_path / "s")
    assert study_text(windkeep.open_results(tmp_path / "s")).startswith("INCOMPLETE")
    study(farm, "optimise", CHOICE, 4096, tmp_path / "s")
    assert len(set(calls)) == len(calls) > 6
    xr.testing.assert_identical(stored(tmp_path / "s"), stored(store))


def test_a_risk_measure_prefers_many_small_losses(farm):
    found = study(
        farm, "optimise", {"pump": CHOICE["pump"] | {"values": PUMPS[:2]}}, 2048, statistic="cvar99"
    )
    assert int(found["best"]) == 1  # though its mean is 18% higher
    failures = np.arange(100)
    counts = stats.poisson(expected_failures(2))
    worst = (
        counts.ppf(0.99) + counts.pmf(failures) @ np.maximum(failures - counts.ppf(0.99), 0) / 0.01
    )
    assert_covers(found.isel(candidate=0), "objective", 1000 * worst)


def test_a_floor_on_availability_buys_the_dear_pump(farm):
    found = study(farm, "optimise", CHOICE, 512, min_availability=0.996)
    assert found["feasible"].values.tolist() == [False, False, True, False]
    assert (int(found["best"]), int(found["tied"].sum())) == (2, 1)
    assert_covers(found, "availability", 1 / (1 + np.array(RATES) * 1.25 / 365))


def test_an_unreachable_floor_and_an_edge_are_warned_of(farm):
    with pytest.warns(WindkeepWarning) as caught:
        found = study(farm, "optimise", {RATE: [1, 2]}, 64, min_availability=1)
    assert [str(w.message) for w in caught] == json.loads(found.attrs["cautions"])
    assert "at the edge of its range" in str(caught[0].message)
    assert found.attrs["finding"].startswith("No candidate reaches 100% availability")


def test_a_fresh_seed_can_overturn_the_winner(farm, monkeypatch):
    real = optimise._Study.draw

    def misleading(self, candidates, turn):
        drawn = real(self, candidates, turn)
        return drawn._replace(values=-drawn.values)

    monkeypatch.setattr(optimise._Study, "draw", misleading)
    with pytest.warns(WindkeepWarning, match="a fresh seed did not confirm"):
        found = study(farm, "optimise", {"pump": CHOICE["pump"] | {"values": PUMPS[1:3]}}, 512)
    assert not found["confirmed"]


@pytest.mark.filterwarnings("ignore:.*edge of its range")
def test_a_search_maximises_net_present_value(farm):
    ranges = {PARTS: {"low": 100, "high": 400, "step": 100}, DAY_RATE: [10, 20, 30]}
    settings = farm | {"economics.investment_per_kw": 1}
    found = study(settings, "optimise", ranges, 8, variable="net_present_value", max_candidates=4)
    assert found["optimum"].values.tolist() == ["100", "10"]
    assert found["at_edge"].all() and found.attrs["goal"] == "maximise"
    assert found["saving"] > 0 and (found["difference"] <= 0).all()


@pytest.mark.parametrize(
    ("parameters", "others", "message"),
    [
        (CHOICE, {"variable": "cost_totl"}, "did you mean cost_total"),
        (CHOICE, {"variable": "net_present_value"}, "set economics.investment_per_kw"),
        ({"failures": CHOICE["pump"]}, {}, "the store cannot use this name"),
    ],
)
def test_mistakes_leave_no_store(farm, tmp_path, parameters, others, message):
    with pytest.raises(InputError, match=message):
        study(farm, "optimise", parameters, 8, tmp_path / "s", **others)
    assert not (tmp_path / "s").exists()


@pytest.mark.as_shipped
@pytest.mark.slow
def test_dask_workers_find_the_same(farm, tmp_path):
    for workers in (0, 2):
        study(
            farm | {"cluster.workers": workers}, "optimise", CHOICE, 4096, tmp_path / f"{workers}"
        )
    xr.testing.assert_identical(stored(tmp_path / "2"), stored(tmp_path / "0"))

"""Simulate, export, estimate and simulate again."""

import functools
import warnings

import numpy as np
import pytest
import yaml

from record_files import HEADER, YEAR_2021, analysed, problems, written
from scenarios import assert_mean
from windkeep import model
from windkeep.config import load_config
from windkeep.errors import InputError, WindkeepWarning
from windkeep.model.outages.outages import whole_days
from windkeep.operations.api import export_events, write_estimates
from windkeep.operations.datasets import rows
from windkeep.operations.estimates.repairs import lognormal_days
from windkeep.scenario.distribution import Distribution

RATES = {"control": 3.0, "gearbox": 1.0, "yaw": 2.0}
SITE = {"site.synthetic.years": 10, "farm.turbines": 16, "farm.years": 5}


@functools.cache
def known_farm():
    """Rates are a narrow distribution, so that these and the estimates share one kernel."""
    settings = {f"components.{name}": None for name in load_config().scenario().components}
    for name, rate in RATES.items():
        settings[f"components.{name}"] = {
            "paris": None,
            "poisson": {"rate_per_year": {"distribution": "gamma", "mean": rate, "cov": 0}},
            "repair": {"mean_days": 5 - rate, "cov": 0.5},
            "parts_cost": 20_000 / rate,
        }
    return SITE | settings


def wrong_farm():
    """A starting point whose rates, repair times and prices must all be replaced."""
    wrong = {"poisson.rate_per_year": 0.01, "repair.mean_days": 9, "parts_cost": 1}
    return known_farm() | {f"components.{n}.{k}": v for n in RATES for k, v in wrong.items()}


def simulated(settings=(), file=None, lifetimes=256):
    scenario = load_config(settings, file=file).scenario()
    return model.simulate(scenario, model.weather_for(scenario), 0, lifetimes)


def exported(folder, settings):
    folder.mkdir(exist_ok=True)
    events, actions = folder / "events.csv", folder / "actions.csv"
    period = export_events(events, actions=actions, settings=settings)
    return analysed(events, actions=actions, **period)


def test_an_exported_log_adds_up_to_its_lifetime(tmp_path):
    result, totals = exported(tmp_path, known_farm()), simulated(known_farm()).isel(lifetime=0)
    assert result.attrs["simulated"] and result.attrs["rows_left_out"] == 0
    assert {problem for _, problem in problems(result)} <= {"has no end"}
    assert result["failures"] == totals["failures"]
    rounding = totals["failures"].item() / 120  # to the minute
    assert result["downtime_hours"] == pytest.approx(totals["downtime_hours"].item(), abs=rounding)
    assert (rows(result, "actions")["vessel"] != "").sum() == totals["vessel_days"].sum()


@pytest.mark.filterwarnings("ignore:.*shows wear")  # as one system in twenty does by chance
@pytest.mark.slow
def test_limits_cover_the_rates_and_the_cost_comes_back(tmp_path, seeds=200):
    covered, costs = [], []
    for seed in range(seeds):
        result = exported(tmp_path / str(seed), known_farm() | {"seed": seed})
        systems = rows(result, "systems").loc[list(RATES)]
        truth = list(RATES.values())
        covered += list(
            (systems["rate_low_per_year"] < truth) & (systems["rate_high_per_year"] > truth)
        )
        config = write_estimates(result, tmp_path / f"{seed}.yaml", settings=wrong_farm())
        costs.append(simulated({"seed": 1000 + seed}, config, 64)["cost_total"].mean().item())
    original = simulated(known_farm(), lifetimes=4096)["cost_total"].mean().item()
    print(f"coverage {np.mean(covered):.3f}; cost ratio {np.mean(costs) / original:.4f}")
    assert abs(np.mean(covered) - 0.9) < 4 * np.sqrt(0.09 / len(covered))
    assert_mean(costs, original)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*shows wear")
def test_sparse_data_widen_the_forecast(tmp_path):
    spreads = {}
    for years in (0.1, 5):
        result = exported(tmp_path / str(years), known_farm() | {"farm.years": years})
        config = write_estimates(result, tmp_path / f"{years}.yaml", settings=known_farm())
        failures = simulated(file=config)["failures"]
        spreads[years] = (failures.std() / failures.mean()).item()
    # The forecast's own Poisson noise adds to the estimate's: 1/√480 and 1/√10 or 1/√480.
    assert spreads[0.1] > 2.5 * spreads[5] > 2.5 * 0.045


def test_a_minimal_log_with_odd_names_becomes_a_config_that_loads(tmp_path):
    path = written(
        tmp_path / "log.csv",
        HEADER,
        "1,2.2,T1,=MDK10 ${oc.env:HOME},2021-03-01,2021-03-04",
        "2,2.2,T1,Blade Adjustment,2021-04-01,2021-04-09",
        "3,2.1,T1,shared,2021-05-01,2021-05-02",
    )
    result = analysed(path, turbines=3, **YEAR_2021)
    with pytest.warns(WindkeepWarning) as caught:
        config = write_estimates(result, tmp_path / "farm.yaml", settings=["strategy=inspection"])
    assert len(caught) == 4  # downtime for work, no price, removed components, the strategy
    scenario = load_config(file=config).scenario()
    assert list(scenario.components) == ["blade_adjustment", "mdk_10_oc_env_home", "shared_"]
    assert scenario.farm.turbines == 3 and not scenario.strategy.policies
    known, new, reset = scenario.components.values()
    assert (known.repair.mean_days, known.parts_cost, new.repair.mean_days) == (2, 4770, 3)
    assert reset.poisson.software_share == 1
    rate = known.poisson.rate_per_year
    assert (rate.shape, rate.scale) == pytest.approx((1.5, 1 / (3 - 12 / 365)), rel=1e-5)

    before = config.read_bytes()
    with warnings.catch_warnings(), pytest.raises(InputError, match="never replaced"):
        warnings.simplefilter("ignore")
        write_estimates(result, config, config=config)
    assert config.read_bytes() == before
    assert yaml.safe_load(before)["case"] == "danish_north_sea"


@pytest.mark.parametrize(("mean", "sd"), [(1.1, 0.3), (2, 1), (3.4, 0.5), (20, 15)])
def test_repair_days_keep_their_moments_through_the_simulator_s_rounding(mean, sd):
    fit = lognormal_days(mean, sd)
    days = whole_days(Distribution(distribution="lognormal", mean=fit["mean_days"], cov=fit["cov"]))
    assert (days.mean(), days.std()) == pytest.approx((mean, sd), rel=0.01)

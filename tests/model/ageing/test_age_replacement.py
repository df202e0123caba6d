"""Haring (2018), by the exact solver and by the simulator."""

import functools
import math

import numpy as np
import pytest
from scipy import integrate

from ageing_rig import run
from marks import partly_slow
from scenarios import assert_mean, scenario
from windkeep.analytic import exact_age_replacement
from windkeep.errors import InputError
from windkeep.model import trace, weather_for

EVENT_COSTS = {"converter": (541_213.5, 1_230_654), "rotor": (1_159_941.5, 1_849_382)}
BOTH = ["major", "replacement"]
UNIT = {"planned_cost": 1, "failure_cost": 5}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("case", "ending", "age", "least", "at_25", "cycle_years"),
    [
        ("converter", ["replacement"], 22.25, 56_760, 57_017, 17.706),
        ("converter", BOTH, 10.25, 193_781, 198_340, 6.205),
        ("rotor", ["replacement"], 7.75, 320_215, 325_856, 5.675),
        ("rotor", BOTH, 5.25, 839_285, 841_152, 2.199),
    ],
)
def test_the_spreadsheet_s_sums_give_the_recomputed_optima(
    case, ending, age, least, at_25, cycle_years
):
    settings = {"case": case, f"components.{case}.hazard.life_ending": ending}
    exact = exact_age_replacement(settings, quadrature="spreadsheet")
    assert (exact.planned_cost, *set(exact.failure_cost.values)) == pytest.approx(EVENT_COSTS[case])
    assert exact.long_run_optimal_age_years == age
    rate = exact.cost_per_turbine_year
    found = [rate.min(), rate[-1], exact.cycle_years[-1]]
    assert found == pytest.approx([least, at_25, cycle_years], rel=1e-3)


@functools.cache
def events_of(case, age):
    own = scenario(f"case={case}", strategy__age_years=age, farm__turbines=800, farm__years=100)
    events = trace(own, weather_for(own), 0)
    columns = ["turbine", "outage", "kind", "start_hour", "end_hour", "cost"]
    how = {"turbine": "first", "kind": "first", "start_hour": "min", "end_hour": "max"}
    return events[columns].to_dataframe().groupby("outage").agg(how | {"cost": "sum"})


@pytest.mark.parametrize(("case", "age"), [("converter", 15), ("rotor", 7.75)])
def test_simulated_events_cost_what_the_thesis_itemises(case, age):
    outages = events_of(case, age).query("end_hour < 876000")
    for kind, cost in zip(("replacement", "failure"), EVENT_COSTS[case], strict=True):
        costs = outages.cost[outages.kind == kind]
        assert len(costs) > 100
        assert np.abs(costs - cost).max() <= 0.5


@pytest.mark.parametrize(("case", "age"), [("converter", 15), ("rotor", 7.75)])
def test_the_simulated_cost_rate_is_the_exact_one(case, age):
    # As many cycles as are sure to end within the life, so that short ones are not favoured.
    cycles = events_of(case, age).groupby("turbine").head(int(100 / (age + 0.2)))
    hours = cycles.start_hour - cycles.groupby("turbine").end_hour.shift(fill_value=0)
    rate = exact_age_replacement({"case": case}, age).cost_per_turbine_year.item()
    assert_mean(cycles.cost - rate * hours / 8760, 0)


@pytest.mark.parametrize(
    ("case", "age", "interest"),
    partly_slow(
        [("converter", 22.25, 0), ("converter", 30, 0), ("converter", 8, 0.07), ("rotor", 7.75, 0)],
        quick=1,
    ),
)
def test_a_simulated_life_costs_what_the_renewal_equation_says(case, age, interest):
    own = scenario(f"case={case}", strategy__age_years=age, economics__interest_rate=interest)
    exact = exact_age_replacement({"case": case, "economics.interest_rate": interest}, age)
    assert_mean(run(own, 100_000).cost_total, exact.cost_total.item())


def test_the_long_run_and_a_finite_life_favour_different_policies():
    exact = exact_age_replacement({"case": "converter"}, [22.25, 25])
    assert exact.cost_per_turbine_year[0] < exact.run_to_failure_cost_per_turbine_year
    assert exact.cost_total[0] > 1.1 * exact.run_to_failure_cost_total
    assert exact.cost_total[1] == exact.run_to_failure_cost_total


def weibull(**law):
    own = {"weibull": law, "repair": {"hours": 1}}
    return {"case": "converter", "components.converter": None, "components.gear": own}


def test_a_weibull_mode_has_its_closed_forms():
    exact = exact_age_replacement(weibull(shape=2.5, scale_years=8), [3, 6], **UNIT)
    assert exact.mttf_years == pytest.approx(8 * math.gamma(1.4), rel=1e-6)
    survival = math.exp(-((6 / 8) ** 2.5))
    years = integrate.quad(lambda t: math.exp(-((t / 8) ** 2.5)), 0, 6)[0]
    assert exact.survival[1] == pytest.approx(survival)
    assert exact.cost_per_turbine_year[1] == pytest.approx((5 - 4 * survival) / years, rel=1e-6)


def test_minimal_repair_has_the_optimum_of_barlow_and_hunter():
    best = 8 * (1 / (5 * 1.5)) ** (1 / 2.5)
    settings = weibull(shape=2.5, scale_years=8, renews=False)
    exact = exact_age_replacement(settings, [best - 0.01, best, best + 0.01], **UNIT)
    assert exact.long_run_optimal_age_years == best
    assert not exact.long_run_optimum_at_edge
    assert exact.run_to_failure_cost_total == pytest.approx(5 * (25 / 8) ** 2.5, rel=1e-4)
    assert exact.mttf_years == math.inf


def test_a_component_that_does_not_age_has_no_optimum():
    exact = exact_age_replacement(weibull(shape=1, scale_years=4), [5, 10, 20], **UNIT)
    assert exact.long_run_optimum_at_edge
    assert exact.run_to_failure_cost_total == pytest.approx(5 * 25 / 4, rel=1e-4)


@pytest.mark.filterwarnings("ignore:.*is no longer than the life")
@pytest.mark.filterwarnings("ignore:.*states no height")
def test_wind_from_a_record_drives_the_exact_hazard_too(tmp_path):
    hours = np.arange("2001-01-01T00", "2002-01-01T00", dtype="datetime64[h]")
    rows = [f"{hour}:00,{8 + 2 * (i % 2)},{1 + i % 2 + i % 3 / 10}" for i, hour in enumerate(hours)]
    file = tmp_path / "site.csv"
    file.write_text("\n".join(["time,wind_speed,wave_height", *rows]), encoding="utf-8")
    key = "components.converter.hazard."
    constant = {key + "mean_wind_ms": 9, key + "gwh_per_year": 8760 * (1615 + 3166) / 2e6}
    record = {"site.weather": str(file), key + "mean_wind_ms": None, key + "gwh_per_year": None}
    first, second = (
        exact_age_replacement({"case": "converter"} | s, 20) for s in (constant, record)
    )
    assert second.cost_per_turbine_year == pytest.approx(first.cost_per_turbine_year, rel=1e-5)


@pytest.mark.parametrize(
    ("settings", "arguments", "message"),
    [
        ({"case": "blade"}, {}, "components: none follows weibull or hazard"),
        ({"waiting": None}, {}, "waiting: is required"),
        ({"components.converter.initial_age_years": 3}, {}, "initial_age_years: has no exact"),
        ({}, {"ages_years": [0]}, "ages_years: should be"),
        ({}, {"component": "convertor"}, "did you mean converter"),
        ({}, {"planned_cost": -1}, "planned_cost: should be"),
    ],
)
def test_what_has_no_exact_answer_is_refused(settings, arguments, message):
    with pytest.raises(InputError, match=message):
        exact_age_replacement({"case": "converter"} | settings, **arguments)

"""Factors on a hazard that follow the farm's year: worked examples and closed forms."""

import jax.numpy as jnp
import numpy as np
import pytest

from ageing_rig import lanes_of, run, turbine, wear_of
from farms import fault
from scenarios import assert_mean, scenario, weather
from sequential_farm import unit_exponential
from windkeep.errors import InputError
from windkeep.model import simulate, trace, weather_for
from windkeep_kernels.clocks import HOUR, YEAR

YEARS = [2, 1.5, 1]
AT_ONCE = {"repair": {"hours": 0.004, "cov": 0}}
CLASSES = {"early": {"share": 0.25, "rate_by_year": [4, 0]}, "late": {"share": 0.75}}


def first_failure_years(law, draw):
    """In the kernel, with the first draw replaced."""
    wear, lanes = wear_of(turbine({"part": law | {"rate_by_year": YEARS}})), lanes_of(1)
    state, now = wear.start(lanes), jnp.zeros(1, jnp.int32)
    (causes,) = state.processes[0]
    state = state._replace(processes=((causes._replace(left=jnp.full((1, 1), draw)),),))
    return wear.next_change(state, lanes, now, None).time.item() / YEAR


def test_m11_a_draw_of_5_at_a_rate_of_2_fails_at_hour_11680():
    """The draw over the rate is all that counts, so the rate is fitted to the seed's draw."""
    rate = 2 * unit_exponential(0, 0, 0, 0, 0) / 5
    own = turbine({"part": {"poisson": {"rate_per_year": rate}, "rate_by_year": YEARS}})
    rows = trace(own, weather_for(own), 0)
    first = rows["start_hour"].values[rows["turbine"].values == 0][0]
    assert first == pytest.approx(11_680, abs=2 / HOUR)
    constant = {"weibull": {"shape": 1, "scale_years": 0.5}}
    assert 8760 * first_failure_years(constant, 5.0) == pytest.approx(11_680, abs=2 / HOUR)


def test_m11_a_weibull_is_inverted_across_the_years_ends():
    law = {"weibull": {"shape": 2, "scale_years": 2}}
    assert first_failure_years(law, 1.0) == pytest.approx(1.527525, abs=1e-6)


@pytest.mark.parametrize(
    "law", [{"poisson": {"rate_per_year": 2}}, {"weibull": {"shape": 1, "scale_years": 0.5}}]
)
def test_m11_a_rate_of_2_gives_13_failures_in_five_years(law):
    own = turbine({"part": law | AT_ONCE | {"rate_by_year": YEARS}}, farm__years=5)
    assert_mean(run(own, 5000)["failures"] / own.farm.turbines, 13)


@pytest.mark.parametrize(
    ("law", "by_year"),
    [
        ({"poisson": {"rate_per_year": 2}}, [2, 2, 2]),
        ({"weibull": {"shape": 2, "scale_years": 1, "renews": False}}, [1, 3, 5]),
        (
            {
                "hazard": {
                    "causes": {"tub": {"ages_years": [0, 1.5], "rates_per_year": [1, 3]}},
                    "renews": False,
                }
            },
            [1, 2, 3],
        ),
    ],
)
@pytest.mark.slow
def test_the_factors_of_class_component_and_farm_multiply(law, by_year):
    """Under minimal repair, a year's failures are its factor times its rise in the hazard."""
    part = law | AT_ONCE | {"rate_by_year": YEARS, "fault_classes": CLASSES}
    keys = {"farm__years": 3, "farm__failure_rate_factor": 1.5, "breakdown__by_mode": True}
    own = turbine({"part": part}, **keys)
    failures = run(own, 5000)["failures_by_mode"] / own.farm.turbines
    assert_mean(failures.sel(mode="part.early"), 1.5 * 0.25 * 4 * 2 * by_year[0])
    assert_mean(failures.sel(mode="part.late"), 1.5 * 0.75 * np.dot(YEARS, by_year))


@pytest.mark.slow
def test_renewals_and_stops_do_not_move_the_years():
    """Against a plain simulation in steps of a day."""
    factors, days, random = [0.2, 3, 0, 1], 5 * 365, np.random.default_rng(0)
    age, down, failures = np.zeros((3, 20_000))
    for day in range(days):
        hazard = factors[min(day // 365, 3)] * ((age + 1) ** 3 - age**3) / 200**3
        fails = (down <= 0) & (random.exponential(size=len(age)) < hazard)
        age, down = np.where(fails | (down > 0), 0, age + 1), np.where(fails, 100, down - 1)
        failures += fails
    part = {"weibull": {"shape": 3, "scale_years": 200 / 365}, "rate_by_year": factors}
    own = turbine(
        {"part": part | {"repair": {"hours": 2412, "cov": 0}}}, farm__years=5, farm__turbines=1
    )
    assert_mean(run(own, 20_000)["failures"].values - failures, 0)


@pytest.mark.slow
def test_factors_of_1_change_nothing():
    law = {"weibull": {"shape": 3, "scale_years": 2}}
    plain, ones = (run(turbine({"part": law | x}), 200) for x in ({}, {"rate_by_year": [1, 1, 1]}))
    np.testing.assert_array_equal(ones["failures"], plain["failures"])


@pytest.mark.slow
@pytest.mark.parametrize("wears", [False, True])
def test_a_farm_that_shares_its_boats_follows_them_too(wears):
    """Nine Poisson modes would otherwise be merged into one clock."""
    reset = {"kind": "remote", "hours": 0.01}
    parts = {f"p{n}": fault(reset, poisson={"rate_per_year": 0.1}) for n in range(9)}
    law = {"poisson": None, "weibull": {"shape": 1, "scale_years": 0.5}}
    parts["own"] = fault(reset, **law if wears else {"poisson": {"rate_per_year": 2}})
    parts["own"]["rate_by_year"] = YEARS
    own = scenario(components=parts, farm__years=5, farm__turbines=8, breakdown__by_mode=True)
    failures = simulate(own, weather(), 0, 128)["failures_by_mode"] / 8
    assert_mean(failures.sel(mode="own"), 13)
    assert_mean(failures.sel(mode="p0"), 0.5)


@pytest.mark.slow
def test_each_fault_of_the_plant_follows_its_own():
    """The Weibull law has only its second year, in which the hazard rises by 5·(2² − 1²)/10²."""
    reset = {"repair": {"phases": [{"kind": "remote", "hours": 0.01}]}, "items": 8}
    plant = {
        "steady": reset | {"rate_per_year": 1},
        "teething": reset | {"rate_per_year": 2, "rate_by_year": YEARS},
        "worn": reset | {"weibull": {"shape": 2, "scale_years": 10}, "rate_by_year": [0, 5, 0]},
    }
    keys = {"farm__years": 5, "farm__turbines": 1, "breakdown__by_mode": True}
    own = scenario(
        components={"part": fault({"kind": "remote", "hours": 1})}, balance_of_plant=plant, **keys
    )
    failures = simulate(own, weather(), 0, 128)["failures_by_mode"] / 8
    assert_mean(failures.sel(mode="steady"), 5)
    assert_mean(failures.sel(mode="teething"), 13)
    assert_mean(failures.sel(mode="worn"), 1 - np.exp(-0.15))  # a second fault adds 0.002


def test_a_law_with_damage_takes_no_factors():
    with pytest.raises(InputError, match="rate_by_year: applies only to poisson, weibull and"):
        turbine({"part": {"markov": {"failure_rate_per_year": 1}, "rate_by_year": YEARS}})

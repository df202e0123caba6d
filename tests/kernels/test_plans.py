"""Plan tables against a plain planner, and the forecast error as it shows in them."""

import itertools
import math

import jax
import numpy as np
import pytest
from scipy import stats

from plain_planner import Planner, tabulated_plans
from rig import ROLLING, TWO_TERMS, rig
from scenarios import assert_mean, rough_weather, weather
from windkeep.model import GROUP_LIFETIMES, model_version
from windkeep.model.sizes import near_days
from windkeep_kernels.logistics.plans import (
    NO_PLAN,
    pack,
    postponed_beyond,
    postponed_within,
    unpack,
)

COMMIT = ROLLING | {"forecast__name": "commit"}


@pytest.mark.parametrize(
    "keys",
    [
        {},
        {"dispatch__rule": "earliest"},
        {"dispatch__vessels": "boat"},
        {"vessels__helicopter__day_rate": 4000, "crew__shift_start_hour": 0},
        ROLLING,
        ROLLING | {"dispatch__rule": "earliest", "crew__shift_end_hour": 24},
        COMMIT,
        pytest.param(COMMIT | {"forecast__horizon_days": 365}, marks=pytest.mark.slow),
    ],
    ids=lambda keys: ",".join(f"{value}" for value in keys.values() if value != TWO_TERMS),
)
def test_tables_hold_the_plain_plans_when_the_forecast_is_right(keys):
    scenario, record = rig(**keys), rough_weather()
    planner, names = Planner(scenario, record), list(scenario.vessels)
    vessel, wait_days = (table[:, -1] for table in tabulated_plans(scenario, record))
    seen = set()
    for job_days in (1, 2, 3, 6, 14):
        for day in [*range(job_days, 700, 7), *range(700, 730)]:
            expected = planner.plan(day, job_days)
            wait = int(wait_days[job_days - 1, day])
            if expected is None:
                assert wait > 365 * 89
                break
            assert (names[vessel[job_days - 1, day]], day + wait) == expected, (job_days, day)
            seen.add((expected[0], wait > 0))
    assert len(seen) > len(planner.workable), "the weather tested too little"


@pytest.mark.parametrize("days", [1, 24, 25, 70])
def test_a_day_without_a_plan_takes_the_next_round_the_ring(days):
    rng, width = np.random.default_rng(days), 24
    planned = rng.random((40, 4 * width)) < np.linspace(0, 0.6, 40)[:, None] ** 2
    planned[:, days:] = False
    vessel, wait_days = rng.integers(0, 9, (2, *planned.shape))
    plans = np.where(planned, pack(vessel, wait_days), NO_PLAN)

    @jax.jit
    def postponed(plans):
        near = postponed_within(plans.reshape(40, 4, width)).reshape(plans.shape)
        return unpack(postponed_beyond(near, width, days))

    found = np.array(postponed(plans))
    for row, day in np.ndindex(40, days):
        ahead = [later for later in range(days) if planned[row, (day + later) % days]]
        at = row, (day + min(ahead, default=0)) % days
        expected = (vessel[at], wait_days[at] + ahead[0]) if ahead else unpack(np.int32(NO_PLAN))
        assert tuple(found[:, row, day]) == expected


# Each variable's vessel, and its error per hour of lead.
VARIABLES = {"wave": ("boat", 0.005), "wind": ("helicopter", 0.055)}
TERMS = {"wave": TWO_TERMS, "wind": [{"weight": 1, "hours": 30}]}
LIMIT, SURELY_FINE, SURELY_NOT = 1e4, 0.0, 2e4
POOLS = 10


def first_days(variable, hourly, job_days, scale=1, **keys):
    """When jobs start [pool, forecast, cycle, planning day] in weather that repeats `hourly`.

    One variable decides, and its limit is so high that a forecast is in doubt only close to it.
    """
    limits = {"max_wave_m" if variable == "wave" else "max_wind_ms": LIMIT}
    vessel = VARIABLES[variable][0]
    keys = {
        "forecast__scale": scale,
        "dispatch__vessels": vessel,
        f"vessels__{vessel}": {"day_rate": 1, **limits},
        "crew__shift_start_hour": 0,
        "crew__shift_end_hour": 24,
    } | keys
    scenario = rig(**COMMIT | keys)
    record = weather(**{"wave_m" if variable == "wave" else "wind_ms": hourly})
    cycle_days = len(hourly) // 24
    waits = [
        tabulated_plans(scenario, record, pool * GROUP_LIFETIMES)[1][job_days - 1]
        for pool in range(POOLS)
    ]
    return np.reshape(waits, (POOLS, -1, 730 // cycle_days, cycle_days)) + np.arange(cycle_days)


def assert_chance(happened, expected):
    """Only pools [pool, ...] are independent, so their few means have Student's distribution."""
    errors = stats.t(len(happened) - 1).isf(3e-4)
    assert_mean(happened.reshape(len(happened), -1).mean(axis=1), expected, errors)


# A large farm's pools hold many forecasts of each day.
LARGE = {"components__fuse__poisson__rate_per_year": 10, "farm__years": 20, "farm__turbines": 5}


@pytest.mark.parametrize(("variable", "scale"), [("wave", 1), ("wind", 2.5)])
def test_the_error_grows_in_proportion_to_the_lead(variable, scale):
    # Of ten days, the first eight are lost, and the ninth hangs on its value at 05:00.
    margin = 60 * scale * VARIABLES[variable][1]
    hourly = np.repeat([SURELY_NOT] * 8 + [SURELY_FINE] * 2, 24)
    hourly[8 * 24 + 5] = LIMIT - margin
    starts = first_days(variable, hourly, 1, scale, **LARGE)
    for planning_day in range(8):
        lead_hours = 24 * (8 - planning_day) + 5
        assert_chance(starts[..., planning_day] == 8, stats.norm.cdf(60 / lead_hours))


def test_the_error_is_zero_at_the_issue_and_one_step_an_hour_later():
    hourly = np.full(48, SURELY_FINE)
    hourly[[0, 24 + 1]] = LIMIT - 10 * 0.055
    starts = first_days("wind", hourly, 1, 10)
    assert (starts[..., 0] == 0).all()
    assert_chance(starts[..., 1] == 1, stats.norm.cdf(1))


@pytest.mark.parametrize(
    ("variable", "hour", "lag_hours"),
    [("wave", 10, 3), ("wave", 22, 3), ("wave", 6, 60), ("wind", 6, 11), ("wind", 12, 30)],
)
def test_the_autocorrelation_of_the_error(variable, hour, lag_hours):
    # A job of three days can start on day 4 if two values, both at the limit, are forecast low.
    hourly = np.repeat([SURELY_NOT] * 4 + [SURELY_FINE] * 6, 24)
    hourly[[4 * 24 + hour, 4 * 24 + hour + lag_hours]] = LIMIT
    starts = first_days(variable, hourly, 3, 10, **LARGE)
    correlation = sum(t["weight"] * math.exp(-lag_hours / t["hours"]) for t in TERMS[variable])
    both_low = 1 / 4 + math.asin(correlation) / (2 * math.pi)  # Sheppard's formula
    assert_chance(starts[..., :2] == 4, both_low)
    assert_chance(starts[..., 2:5] == 4, both_low)


LONG = LARGE | {"forecast__horizon_days": 100}  # so that forecasts share their tails
NEAR_DAYS = 48


def test_plans_are_right_before_across_and_beyond_the_start_of_the_tail():
    # Spells of up to ten days, in which both vessels can work, or one, or neither.
    rng = np.random.default_rng(0)
    spells = np.repeat(rng.choice(4, 730, p=[0.3, 0.2, 0.2, 0.3]), rng.integers(1, 11, 730))[:730]
    wind_ms = np.where(spells & 2, 24, rng.uniform(4, 12, 730))
    record = weather(np.repeat(np.where(spells & 1, 3, 0.5), 24), np.repeat(wind_ms, 24))
    scenario = rig(**COMMIT | LONG | {"forecast__horizon_days": 365})
    assert near_days(scenario) == NEAR_DAYS
    planner, names = Planner(scenario, record), np.array(list(scenario.vessels))
    vessel, wait_days = tabulated_plans(scenario, record)
    seen = set()
    for job_days, day in itertools.product((2, 9, 16), range(0, 730, 3)):
        name, first_day = planner.plan(day, job_days)
        assert set(names[vessel[job_days - 1, :, day]]) == {name}
        assert set(wait_days[job_days - 1, :, day]) == {first_day - day}
        seen.add((name, first_day - day >= NEAR_DAYS, first_day - day + job_days > NEAR_DAYS))
    assert len(seen) == 2 * 3, "the weather tested too little"


@pytest.mark.slow
@pytest.mark.parametrize(("variable", "lag_hours"), [("wave", 1), ("wave", 30), ("wind", 11)])
def test_the_error_runs_on_unbroken_into_the_tail(variable, lag_hours):
    hourly = np.repeat([SURELY_NOT] * 56 + [SURELY_FINE] * 17, 24)
    hourly[[56 * 24 + 23, 56 * 24 + 23 + lag_hours]] = LIMIT
    goes = first_days(variable, hourly, 3, **LONG) == 56
    correlation = sum(t["weight"] * math.exp(-lag_hours / t["hours"]) for t in TERMS[variable])
    across = 56 - (NEAR_DAYS - 1)  # the planning day that has one value on each side
    for planning_days in (slice(across - 2), across - 1, across, slice(across + 2, 56)):
        assert_chance(goes[..., planning_days], 1 / 4 + math.asin(correlation) / (2 * math.pi))


@pytest.mark.slow
def test_the_error_grows_alike_in_the_near_days_and_the_tail():
    hourly = np.repeat([SURELY_NOT] * 56 + [SURELY_FINE] * 17, 24)
    hourly[56 * 24 + 5] = LIMIT - 400 * VARIABLES["wind"][1]
    goes = first_days("wind", hourly, 1, **LONG) == 56
    for planning_day in (0, 56 - NEAR_DAYS, 57 - NEAR_DAYS, 30, 45):
        assert_chance(goes[..., planning_day], stats.norm.cdf(400 / (24 * (56 - planning_day) + 5)))


def test_each_decision_has_a_new_forecast():
    hourly = np.repeat([SURELY_NOT] * 4 + [SURELY_FINE] * 6, 24)
    hourly[4 * 24 + 12] = LIMIT
    goes = first_days("wave", hourly, 1, 10, **LARGE) == 4
    assert_chance(goes[..., :4] & goes[..., 1:5], 1 / 4)  # on neighbouring days
    assert_chance(goes[:, 1:, :, :5] & goes[:, :-1, :, :5], 1 / 4)  # in neighbouring forecasts
    assert_chance(goes[::2, ..., :5] & goes[1::2, ..., :5], 1 / 4)  # in neighbouring pools


def test_wind_and_waves_err_independently():
    wave_m = np.repeat([SURELY_NOT] * 4 + [SURELY_FINE] * 6, 24)
    wave_m[4 * 24 + 12] = LIMIT
    boat = {"day_rate": 1, "max_wave_m": LIMIT, "max_wind_ms": LIMIT}
    keys = {"forecast__scale": 10, "dispatch__vessels": "boat", "vessels__boat": boat}
    scenario, record = rig(**COMMIT | LARGE | keys), weather(wave_m, wave_m)
    waits = [tabulated_plans(scenario, record, n * GROUP_LIFETIMES)[1][0] for n in range(POOLS)]
    assert_chance(np.array(waits)[..., 2::10] == 2, 1 / 4)


@pytest.mark.parametrize(
    ("name", "horizon_days", "scale", "version"),
    [("commit", 365, 1, 2), ("commit", 365, 0, 1), ("commit", 96, 1, 1), ("rolling", 365, 1, 1)],
)
def test_only_forecasts_with_shared_tails_outdate_a_store(name, horizon_days, scale, version):
    scenario = rig(forecast__name=name, forecast__horizon_days=horizon_days, forecast__scale=scale)
    assert model_version(scenario) == version

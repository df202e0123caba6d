"""The simulator against what can be calculated. Tolerances are four standard errors."""

import math

import numpy as np
import pytest
from scipy import integrate, stats

from rig import (
    BOAT,
    INITIAL_DAMAGE,
    LABOUR,
    PARTS,
    REVENUE_PER_HOUR,
    UNCERTAIN,
    at,
    even_load,
    rig,
    sea,
)
from scenarios import assert_mean, assert_share, rough_weather, weather
from windkeep.model import simulate, trace

LIFE_DAYS = 7300
LIFETIMES = 2560


def lognormal(mean, cov):
    return stats.lognorm(math.sqrt(math.log1p(cov**2)), scale=mean / math.sqrt(1 + cov**2))


def operating_years(result):
    return result.availability_time.values.astype(float) * LIFE_DAYS / 365


def random_law(coefficient, stress_factor, **others):
    return {
        "coefficient": {"distribution": "lognormal", "mean": coefficient, "cov": 0.2},
        "stress_factor": {"distribution": "lognormal", "mean": stress_factor, "cov": 0.1},
        "initial_damage": {"distribution": "exponential", "mean": 0.02},
        **others,
    }


def hour_of_failure(growth_per_hour, exponent, start_hour):
    """Integrate dD/dt = growth·D^(m/2) by Runge-Kutta, in quarters of an hour."""
    damage, hour, step = INITIAL_DAMAGE, start_hour, 0.25
    while damage < 1:
        scale = step * growth_per_hour[int(hour) % len(growth_per_hour)]
        slopes = [scale * damage ** (exponent / 2)]
        for part in (0.5, 0.5, 1):
            slopes.append(scale * (damage + part * slopes[-1]) ** (exponent / 2))
        gain = (slopes[0] + 2 * slopes[1] + 2 * slopes[2] + slopes[3]) / 6
        damage, hour = damage + gain, hour + step
    return hour - step * (damage - 1) / gain


@pytest.mark.parametrize(
    ("exponent", "coefficient", "period_s"),
    [(2, 4e-9, None), (2, 6e-9, 6.0), (3, 5e-10, None), (1, 3e-8, None), (4.5, 2e-11, None)],
)
def test_paris_lives_match_numerical_integration(exponent, coefficient, period_s):
    hour = np.arange(2 * 8760)
    wave_m = 1.5 + 0.6 * np.sin(hour / 17) + 0.4 * np.sin(hour / 1900)
    record = weather(wave_m, **({"wave_period": period_s} if period_s else {}))
    law = {"coefficient": coefficient, "stress_factor": 8, "geometry_factor": 1.1}
    scenario = rig(life_days=800, exponent=exponent, components__gear__paris=law)
    events = trace(scenario, record, 0)
    origin = 8760 * events.attrs["start_year"]

    cycles = 3600 / (period_s or 3.58 * np.sqrt(wave_m))
    growth = (cycles * coefficient * (1.1 * 8 * wave_m * math.sqrt(math.pi)) ** exponent).tolist()
    fitted = [0, *events.end_hour.values[:-1]]
    expected = [hour_of_failure(growth, exponent, origin + start) - origin for start in fitted]
    assert len(expected) >= 4
    np.testing.assert_allclose(events.start_hour, expected, atol=0.1)


def test_paris_lives_have_the_distribution_of_their_three_draws():
    scenario = rig(life_days=60, job_days=30, components__gear__paris=random_law(3e-9, 9))
    failed = simulate(scenario, sea(), 0, 20 * LIFETIMES).failures > 0
    # The gear has failed if −ln D₀ < π·C·xs²·load, and C·xs² is lognormal.
    log_mean = math.log(3e-9 * 9**2 / math.sqrt(1.04) / 1.01)
    growth = stats.lognorm(math.sqrt(math.log(1.04 * 1.01**4)), scale=math.exp(log_mean))
    expected, _ = integrate.quad(
        lambda d: growth.sf(-math.log(d) / (math.pi * 3600 * at(60))) * stats.expon.pdf(d, 0, 0.02),
        0,
        1,
        points=[0.02, 0.1],
    )
    assert 0.3 < expected < 0.7
    assert_share(failed, expected)


@pytest.mark.parametrize("exponent", [2, 2.5])
@pytest.mark.parametrize("own_target", [False, True], ids=["one factor", "a target per mode"])
def test_calibrated_modes_fail_at_their_rates(exponent, own_target):
    targets = ({"rate_per_year": 9}, {"rate_per_year": 21}) if own_target else ({}, {})
    scenario = rig(
        life_days=LIFE_DAYS,
        exponent=exponent,
        job_days=1,
        paris__total_rate_per_year=None if own_target else 30,
        components__gear__paris=random_law(1e-9, 9, **targets[0]),
        components__shaft__paris=random_law(3e-9, 7, **targets[1]),
        components__shaft__parts_cost=0,
    )
    result = simulate(scenario, even_load(0.7, 15, exponent), 0, LIFETIMES)
    gear = result.cost_by_category.sel(category="parts").values / PARTS["gear"]
    shaft = result.failures.values - gear

    gear_rate = 9 if own_target else 30 / (1 + 3 * (7 / 9) ** exponent)
    # A renewal process has had t/μ + (cov² − 1)/2 renewals by a late time t.
    a, initial = 1 - exponent / 2, stats.expon(scale=0.02)
    gap = [
        initial.expect(lambda d, n=n: ((1 - d**a) / a if a else -math.log(d)) ** n, ub=1)
        for n in (1, 2)
    ]
    offset = (gap[1] / gap[0] ** 2 * 1.04 * 1.01 ** (exponent**2) - 2) / 2
    assert_mean(gear - gear_rate * operating_years(result), offset)
    assert_mean(shaft - (30 - gear_rate) * operating_years(result), offset)


def test_a_flat_sea_wears_nothing_and_a_rate_of_zero_never_fails():
    scenario = rig(100, 100, life_days=LIFE_DAYS, paris__total_rate_per_year=5)
    result = simulate(scenario, weather(wave_m=0, wind_ms=0), 0, 64)
    assert (result.failures == 0).all() and (result.cost_total == 0).all()
    assert (result.availability_time == 1).all() and (result.availability_energy == 1).all()


@pytest.mark.parametrize(
    "features",
    [{}, UNCERTAIN | {"strategy__interval_years": 0.1}],
    ids=["undisturbed", "between inspections"],
)
@pytest.mark.parametrize("rate", [0.05, 4])
def test_poisson_failures_count_per_operating_year(rate, features):
    fuse = {"rate_per_year": rate, "software_share": 0.3}
    scenario = rig(life_days=LIFE_DAYS, components__fuse__poisson=fuse, **features)
    result = simulate(scenario, rough_weather(), 0, LIFETIMES)
    expected = rate * operating_years(result)
    surplus = result.failures.values - expected
    assert_mean(surplus, 0)
    assert_mean(surplus**2 - expected, 0)
    hardware = result.cost_by_category.sel(category="parts").values / PARTS["fuse"]
    assert_mean(hardware - 0.7 * result.failures.values, 0)


def test_turbines_fail_independently():
    fuse = {"rate_per_year": 2, "software_share": 0.5}
    scenario = rig(life_days=LIFE_DAYS, components__fuse__poisson=fuse, farm__turbines=2)
    result = simulate(scenario, sea(), 0, LIFETIMES)
    expected = 2 * 2 * operating_years(result)
    assert_mean((result.failures.values - expected) ** 2 - expected, 0)


def mean_whole_days(days):
    """E[max(1, round(days))]"""
    return 1 + days.sf(np.arange(1.5, 200)).sum()


@pytest.mark.parametrize("turbines", [1, 2])
def test_availability_and_cost_in_a_calm_sea(turbines):
    scenario = rig(
        life_days=LIFE_DAYS,
        farm__turbines=turbines,
        economics__interest_rate=0.05,
        components__fuse__poisson={"rate_per_year": 6, "software_share": 0.25},
        components__fuse__repair={"mean_days": 3, "cov": 0.5},
    )
    result = simulate(scenario, sea(), 0, LIFETIMES)
    days = mean_whole_days(lognormal(3, 0.5))
    # Half a day to midnight, then to 18:00 on the last day.
    down_hours = 12 + 0.75 * (24 * days - 6) + 0.25 * 18
    availability = 1 / (1 + 6 * down_hours / 8760)
    assert_mean(result.availability_time, availability)
    assert_mean(result.availability_energy, availability)

    per_failure = 0.75 * (PARTS["fuse"] + days * (BOAT + LABOUR)) + 0.25 * LABOUR
    per_failure += down_hours * REVENUE_PER_HOUR
    discounted_years = (1 - 1.05**-20) / math.log(1.05)
    assert_mean(result.cost_total, turbines * 6 * availability * discounted_years * per_failure)
    assert_mean(result.energy_discounted_mwh, turbines * 6 * 8760 * availability * discounted_years)


@pytest.mark.parametrize(
    ("exponent", "gear_hours", "ceiling"), [(2, 300, 1), (2, 600, 1), (3, 270, 0.7), (1, 400, 1)]
)
def test_detection_rates(exponent, gear_hours, ceiling):
    keys = UNCERTAIN | {
        "strategy__interval_years": 10 / 365,
        "strategy__repair_threshold": 0.05,
        "strategy__detection": {
            "max_probability": ceiling,
            "scale": {"distribution": "normal", "mean": 0.4, "cov": 0.1},
        },
    }
    scenario = rig(gear_hours, life_days=11, exponent=exponent, **keys)
    found = simulate(scenario, sea(exponent=exponent), 0, 20 * LIFETIMES).preventive_repairs

    a, used = 1 - exponent / 2, at(10, 6) / gear_hours
    damage = ((1 - used) * INITIAL_DAMAGE**a + used) ** (1 / a) if a else 0.02 ** (1 - used)
    chance = stats.norm(0.4, 0.04).expect(lambda scale: -math.expm1(-damage / scale), lb=0.1, ub=1)
    assert_share(found, ceiling * chance)


def test_each_day_draws_a_fresh_access_limit():
    keys = UNCERTAIN | {"uncertainty__access_sd": 0.1, "dispatch__vessels": "boat"}
    scenario = rig(at(30, 12), job_days=4, life_days=60, **keys)
    aborts = simulate(scenario, even_load(1.35, 15), 0, 10 * LIFETIMES).aborted_trips
    # The limit falls below 1.35 m at one standard deviation, and four days must succeed.
    expected = stats.nbinom(4, stats.norm.cdf(1))
    assert_mean(aborts, expected.mean())
    for count in range(4):
        assert_share(aborts == count, expected.pmf(count))


def test_the_real_length_of_a_job():
    keys = UNCERTAIN | {"uncertainty__repair_time_sd": 0.3}
    scenario = rig(at(30, 12), job_days=5, life_days=60, **keys)
    days = simulate(scenario, sea(), 0, 10 * LIFETIMES).vessel_days.sel(vessel="boat")
    assert_mean(days, mean_whole_days(lognormal(5, 0.3)))
    for count in range(2, 10):
        assert_share(days <= count, lognormal(5, 0.3).cdf(count + 0.5))


def test_a_lifetime_starts_in_a_uniformly_drawn_year_and_wraps():
    record = weather(wind_ms=np.repeat([14.0, 10.0], 8760))
    energy_mwh = simulate(rig(life_days=3 * 365), record, 0, LIFETIMES).energy_mwh.values
    windy_first = np.isclose(energy_mwh, 8.76 * (2 * 6000 + 3799), rtol=1e-6)
    assert (windy_first | np.isclose(energy_mwh, 8.76 * (6000 + 2 * 3799), rtol=1e-6)).all()
    assert_share(windy_first, 0.5)

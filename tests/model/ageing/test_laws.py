"""When the first failure comes, and in which mode, against closed forms."""

import math

import numpy as np
import pytest

from ageing_rig import REPAIR, first_failures, run, turbine
from scenarios import assert_mean, weather
from windkeep.model import layout

CLASSES = {"major": {"share": 0.25, "parts_cost": 900}, "minor": {"share": 0.75, "parts_cost": 40}}


def assert_hazard(years, cumulative, ages):
    for age in ages:
        assert_mean(years > age, math.exp(-cumulative(age)))


@pytest.mark.parametrize("shape", [0.3, 1, 3.5])
def test_a_weibull_mode_under_its_turbine_s_load_and_age(shape):
    gear = {"weibull": {"shape": shape, "scale_years": 6}, "initial_age_years": [0, 2, 9]}
    keys = {"farm__load_factors": [1, 2, 0.5], "farm__failure_rate_factor": 0.8}
    years, _ = first_failures(turbine({"gear": gear}, farm__turbines=3, **keys), count=60_000)
    for number, (age, load) in enumerate([(0, 1), (2, 2), (9, 0.5)]):

        def cumulative(t, age=age, load=load):
            return 0.8 * load * (((age + t) / 6) ** shape - (age / 6) ** shape)

        assert_hazard(years[:, number], cumulative, (1, 4))


def test_hazards_of_age_wind_energy_and_a_curve_add_up_on_real_weather():
    # Half a year at 12 m/s and 5,000 kW, and half a year of calm.
    record = weather(wind_ms=np.repeat([12, 2], 4380))
    causes = {
        "ageing": {"shape": 2, "scale_years": 5},
        "curve": {"ages_years": [0, 1, 2], "rates_per_year": [0.3, 0, 0.2]},
        "overload": {"rate_per_year": 0.05, "above_wind_ms": 4},
        "wear": {"shape": 3, "scale_gwh": 80},
    }
    gear = {"hazard": {"causes": causes}, "initial_age_years": 0.5}
    years, _ = first_failures(turbine({"gear": gear}), record)

    def cumulative(t):
        windy, age = t // 1 / 2 + min(t % 1, 0.5), 0.5 + t
        curve = 0.3 * min(t, 0.5) + 0.2 * max(age - 2, 0)
        wear = ((10.95 + 43.8 * windy) / 80) ** 3 - (10.95 / 80) ** 3
        return (age**2 - 0.25) / 25 + curve + 0.05 * 8 * windy + wear

    assert_hazard(years, cumulative, (0.25, 0.5, 1, 1.4, 2.3, 3))


def test_each_cause_splits_over_the_classes_in_its_own_way():
    causes = {
        "icing": {"rate_per_year": 1, "weights": {"major": 1, "minor": 9}},
        "random": {"rate_per_year": 3},
    }
    gear = {"hazard": {"causes": causes}, "fault_classes": CLASSES}
    _, modes = first_failures(turbine({"gear": gear}))
    assert_mean(modes == "gear.major", (0.1 + 3 * 0.25) / 4)


def test_poisson_rates_follow_the_month_the_year_the_load_and_the_class():
    fuse = {"poisson": {"rate_per_year": 2, "software_share": 0.2}, "fault_classes": CLASSES}
    keys = {
        "farm__failure_rate_by_month": [3] + [0] * 5 + [0.5] * 6,
        "farm__failure_rate_by_year": [1, 0.25],
        "farm__failure_rate_factor": 0.5,
        "farm__load_factors": [2],
    }
    years, modes = first_failures(turbine({"fuse": fuse}, **keys))
    one_year = (3 * 31 + 0.5 * 184) / 365
    for age, exposure in [(0.05, 0.15), (0.4, 93 / 365), (1, one_year), (3, 1.5 * one_year)]:
        assert_mean(years > age, math.exp(-2 * exposure))
    for label, share in [("major", 0.2), ("minor", 0.6), ("software", 0.2)]:
        assert_mean(modes == f"fuse.{label}", share)


def paris(**keys):
    law = {"coefficient": 1e-9, "stress_factor": 10, "rate_per_year": 0.5, "initial_damage": 0.01}
    law |= keys.pop("law", {})
    own = {"gear": {"paris": law} | keys}
    return turbine(own, farm__turbines=2, farm__load_factors=[1, 2])


def test_a_paris_mode_starts_from_today_s_damage_under_its_own_stress():
    # With the exponent 2, the life left is in proportion to −ln D and to stress^−2.
    years, _ = first_failures(paris(initial_damage=[0.1, 0]), count=2)
    assert years[0] == pytest.approx([1, 0.5], rel=1e-3)


def test_a_paris_mode_of_some_age_is_one_that_has_survived_it():
    spread = {"coefficient": {"distribution": "lognormal", "mean": 1e-9, "cov": 0.5}}
    new = first_failures(paris(law=spread))[0][:, 0]
    aged = first_failures(paris(law=spread, initial_age_years=[2, 0]))[0][:, 0]
    left = new[new > 2] - 2
    error = math.hypot(*(x.std() / math.sqrt(len(x)) for x in (left, aged)))
    assert abs(aged.mean() - left.mean()) < 4 * error


def test_minimal_repair_keeps_the_age_and_renewal_does_not():
    def failures(minor_renews, major_renews):
        renews = {"major": major_renews, "minor": minor_renews}
        classes = {
            k: own | {"renews": renews[k], "repair": {"hours": 1}} for k, own in CLASSES.items()
        }
        gear = {"weibull": {"shape": 2, "scale_years": 5}, "fault_classes": classes}
        own = turbine({"gear": gear}, breakdown__by_mode=True, economics__price_per_kwh=0)
        result = run(own, 20_000)
        cost = result.failures_by_mode[:, :2] @ result.failures_by_mode[0, :2].copy(data=[900, 40])
        np.testing.assert_allclose(result.cost_total, cost, rtol=1e-6)
        return result.failures_by_mode

    minimal = failures(False, False)
    assert_mean(minimal.sel(mode="gear.minor"), 0.75 * 25)
    assert_mean(minimal.sel(mode="gear.major"), 0.25 * 25)
    # Major faults are then a renewal process of Weibull lives with a scale of 10 years, and 25
    # years reach the asymptote of its renewal function.
    mixed, mean = failures(False, True), 10 * math.gamma(1.5)
    renewals = 25 / mean + (100 / mean**2 - 2) / 2
    assert_mean(mixed.sel(mode="gear.major"), renewals)
    assert_mean(mixed.sel(mode="gear.minor"), 3 * renewals)


def test_classes_and_markov_modes_are_labelled_under_their_component():
    markov = {"modes": {name: {"failure_rate_per_year": 1} for name in ("wear", "leak")}}
    fuse = {"poisson": {"rate_per_year": 1}, "fault_classes": CLASSES} | REPAIR
    own = turbine({"pump": {"markov": markov}, "fuse": fuse}, breakdown__by_mode=True)
    labels = ["pump.leak", "pump.wear", "fuse.major", "fuse.minor", "shared"]
    assert layout(own)["mode"].values.tolist() == labels

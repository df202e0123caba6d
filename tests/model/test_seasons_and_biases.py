"""Inspections that wait for a season, forecasts with a bias, and repairs that overrun, by hand."""

import pytest

from rig import ROLLING, UNCERTAIN, VISITS, at, rig, schedule, sea, traced
from scenarios import assert_mean
from windkeep import InputError
from windkeep.model import simulate

APRIL, JUNE, JULY, OCTOBER = 90, 151, 181, 273  # their first days


def seasonal(years, months, **keys):
    keys = (
        VISITS | {"strategy__interval_years": years, "strategy__inspection_months": months} | keys
    )
    return traced(rig(**{"life_days": 3 * 365} | keys), sea())


def visit_days(events):
    return [start // 24 for kind, start, *_ in schedule(events) if kind == "visit"]


@pytest.mark.parametrize(
    ("years", "months", "days"),
    [
        (1, 6, [365 + JUNE, 730 + JUNE]),
        (0.5, [4, 10], [OCTOBER, *(y + d for y in (365, 730) for d in (APRIL, OCTOBER))]),
        (0.5, range(1, 13), [183, 365, 548, 730, 913]),
        # Those that fall due out of season become one, and those within it keep their dates.
        (0.1, [6, 7], [y + d for y in (0, 365, 730) for d in (JUNE, 183)]),
    ],
)
def test_an_inspection_waits_for_its_months(years, months, days):
    events = seasonal(years, months if isinstance(months, int) else list(months))
    assert visit_days(events) == days
    assert events["inspections"].sum() == 2 * len(days)


@pytest.mark.slow
def test_a_component_may_have_its_own_season():
    own = rig(
        life_days=730, **VISITS | {"strategy__interval_years": 1, "strategy__inspection_months": 6}
    )
    parts = own.model_dump()["components"]
    parts["shaft"]["strategy"] = {"inspection_months": [10]}
    events = seasonal(1, 6, life_days=730, components=parts)
    assert visit_days(events) == [365 + JUNE, 365 + OCTOBER]
    assert events["inspected_by_mode"].values.tolist() == [[1, 0], [0, 1]]


@pytest.mark.slow
def test_a_failure_that_waits_for_an_inspection_waits_for_its_season():
    events = seasonal(0.1, 7, gear_hours=at(10), life_days=190, strategy__failures="at_inspection")
    assert schedule(events)[0] == ("failure", at(10), at(JULY + 2, 18), "boat", 2)


def first_job(days, **keys):
    return schedule(traced(rig(gear_hours=at(2, 12), life_days=7, **keys), sea(days, first_day=3)))


def biased(**biases):
    """A forecast whose only error is its bias."""
    still = {"forecast__wave_error_m_per_hour": 0, "forecast__wind_error_ms_per_hour": 0}
    return (
        VISITS
        | ROLLING
        | still
        | {"forecast__scale": 1}
        | {f"forecast__{k}": x for k, x in biases.items()}
    )


@pytest.mark.slow
def test_a_forecast_that_is_too_rough_sends_the_helicopter_over_a_calm_sea():
    assert first_job("", **biased(wave_bias_m=0.9))[0][3] == "boat"
    assert first_job("", **biased(wave_bias_m=1.1))[0][3] == "helicopter"
    assert first_job("", **biased(wave_bias_m=1.1, scale=0.5))[0][3] == "boat"
    assert first_job("", **biased(wave_bias_m=1.1, wind_bias_ms=6))[0][2:] == (at(7), "", 0)


@pytest.mark.slow
def test_a_forecast_that_is_too_calm_sends_the_boat_in_vain():
    own = rig(gear_hours=at(2, 12), life_days=7, **biased(wave_bias_m=-2))
    assert traced(own, sea("w", first_day=3))["aborted_trips"].sum() == 1


@pytest.mark.slow
def test_a_bias_reaches_work_in_phases():
    phased = {"phases": [{"hours": 4, "technicians": 2, "vessel": "boat"}]}
    pump = {"pump": {"poisson": {"rate_per_year": 20}, "repair": phased}}

    def availability(bias):
        own = rig(
            life_days=365, components=pump, **biased(wave_bias_m=bias) | {"strategy__policies": []}
        )
        return simulate(own, sea(), 0, 8)["availability_time"].mean()

    assert availability(0.9) > 0.9 and availability(1.1) < 0.2


def test_an_overrun_is_planned_anew_once_the_expected_days_are_used():
    jobs = first_job("", **UNCERTAIN | {"uncertainty__repair_time_mean": 1.5})
    assert jobs == [
        ("failure", at(2, 12), at(5, 6), "boat", 2),
        ("resumed", at(5, 6), at(5, 18), "boat", 1),
    ]


@pytest.mark.slow
def test_real_repair_times_have_the_stated_mean_and_spread():
    keys = UNCERTAIN | {"uncertainty__repair_time_mean": 1.3, "uncertainty__repair_time_sd": 0.2}
    result = simulate(rig(gear_hours=at(100), job_days=20, life_days=200, **keys), sea(), 0, 2048)
    days = result["vessel_days"].sum("vessel").values
    assert_mean(days, 26)
    assert_mean((days - 26) ** 2, 4**2 + 1 / 12)


def test_waiting_times_refuse_an_overrun():
    with pytest.raises(InputError, match=r"uncertainty\.repair_time_mean: applies to windows"):
        rig(waiting={"wait_hours": 1}, uncertainty__repair_time_mean=1.2)

"""Closed and slow seasons, charters' years, a vessel's own timetable, and rounds at intervals."""

import functools

import numpy as np
import pytest

from farms import CALM, assert_books_balance, by_boat, events, farm, fault, replacement, step
from scenarios import weather
from windkeep.errors import InputError
from windkeep.model.standing import rounds_of
from windkeep.scenario.seasons import Season, closed_days

BOAT = {"count": 1, "seats": 12, "speed_knots": 20, "max_wave_m": 1.5}
CALLED = {"count": 1, "speed_knots": 20, "mobilisation_hours": 48, "mobilisation_cost": 1000}
# The port is an hour away, and the shift is 06:00 to 18:00. What is late in the year keeps the
# structure the same for every test.
BASE = {
    "farm": {"turbines": 1, "years": 2, "distance_to_port_km": 37.04},
    "crew": {"technicians": 200, "cost_per_day": 0},
    "economics": {"interest_rate": 0},
    "vessels": {
        "boat": BOAT,
        "tender": CALLED | {"kind": "support"},
        "crane": CALLED | {"kind": "crane", "stays_offshore": True},
        "spare": BOAT | {"charter": {"days": 9, "dates": ["06-01"], "finishes_job": True}},
        "summer": BOAT
        | {
            "charter": {"days": 30, "dates": ["06-01"], "last_year": 99, "finishes_job": True},
            "slow": [{"start": "12-30", "end": "12-30", "speed_knots": 19}],
        },
    },
    "components": {
        "split": fault(by_boat(18, 2)),
        "hired": fault(by_boat(18, 2, vessel="tender")),
        "swap": fault(replacement(step("hoisting", 18, "crane"))),
        "dated": fault(by_boat(18, 2, vessel="summer")),
        "dated_swap": fault(replacement(step("hoisting", 18)) | {"vessel": "summer"}),
        "other": fault(by_boat(18, 2, vessel="spare")),
        "days": {
            "poisson": {"rate_per_year": 0},
            "repair": {"mean_days": 2, "cov": 0, "vessels": ["boat"]},
        },
    },
    "calendar_work": {
        name: {"phases": [by_boat(2, 2)], "jobs": 0, "every_months": 12}
        for name in ("service", "survey")
    },
}
case = functools.partial(farm, BASE)


def season(start, end, knots=None):
    return [{"start": start, "end": end} | ({"speed_knots": knots} if knots else {})]


def failing(mode, **keys):
    """It fails whenever it runs."""
    return case(**{f"components__{mode}__poisson__rate_per_year": 1e9} | keys)


def first_outage(mode, record=CALM, **keys):
    """Its end, and its hours of logistics and of weather."""
    table = events(failing(mode, **keys), record)
    own = table[table.downtime_hours > 0]
    own = own[own.outage == own.outage.iloc[0]]
    found = own.end_hour.max(), own.downtime_logistics.sum(), own.downtime_weather.sum()
    return pytest.approx(found, abs=0.01)


def test_a_season_includes_both_dates_and_may_span_new_year():
    seasons = [Season(start="12-30", end="01-02"), Season(start="03-01", end="03-01")]
    assert np.flatnonzero(closed_days(seasons)).tolist() == [0, 1, 59, 363, 364]


@pytest.mark.parametrize("owner", ["site", "vessels__boat"])
def test_m5_a_job_ends_at_39_or_slowed_at_58_or_after_a_closure_at_255(owner):
    assert first_outage("split") == (39, 6, 0)
    assert first_outage("split", **{f"{owner}__slow": season("01-01", "03-31", 10)}) == (58, 6, 0)
    closed = {f"{owner}__closed": season("01-02", "01-10")}
    assert first_outage("split", **closed) == (255, 6 + 216, 0)


def test_closures_add_up_and_the_lowest_speed_holds_on_the_day_of_departure():
    both = dict(
        site__closed=season("12-01", "01-03"), vessels__boat__closed=season("01-03", "01-05")
    )
    assert first_outage("split", **both) == (5 * 24 + 39, 5 * 24 + 6, 0)
    # 8 h at 10 knots on the first day, and 10 h at full speed on the second.
    slow = dict(
        site__slow=season("12-01", "01-01", 15) + season("01-02", "01-02", 30),
        vessels__boat__slow=season("01-01", "01-01", 10),
    )
    assert first_outage("split", **slow) == (41, 6, 0)


def test_storms_count_as_weather_only_on_open_days():
    storm = weather(np.where(np.arange(8760) // 24 < 5, 3, 0.5))
    assert first_outage("split", storm) == (159, 6, 120)
    assert first_outage("split", storm, site__closed=season("01-03", "01-04")) == (159, 54, 72)


def test_a_day_too_slow_for_useful_work_is_as_good_as_closed():
    assert first_outage("split", site__slow=season("01-01", "01-03", 3)) == (72 + 39, 78, 0)


def test_a_replacement_fits_wholly_outside_a_closure_and_its_crane_is_called_for_then():
    # The crane is called at 0:00 and there on day 2. The work takes days 2 and 3.
    assert first_outage("swap") == (87, 54, 0)
    closed = dict(vessels__crane__closed=season("01-04", "01-10"))
    assert first_outage("swap", **closed) == (279, 246, 0)
    table = events(failing("swap", **closed), CALM)
    call = table[table.cost_mobilisation > 0].iloc[0]
    assert (call.start_hour, call.end_hour) == (246 - 48, 246)


def test_a_replacement_takes_the_speeds_of_its_first_day():
    assert first_outage("swap", site__slow=season("01-03", "01-03", 10)) == (48 + 58, 54, 0)


def test_a_call_is_put_off_but_a_running_hire_is_paid_through_a_closure():
    def days_paid(closed):
        own = failing("hired", vessels__tender__day_rate=1, site__closed=closed)
        table = events(own, CALM)
        comes = table[table.cost_mobilisation > 0].end_hour.iloc[0]
        return comes, table.cost_vessels.sum()

    # It then always has a ready job, or one that will be ready soon, so it never leaves.
    assert days_paid(season("01-01", "01-10")) == (246, pytest.approx(730 - 10))
    assert days_paid(season("01-04", "01-10")) == (54, pytest.approx(730 - 2))


def test_a_job_of_whole_days_is_planned_round_a_closure():
    assert first_outage("days") == (66, 30, 0)
    # Only one day is left before it.
    assert first_outage("days", site__closed=season("01-03", "01-10")) == (282, 30 + 192, 24)


@pytest.mark.parametrize("mode", ["dated", "dated_swap"])
def test_a_dated_charter_comes_and_is_paid_only_in_its_years(mode):
    def days_at_work(**years):
        charter = {"days": 30, "dates": ["12-20"], **years}
        own = failing(mode, vessels__summer__charter=charter, vessels__summer__day_rate=1)
        table = events(own, CALM)
        days = table.work_start_hour[table.work_end_hour > table.work_start_hour] // 24
        assert table.downtime_weather.sum() == 0
        return days.min(), days.max(), round(table.cost_vessels.sum(), 3)

    last = 382 if mode == "dated" else 381  # a replacement takes two days
    assert days_at_work(first_year=1, last_year=1) == (353, last, 30)
    assert days_at_work(first_year=2)[::2] == (718, 12)
    assert days_at_work(last_year=1) == (0, last, 18 + 30)


@pytest.mark.parametrize("years", [{}, {"last_year": 1}])
@pytest.mark.parametrize(("mode", "storm_days"), [("dated", 0), ("dated", 3), ("dated_swap", 0)])
def test_a_dated_charter_finishes_the_job_that_it_began_and_no_other(mode, storm_days, years):
    """Both turbines stand from the start, and the charter is the third day alone."""
    charter = {"days": 1, "dates": ["01-03"], "finishes_job": True, **years}
    vessel = BASE["vessels"]["summer"] | {"charter": charter, "max_crews": 1, "day_rate": 100}
    days = np.arange(8760) // 24
    storm = weather(np.where((days >= 3) & (days < 3 + storm_days), 3, 0.5))
    table = events(failing(mode, farm__turbines=2, vessels__summer=vessel), storm)
    trips = table[table.work_end_hour > table.work_start_hour]
    first_year = [(55, 65), (79 + 24 * storm_days, 87 + 24 * storm_days)]
    hours = first_year if mode == "dated" else [(55, 87)]
    hours = [(a + x, b + x) for x in ([0] if years else [0, 8760]) for a, b in hours]
    assert sorted(zip(trips.work_start_hour, trips.work_end_hour, strict=True)) == hours
    charters = 1 if years else 2
    assert table.cost_vessels.sum() == pytest.approx(charters * 100 * (2 + storm_days))
    assert table.downtime_weather.sum() == charters * 24 * storm_days


def test_a_vessel_has_its_own_shift_and_port():
    # 08:00 to 20:00, two hours from port: 8 + 8 + 2 h.
    own = dict(shift_start_hour=8, shift_end_hour=20, distance_to_port_km=74.08)
    assert first_outage("split", vessels__boat=BOAT | own) == (60, 8, 0)
    assert first_outage("swap", vessels__boat=BOAT | own) == (108, 56, 0)


@pytest.mark.slow
def test_the_books_balance_with_seasons():
    rates = {f"components__{name}__poisson__rate_per_year": 4 for name in BASE["components"]}
    seasons = dict(site__closed=season("12-01", "02-10"), site__slow=season("03-01", "05-31", 8))
    assert_books_balance(case(farm__turbines=3, **rates | seasons), weather([1] * 100 + [2] * 41))


def service(**keys):
    return {"calendar_work__service": {"phases": [by_boat(2, 2)], "jobs": 1, **keys}}


def test_rounds_come_by_the_month_and_are_due_until_the_next():
    own = service(first_date="12-31", every_months=2)
    table = events(case(**own, vessels__boat__closed=season("04-30", "06-29")), CALM)
    worked = table[table.downtime_hours > 0]
    # 12-31, 02-28, 04-30 which waits for 06-30, 06-30, 08-31, 10-31 and 12-31.
    assert (worked.start_hour // 24).tolist() == [364, 423, 545, 546, 607, 668, 729]
    assert worked.late_jobs.tolist() == [0, 0, 1, 0, 0, 0, 0]


def test_rounds_come_every_so_many_days_beside_those_by_the_month():
    table = events(case(**service(first_date="03-01", every_days=200)), CALM)
    assert (table.start_hour[table.downtime_hours > 0] // 24).tolist() == [59, 259, 459, 659]


@pytest.mark.parametrize(
    ("keys", "rounds"),
    [
        (
            dict(first_date="02-01", every_days=300),
            [(96, 396), (396, 696), (696, 996), (996, 1296)],
        ),
        (dict(first_date="02-01", every_days=600, first_year=2), [(761, 1361)]),
        (dict(first_date="02-01", every_months=18), [(396, 942), (942, 1491)]),
        (dict(first_date="02-01", every_years=None), [(396, 761)]),
    ],
)
def test_rounds_count_from_the_end_of_the_warm_up_and_run_through_it(keys, rounds):
    own = case(farm__warm_up_years=1, **service(**keys))
    assert list(rounds_of(own, own.calendar_work["service"])) == rounds


ALL_YEAR = season("01-01", "12-31")


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (dict(vessels__tender__closed=ALL_YEAR), "hired.repair.phases.0: can never fit"),
        (dict(vessels__crane__closed=season("01-02", "12-31")), "swap.repair.phases.0: can never"),
        (dict(vessels__summer__closed=season("06-01", "06-30")), "dated.repair.phases.0: can nev"),
        (dict(vessels__tender__slow=season("01-01", "12-31", 3)), "hired.repair.phases.0: can nev"),
        (dict(site__closed=season("02-30", "03-01")), "site.closed.0.start: should be a month"),
        (dict(site__slow=ALL_YEAR), "site.slow.0.speed_knots: is required"),
        (dict(vessels__boat__shift_start_hour=18), "boat.shift_start_hour: leaves a shift from 18"),
        (dict(vessels__summer__charter__first_year=100), "last_year: is before first_year"),
        (dict(vessels__crane__charter={"days": 9, "last_year": 2}), "only to a charter on fixed"),
        (service(every_days=9, every_months=2), "every_days: and every_months are both set"),
        (service(every_days=9, start="04-01"), "every_days: .* takes no start or end"),
    ],
)
def test_refusals(keys, message):
    with pytest.raises(InputError, match=message):
        case(**keys)

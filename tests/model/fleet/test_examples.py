"""The worked examples of Braam et al. (2011), and small cases worked by hand."""

import functools

import numpy as np
import pytest

import farms
from farms import DAY, PHASED, by_boat, farm, first_weeks, replacement, step
from scenarios import weather
from windkeep.scenario.timetable import timetable

placed = functools.partial(farms.placed, PHASED)


def test_t1_a_replacement_costs_444600_alone_and_194600_in_a_chain():
    case = placed(
        ("swap", DAY + 16),
        ("swap", DAY + 19),
        crew__wage_per_hour=100,
        economics__price_per_kwh=0,
        vessels__boat__hourly_rate=300,
        vessels__boat__fuel_per_trip=300,
        vessels__crane__hourly_rate=5000,
        vessels__crane__waiting_hourly_rate=0,
        vessels__crane__fuel_per_trip=10_000,
        vessels__crane__mobilisation_cost=250_000,
        components__swap__parts_cost=50_000,
    )
    table = first_weeks(case)
    assert sorted(table.groupby("outage").cost.sum()) == [194_600, 444_600]
    crane = table[(table.vessel == "crane") & (table.vessel_working > 0)].iloc[0]
    assert (crane.vessel_working, crane.vessel_travel, crane.vessel_overnight) == (16, 8, 16)
    assert crane.end_hour - crane.start_hour == 40


GEARBOX = {
    "vessels__boat__max_wind_ms": 16,
    "vessels__crane__limits_for": {
        "positioning": {"max_wind_ms": 12, "max_wave_m": 1.0},
        "hoisting": {"max_wind_ms": 8, "max_wave_m": 2.0},
    },
    "components__swap__repair__phases": [
        replacement(
            step("preparation", 4),
            step("positioning", 4, "crane"),
            step("hoisting", 6, "crane"),
            step("finalisation", 4),
        )
    ],
}


def test_t2_the_gearbox_has_days_of_8_8_and_2_hours_and_these_limits():
    case = farm(PHASED, **GEARBOX)
    plan = timetable(case.components["swap"].repair.phases[0], case.vessels, (6, 16), 0)
    days = [sum(s.end - s.start for s in plan.stints if s.day == day) for day in range(3)]
    assert days == [8, 8, 2]

    def limits(hour):
        bounds = [b for (start, end), own in plan.limits if start <= hour < end for b in own]
        return tuple(
            min(x for name, _, x in bounds if name == c) for c in ("wind_speed", "wave_height")
        )

    dismantling, positioning, first_night, hoisting, mounting, second_night = 8, 12, 24, 33, 38, 48
    assert limits(dismantling) == limits(mounting) == limits(second_night) == (16, 1.5)
    assert limits(positioning) == limits(first_night) == (12, 1.0)
    assert limits(hoisting) == (8, 1.5)


@pytest.mark.parametrize(("night", "delay_days"), [(1, 1), (2, 0)])
def test_t2_waves_of_1_2_m_stop_the_first_night_but_not_the_second(night, delay_days):
    # It fails in the evening, and the crane takes ten days from the next morning.
    first_day, waves = DAY + 11 * 24, np.full(8760, 0.5)
    waves[first_day + 24 * night] = 1.2
    table = first_weeks(placed(("swap", DAY + 18), **GEARBOX), weather(waves, 5))
    [outage] = table[table.kind == "failure"].itertuples()
    assert outage.downtime_weather == 24 * delay_days
    assert outage.end_hour == (11 + delay_days + 2) * 24 + 9


def test_t3_an_inspection_of_8_hours_ends_at_15_and_is_home_at_16():
    [row] = first_weeks(placed(("small", DAY + 2))).itertuples()
    assert (row.departure_hour, row.end_hour, row.return_hour) == (6, 15, 16)


@pytest.mark.parametrize(("crew", "same_day"), [(3, True), (4, False), (6, False)])
def test_t3_two_vessels_of_12_seats_with_9_aboard_each_take_no_crew_of_over_3(crew, same_day):
    case = placed(
        ("big", DAY + 2),
        ("big", DAY + 2),
        ("small", DAY + 5.5),
        vessels__boat__count=2,
        components__big__priority=1,
        components__big__repair__phases=[by_boat(8, 9)],
        components__small__repair__phases=[by_boat(8, crew)],
    )
    table = first_weeks(case)
    assert table[table["mode"] == "small"].departure_hour.item() == (6 if same_day else 30)
    assert table[table.departure_hour == 6].vessel_days.sum() == 2


def test_t3_the_larger_job_goes_first_and_calendar_work_moves_back():
    case = placed(
        ("small", DAY + 1),
        ("big", DAY + 3),
        vessels__boat__seats=4,
        components__big__priority=1,
        components__big__spare={"delivery_hours": 48},
        components__small__spare={"delivery_hours": 48},
        calendar_work__service={"phases": [by_boat(8, 4)], "jobs": 1, "start": "04-13"},
    )
    days = first_weeks(case).set_index("mode").departure_hour // 24
    assert days.to_dict() == {"big": 2, "small": 3, "service": 4}


@pytest.mark.parametrize(("calm_hours", "sails"), [(3, False), (4, True)])
def test_t3_the_shortest_usable_window_is_4_hours(calm_hours, sails):
    waves = np.full(8760, 0.5)
    waves[DAY : DAY + 24] = 3
    waves[DAY + 9 : DAY + 9 + calm_hours] = 0.5
    table = first_weeks(placed(("small", DAY + 2)), weather(waves))
    assert table.departure_hour.iloc[0] == (9 if sails else 30)
    assert table.downtime_weather.sum() == (6 if sails else 24)


@pytest.mark.parametrize(("hour", "organised"), [(3, 6), (9, 12), (13, 30)])
def test_organisation_starts_with_the_day_at_noon_or_tomorrow(hour, organised):
    # With 18 hours of it, noon is the last start that is ready for the next morning.
    case = placed(
        ("big", DAY + hour), components__big__repair__phases=[by_boat(8, 4, organisation_hours=18)]
    )
    assert first_weeks(case).departure_hour.item() == (30 if organised <= 12 else 54)


@pytest.mark.slow
def test_a_limit_on_another_column_and_a_shorter_winter_shift():
    visibility = np.full(8760, 9000.0)
    visibility[DAY : DAY + 48] = 200
    case = placed(
        ("small", DAY + 2),
        vessels__boat__min={"visibility": 1000},
        crew__seasons={"spring": {"months": [4], "shift_start_hour": 6, "shift_end_hour": 12}},
    )
    table = first_weeks(case, weather(visibility=visibility))
    assert list(zip(table.departure_hour, table.return_hour, strict=True)) == [(54, 60), (78, 84)]
    assert table.downtime_weather.sum() == 48

"""Crews, service operation vessels and called vessels, in small cases worked by hand."""

import numpy as np
import pytest

from farms import CALM, DAY, JOBS, MODERN, by_boat, events, farm, first_weeks, placed, shifts
from scenarios import assert_share, weather

pytestmark = pytest.mark.usefixtures("same_room")

HOP = {"farm__hop_km": 4.63}  # a quarter of an hour


def job(hours, technicians=2, vessel="boat", at=2):
    """It fails `at` that hour. Of two at one hour, the first listed is the older."""
    return at, by_boat(hours, technicians, vessel=vessel)


def happenings(*jobs, waves=0.5, **keys):
    """`waves` may be heights by (first hour, end hour)."""
    hours, failures = [at for at, _ in jobs], []
    for number, (name, (at, phase)) in enumerate(zip(JOBS, jobs, strict=False)):
        failures.append((name, DAY + at + hours[:number].count(at) / 16))
        keys[f"components__{name}__repair__phases"] = [phase]
    heights = np.full(8760, 0.5)
    for (start, end), height in waves.items() if isinstance(waves, dict) else ():
        heights[DAY + start : DAY + end] = height
    return first_weeks(placed(MODERN, *failures, **keys), weather(heights))


def trips(*jobs, **keys):
    """For each job, the hours at which each spell of its work starts and ends."""
    table = happenings(*jobs, **keys).query("work_end_hour > work_start_hour")
    return [
        list(zip(own.work_start_hour, own.work_end_hour, strict=True))
        for _, own in table.groupby("mode")
    ]


def first_trips(*jobs, **keys):
    return [own[0] for own in trips(*jobs, **keys)]


DROP_OFF = {"vessels__boat__transfer_hours": 0.25, **HOP}


def test_three_crews_on_one_boat_are_set_down_in_turn_and_fetched_in_reverse():
    assert first_trips(*[job(30)] * 3, **DROP_OFF) == [(7.25, 16.75), (7.75, 16.25), (8.25, 15.75)]


def test_a_crew_boards_the_boat_with_the_fewest_crews():
    found = first_trips(*[job(30)] * 3, vessels__boat__count=2, **DROP_OFF)
    assert found == [(7.25, 16.75), (7.25, 16.75), (7.75, 16.25)]


def test_a_boat_that_is_paid_by_use_sails_only_when_those_out_are_full():
    keys = {"vessels__boat__count": 2, "vessels__boat__day_rate": 1000, **DROP_OFF}
    assert [x[0] for x in first_trips(*[job(4, 5)] * 3, **keys)] == [7.25, 7.75, 7.25]
    assert happenings(*[job(4, 5)] * 2, **keys).cost_vessels.sum() == 1000


def test_two_boats_of_12_take_four_crews_of_5_and_then_no_crew_of_4():
    found = first_trips(*[job(4, 5)] * 4, job(4, 4), vessels__boat__count=2)
    assert found == [(7, 11)] * 4 + [(31, 35)]


def test_a_job_that_does_not_fit_is_passed_over_for_the_next():
    assert first_trips(job(4, 9), job(4, 5), job(4, 3)) == [(7, 11), (31, 35), (7, 11)]


def test_max_crews_leaves_seats_empty():
    assert first_trips(*[job(4)] * 3, vessels__boat__max_crews=2) == [(7, 11), (7, 11), (31, 35)]


def test_the_last_crew_stays_ashore_if_too_few_useful_hours_are_left():
    found = first_trips(*[job(4)] * 3, crew__min_useful_hours=8, **DROP_OFF)
    assert [start for start, _ in found] == [7.25, 7.75, 31.25]


@pytest.mark.parametrize(
    ("jobs_per_crew", "starts"),
    [(1, [7.25, 31.25, 55.25]), (2, [7.25, 10, 31.25]), (None, [7.25, 10, 12.75])],
)
def test_a_second_job_costs_two_transfers_and_a_hop(jobs_per_crew, starts):
    keys = {"vessels__boat__seats": 3, "vessels__boat__jobs_per_crew": jobs_per_crew}
    assert first_trips(*[job(2)] * 3, **keys, **DROP_OFF) == [(x, x + 2) for x in starts]


@pytest.mark.parametrize(("technicians", "start"), [(2, 9), (3, 12), (4, 31)])
def test_a_second_job_goes_to_the_crew_that_is_free_first_and_large_enough(technicians, start):
    keys = {"vessels__boat__seats": 5, "vessels__boat__jobs_per_crew": 2}
    assert first_trips(job(5, 3), job(2, 2), job(3, technicians), **keys)[2] == (start, start + 3)


def test_the_larger_priority_goes_first_and_then_the_oldest():
    found = first_trips(*[job(4, 12)] * 3, components__c__priority=1)
    assert [start for start, _ in found] == [31, 55, 7]


def test_a_boat_from_port_takes_only_the_jobs_that_are_ready_when_the_shift_starts():
    assert first_trips(job(4, at=5), job(4, at=7.5)) == [(7, 11), (31, 35)]


def test_a_vessel_offshore_takes_a_job_in_mid_shift_after_a_transfer_and_a_hop():
    assert trips(job(4, vessel="sov", at=9), **HOP) == [[(9.75, 13.75)]]
    assert trips(job(4, vessel="sov", at=15.5), **HOP) == [[(30.5, 34.5)]]  # 1.25 useful hours


def test_round_the_clock_midnight_interrupts_nothing():
    found = trips(job(30, vessel="ship", at=10), vessels__ship__transfer_hours=0.5)
    assert found == [[(58.5, 72), (72, 88.5)]]


def test_a_30_hour_job_takes_11_11_and_8_hours_of_one_shift_a_day():
    assert trips(job(30, vessel="sov")) == [[(6.5, 17.5), (30.5, 41.5), (54.5, 62.5)]]


def test_a_second_shift_works_through_the_night_but_not_through_a_port_call():
    both, long = {"vessels__sov__shifts": shifts(6, 2)}, job(30, vessel="sov", at=5.75)
    assert trips(long, **both) == [[(6.5, 17.5), (18.5, 29.5), (30.5, 38.5)]]
    found = trips(long, vessels__sov__port_call__every_days=101, **both)
    assert found == [[(6.5, 17.5), (18.5, 29.5), (54.5, 62.5)]]


def test_a_daughter_craft_draws_on_its_mother_ship_s_technicians():
    found = first_trips(*[job(30, vessel=["sov", "craft"])] * 4)
    assert [start // 24 for start, _ in found] == [0, 0, 0, 2]


def test_a_daughter_craft_works_the_first_shift_only_and_goes_to_port_with_its_mother():
    keys = {"vessels__sov__shifts": shifts(6, 6), "vessels__sov__port_call__every_days": 101}
    assert trips(job(20, vessel="craft"), **keys) == [[(6, 18), (54, 62)]]


@pytest.mark.parametrize(("limit", "start"), [(None, 6.5), (4, 8.5)])
def test_seas_too_high_to_stay_cost_the_sailing_time_back(limit, start):
    keys = {"vessels__sov__max_wave_to_stay_m": limit, "waves": {(0, 5): 4.5}}
    assert trips(job(4, vessel="sov"), **keys) == [[(start, start + 4)]]


@pytest.mark.parametrize(
    ("hours", "vessels", "waves", "taken"),
    [
        (20, ["contractor", "boat"], {}, ["boat", "boat"]),  # 10 h a day against 8
        (20, ["contractor", "boat"], {(12, 18): 2}, ["contractor", "boat", "contractor"]),
        (4, ["contractor", "boat"], {}, ["contractor"]),  # either would finish it
        (4, ["boat", "contractor"], {}, ["boat"]),
    ],
)
def test_each_visit_takes_the_listed_vessel_that_gives_most_work(hours, vessels, waves, taken):
    assert happenings(job(hours, vessel=vessels), waves=waves).vessel.tolist() == taken


def test_a_list_calls_no_vessel_while_one_is_at_hand():
    either = job(4, vessel=["ship", "contractor"])
    assert set(happenings(either).vessel) == {"contractor"}
    assert trips(either, vessels__contractor__count=0) == [[(50, 54)]]


@pytest.mark.parametrize(("months", "second_start"), [([4], 7), ([5], 31)])
def test_a_season_has_its_own_head_count(months, second_start):
    keys = {"crew__technicians": 8, "crew__seasons": {"s": {"months": months, "technicians": 10}}}
    assert first_trips(job(4), job(4), **keys)[1][0] == second_start  # six belong to the sov


def test_a_job_waits_for_the_season_that_has_enough_technicians():
    keys = {"crew__technicians": 10, "crew__seasons": {"s": {"months": [4], "technicians": 8}}}
    table = happenings(job(4, 4), **keys)
    assert table.work_start_hour.tolist() == [20 * 24 + 7]  # 1 May
    assert table.downtime_resources.sum() == 20 * 24


def test_a_vessel_with_its_own_crew_takes_nobody_from_the_head_count():
    found = first_trips(job(4), job(4, 12, "contractor"), job(4), crew__technicians=8)
    assert found == [(7, 11), (8, 12), (31, 35)]


def calls(table):
    """The hours at which the ship arrives."""
    return table.query("vessel == 'ship' and cost_mobilisation > 0").end_hour.tolist()


def test_a_call_is_timed_to_meet_the_spare_and_brought_forward_for_an_earlier_one():
    keys = {"components__a__spare": {"delivery_hours": 500}, "vessels__ship__mobilisation_cost": 1}
    assert calls(happenings(job(4, vessel="ship"), **keys)) == [502]
    table = happenings(job(4, vessel="ship"), job(4, vessel="ship", at=100), **keys)
    assert calls(table) == [148]
    assert table.query("kind == 'failure'").work_start_hour.tolist() == [502, 148]


@pytest.mark.parametrize(
    ("wait", "mobilisation_cost", "price_per_kwh", "arrivals"),
    [
        # Waiting costs 1,000 an hour. The ship takes 48 h to come back.
        (100, 101_000, 0, [50]),
        (100, 99_000, 0, [50, 160]),
        # A turbine earns 1,000 an hour, and would stand for 18 h longer.
        (30, 13_000, 1, [50]),
        (30, 11_000, 1, [50, 108]),
    ],
)
def test_a_called_vessel_waits_for_the_next_spare_only_if_that_is_cheaper(
    wait, mobilisation_cost, price_per_kwh, arrivals
):
    table = happenings(
        job(10, vessel="ship"),  # done at hour 60
        job(10, vessel="ship", at=4),
        components__b__spare={"delivery_hours": 56 + wait},
        farm__power_curve={"wind_ms": [3, 4, 25], "power_kw": [0, 1000, 1000]},
        economics__price_per_kwh=price_per_kwh,
        vessels__ship__hourly_rate=3000,
        vessels__ship__waiting_hourly_rate=1000,
        vessels__ship__mobilisation_cost=mobilisation_cost,
    )
    assert calls(table) == arrivals
    assert table.cost_vessels.sum() == 20 * 3000 + 1000 * wait * (len(arrivals) == 1)


@pytest.mark.slow
@pytest.mark.parametrize(("first_hours", "arrivals"), [(10, [50]), (100, [50, 68])])
def test_a_further_unit_is_called_only_if_it_would_start_a_job_sooner(first_hours, arrivals):
    jobs = job(first_hours, vessel="ship"), job(first_hours, vessel="ship", at=20)
    table = happenings(*jobs, vessels__ship__count=2, vessels__ship__mobilisation_cost=1)
    assert calls(table) == arrivals


def test_a_fraction_of_a_technician_is_drawn_up_or_down_for_each_job():
    case = farm(
        MODERN,
        farm__turbines=8,
        components__a__poisson__rate_per_year=100,
        components__a__repair__phases=[by_boat(8, 2.25)],
    )
    sizes = events(case, CALM).query("person_hours > 0").person_hours / 10
    assert set(sizes) == {2, 3}
    assert_share(sizes == 3, 0.25)

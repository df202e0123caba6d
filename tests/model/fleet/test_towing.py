"""Tows to port (example M4), and charters that finish their job or wait for output to fall."""

import numpy as np
import pytest

from farms import CALM, assert_books_balance, events, repair
from modern_farms import due_at, example, one_life
from scenarios import weather

TUG = {
    "kind": "tug",
    "count": 1,
    "speed_knots": 10,
    "tow_speed_knots": 4,
    "day_rate": 50_000,
    "mobilisation_cost": 150_000,
    "mobilisation_hours": 48,
    "charter": {"days": 10},
    "limits_for": {"towing": {"max_wave_m": 1.5}, "mooring": {"max_wave_m": 3}},
}
SHIP = {
    "kind": "crane",
    "count": 1,
    "day_rate": 1000,
    "stays_offshore": True,
    "mobilisation_hours": 24,
    "charter": {"days": 2, "finishes_job": True, "below_level": 1},
}
PORT = {"distance_km": 74.08, "day_fee": 20_000, "wage_per_hour": 70}
TOW = dict(kind="tow", vessel="tug", port="quay", disconnect_hours=12, reconnect_hours=18)
TOW |= dict(hours=30, technicians=6)
STRING = [{"id": "A", "feeds": "grid"}, {"id": "B", "feeds": "A"}, {"id": "C", "feeds": "B"}]
NEVER = (None,) * 3


def case(*hours, tug=None, port=None, tow=None, ship=None, lifts=NEVER, **keys):
    """`hours` are those at which each turbine comes to need a tow, and `lifts` the ship."""
    towed = due_at(*(hours + NEVER)[:3], repair=repair(TOW | (tow or {})), **keys)
    lift = repair({"hours": 40, "vessel": "ship"})
    # The last keeps the structure the same for every test.
    other = due_at(
        *NEVER, derating=0, repair=repair(TOW | {"vessel": "pair", "tugs": 2, "cuts_string": True})
    )
    vessels = {"tug": TUG | (tug or {}), "pair": TUG | {"count": 2}, "ship": SHIP | (ship or {})}
    return example(
        {
            "components": {"hull": towed, "lift": due_at(*lifts, repair=lift), "other": other},
            "vessels": vessels,
        },
        ports={"quay": PORT | {"berths": 1} | (port or {})},
        farm__layout=STRING,
        farm__turbines=3,
        farm__years=30 / 365,
    )


def timeline(table, turbine):
    """The start of disconnection, the stay in port, the end of the quay's work, and the restart."""
    own = table[table.turbine == turbine]
    (leg_in, leg_out), stay = (
        own[own.work_end_hour > own.work_start_hour].itertuples(),
        own[own.kind == "in_port"],
    )
    return (
        leg_in.work_start_hour,
        stay.start_hour.min(),
        leg_in.work_end_hour,
        stay.end_hour.max(),
        leg_out.work_end_hour,
    )


def test_a_tow_in_calm_weather():
    _, life = assert_books_balance(case(0), CALM)
    assert timeline(events(case(0), CALM), 0) == (52, 74, 132, 132, 160)
    assert (life.downtime_hours, life.tows, life.berth_hours) == (160, 1, 58)
    assert life.opex == 722_600
    assert life.opex_by_category.sel(category="port") == 60_000
    hours = life.vessel_hours_by_state.sel(
        vessel="tug", state=["travel", "working", "towing", "waiting"]
    )
    assert list(hours) == [8, 30, 20, 240 - 58]


def test_a_running_turbine_stands_from_its_disconnection():
    assert one_life(case(0, derating=0)).downtime_hours == 108


def test_a_leg_slips_until_each_part_is_within_its_own_limits():
    rough = weather(wave_m=np.where((np.arange(8760) >= 70) & (np.arange(8760) < 80), 2, 0.5))
    table = events(case(0), rough)
    assert timeline(table, 0) == (68, 90, 156, 156, 184)
    assert table.downtime_weather.sum() == 16


def test_a_second_turbine_arrives_as_the_berth_comes_free():
    table = events(case(0, 0), CALM)
    assert timeline(table, 0) == (52, 74, 132, 132, 160)
    assert timeline(table, 1) == (110, 132, 186, 186, 214)
    assert table.cost.sum() - table.cost_lost_production.sum() == pytest.approx(722_600 + 52_600)


def test_the_string_is_cut_only_while_the_turbine_is_away():
    life = one_life(case(None, 0, tow={"cuts_string": True}))
    assert list(life.downtime_hours_by_turbine) == [0, 160, 108]


@pytest.mark.slow
def test_two_tugs_are_called_and_paid_for_one_tow():
    life = one_life(case(0, tow={"vessel": "pair", "tugs": 2}))
    assert (life.downtime_hours, life.opex) == (160, 722_600 + 650_000)


def test_a_tug_that_has_left_is_called_again_in_time_for_the_leg_out():
    """The quay's 120 hours end at 306, and the first charter at 144."""
    own = case(0, tug={"charter": {"days": 4}}, tow={"hours": 120})
    assert timeline(events(own, CALM), 0) == (52, 74, 306, 306, 334)
    assert one_life(own).vessel_mobilisations.sel(vessel="tug") == 2


@pytest.mark.slow
def test_a_closed_port_pauses_the_work_at_the_quay():
    closed = {"closed": [{"start": "01-05", "end": "01-06"}], "berth_day_fee": 1}
    assert timeline(events(case(0, port=closed), CALM), 0) == (52, 74, 180, 180, 208)
    assert one_life(case(0, port=closed)).opex_by_category.sel(category="port") == 5 * 20_001


@pytest.mark.parametrize(("finishes", "days", "calls"), [(True, 4, 1), (False, 4, 2)])
def test_a_charter_runs_on_for_the_job_that_it_has_begun(finishes, days, calls):
    """The ship comes at 30 and works 12 hours a day, so 40 hours end at 106."""
    charter = {"charter": SHIP["charter"] | {"finishes_job": finishes}}
    life = one_life(
        case(
            lifts=(0, None, None), ship=charter, tug={"charter": {"days": 9, "finishes_job": True}}
        )
    )
    assert life.vessel_days.sel(vessel="ship") == days
    assert life.cost_by_vessel.sel(vessel="ship") == 1000 * days
    assert life.vessel_mobilisations.sel(vessel="ship") == calls
    assert life.downtime_hours == (106 if finishes else 130)


def test_a_vessel_in_overtime_begins_no_other_job():
    life = one_life(case(lifts=(0, 0, None)))
    assert life.vessel_mobilisations.sel(vessel="ship") == 2


@pytest.mark.parametrize(("level", "arrives"), [(0.67, 30), (0.5, 126), (0.3, None)])
def test_a_charter_is_called_by_the_request_that_finds_output_low_enough(level, arrives):
    charter = {"charter": SHIP["charter"] | {"below_level": level}}
    table = events(case(lifts=(0, 100, None), ship=charter), CALM)
    first = table[table.work_end_hour > table.work_start_hour].work_start_hour.min()
    assert np.isnan(first) if arrives is None else first == arrives

"""Hand-worked cases in which faults, visits, charters and cuts get in each other's way."""

import pytest

from farms import CALM, by_boat, events, repair
from modern_farms import LATE, due_at, example, plant_due_at

pytestmark = pytest.mark.slow

ROWS = [
    {"id": "A", "feeds": "grid", "cable": "first"},
    {"id": "B", "feeds": "A", "cable": "second"},
    {"id": "C", "feeds": "B"},
]
SHIP = {"kind": "crane", "count": 2, "stays_offshore": True, "jobs_per_crew": 1}
SHIP |= {"mobilisation_hours": 24, "demobilisation_hours": 1}
VESSELS = {
    "boat": {"count": 1, "seats": 12, "max_crews": 1, "travel_hours": 1},
    "lifter": SHIP | {"count": 3, "charter": {"days": 9, "below_level": 0.5}},
    "ship": SHIP | {"charter": {"days": 4, "finishes_job": True}},
    "tug": {"kind": "tug", "count": 2, "speed_knots": 10, "tow_speed_knots": 4}
    | {"mobilisation_hours": 96, "charter": {"days": 3}},
}
# A leg takes 16 hours, of which the first 4 are sailing.
TOW = dict(kind="tow", vessel="tug", port="quay", disconnect_hours=2, reconnect_hours=2, hours=6)
REMEDIES = {
    "lifted": {"repair": repair({"hours": 8, "vessel": "lifter"})},
    "shipped": {"repair": repair({"hours": 48, "vessel": "ship"})},
    "stopped": {"repair": repair(by_boat(10, 2, organisation_hours=48))},
    "towed": {"repair": repair(TOW)},
    "towed_by_two": {"repair": repair(TOW | {"tugs": 2})},
    "towed_slowly": {"repair": repair(TOW | {"disconnect_hours": 3})},
    "weak": {"repair": repair(by_boat(30, 2)), "derating": 0.3, "stops_turbine": "during_work"},
}


def life(*failures, service=None, cables=(None, None), **keys):
    """Each failure is its turbine's mode and hour."""
    components = {}
    for name, remedy in REMEDIES.items():
        hours = [hour if mode == name else None for mode, hour in failures]
        components[name] = due_at(*[*hours, None, None, None][:3], **remedy)
    plant = {
        name: plant_due_at(hour, asset, name)
        for name, hour, asset in zip(("first", "second"), cables, (3, 4), strict=True)
    }
    work = {"service": {"phases": [by_boat(30, 2)], "jobs": 0} | (service or {})}
    case = example(
        dict(components=components, vessels=VESSELS, balance_of_plant=plant, calendar_work=work),
        ports={"quay": {"distance_km": 74.08, "berths": 2, "day_fee": 1}},
        farm__layout=ROWS,
        farm__turbines=3,
        farm__years=210 / 365,
        **keys,
    )
    return events(case, CALM)


def visits(table, mode):
    own = table[(table["mode"] == mode) & (table.work_start_hour < table.work_end_hour)]
    return sorted(zip(own.work_start_hour, own.work_end_hour, strict=True))


def test_a_cut_passes_to_the_next_fault_when_the_first_is_mended():
    """B's cable is out in hours 0 to 100, and A's in 50 to 150."""
    cuts = life(cables=(50, 0)).query("kind == 'cut_off' and turbine == 2")
    hours = cuts.groupby("mode").downtime_hours.sum()
    assert hours.to_dict() == pytest.approx({"second": 100, "first": 50}, abs=0.05)
    assert cuts.start_hour.min() == pytest.approx(LATE, abs=0.05)


def test_midnight_does_not_interrupt_the_repair_of_a_running_turbine():
    table = life(("weak", 20), ("stopped", 0), vessels__boat__round_the_clock=True)
    assert visits(table, "weak") == [(25, 48), (48, 55)]


def test_service_begun_on_a_stopped_turbine_does_not_overtake_an_older_repair():
    """The lifter never comes. The repair is ready at 78, after the service's first visit."""
    service = {"jobs": 1, "start": "01-03", "stops_turbine": "throughout"}
    table = life(("lifted", 0), ("stopped", 30), service=service)
    assert visits(table, "stopped") == [(79, 89)]
    assert visits(table, "service") == [(55, 65), (103, 113), (127, 137)]


def test_a_visit_that_is_under_way_does_not_put_off_the_call_of_a_vessel():
    table = life(("shipped", 8), service={"jobs": 1})
    assert visits(table, "service")[0] == (7, 17)
    assert table.query("vessel == 'ship' and vessel_mobilisation > 0").end_hour.min() == 8 + 24


def test_a_unit_does_not_stay_past_its_charter_for_the_job_of_another():
    """The first is on hire from 30 to 120 and ends its job at 114. The second is at work by 78."""
    table = life(("shipped", 0), ("shipped", 50), ("shipped", 50))
    assert visits(table, "shipped")[2:4] == [(78, 90), (78, 90)]
    assert table.query("vessel == 'ship' and vessel_mobilisation == 1").start_hour.min() == 120


def test_a_failure_lowers_the_level_until_its_turbine_restarts():
    """A's repair takes hours 55 to 65, so B's request at 60 finds one turbine of three."""
    assert visits(life(("stopped", 0), ("lifted", 60)), "lifted")[0][0] == 60 + 24
    assert visits(life(("stopped", 0), ("lifted", 66)), "lifted") == []


def test_the_level_calls_a_vessel_in_a_farm_with_neither_plant_nor_derating():
    components = {"lifted": due_at(0, 60, None, **REMEDIES["lifted"])}
    case = example(
        {"components": components, "vessels": {"lifter": VESSELS["lifter"]}}, farm__turbines=3
    )
    assert visits(events(case, CALM), "lifted")[0][0] == 60 + 24


def test_two_tugs_are_called_so_that_their_charters_meet():
    """One is on hire from 96 to 168. The other, if called at 80, would come when it had gone, and
    they would take turns for ever."""
    table = life(("towed", 0), ("towed_by_two", 80))
    assert visits(table, "towed_by_two")[0][0] == 168 + 96 + 4


def test_no_third_tug_is_called_for_a_tow_that_needs_two():
    keys = {"vessels__tug__mobilisation_hours": 0, "vessels__tug__charter": {"days": 9}}
    keys |= {"vessels__tug__count": 3, "vessels__tug__mobilisation_cost": 1}
    table = life(("towed_by_two", 0), ("towed_by_two", 0), **keys)
    assert len(visits(table, "towed_by_two")) == 4
    assert table.cost_mobilisation.sum() == 2


def test_the_day_fee_is_paid_for_a_stay_that_was_booked_second_but_begins_first():
    """A takes 60 hours to disconnect, so is in from 170 to 180. B is in from 112 to 130."""
    keys = {"components__towed_slowly__repair": repair(TOW | {"disconnect_hours": 60})}
    table = life(("towed_slowly", 0), ("towed", 0), vessels__tug__charter={"days": 9}, **keys)
    stays = table[table.kind == "in_port"].groupby("turbine")
    assert list(stays.start_hour.min()) == [170, 112]
    assert list(stays.end_hour.max()) == [180, 130]
    assert table.cost_port.sum() == 1 + 2


def test_a_tug_comes_at_midnight_if_a_leg_would_not_fit_the_rest_of_its_charter():
    keys = {"vessels__tug__mobilisation_hours": 20, "vessels__tug__charter": {"days": 1}}
    assert visits(life(("towed", 0), **keys), "towed")[0][0] == 24 + 4

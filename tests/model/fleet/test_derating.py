"""Faults that leave a turbine running, and when their repairs stop it: examples M1 and M2."""

import pytest

from farms import CALM, assert_books_balance, by_boat, events, repair
from modern_farms import AT_40_PERCENT, due_at, example, one_life, open_for
from scenarios import weather

# The last keeps the structure the same for every test.
PARTS = {"a": due_at(None), "b": due_at(None), "c": due_at(None, power_limit=0.5)}
SERVICE = {"phases": [by_boat(14, 2)], "jobs": 0}


def case(**parts):
    service = SERVICE | parts.pop("service", {})
    keys = {key: parts.pop(key) for key in list(parts) if "__" in key}
    return example({"components": PARTS | parts, "calendar_work": {"service": service}}, **keys)


def lost_mwh(life, **labels):
    return float((life.cost_by_mode if labels else life.cost_lost_production).sel(labels))


@pytest.mark.parametrize(
    ("derating", "stops", "stopped_hours", "derated_hours", "mwh", "by_time", "by_energy"),
    [
        (1, "throughout", 83, 0, 830, 65.417, 65.417),
        (0.3, "throughout", 28, 55, 445, 88.333, 81.458),
        (0.3, "during_work", 14, 69, 347, 94.167, 85.542),
        (0, "during_work", 14, 0, 140, 94.167, 94.167),
        (0.3, "never", 0, 83, 249, 100, 89.625),
    ],
)
def test_one_fault(derating, stops, stopped_hours, derated_hours, mwh, by_time, by_energy):
    own = case(a=due_at(0, derating=derating, stops_turbine=stops))
    rows, life = assert_books_balance(own, CALM)
    visits = rows.where(rows.vessel == "boat", drop=True)
    assert list(visits.work_start_hour) == [55, 79]
    assert list(visits.work_end_hour) == [65, 83]
    assert life.downtime_hours == stopped_hours
    assert life.derated_hours == derated_hours
    assert life.lost_energy_mwh_by_cause.sum() == pytest.approx(mwh, abs=0.01)
    derated = life.lost_energy_mwh_by_cause.sel(cause="derating")
    assert derated == pytest.approx(mwh - 10 * stopped_hours, abs=0.01)
    assert 100 * life.availability_time == pytest.approx(by_time, abs=1e-3)
    assert 100 * life.availability_energy == pytest.approx(by_energy, abs=1e-3)


def two_faults(first, second):
    never = {"stops_turbine": "never"}
    return case(
        a=due_at(0, repair=open_for(100), **never | first),
        b=due_at(40, repair=open_for(20), **never | second),
    )


@pytest.mark.parametrize(
    ("key", "values", "record", "to_each"),
    [
        ("derating", (0.3, 0.5), CALM, (300, 70)),
        ("power_limit", (0.7, 0.5), CALM, (300, 40)),
        ("derating", (0.3, 0.5), AT_40_PERCENT, (120, 28)),
        ("power_limit", (0.7, 0.5), AT_40_PERCENT, (0, 0)),
        # Hours of 10 MW and of 6 MW take turns, and the limits cut each to its own extent.
        ("power_limit", (0.7, 0.5), weather(wind_ms=[10, 6]), (150, 30)),
    ],
)
def test_two_faults_share_their_loss_in_order_of_onset(key, values, record, to_each):
    life = one_life(two_faults(*({key: x} for x in values)), record)
    assert (lost_mwh(life, mode="a"), lost_mwh(life, mode="b")) == pytest.approx(to_each, abs=0.05)
    assert life.downtime_hours == 0
    assert life.derated_hours == 100


def test_a_stop_takes_all_and_the_derating_goes_on_after_it():
    life = one_life(two_faults({"derating": 0.3}, {"derating": 1}))
    assert lost_mwh(life, mode="a") == pytest.approx(3 * 80, abs=0.05)
    assert lost_mwh(life, mode="b") == pytest.approx(10 * 20, abs=0.05)


def test_an_unfinished_job_derates_until_the_end_of_life():
    life = one_life(case(a=due_at(40, derating=0.25, repair=open_for(1000))))
    assert (life.failures, life.unfinished_jobs, life.derated_hours) == (1, 1, 200)
    assert lost_mwh(life) == pytest.approx(500, abs=0.05)


def test_a_later_fault_is_mended_first_if_it_stops_the_turbine():
    table = events(case(a=due_at(0, derating=0.3), b=due_at(1)), CALM)
    visits = table[table.vessel == "boat"].sort_values("work_start_hour")
    assert list(visits["mode"]) == ["b", "b", "a", "a"]


@pytest.mark.slow
def test_a_failure_while_a_crew_is_on_its_way_counts_each_hour_once():
    """The boat leaves at 54 for the first fault, and the second stops the turbine at 54.5."""
    a, b = due_at(0, derating=0, stops_turbine="during_work"), due_at(54.5, repair=open_for(20))
    _, life = assert_books_balance(case(a=a, b=b), CALM)
    assert life.downtime_hours == pytest.approx(20 + 4, abs=0.01)


@pytest.mark.slow
def test_service_that_stops_a_turbine_throughout_takes_the_night_too():
    life = one_life(case(service={"jobs": 1, "stops_turbine": "throughout"}))
    assert (life.downtime_hours, life.planned_jobs) == (35 - 7, 1)


def test_a_repair_renews_its_group_when_it_ends():
    """b would fail at running hour 100, but a's repair leaves it new."""
    mends = {"repair": repair(by_boat(4, 2)), "renews_with": "drive"}
    for derating in (1, 0.3):
        for renews, failures in ((True, 1), (False, 2)):
            a = due_at(0, derating=derating, renews_group=renews, **mends)
            assert one_life(case(a=a, b=due_at(100, **mends))).failures == failures

"""Inspections and condition monitoring worked out by hand. Detection is certain unless stated."""

import math

import pytest

from rig import (
    BOAT,
    INITIAL_DAMAGE,
    INSPECTION,
    LABOUR,
    PARTS,
    REVENUE_PER_HOUR,
    UNCERTAIN,
    VISITS,
    at,
    by_label,
    rig,
    schedule,
    sea,
    traced,
)


def damage(share_of_life):
    return math.exp(math.log(INITIAL_DAMAGE) * (1 - share_of_life))


def visit(day):
    return ("visit", at(day, 6), at(day, 18), "boat", 1)


def inspected(every_days, days="", features=VISITS, **keys):
    return traced(
        rig(**features | {"strategy__interval_years": every_days / 365} | keys), sea(days)
    )


def monitored(days="", features=VISITS, **keys):
    """An alarm is raised at four fifths of a life."""
    return traced(rig(**features | {"strategy__alarm_threshold": damage(0.8)} | keys), sea(days))


def test_a_visit_stops_the_turbine_for_a_shift_and_pays_for_each_paris_mode():
    events = inspected(10)
    assert schedule(events) == [visit(10)]
    assert by_label(events.cost_by_category) == pytest.approx(
        {
            "vessels": BOAT,
            "labour": LABOUR,
            "inspection": 2 * INSPECTION,
            "lost_production": 12 * REVENUE_PER_HOUR,
        },
        rel=1e-4,
    )


@pytest.mark.parametrize(
    ("every_days", "days", "visited"),
    [
        (6.5, "", [7, 13]),
        (6.25, "", [6, 13, 19]),
        (6, "......www", [9, 12, 18]),
        (6, "......wwwwwwww", [14, 18]),
        (6, "......ggg", [6, 12, 18]),
        (6, "w" * 20, []),
    ],
    ids=[
        "due at noon waits for the morning",
        "due at 06:00 goes at once",
        "a delay leaves later dates alone",
        "overdue visits merge",
        "wind does not stop the boat",
        "a visit never flies",
    ],
)
def test_when_inspections_take_place(every_days, days, visited):
    assert schedule(inspected(every_days, days)) == [visit(day) for day in visited]


def test_a_visit_may_go_by_another_vessel():
    events = inspected(10, "w" * 20, strategy__vessel="helicopter")
    assert schedule(events) == [("visit", at(10, 6), at(10, 18), "helicopter", 1)]


def test_a_visit_waits_for_the_turbine_to_run():
    events = inspected(12, gear_hours=at(10, 12), job_days=3)
    assert schedule(events) == [("failure", at(10, 12), at(13, 18), "boat", 3), visit(14)]


@pytest.mark.parametrize("margin", [0.99, 1.01])
def test_damage_at_the_threshold_is_renewed_within_the_visit(margin):
    keys = {"strategy__repair_threshold": margin * damage(at(12, 6) / 400), "life_days": 22}
    events = inspected(12, gear_hours=400, **keys)
    if margin < 1:
        assert schedule(events) == [visit(12)]
        assert (events.renewed.item(), events.preventive_repairs.item()) == ("gear", 1)
        assert by_label(events.cost_by_category)["parts"] == PARTS["gear"]
    else:
        # The visit's twelve hours do not wear the gear.
        assert schedule(events) == [visit(12), ("failure", 412, at(19, 18), "boat", 2)]
        assert events.preventive_repairs.sum() == 0


def test_findings_can_need_a_job_of_which_the_visit_is_the_first_day():
    keys = {"gear_hours": 300, "shaft_hours": 310, "components__shaft__repair__mean_days": 4}
    events = inspected(10, "." * 11 + "X", UNCERTAIN, **keys)
    assert schedule(events) == [
        ("visit", at(10, 6), at(11, 6), "boat", 1),
        ("resumed", at(11, 6), at(14, 18), "boat", 3),
    ]
    assert by_label(events.cost_by_category)["parts"] == PARTS["gear"] + PARTS["shaft"]
    assert (events.preventive_repairs.sum(), events.failures.sum()) == (2, 0)
    assert events.outage.values.tolist() == [0, 0]


def test_a_finding_of_one_day_ends_with_the_visit():
    events = inspected(10, "", UNCERTAIN, gear_hours=300, job_days=1)
    assert schedule(events) == [visit(10)]
    assert events.renewed.item() == "gear"


def test_a_finding_on_the_last_day_is_cut_off():
    events = inspected(10, "", UNCERTAIN, gear_hours=300, life_days=11)
    assert schedule(events) == [("visit", at(10, 6), at(11), "boat", 1)]
    assert events.unfinished_jobs.item() == 1


@pytest.mark.parametrize(("gear_hours", "day"), [(307, 10), (308, 11)])
def test_an_alarm_brings_a_visit_the_next_morning_for_that_mode_alone(gear_hours, day):
    events = monitored(gear_hours=gear_hours, shaft_hours=360, life_days=12)
    assert schedule(events) == [visit(day)]
    assert events.renewed.item() == "gear"
    assert by_label(events.cost_by_category)["inspection"] == INSPECTION


def test_a_visit_is_dropped_if_the_alarmed_mode_fails_first():
    events = monitored("w" * 15, gear_hours=300)
    assert schedule(events) == [("failure", 300, at(14, 18), "helicopter", 2)]


def test_a_visit_stands_if_another_alarmed_mode_remains():
    events = monitored("w" * 15, gear_hours=300, shaft_hours=350)
    assert schedule(events) == [("failure", 300, at(14, 18), "helicopter", 2), visit(15)]
    assert events.renewed.values.tolist() == ["", "shaft"]


def test_a_missed_mode_raises_no_second_alarm_but_is_inspected_at_later_visits():
    keys = {"strategy__detection__max_probability": 0, "life_days": 40}
    events = monitored(gear_hours=1000, shaft_hours=1100, **keys)
    assert schedule(events) == [visit(34), visit(37)]
    paid = events.cost_by_category.sel(category="inspection").values.tolist()
    assert paid == [INSPECTION, 2 * INSPECTION]

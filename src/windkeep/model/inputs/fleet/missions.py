"""Replacements as tables of what each vessel does, for each shift and speed limit."""

import itertools
from typing import Any

import numpy as np

from windkeep.model.inputs.arrays import columns, i32
from windkeep.model.inputs.fleet.phases import Step
from windkeep.model.inputs.fleet.weather import counted
from windkeep.model.inputs.site import SiteTables
from windkeep.model.workability import mission_days
from windkeep.scenario import Scenario, calendars
from windkeep.scenario.timetable import Duty, Timetable, timetable
from windkeep.scenario.work import Phase
from windkeep.weather.record import MONTH_OF_DAY
from windkeep_kernels.clocks import HOUR
from windkeep_kernels.fleet.tables import Missions, Need


def missions(
    scenario: Scenario, site: SiteTables, steps: list[Step], options: int
) -> Missions | None:
    phases = [step.config for step in steps if step.config and step.config.steps]
    if not phases:
        return None
    plans, needs = [[plan for _, plan in timetables(scenario, phase)] for phase in phases], []
    for plan in itertools.chain(*plans):
        needs += [_need(scenario, duty) for duty in plan.duties]
        needs += [dict.fromkeys(Need._fields, 0)] * (options - len(plan.duties))
    possible = np.array([mission_days(scenario, site.weather, phase) for phase in phases])
    days_to_window, windows_before = counted(site, possible)
    return Missions(
        period=i32(calendars.periods(scenario)),
        work_starts=i32([[_ticks(plan.stints[0].start) for plan in own] for own in plans]),
        work_ends=i32([[_ticks(plan.stints[-1].end) for plan in own] for own in plans]),
        crew_time=i32([[_ticks(plan.crew_hours) for plan in own] for own in plans]),
        crew_days=i32([[plan.crew_days for plan in own] for own in plans]),
        days_to_window=days_to_window,
        windows_before=windows_before,
        needs=columns(Need, needs),
    )


def timetables(scenario: Scenario, phase: Phase) -> list[tuple[tuple[int, int], Timetable]]:
    """Each period's shift, and the replacement laid out for it. A period in which it cannot
    begin has it at full speed."""
    monthly = scenario.crew.shifts(scenario.vessels[phase.carriers[0]])
    daily, km = calendars.daily_timetables(scenario, phase), scenario.farm.distance_to_port_km
    first_days = np.unique(calendars.periods(scenario), return_index=True)[1]
    # Padded, so that a sweep over slow seasons seldom needs another kernel.
    first_days = np.resize(first_days, len(first_days) + -len(first_days) % 12)
    return [
        (shift, daily[day] or timetable(phase, scenario.vessels, shift, km))
        for day in first_days
        for shift in [monthly[MONTH_OF_DAY[day]]]
    ]


def _need(scenario: Scenario, duty: Duty) -> dict[str, Any]:
    travel, working = _ticks(duty.travel_hours), _ticks(duty.working_hours)
    standby, trips = _ticks(duty.standby_hours), len(duty.spans)
    paid = travel + working + standby
    if scenario.vessels[duty.name].kind == "helicopter":
        # It flies home while the crew works, and is paid for flying alone.
        standby = max(0, working + standby - travel)
        travel, working, trips = paid - standby, 0, 2 * trips
        paid = travel
    return dict(
        start=_ticks(duty.spans[0][0]),
        end=_ticks(duty.spans[-1][1]),
        travel=travel,
        working=working,
        standby=standby,
        overnight=_ticks(duty.overnight_hours),
        paid=paid,
        trips=trips,
        working_days=len(duty.days),
    )


def _ticks(hours: float) -> int:
    return round(hours * HOUR)

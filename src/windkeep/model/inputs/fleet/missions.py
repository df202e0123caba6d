"""Replacements as tables of what each vessel does, for each length of shift."""

import math
from typing import Any

import numpy as np

from windkeep.model.inputs.arrays import columns, i32
from windkeep.model.inputs.day_jobs import days_until
from windkeep.model.inputs.fleet.vessels import Roster
from windkeep.model.inputs.site import SiteTables
from windkeep.model.workability import mission_days
from windkeep.scenario import Scenario
from windkeep.scenario.timetable import Duty, Timetable, timetable
from windkeep.scenario.work import Phase
from windkeep.weather.record import MONTH_OF_DAY
from windkeep_kernels.clocks import HOUR
from windkeep_kernels.fleet.books import Missions, Need


def missions(
    scenario: Scenario, site: SiteTables, roster: Roster, phases: list[tuple[Phase, str]]
) -> Missions | None:
    """`phases` are the replacements, each with the kind of work that it belongs to."""
    if not phases:
        return None
    monthly = scenario.crew.shifts(None)
    seasons = list(dict.fromkeys(monthly))
    seasons += seasons[:1] * (-len(seasons) % 4)  # so that a sweep over shifts shares a kernel

    def lay_out(phase: Phase, shift: tuple[int, int]) -> Timetable:
        assert phase.vessel is not None
        own = scenario.crew.shifts(scenario.vessels[phase.vessel])[monthly.index(shift)]
        return timetable(phase, scenario.vessels, own, scenario.farm.distance_to_port_km)

    plans = [(lay_out(phase, shift), work) for phase, work in phases for shift in seasons]
    most_needs = max(len(plan.duties) for plan, _ in plans)
    longest = 2 + max(max(duty.days) for plan, _ in plans for duty in plan.duties)
    days = max(8, 1 << (longest - 1).bit_length())  # so that a sweep over hours shares a kernel
    hours, needs = np.zeros((len(plans), most_needs, 24 * days), bool), []
    for row, (plan, work) in enumerate(plans):
        for number, duty in enumerate(plan.duties):
            needs.append(_need(scenario, duty) | {"vessel": roster.row(duty.name, work)})
            for start, end in duty.spans:
                first, last = math.floor(start + 1e-9), math.ceil(end - 1e-9)
                hours[row, number, max(0, first + 24) : last + 24] = True
        needs += [dict.fromkeys(Need._fields, 0) | {"vessel": -1}] * (most_needs - len(plan.duties))

    possible = np.array([mission_days(scenario, site.weather, phase) for phase, _ in phases])
    bits = hours.reshape(len(phases), len(seasons), most_needs, days, 24) @ (1 << np.arange(24))
    return Missions(
        season=i32(np.array([seasons.index(shift) for shift in monthly])[MONTH_OF_DAY]),
        work_starts=i32([_ticks(plan.stints[0].start) for plan, _ in plans]),
        work_ends=i32([_ticks(plan.stints[-1].end) for plan, _ in plans]),
        crew_time=i32([_ticks(plan.crew_hours) for plan, _ in plans]),
        crew_days=i32([plan.crew_days for plan, _ in plans]),
        days_to_window=i32(days_until(possible)),
        needs=columns(Need, needs),
        hours=i32(bits),
        longest_days=i32(longest),
    )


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

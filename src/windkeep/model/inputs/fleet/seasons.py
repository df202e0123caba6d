"""Closed and slow seasons and the years of dated charters, as tables. Each is None if unused."""

import numpy as np

from windkeep.model.inputs.arrays import f32, flags, i32
from windkeep.model.inputs.fleet.durations import in_ticks
from windkeep.model.inputs.fleet.phases import Step
from windkeep.model.inputs.fleet.transports import Role, hop_ticks
from windkeep.model.workability import charter_span, days_into
from windkeep.scenario import Scenario, calendars
from windkeep.scenario.layout import hop_km
from windkeep.scenario.sharing import vessels_for
from windkeep.scenario.vessels import Vessel
from windkeep.weather.windows import steps_until
from windkeep_kernels.fleet.seasons import CharterYears, ClosedDays, Overtime, Pace
from windkeep_kernels.fleet.tables import Stage


def closed_days(scenario: Scenario, steps: list[Step]) -> ClosedDays | None:
    if not (calendars.has_closed_seasons(scenario) or calendars.has_slow_seasons(scenario)):
        return None
    closed = np.array([_barred(scenario, step) for step in steps])
    before = np.pad(closed.cumsum(axis=1), ((0, 0), (1, 0)))
    return ClosedDays(i32(before), i32(np.minimum(steps_until(~closed), 365)))


def _barred(scenario: Scenario, step: Step) -> list[bool]:
    if step.job and step.config:
        return calendars.barred_days(scenario, step.job.vessel_work, step.config)
    task = step.job.task if step.job and step.stage == Stage.DAYS else None
    names = vessels_for(scenario, task.repair) if task and not task.remote else ()
    return calendars.closed_to_all(scenario, names)


def pace(scenario: Scenario, roles: list[Role]) -> Pace | None:
    if not roles or not calendars.has_slow_seasons(scenario):
        return None
    km, hop = scenario.farm.distance_to_port_km, hop_km(scenario)
    daily = [calendars.as_it_sails(scenario, scenario.vessels[role.name]) for role in roles]
    return Pace(
        travel=i32([[in_ticks(vessel.trip_hours(km)) for vessel in days] for days in daily]),
        hop=i32([[hop_ticks(vessel, hop) for vessel in days] for days in daily]),
    )


def charter_years(scenario: Scenario, roles: list[Role]) -> CharterYears | None:
    charters = (vessel.charter for vessel in scenario.vessels.values() if vessel.charter)
    if not roles or not any(x.first_year or x.last_year or x.stays_on for x in charters):
        return None
    spans = [charter_span(scenario, scenario.vessels[role.name]) for role in roles]
    overtime = _overtime([scenario.vessels[role.name] for role in roles])
    return CharterYears(i32([x.start for x in spans]), i32([x.stop for x in spans]), overtime)


def _overtime(vessels: list[Vessel]) -> Overtime | None:
    charters = [x.charter if x.charter and x.charter.stays_on else None for x in vessels]
    if not any(charters):
        return None
    return Overtime(
        finishes=flags([charter is not None for charter in charters]),
        day_rate=f32([vessel.day_rate for vessel in vessels]),
        labour_day_rate=f32([vessel.labour.day_rate for vessel in vessels]),
        days_left=i32([x.days - days_into(x) if x else np.zeros(365) for x in charters]),
    )

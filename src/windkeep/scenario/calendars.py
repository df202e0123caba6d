"""On which days of the year each vessel may sail, how fast, and so when work can begin."""

import math
from collections.abc import Iterable
from typing import TYPE_CHECKING

from windkeep.scenario import sharing
from windkeep.scenario.dates import MONTH_OF_DAY, day_of_year
from windkeep.scenario.fields import KeyProblem
from windkeep.scenario.seasons import closed_days, speed_limits_knots
from windkeep.scenario.timetable import Timetable, timetable
from windkeep.scenario.vessels import Vessel
from windkeep.scenario.work import Phase

if TYPE_CHECKING:
    from windkeep.scenario.root import Scenario


def has_closed_seasons(scenario: "Scenario") -> bool:
    own = [vessel.closed for vessel in scenario.vessels.values()]
    return any([scenario.site.closed, *own, *(port.closed for port in scenario.ports.values())])


def has_slow_seasons(scenario: "Scenario") -> bool:
    return any([scenario.site.slow, *(vessel.slow for vessel in scenario.vessels.values())])


def closed_to(scenario: "Scenario", vessel: Vessel) -> list[bool]:
    """[day of year]. A daughter craft keeps its mother ship's seasons too."""
    mother = sharing.mother_of(scenario, vessel)
    return closed_days((*scenario.site.closed, *vessel.closed, *mother.closed))


def as_it_sails(scenario: "Scenario", vessel: Vessel) -> list[Vessel]:
    """The vessel, with the speeds that it may make on each day [day of year]."""
    limits, km = _speed_limits(scenario, vessel), scenario.farm.distance_to_port_km
    slowed = {knots: vessel.held_to(knots, km) for knots in set(limits)}
    return [slowed[knots] for knots in limits]


def _speed_limits(scenario: "Scenario", vessel: Vessel) -> list[float]:
    at_sea = vessel.kind != "helicopter"
    return speed_limits_knots((*scenario.site.slow, *vessel.slow) if at_sea else ())


def periods(scenario: "Scenario") -> list[int]:
    """Numbers [day of year] for days that share their month and their speed limits, from 0."""
    slow = scenario.vessels.values() if has_slow_seasons(scenario) else ()
    alike = list(zip(MONTH_OF_DAY, *(_speed_limits(scenario, x) for x in slow), strict=True))
    numbers = {key: number for number, key in enumerate(dict.fromkeys(alike))}
    return [numbers[key] for key in alike]


def daily_timetables(scenario: "Scenario", phase: Phase) -> list[Timetable | None]:
    """A replacement that begins on each day [day of year], all of it at that day's speeds. None
    where those are too slow for it."""
    vessels, km = scenario.vessels, scenario.farm.distance_to_port_km
    shifts = scenario.crew.shifts(vessels[phase.carriers[0]])
    limits = zip(*(_speed_limits(scenario, vessels[name]) for name in phase.vessels), strict=True)
    days = list(zip((shifts[month] for month in MONTH_OF_DAY), limits, strict=True))

    def laid_out(shift: tuple[int, int], knots: tuple[float, ...]) -> Timetable | None:
        own = {x: vessels[x].held_to(k, km) for x, k in zip(phase.vessels, knots, strict=True)}
        carrier = own[phase.carriers[0]]
        needed = sharing.shortest_window_hours(scenario, carrier)
        if needed > shift[1] - shift[0] and not carrier.round_the_clock:
            return None
        plan = timetable(phase, own, shift, km)
        return None if any(duty.problem(own[duty.name]) for duty in plan.duties) else plan

    plans = {day: laid_out(*day) for day in set(days)}
    return [plans[day] for day in days]


def barred_days(scenario: "Scenario", work: str, phase: Phase) -> list[bool]:
    """Whether seasons keep a phase from beginning [day of year], whatever the weather."""
    if not phase.carriers or not (has_closed_seasons(scenario) or has_slow_seasons(scenario)):
        return [False] * 365
    if phase.kind == "tow":
        port = closed_days(
            scenario.ports[phase.port].closed if phase.port in scenario.ports else ()
        )
        tug = closed_to(scenario, scenario.vessels[phase.carriers[0]])
        return [a or b for a, b in zip(port, tug, strict=True)]
    if phase.steps:
        return _barred_to_replacement(scenario, phase)
    names = sharing.carriers_relied_on(scenario, work, phase)
    return _in_all(barred_to_split_work(scenario, scenario.vessels[name]) for name in names)


def barred_to_split_work(scenario: "Scenario", vessel: Vessel) -> list[bool]:
    """Closed days, and those that are so slow that no shift has useful hours [day of year]."""
    shifts = sharing.shifts_of(scenario, vessel)
    hours = [max(own[month][1] - own[month][0] for own in shifts) for month in range(12)]
    usual = sharing.shortest_window_hours(scenario, vessel)
    days = zip(
        closed_to(scenario, vessel), as_it_sails(scenario, vessel), MONTH_OF_DAY, strict=True
    )
    return [
        closed or usual <= hours[month] < sharing.shortest_window_hours(scenario, slowed)
        for closed, slowed, month in days
    ]


def closed_to_all(scenario: "Scenario", names: Iterable[str]) -> list[bool]:
    """[day of year]"""
    return _in_all(closed_to(scenario, scenario.vessels[name]) for name in names)


def _barred_to_replacement(scenario: "Scenario", phase: Phase) -> list[bool]:
    """Each vessel needs every day open, from its first departure to its last return."""
    closed = {name: closed_to(scenario, scenario.vessels[name]) for name in phase.vessels}

    def is_barred(day: int, plan: Timetable) -> bool:
        spans = [(x.name, x.spans[0][0], x.spans[-1][1]) for x in plan.duties]
        spans += [(name, x.start, x.end) for x in plan.stints for name in x.step.equipment or ()]
        return any(
            closed[name][(day + later) % 365]
            for name, start, end in spans
            for later in range(math.floor(start / 24), math.ceil(end / 24))
        )

    plans = daily_timetables(scenario, phase)
    return [plan is None or is_barred(day, plan) for day, plan in enumerate(plans)]


def _in_all(flags: Iterable[list[bool]]) -> list[bool]:
    return [all(day) for day in zip(*flags, strict=True)] or [False] * 365


def check_own_shifts(scenario: "Scenario") -> None:
    for name, vessel in scenario.vessels.items():
        if vessel.shift_start_hour is None and vessel.shift_end_hour is None:
            continue
        key = f"vessels.{name}.shift_{'end' if vessel.shift_end_hour else 'start'}_hour"
        for start, end in scenario.crew.shifts(vessel):
            if end <= start:
                raise KeyProblem(key, f"leaves a shift from {start:02}:00 to {end:02}:00")
        if not any(sharing.phases_of(scenario)):
            raise KeyProblem(key, "applies only to work given in phases; there is none")


def check_open_days(scenario: "Scenario") -> None:
    """Refuse work for which the seasons leave no day."""
    if not (has_closed_seasons(scenario) or has_slow_seasons(scenario)):
        return
    for key, work, phase in sharing.phases_of(scenario):
        if phase.carriers and not _has_open_day(scenario, work, phase):
            raise _no_day(key, phase.vessels)
    whole_days = {
        key: sharing.vessels_for(scenario, repair)
        for key, repair in sharing.repairs_of(scenario)
        if not repair.phases
    }
    if any(strategy.inspects for strategy in scenario.strategies.values()):
        whole_days["strategy.vessel"] = frozenset([sharing.visit_vessel(scenario)])
    for key, names in whole_days.items():
        if all(closed_to_all(scenario, names)):
            raise _no_day(key, sorted(names))


def _has_open_day(scenario: "Scenario", work: str, phase: Phase) -> bool:
    """One that lies within any charter on fixed dates, too."""

    def is_there(name: str, day: int) -> bool:
        charter = sharing.mother_of(scenario, scenario.vessels[name]).charter
        if charter is None or not charter.dates:
            return True
        return any((day - day_of_year(date)) % 365 < charter.days for date in charter.dates)

    if phase.kind == "tow":
        barred = barred_days(scenario, work, phase)
        return any(not own and is_there(phase.carriers[0], day) for day, own in enumerate(barred))
    if not phase.steps:
        return any(
            not barred and is_there(name, day)
            for name in sharing.carriers_relied_on(scenario, work, phase)
            for day, barred in enumerate(barred_to_split_work(scenario, scenario.vessels[name]))
        )
    days = zip(daily_timetables(scenario, phase), barred_days(scenario, work, phase), strict=True)
    return any(
        all(
            is_there(duty.name, day + later)
            for duty in plan.duties
            for later in duty.days_on_charter(scenario.vessels[duty.name])
        )
        for day, (plan, barred) in enumerate(days)
        if plan and not barred
    )


def _no_day(key: str, names: list[str]) -> KeyProblem:
    own = " or ".join(f"vessels.{name}" for name in names)
    return KeyProblem(key, f"can never fit between the closed and slow seasons of site or {own}")

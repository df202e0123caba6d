"""Refuse, by name, work that no vessel or crew of the scenario could ever do."""

import itertools
import math
from typing import TYPE_CHECKING

from windkeep.errors import did_you_mean
from windkeep.scenario import calendars, sharing
from windkeep.scenario.fields import KeyProblem
from windkeep.scenario.plant import PlantFault
from windkeep.scenario.remedy import Remedy
from windkeep.scenario.sharing import shortest_window_hours
from windkeep.scenario.timetable import timetable
from windkeep.scenario.work import Phase, needs_spare

if TYPE_CHECKING:
    from windkeep.scenario.root import Scenario


def check_feasibility(scenario: "Scenario") -> None:
    if scenario.waiting is not None:
        if key := next(sharing.fleet_keys(scenario), None):
            raise KeyProblem(key, "needs windows in the weather; set waiting=null to use those")
        return
    _check_bases(scenario)
    calendars.check_own_shifts(scenario)
    for key, work, phase in sharing.phases_of(scenario):
        _check_phase(scenario, key, work, phase)
    whole_days = [
        (key, sharing.vessels_for(scenario, repair), sharing.crew_size(scenario, repair))
        for key, repair in sharing.repairs_of(scenario)
        if not repair.phases
    ]
    if any(strategy.inspects for strategy in scenario.strategies.values()):
        visitor = frozenset([sharing.visit_vessel(scenario)])
        whole_days.append(("strategy.vessel", visitor, scenario.crew.size))
    # Most jobs ask for the same, and the first to ask is the one to blame.
    first_to_ask = {(names, crew): key for key, names, crew in reversed(whole_days)}
    for key, names, technicians in whole_days:
        if first_to_ask[names, technicians] != key:
            continue
        if not names:
            problem = f"no vessel is at hand all year with seats for its crew of {technicians}"
            raise KeyProblem(key, problem)
        for name in sorted(names):
            _check_crew(scenario, key, technicians, name, "corrective")
            if not scenario.vessels[name].takes_day_jobs:
                problem = f"{name} is not at hand every day, so it serves only work given in phases"
                raise KeyProblem(key, problem)
    crew = scenario.crew
    if not any(sharing.phases_of(scenario)):
        if set(crew.shifts(None)) != {(crew.shift_start_hour, crew.shift_end_hour)}:
            problem = "shifts apply only to work given in phases, and there is none"
            raise KeyProblem("crew.seasons", problem)
        if scenario.farm.hop_km:
            raise KeyProblem("farm.hop_km", "applies only to work given in phases; there is none")
        for name, vessel in scenario.vessels.items():
            if vessel.jobs_per_crew not in ("auto", 1):
                problem = "applies only to work given in phases; there is none"
                raise KeyProblem(f"vessels.{name}.jobs_per_crew", problem)
    # Only a turbine that stops at its first fault is limited to one request.
    for name, vessel in () if sharing.has_running_faults(scenario) else scenario.vessels.items():
        charter, turbines = vessel.charter, scenario.farm.turbines
        if charter and charter.max_wait_days is None and charter.after_requests > turbines:
            problem = f"can never be reached by {turbines} turbines; lower it or set max_wait_days"
            raise KeyProblem(f"vessels.{name}.charter.after_requests", problem)
    calendars.check_open_days(scenario)
    _check_turbine_numbers(scenario)
    _check_calling_work(scenario)
    _check_spares(scenario)


def _check_bases(scenario: "Scenario") -> None:
    for name, vessel in scenario.vessels.items():
        if vessel.based_on is not None:
            key = f"vessels.{name}.based_on"
            check_vessel(scenario, key, vessel.based_on)
            mother = scenario.vessels[vessel.based_on]
            if not mother.can_be_mother:
                problem = f"{vessel.based_on} is not an access vessel that stays_offshore"
                raise KeyProblem(key, problem)
            if mother.count == 0 and vessel.count != 0:
                raise KeyProblem(key, f"vessels.{vessel.based_on}.count is 0")
    if (short := -min(sharing.unassigned_technicians(scenario) or [0])) > 0:
        problem = f"is {short} short of the technicians in the vessels' shifts, who are part of it"
        raise KeyProblem("crew.technicians", problem)


def _check_calling_work(scenario: "Scenario") -> None:
    """Work that calls its vessels pays what repairs pay."""
    for section in sharing.PLANNED_SECTIONS:
        users: dict[str, set[bool]] = {}
        for work in getattr(scenario, section).values():
            for name in (name for phase in work.phases for name in phase.vessels):
                users.setdefault(name, set()).add(work.calls_vessel)
        for name, calls in users.items():
            if calls == {True} and section in scenario.vessels[name].prices_for:
                problem = "does not apply to work with calls_vessel, which pays as repairs do"
                raise KeyProblem(f"vessels.{name}.prices_for.{section}", problem)


def _check_spares(scenario: "Scenario") -> None:
    owners: dict[str, Remedy | PlantFault] = {
        f"balance_of_plant.{name}.": fault for name, fault in scenario.balance_of_plant.items()
    }
    for name, component in scenario.components.items():
        owners |= {f"components.{name}.{key}": x for key, x in component.remedies().items()}
    for key, owner in owners.items():
        phases = owner.repair.phases if owner.repair else None
        if owner.spare and phases and needs_spare(phases) is None:
            raise KeyProblem(
                f"{key}spare", "is needed by no phase; only repairs and replacements do"
            )


def _check_turbine_numbers(scenario: "Scenario") -> None:
    lists = {f"balance_of_plant.{k}.stops": x.stops for k, x in scenario.balance_of_plant.items()}
    for section in sharing.PLANNED_SECTIONS:
        lists |= {
            f"{section}.{k}.turbines": x.turbines for k, x in getattr(scenario, section).items()
        }
    for key, numbers in lists.items():
        if isinstance(numbers, tuple) and max(numbers, default=0) >= scenario.farm.turbines:
            last = scenario.farm.turbines - 1
            raise KeyProblem(key, f"there is no turbine {max(numbers)}; they run from 0 to {last}")


def check_vessel(scenario: "Scenario", key: str, name: str) -> None:
    if name not in scenario.vessels:
        hint = did_you_mean(name, list(scenario.vessels))
        raise KeyProblem(key, f"there is no vessel {name!r}{hint}")


def _check_crew(scenario: "Scenario", key: str, technicians: int, carrier: str, work: str) -> None:
    vessel = scenario.vessels[carrier]
    if vessel.kind == "internal_crane":
        raise KeyProblem(key, f"{carrier} is an internal crane, and cannot carry a crew")
    if vessel.seats is not None and technicians > vessel.seats:
        problem = f"a crew of {technicians} does not fit the {vessel.seats} seats of {carrier}"
        raise KeyProblem(key, problem)
    mother, free = sharing.mother_of(scenario, vessel), sharing.unassigned_technicians(scenario)
    if mother.shifts and not vessel.own_crew:
        most = max(s.technicians for s in mother.shifts[: 1 if vessel.based_on else None])
        if technicians > most:
            raise KeyProblem(
                key, f"needs {technicians} technicians, but {carrier}'s shift has {most}"
            )
    elif free is not None and technicians > max(free) and not (vessel.own_crew or mother.own_crew):
        employed = max(scenario.crew.head_counts or [])
        problem = f"needs {technicians} technicians, but crew.technicians is {employed}"
        if employed > max(free):
            problem += f", of whom {employed - max(free)} belong to other vessels' shifts"
        raise KeyProblem(key, problem)
    _check_supply(scenario, key, carrier, work)


def _check_phase(scenario: "Scenario", key: str, work: str, phase: Phase) -> None:
    """`work` is "corrective", or the key of a kind of planned work."""
    for name in phase.vessels:
        check_vessel(scenario, key, name)
    if phase.kind == "tow":  # `ports` has the rest
        _check_supply(scenario, key, phase.carriers[0], work)
        return
    for name in phase.vessels[len(phase.carriers) :]:
        if scenario.vessels[name].kind == "access":
            problem = f"{name} is an access vessel; equipment is support, crane or internal_crane"
            raise KeyProblem(key, problem)
        _check_supply(scenario, key, name, work)
    for name in phase.carriers if scenario.farm.hop_km and not phase.steps else ():
        if not scenario.vessels[name].hop_hours(scenario.farm.hop_km or 0):
            problem = "is required with farm.hop_km, since the vessel has no speed_knots"
            raise KeyProblem(f"vessels.{name}.field_speed_knots", problem)
    # One vessel of a list is enough, so that a sweep can take another's count down to 0.
    problems, relied_on = [], sharing.carriers_relied_on(scenario, work, phase)
    for name in phase.carriers:
        if scenario.vessels[name].kind == "internal_crane":
            raise KeyProblem(key, f"{name} is an internal crane, and cannot carry a crew")
    for name in relied_on:
        try:
            _check_carrier(scenario, key, work, phase, name)
        except KeyProblem as problem:
            problems.append(problem)
    if problems and len(problems) == len(relied_on):
        raise problems[0]


def _check_carrier(scenario: "Scenario", key: str, work: str, phase: Phase, name: str) -> None:
    _check_crew(scenario, key, math.ceil(phase.technicians), name, work)
    carrier = scenario.vessels[name]
    if phase.steps and carrier.keeps_own_timetable:
        problem = f"{name} has shifts, port calls or a mother ship, so it serves only split work"
        raise KeyProblem(key, f"{problem}; let the crane carry this crew")
    shifts = set(itertools.chain(*sharing.shifts_of(scenario, carrier)))
    needed = shortest_window_hours(scenario, carrier)
    # Split work can wait for a season with a longer shift. A replacement is laid out for each.
    hours = (min if phase.steps else max)(end - start for start, end in shifts)
    if needed > hours and not (phase.steps and carrier.round_the_clock):
        raise KeyProblem(
            key,
            f"{name} needs {needed:.3g} h for the return trip and crew.min_useful_hours, "
            f"but the shift has {hours}",
        )
    _check_port_calls(scenario, key, name, math.ceil(phase.technicians))
    _check_seasons(scenario, key, phase, name)
    for shift in shifts if phase.steps else ():
        plan = timetable(phase, scenario.vessels, shift, scenario.farm.distance_to_port_km)
        for duty in plan.duties:
            if impossible := duty.problem(scenario.vessels[duty.name]):
                raise KeyProblem(key, impossible)


def _check_port_calls(scenario: "Scenario", key: str, name: str, technicians: int) -> None:
    """The last day before a call has the most time at sea. Days run from the first shift."""
    vessel = scenario.vessels[name]
    mother = sharing.mother_of(scenario, vessel)
    if (call := mother.port_call) is None:
        return
    shifts = sharing.shifts_of(scenario, vessel)
    back = shifts[0][0][0] + math.ceil(call.hours) - 24 * (call.every_days - 1)
    at_sea = [
        end - max(start, back - 24 * (start < shifts[0][0][0] and bool(mother.shifts)))
        for number, monthly in enumerate(shifts)
        if not mother.shifts or vessel.own_crew or mother.shifts[number].technicians >= technicians
        for start, end in monthly
    ]
    if max(at_sea) < shortest_window_hours(scenario, vessel):
        base = vessel.based_on or name
        raise KeyProblem(key, f"vessels.{base}.port_call leaves {name} no shift long enough for it")


def _check_seasons(scenario: "Scenario", key: str, phase: Phase, name: str) -> None:
    """The vessel, enough technicians and a long enough shift must meet in one month."""
    vessel = scenario.vessels[name]
    mother, free = sharing.mother_of(scenario, vessel), sharing.unassigned_technicians(scenario)
    if mother.shifts:
        return
    months = set(range(12))
    for charter in (scenario.vessels[x].charter for x in phase.vessels[len(phase.carriers) :]):
        months &= charter.months if charter else months
    months &= mother.charter.months if mother.charter else months
    if not months:  # no window in the weather either, which a run warns of
        return
    if free is not None and not (vessel.own_crew or mother.own_crew):
        months = {month for month in months if free[month] >= phase.technicians}
    hours = [end - start for start, end in scenario.crew.shifts(mother)]
    needed = 0 if phase.steps else shortest_window_hours(scenario, vessel)
    if not any(hours[month] >= needed for month in months):
        problem = "no month has its vessels, enough technicians and a long enough shift at once"
        raise KeyProblem(key, f"{problem}; see crew.seasons and any charter's dates")


def _check_supply(scenario: "Scenario", key: str, name: str, work: str) -> None:
    vessel = scenario.vessels[name]
    if vessel.kind == "internal_crane" or (work != "corrective" and getattr(vessel.reserved, work)):
        return
    borrows = not vessel.is_called and (work == "calendar_work" or vessel.count is None)
    if work != "corrective" and not borrows:
        raise KeyProblem(key, f"needs vessels of its own; set vessels.{name}.reserved.{work}")
    if vessel.count == 0:
        raise KeyProblem(key, f"needs {name}, but vessels.{name}.count is 0")

"""Refuse, by name, work that no vessel or crew of the scenario could ever do."""

import itertools
from typing import TYPE_CHECKING

from windkeep.errors import did_you_mean
from windkeep.scenario import sharing
from windkeep.scenario.fields import KeyProblem
from windkeep.scenario.remedy import Remedy
from windkeep.scenario.sharing import shortest_window_hours
from windkeep.scenario.timetable import timetable
from windkeep.scenario.work import Phase, PlantFault, needs_spare

if TYPE_CHECKING:
    from windkeep.scenario.root import Scenario


def check_service(scenario: "Scenario") -> None:
    if scenario.waiting is not None:
        if key := next(sharing.fleet_keys(scenario), None):
            raise KeyProblem(key, "needs windows in the weather; set waiting=null to use those")
        return
    for key, work, phase in sharing.phases_of(scenario):
        _check_phase(scenario, key, work, phase)
    whole_days = [
        (key, sharing.vessels_for(scenario, repair), sharing.crew_size(scenario, repair))
        for key, repair in sharing.repairs_of(scenario)
        if not repair.phases
    ]
    if any(strategy.looks for strategy in scenario.strategies.values()):
        visitor = frozenset([sharing.visit_vessel(scenario)])
        whole_days.append(("strategy.vessel", visitor, scenario.crew.size))
    for key, names, technicians in whole_days:
        if not names:
            problem = f"no vessel is at hand all year with seats for its crew of {technicians}"
            raise KeyProblem(key, problem)
        for name in sorted(names):
            _check_crew(scenario, key, technicians, name, "corrective")
            if not scenario.vessels[name].takes_day_jobs:
                problem = (
                    f"{name} is chartered or mobilised, so it serves only work given in phases"
                )
                raise KeyProblem(key, problem)
    if scenario.crew.seasons and not any(sharing.phases_of(scenario)):
        raise KeyProblem("crew.seasons", "apply only to work given in phases, and there is none")
    for name, vessel in scenario.vessels.items():
        charter, turbines = vessel.charter, scenario.farm.turbines
        if charter and charter.max_wait_days is None and charter.after_requests > turbines:
            problem = f"can never be reached by {turbines} turbines; lower it or set max_wait_days"
            raise KeyProblem(f"vessels.{name}.charter.after_requests", problem)
    _check_turbine_numbers(scenario)
    _check_spares(scenario)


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
    vessel, employed = scenario.vessels[carrier], scenario.crew.technicians
    if vessel.kind == "internal_crane":
        raise KeyProblem(key, f"{carrier} is an internal crane, and cannot carry a crew")
    if vessel.seats is not None and technicians > vessel.seats:
        problem = f"a crew of {technicians} does not fit the {vessel.seats} seats of {carrier}"
        raise KeyProblem(key, problem)
    if employed is not None and technicians > employed:
        raise KeyProblem(
            key, f"needs {technicians} technicians, but crew.technicians is {employed}"
        )
    _check_supply(scenario, key, carrier, work)


def _check_phase(scenario: "Scenario", key: str, work: str, phase: Phase) -> None:
    """`work` is "corrective", or the key of a kind of planned work."""
    if phase.vessel is None:
        return
    for name in phase.vessels:
        check_vessel(scenario, key, name)
    _check_crew(scenario, key, phase.technicians, phase.vessel, work)
    for name in phase.vessels[1:]:
        if scenario.vessels[name].kind == "access":
            problem = f"{name} is an access vessel; equipment is support, crane or internal_crane"
            raise KeyProblem(key, problem)
        _check_supply(scenario, key, name, work)

    carrier = scenario.vessels[phase.vessel]
    shifts, needed = set(scenario.crew.shifts(carrier)), shortest_window_hours(scenario, carrier)
    # Split work can wait for a season with a longer shift. A replacement is laid out for each.
    hours = (min if phase.steps else max)(end - start for start, end in shifts)
    if needed > hours and not (phase.steps and carrier.round_the_clock):
        raise KeyProblem(
            key,
            f"{phase.vessel} needs {needed:.3g} h for the return trip and crew.min_useful_hours, "
            f"but the shift has {hours}",
        )
    for shift in shifts if phase.steps else ():
        plan = timetable(phase, scenario.vessels, shift, scenario.farm.distance_to_port_km)
        for duty in plan.duties:
            charter, days = scenario.vessels[duty.name].charter, max(duty.days) - min(duty.days) + 1
            if any(a[1] > b[0] for a, b in itertools.pairwise(duty.spans)):
                problem = f"{duty.name} cannot get home and back in a night; set its stays_offshore"
                raise KeyProblem(key, problem)
            if charter and days > charter.days:
                problem = f"takes {duty.name} for {days} days, but its charter lasts {charter.days}"
                raise KeyProblem(key, problem)


def _check_supply(scenario: "Scenario", key: str, name: str, work: str) -> None:
    vessel = scenario.vessels[name]
    if vessel.kind == "internal_crane" or (work != "corrective" and getattr(vessel.reserved, work)):
        return
    borrows = not vessel.is_called and (work == "calendar_work" or vessel.count is None)
    if work != "corrective" and not borrows:
        raise KeyProblem(key, f"needs vessels of its own; set vessels.{name}.reserved.{work}")
    if vessel.count == 0:
        raise KeyProblem(key, f"needs {name}, but vessels.{name}.count is 0")

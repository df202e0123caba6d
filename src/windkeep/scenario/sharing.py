"""What a scenario's turbines share, and which vessels serve which work."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, get_args

from windkeep.scenario.layout import types_of
from windkeep.scenario.loops import Loop, declared_keys, keys_needing
from windkeep.scenario.remedy import Effect, Repair
from windkeep.scenario.reuse import by_identity, by_parts_read
from windkeep.scenario.site import wind_column
from windkeep.scenario.vessels import Activity, Vessel
from windkeep.scenario.work import Phase, PlannedWork

if TYPE_CHECKING:
    from windkeep.scenario.components import Component
    from windkeep.scenario.root import Scenario

PLANNED_SECTIONS = ("calendar_work", "campaigns")


def fleet_keys(scenario: "Scenario") -> Iterator[str]:
    """The settings that only the simulation of a whole farm can honour."""
    return keys_needing(Loop.FARM, scenario)


@by_identity
def shares_resources(scenario: "Scenario") -> bool:
    """Whether the farm is simulated as a whole, rather than turbine by turbine."""
    return scenario.waiting is None and bool(declared_keys(scenario))


def effects_of(scenario: "Scenario") -> Iterator[Effect]:
    """Each section that can say what a fault does."""
    for component in scenario.components.values():
        yield from component.remedies().values()
    yield from scenario.balance_of_plant.values()


@by_parts_read
def has_running_faults(scenario: "Scenario") -> bool:
    """Whether faults and stops are kept apart, so that a turbine can run with a fault, or stand
    without one. That takes a turn of the farm's loop for each failure."""
    planned = [*scenario.calendar_work.values(), *scenario.campaigns.values()]
    charters = (vessel.charter for vessel in scenario.vessels.values() if vessel.charter)
    return (
        scenario.farm.layout is not None
        or _states_effects(scenario)
        or any(work.stops_turbine == "throughout" or work.calls_vessel for work in planned)
        or any(charter.below_level is not None for charter in charters)
        or any(phase.kind == "tow" for *_, phase in phases_of(scenario))
    )


@by_parts_read
def _states_effects(scenario: "Scenario") -> bool:
    return any(effect.stated_effects for effect in effects_of(scenario))


def repairs_of(scenario: "Scenario") -> Iterator[tuple[str, Repair]]:
    """Each repair of a turbine that the scenario states, with its key."""
    return iter(_repairs(scenario.components))


@by_identity
def _repairs(components: "dict[str, Component]") -> list[tuple[str, Repair]]:
    return [
        (f"components.{name}.{key}repair", remedy.repair)
        for name, component in components.items()
        for key, remedy in component.remedies().items()
        if remedy.repair
    ]


def vessel_work(section: str, work: PlannedWork) -> str:
    """Which of a vessel's counts and prices apply to planned work."""
    return "corrective" if work.calls_vessel else section


def phases_of(scenario: "Scenario") -> Iterator[tuple[str, str, Phase]]:
    """Each phase of work, with its key, and "corrective" or the kind of planned work."""
    lists = [(key, "corrective", x.phases) for key, x in repairs_of(scenario) if x.phases]
    for name, fault in scenario.balance_of_plant.items():
        lists.append((f"balance_of_plant.{name}.repair", "corrective", fault.repair.phases))
    for section in PLANNED_SECTIONS:
        named = getattr(scenario, section).items()
        lists += [(f"{section}.{k}", vessel_work(section, x), x.phases) for k, x in named]
    for key, work, phases in lists:
        for number, phase in enumerate(phases):
            yield f"{key}.phases.{number}", work, phase


def crew_size(scenario: "Scenario", repair: Repair) -> int:
    return repair.technicians or scenario.crew.size


def vessels_for(scenario: "Scenario", repair: Repair) -> frozenset[str]:
    """Those that may do a job that is not in phases. Unless named, all that are able to."""
    if named := repair.vessels or scenario.dispatch.vessels:
        return frozenset(named)
    return _able(scenario.vessels, crew_size(scenario, repair))


@by_identity
def _able(vessels: dict[str, Vessel], technicians: int) -> frozenset[str]:
    return frozenset(
        name
        for name, vessel in vessels.items()
        if vessel.takes_day_jobs
        and vessel.count != 0
        and technicians <= (vessel.seats or technicians)
    )


def carriers_relied_on(scenario: "Scenario", work: str, phase: Phase) -> list[str]:
    """Those of a list that come for a repair: any that are at hand, or else the first."""
    if work != "corrective":
        return list(phase.carriers)
    had = [name for name in phase.carriers if scenario.vessels[name].count != 0]
    at_hand = [name for name in had if not scenario.vessels[name].is_called]
    return at_hand or had[:1] or list(phase.carriers)


def visit_vessel(scenario: "Scenario") -> str:
    """The strategy's, or else the cheapest that is at hand."""
    if scenario.strategy.vessel in scenario.vessels:
        return scenario.strategy.vessel

    def preference(name: str) -> tuple[bool, float]:
        vessel = scenario.vessels[name]
        return not vessel.takes_day_jobs or vessel.count == 0, vessel.day_rate

    return min(scenario.vessels, key=preference)


def mother_of(scenario: "Scenario", vessel: Vessel) -> Vessel:
    """The ship that a daughter craft is based on. Any other vessel is its own."""
    return scenario.vessels[vessel.based_on] if vessel.based_on else vessel


def shifts_of(scenario: "Scenario", vessel: Vessel) -> list[list[tuple[int, int]]]:
    """Its shifts, each as every month's first and last hour. The last may lie beyond 24."""
    mother = mother_of(scenario, vessel)
    own = [[(s.start_hour, s.start_hour + s.hours)] * 12 for s in mother.shifts or ()]
    return (own or [scenario.crew.shifts(mother)])[: 1 if vessel.based_on else None]


def is_organised_at_once(scenario: "Scenario", phase: Phase) -> bool:
    """Whether a failure that begins with this phase need not wait for the office's hours."""
    carriers = (scenario.vessels[name] for name in phase.carriers)
    always = any(v.is_offshore or v.round_the_clock for v in carriers)
    return always or phase.kind in ("remote", "tow")


def unassigned_technicians(scenario: "Scenario") -> list[int] | None:
    """Each month's head count without those who belong to a vessel's shifts."""
    assigned = sum(s.technicians for v in scenario.vessels.values() for s in v.shifts or ())
    counts = scenario.crew.head_counts
    return None if counts is None else [count - assigned for count in counts]


def shortest_window_hours(scenario: "Scenario", vessel: Vessel) -> float:
    """The least weather that a crew sails for."""
    trip_hours = vessel.trip_hours(scenario.farm.distance_to_port_km)
    return 2 * trip_hours + max(scenario.crew.min_useful_hours, 0.01)


@by_parts_read
def extra_columns(scenario: "Scenario") -> tuple[str, ...]:
    """The weather's columns beyond wind and waves: those that limits name, and other hubs' wind."""
    activities = get_args(Activity)
    named = {bound[0] for v in scenario.vessels.values() for bound in v.bounds_for(*activities)}
    heights_m = {own.hub_height_m for own in types_of(scenario) if own}
    named |= set(map(wind_column, heights_m - {scenario.farm.hub_height_m}))
    return tuple(sorted(named - {"wind_speed", "wave_height"}))

"""Ports to which floating turbines are towed for repair."""

import math
from typing import TYPE_CHECKING, Annotated, Literal, NamedTuple, Self

from pydantic import Field, model_validator

from windkeep.errors import did_you_mean
from windkeep.scenario.fields import KeyProblem, NonNegative, Positive, Section, Whole
from windkeep.scenario.seasons import Closed, closed_days
from windkeep.scenario.sharing import PLANNED_SECTIONS, phases_of
from windkeep.scenario.vessels import KM_PER_NAUTICAL_MILE, EndHour, StartHour
from windkeep.scenario.work import Phase, Stopping, stopping

if TYPE_CHECKING:
    from windkeep.scenario.root import Scenario

Few = Annotated[Whole, Field(ge=1, le=32)]


class Port(Section):
    """A port to which turbines are towed."""

    distance_km: Annotated[Positive, Field(le=2000)]
    """From the farm."""
    berths: Few = 1
    """Each holds one turbine."""
    crews: Few | None = None
    """Each works on one turbine. Null is one for each berth."""
    shift_start_hour: StartHour | None = None
    """When work at the quay begins. Null is the crew's."""
    shift_end_hour: EndHour | None = None
    """When it ends. Null is the crew's."""
    wage_per_hour: NonNegative = 0
    """Of one technician at the quay."""
    yearly_cost: NonNegative = 0
    """Due whether or not the port is used. It and the two fees are the cost category port."""
    day_fee: NonNegative = 0
    """For each calendar day with any turbine in."""
    berth_day_fee: NonNegative = 0
    """For each turbine and calendar day."""
    closed: Closed = ()
    """Seasons with no work at the quay, and no tow to or from it."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if all(closed_days(self.closed)):
            raise KeyProblem("closed", "leaves no day of the year open")
        return self


class Part(NamedTuple):
    """Of a leg."""

    activity: Literal["travel", "mooring", "towing"]
    hours: float


def quay_shift(scenario: "Scenario", port: Port) -> tuple[int, int]:
    start, crew = port.shift_start_hour, scenario.crew
    return (
        crew.shift_start_hour if start is None else start,
        port.shift_end_hour or crew.shift_end_hour,
    )


def leg_parts(scenario: "Scenario", phase: Phase, outward: bool, most_knots: float) -> list[Part]:
    """In order, for the leg in to port or the one out again. `most_knots` is any slow season's."""
    tug, port = scenario.vessels[phase.carriers[0]], scenario.ports[phase.port or ""]
    sail, tow = (
        port.distance_km / KM_PER_NAUTICAL_MILE / min(knots or 0, most_knots)
        for knots in (tug.speed_knots, tug.tow_speed_knots)
    )
    moor = phase.reconnect_hours if outward else phase.disconnect_hours
    return [Part("travel", sail), Part("mooring", moor), Part("towing", tow)][
        :: -1 if outward else 1
    ]


def check_tows(scenario: "Scenario") -> None:
    for name, port in scenario.ports.items():
        start, end = quay_shift(scenario, port)
        if end <= start:
            raise KeyProblem(f"ports.{name}.shift_end_hour", f"should be after the start, {start}")
    for key, _, phase in phases_of(scenario):
        if phase.kind == "tow":
            _check_tow(scenario, key, phase)
    for section in ("balance_of_plant", *PLANNED_SECTIONS):
        for name, own in getattr(scenario, section).items():
            is_fault = section == "balance_of_plant"
            if not any(x.kind == "tow" for x in (own.repair if is_fault else own).phases):
                continue
            if is_fault or own.on:
                raise KeyProblem(f"{section}.{name}", "has a tow, but only a turbine can be towed")
            _check_stopping(f"{section}.{name}.", own.stops_turbine)
    for name, component in scenario.components.items():
        for key, remedy in component.remedies().items():
            repair = remedy.repair or component.repair
            if repair and any(x.kind == "tow" for x in repair.phases or ()):
                _check_stopping(f"components.{name}.{key}", remedy.over(component).stops_turbine)


def _check_stopping(key: str, stated: Stopping | bool | None) -> None:
    if stopping(stated) != "throughout":
        raise KeyProblem(f"{key}stops_turbine", "should be throughout, since the turbine is towed")


def _check_tow(scenario: "Scenario", key: str, phase: Phase) -> None:
    name = phase.carriers[0]
    tug = scenario.vessels[name]
    if phase.port not in scenario.ports:
        hint = did_you_mean(phase.port or "", list(scenario.ports))
        raise KeyProblem(f"{key}.port", f"there is no port {phase.port!r} in `ports`{hint}")
    if tug.kind != "tug":
        raise KeyProblem(f"{key}.vessel", f"{name} is of kind {tug.kind}, and only a tug tows")
    for speed in ("speed_knots", "tow_speed_knots"):
        if getattr(tug, speed) is None:
            raise KeyProblem(f"vessels.{name}.{speed}", f"is required for the tow of {key}")
    if tug.count is not None and phase.tugs > tug.count:
        problem = f"is {phase.tugs}, but vessels.{name}.count is {tug.count}"
        raise KeyProblem(f"{key}.tugs", problem)
    if phase.cuts_string and scenario.farm.layout is None:
        raise KeyProblem(f"{key}.cuts_string", "needs farm.layout, to know who is behind")
    for outward in (False, True):
        hours = sum(part.hours for part in leg_parts(scenario, phase, outward, math.inf))
        if tug.charter and not tug.charter.finishes_job and hours > 24 * tug.charter.days:
            problem = (
                f"a leg takes {hours:.0f} h, but {name}'s charter lasts {tug.charter.days} days"
            )
            raise KeyProblem(key, problem)

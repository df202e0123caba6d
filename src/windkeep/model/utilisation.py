"""How much of the time that they could work vessels and technicians are in use."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from windkeep.model.workability import charter_days, charter_span
from windkeep.scenario import Scenario
from windkeep.scenario.sharing import mother_of, shifts_of, unassigned_technicians
from windkeep.scenario.vessels import Vessel
from windkeep.weather.record import MONTH_OF_DAY


def utilisation(scenario: Scenario, use: Mapping[str, Any]) -> dict[str, Any]:
    """From the ledger's hours [vessel, lifetime]. Weather days count as time that went unused."""
    in_use = use["travel"] + use["working"] + use["standby"]
    on_hire = in_use + use["overnight"] + use["waiting"]
    vessels, days = list(scenario.vessels.values()), scenario.farm.days
    shift_hours = np.array([_shift_hours(scenario, vessel, days) for vessel in vessels])[:, None]
    for number, vessel in enumerate(vessels):
        if not vessel.is_called:  # without a count, a unit is there for the days that it is used
            unit_days = use["days"][number] if vessel.count is None else vessel.units * days
            on_hire[number] = 24 * unit_days
    could_work = on_hire * shift_hours / (24 * days)
    # A mission's vessel may sail before its shift.
    values = {"vessel_utilisation": np.minimum(in_use / np.maximum(could_work, 1e-9), 1)}
    if (general := unassigned_technicians(scenario)) is not None:
        employed = [not (v.own_crew or mother_of(scenario, v).own_crew) for v in vessels]
        hours = _technician_hours(scenario, general, [v for v in vessels if not v.own_crew])
        values["technician_utilisation"] = use["person_hours"][employed].sum(axis=0) / max(hours, 1)
    return values


def _shift_hours(scenario: Scenario, vessel: Vessel, days: int) -> float:
    """Of one unit that is there whenever it can be."""
    monthly = np.diff(shifts_of(scenario, vessel)).sum(axis=(0, 2))
    hours = np.resize(monthly[MONTH_OF_DAY] * (charter_days(scenario, vessel) >= 0), days)
    span, first = charter_span(scenario, vessel), 365 * scenario.farm.warm_up_years
    return float(hours[max(span.start - first, 0) : max(span.stop - first, 0)].sum())


def _technician_hours(scenario: Scenario, general: list[int], vessels: list[Vessel]) -> float:
    """A place is manned all day if a vessel that is always there works round the clock."""
    all_day = (v for v in vessels if v.round_the_clock and v.kind == "access")
    monthly = np.diff(scenario.crew.shifts(next(all_day, None)))[:, 0] * general
    monthly += sum(shift.hours * shift.technicians for v in vessels for shift in v.shifts or ())
    return float(np.resize(monthly[MONTH_OF_DAY], scenario.farm.days).sum())

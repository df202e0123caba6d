"""The variables that a scenario gives for each lifetime."""

import functools
import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from windkeep.model.jobs import WORK, jobs_of
from windkeep.model.modes import modes_of
from windkeep.scenario import Scenario
from windkeep.scenario.reuse import by_parts_read
from windkeep.scenario.root import SHARED
from windkeep.scenario.sharing import has_running_faults, shares_resources
from windkeep_kernels.vocabulary import CATEGORIES, CAUSES, DERATING, PORT, TOWING, VESSEL_STATES


class Variable(NamedTuple):
    units: str  # "money" stands for the scenario's currency
    long_name: str
    axes: str = ""  # beyond `lifetime`, separated by spaces
    needs: str | None = None  # a feature of the scenario, beyond those axes


VARIABLES = {
    "cost_total": Variable("money", "Discounted cost, with lost production"),
    "cost_lost_production": Variable("money", "Discounted lost production"),
    "opex": Variable("money", "OPEX: all costs but lost production, not discounted"),
    "opex_per_kw_year": Variable("money/kW/year", "OPEX per kW of rating and year"),
    "opex_per_mwh": Variable("money/MWh", "OPEX per MWh produced"),
    "opex_by_category": Variable("money", "OPEX by category", "category"),
    "availability_time": Variable("1", "Time-based availability"),
    "availability_energy": Variable("1", "Energy-based availability"),
    "energy_mwh": Variable("MWh", "Energy produced"),
    "energy_discounted_mwh": Variable("MWh", "Discounted energy produced"),
    "wake_loss_mwh": Variable("MWh", "Energy that wakes take, if no turbine stops", needs="wakes"),
    "failures": Variable("1", "Failures"),
    "preventive_repairs": Variable("1", "Preventive repairs"),
    "visits": Variable("1", "Visits to inspect"),
    "inspections": Variable("1", "Modes inspected"),
    "false_alarms": Variable("1", "False alarms checked", needs="false alarms"),
    "aborted_trips": Variable("1", "Trips aborted by the weather"),
    "capped_jobs": Variable("1", "Plans made for fewer days than the job needed"),
    "unfinished_jobs": Variable("1", "Jobs cut off by the end of life"),
    "downtime_hours": Variable("h", "Turbine downtime"),
    "cost_by_category": Variable("money", "Discounted cost by category", "category"),
    "downtime_hours_by_cause": Variable("h", "Turbine downtime by cause", "cause"),
    "vessel_days": Variable("d", "Days of vessel use", "vessel"),
    "net_present_value": Variable("money", "Net present value", needs="investment"),
    "levelised_cost_per_kwh": Variable("money/kWh", "Levelised cost of energy", needs="investment"),
    "cost_by_year": Variable("money", "Discounted cost by year", "year"),
    "downtime_hours_by_year": Variable("h", "Turbine downtime by year", "year"),
    "energy_mwh_by_year": Variable("MWh", "Energy produced by year", "year"),
    "opex_by_year": Variable("money", "OPEX by year", "year"),
    "lost_production_by_year": Variable("money", "Lost production by year, not discounted", "year"),
    "availability_time_by_year": Variable("1", "Time-based availability by year", "year"),
    "availability_energy_by_year": Variable("1", "Energy-based availability by year", "year"),
    "opex_by_mode": Variable("money", "OPEX by failure mode", "mode"),
    "cost_by_mode": Variable("money", "Discounted cost by failure mode", "mode"),
    "downtime_hours_by_mode": Variable("h", "Turbine downtime by failure mode", "mode"),
    "failures_by_mode": Variable("1", "Failures by mode", "mode"),
    "preventive_repairs_by_mode": Variable("1", "Preventive repairs by mode", "mode"),
    "cost_by_work": Variable("money", "Discounted cost by kind of work", "work"),
    "downtime_hours_by_work": Variable("h", "Turbine downtime by kind of work", "work"),
    "cost_by_month": Variable("money", "Discounted cost by calendar month", "month"),
    "downtime_hours_by_month": Variable("h", "Turbine downtime by calendar month", "month"),
    "availability_time_by_month": Variable("1", "Time-based availability by month", "month"),
    "cost_by_turbine": Variable("money", "Discounted cost by turbine", "turbine"),
    "downtime_hours_by_turbine": Variable("h", "Downtime by turbine", "turbine"),
    "failures_by_turbine": Variable("1", "Failures by turbine", "turbine"),
    "vessel_hours_by_state": Variable("h", "Vessel hours by state", "vessel state"),
    "vessel_trips": Variable("1", "Return trips", "vessel", "sharing"),
    "vessel_mobilisations": Variable("1", "Mobilisations", "vessel", "sharing"),
    "person_hours": Variable("h", "Technicians' hours, by the vessel used", "vessel", "sharing"),
    "cost_by_vessel": Variable(
        "money", "OPEX of each vessel, with its yearly cost", "vessel", "sharing"
    ),
    "vessel_utilisation": Variable(
        "1", "Share of its shifts on hire that a vessel is in use", "vessel", "sharing"
    ),
    "fuel_t": Variable("t", "Fuel by vessel", "vessel", "fuel"),
    "co2_t": Variable("t", "CO₂ by vessel", "vessel", "fuel"),
    "co2_g_per_kwh": Variable("g/kWh", "Vessels' CO₂ per kWh produced", needs="fuel"),
    "technician_utilisation": Variable(
        "1", "Share of their shifts that technicians are out", needs="head count"
    ),
    "jobs_open_at_midlife": Variable("1", "Jobs open at mid-life", needs="sharing"),
    "planned_jobs": Variable("1", "Service and campaign jobs finished", needs="planned"),
    "late_jobs": Variable("1", "Service and campaign jobs not done in season", needs="planned"),
    "derated_hours": Variable(
        "h", "Turbine hours with output lowered by the turbine's own faults", needs="running faults"
    ),
    "lost_energy_mwh_by_cause": Variable("MWh", "Energy lost by cause", "cause", "running faults"),
    "lost_energy_mwh_by_turbine": Variable(
        "MWh", "Energy lost by turbine", "turbine", "running faults"
    ),
    "tows": Variable("1", "Turbines towed to port", needs="ports"),
    "berth_hours": Variable("h", "Hours that turbines spend in port", needs="ports"),
    "parts_used": Variable("1", "Parts asked of the stock", "part"),
    "stock_outs": Variable("1", "Requests that found the stock empty", "part"),
    "lowest_stock": Variable("1", "Lowest stock level", "part"),
}

Labels = tuple[tuple[str, tuple[str | int, ...]], ...]


class Results(NamedTuple):
    """Of some lifetimes of one of the points that were asked for."""

    point: int
    lifetimes: range
    layout: xr.Dataset
    values: Mapping[str, ArrayLike]  # [..., lifetime]


def layout(scenario: Scenario) -> xr.Dataset:
    """The results of no lifetimes at all. It is shared, so leave it unchanged."""
    axes: dict[str, tuple[str | int, ...]] = {
        "category": categories_of(scenario),
        "cause": causes_of(scenario),
        "vessel": tuple(scenario.vessels),
    }
    breakdown, sharing = scenario.breakdown, shares_resources(scenario)
    if breakdown.by_year:
        axes["year"] = tuple(range(1, math.ceil(scenario.farm.days / 365) + 1))
    if breakdown.by_month:
        axes["month"] = tuple(range(1, 13))
    if is_by_turbine(scenario):
        axes["turbine"] = tuple(range(scenario.farm.turbines))
    if breakdown.by_mode:
        axes["mode"] = tuple(mode_labels(scenario))
    if breakdown.by_mode and sharing:
        axes["work"] = (*WORK, SHARED)
    if sharing:
        axes["state"] = (*states_of(scenario), "idle")
        if parts := tuple(job.label for job in jobs_of(scenario) if job.stock is not None):
            axes["part"] = parts
    features = {
        "investment": scenario.economics.investment_per_kw is not None,
        "sharing": sharing,
        "fuel": burns_fuel(scenario),
        "false alarms": any(own.false_alarms_per_year for own in scenario.strategies.values()),
        "wakes": scenario.farm.wake_table is not None,
        "head count": scenario.crew.technicians is not None,
        "running faults": has_running_faults(scenario),
        "ports": bool(scenario.ports),
        "planned": bool(scenario.calendar_work or scenario.campaigns),
    }
    absent = frozenset(name for name, present in features.items() if not present)
    return _empty(tuple(axes.items()), scenario.economics.currency, absent)


def causes_of(scenario: Scenario) -> tuple[str, ...]:
    has_plant = scenario.balance_of_plant or scenario.farm.layout
    causes = tuple(x for x in CAUSES if x != "balance_of_plant" or has_plant)
    return causes + (DERATING,) * has_running_faults(scenario)


def categories_of(scenario: Scenario) -> tuple[str, ...]:
    return (*CATEGORIES[:-1], PORT, CATEGORIES[-1]) if scenario.ports else CATEGORIES


def burns_fuel(scenario: Scenario) -> bool:
    return any(vessel.fuel_t_per_hour for vessel in scenario.vessels.values())


def states_of(scenario: Scenario) -> tuple[str, ...]:
    """Those of a vessel that is not idle."""
    return VESSEL_STATES + (TOWING,) * bool(scenario.ports)


def is_by_turbine(scenario: Scenario) -> bool:
    """A layout's map needs it."""
    return scenario.breakdown.by_turbine or scenario.farm.layout is not None


@by_parts_read
def mode_labels(scenario: Scenario) -> dict[str, str]:
    """The rows of a breakdown by mode, in order, each with its kind of work."""
    labels = dict.fromkeys((mode.label for mode in modes_of(scenario)), "turbines")
    for work in WORK[1:]:
        labels |= dict.fromkeys(getattr(scenario, work), work)
    return labels | {SHARED: SHARED}


def filled(empty: xr.Dataset, lifetimes: range, values: Mapping[str, ArrayLike]) -> xr.Dataset:
    """A layout with `values`, each [..., lifetime]."""
    variables = {
        name: (like.dims, np.moveaxis(np.asarray(values[str(name)], np.float32), -1, 0), like.attrs)
        for name, like in empty.variables.items()
        if name not in like.dims
    }
    labels = {name: like for name, like in empty.variables.items() if name in like.dims}
    return xr.Dataset(variables, labels | {"lifetime": np.asarray(lifetimes)})


@functools.lru_cache(maxsize=64)
def _empty(labels: Labels, currency: str, absent: frozenset[str]) -> xr.Dataset:
    axes = {name: np.array(x, int if x and x[0] in (0, 1) else object) for name, x in labels}
    variables = {}
    for name, (units, long_name, own_axes, needs) in VARIABLES.items():
        if needs in absent or not axes.keys() >= set(own_axes.split()):
            continue
        sizes = {"lifetime": 0} | {axis: len(axes[axis]) for axis in own_axes.split()}
        attrs = {"units": units.replace("money", currency), "long_name": long_name}
        variables[name] = (tuple(sizes), np.zeros(tuple(sizes.values()), np.float32), attrs)
    return xr.Dataset(variables, {"lifetime": np.arange(0), **axes})

"""The variables that a scenario gives for each lifetime."""

import functools
import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from windkeep.scenario import Scenario
from windkeep.scenario.root import SHARED
from windkeep.simulation.modes import modes_of
from windkeep_kernels.vocabulary import CATEGORIES, CAUSES


class Variable(NamedTuple):
    units: str  # "money" stands for the scenario's currency
    long_name: str
    axis: str | None = None


VARIABLES = {
    "cost_total": Variable("money", "Discounted cost, with lost production"),
    "cost_lost_production": Variable("money", "Discounted lost production"),
    "availability_time": Variable("1", "Time-based availability"),
    "availability_energy": Variable("1", "Energy-based availability"),
    "energy_mwh": Variable("MWh", "Energy produced"),
    "energy_discounted_mwh": Variable("MWh", "Discounted energy produced"),
    "failures": Variable("1", "Failures"),
    "preventive_repairs": Variable("1", "Preventive repairs"),
    "aborted_trips": Variable("1", "Trips aborted by the weather"),
    "capped_jobs": Variable("1", "Plans made for fewer days than the job needed"),
    "unfinished_jobs": Variable("1", "Jobs cut off by the end of life"),
    "downtime_hours": Variable("h", "Turbine downtime"),
    "cost_by_category": Variable("money", "Discounted cost by category", "category"),
    "downtime_hours_by_cause": Variable("h", "Turbine downtime by cause", "cause"),
    "vessel_days": Variable("d", "Days of vessel use", "vessel"),
    "net_present_value": Variable("money", "Net present value"),
    "levelised_cost_per_kwh": Variable("money/kWh", "Levelised cost of energy"),
    "cost_by_year": Variable("money", "Discounted cost by year", "year"),
    "downtime_hours_by_year": Variable("h", "Turbine downtime by year", "year"),
    "energy_mwh_by_year": Variable("MWh", "Energy produced by year", "year"),
    "cost_by_mode": Variable("money", "Discounted cost by failure mode", "mode"),
    "downtime_hours_by_mode": Variable("h", "Turbine downtime by failure mode", "mode"),
    "failures_by_mode": Variable("1", "Failures by mode", "mode"),
    "preventive_repairs_by_mode": Variable("1", "Preventive repairs by mode", "mode"),
}
_NEED_INVESTMENT = ("net_present_value", "levelised_cost_per_kwh")

Labels = tuple[tuple[str, tuple[str | int, ...]], ...]


def layout(scenario: Scenario) -> xr.Dataset:
    """The results of no lifetimes at all. It is shared, so leave it unchanged."""
    axes: dict[str, tuple[str | int, ...]] = {
        "category": CATEGORIES,
        "cause": CAUSES,
        "vessel": tuple(scenario.vessels),
    }
    if scenario.breakdown.by_year:
        axes["year"] = tuple(range(1, math.ceil(scenario.farm.days / 365) + 1))
    if scenario.breakdown.by_mode:
        axes["mode"] = (*(mode.label for mode in modes_of(scenario)), SHARED)
    economics = scenario.economics
    return _empty(tuple(axes.items()), economics.currency, economics.investment_per_kw is not None)


def filled(empty: xr.Dataset, lifetimes: range, values: Mapping[str, ArrayLike]) -> xr.Dataset:
    """A layout with `values`, each [lifetime] or [label, lifetime]."""
    variables = {
        name: (like.dims, np.asarray(values[str(name)], np.float32).T, like.attrs)
        for name, like in empty.variables.items()
        if name in empty.data_vars
    }
    coords = empty.coords.drop_vars("lifetime").assign(lifetime=np.asarray(lifetimes))
    return xr.Dataset(variables, coords)


@functools.lru_cache(maxsize=64)
def _empty(labels: Labels, currency: str, invested: bool) -> xr.Dataset:
    axes = {name: np.array(values, int if name == "year" else object) for name, values in labels}
    variables = {}
    for name, (units, long_name, axis) in VARIABLES.items():
        if (axis and axis not in axes) or (name in _NEED_INVESTMENT and not invested):
            continue
        sizes = {"lifetime": 0} | ({axis: len(axes[axis])} if axis else {})
        attrs = {"units": units.replace("money", currency), "long_name": long_name}
        variables[name] = (tuple(sizes), np.zeros(tuple(sizes.values()), np.float32), attrs)
    return xr.Dataset(variables, {"lifetime": np.arange(0), **axes})

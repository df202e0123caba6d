"""One lifetime's events, recorded by the kernel that computes its totals."""

import dataclasses
from typing import Any

import jax
import numpy as np
import xarray as xr

from windkeep.scenario import Scenario
from windkeep.scenario.root import SHARED
from windkeep.simulation.batches import batches, rounds, start_years
from windkeep.simulation.inputs.model import Inputs, inputs_for
from windkeep.simulation.modes import modes_of
from windkeep.weather.record import Weather
from windkeep_kernels.clocks import HOUR
from windkeep_kernels.ledger import NONE, Row
from windkeep_kernels.turbine import live
from windkeep_kernels.vocabulary import CATEGORIES, CAUSES, COUNTS, Kind

_LANES = 16
_FIRST_ROWS = 1024


def trace(scenario: Scenario, weather: Weather, lifetime: int) -> xr.Dataset:
    inputs, lifetimes = inputs_for(scenario, weather), range(lifetime, lifetime + 1)
    turbine, rows = _record(inputs, lifetimes)
    order = np.lexsort((turbine, rows.entry.start))
    table = _table(scenario, turbine, rows).isel(event=order)
    table.attrs = {"lifetime": lifetime, "start_year": int(start_years(inputs, lifetimes)[0])}
    return table.assign_coords(event=np.arange(len(order)))


def _record(inputs: Inputs, lifetimes: range) -> tuple[np.ndarray, Row]:
    """Each entry's turbine [event] and the entries [event, ...], turbine by turbine."""
    [(model, _)] = rounds(inputs, lifetimes, _LANES)
    turbines = np.arange(inputs.scenario.farm.turbines)
    capacity, owners, parts = _FIRST_ROWS, [], []
    for lanes in batches(inputs, lifetimes, np.zeros_like(turbines), turbines, _LANES):
        while True:
            accounts = dataclasses.replace(model.accounts, trace_rows=capacity)
            ledger = jax.device_get(live(dataclasses.replace(model, accounts=accounts), lanes))
            if ledger.rows.max() <= capacity:
                break
            capacity = 1 << int(ledger.rows.max()).bit_length()
        lane, row = np.nonzero(np.arange(capacity) < ledger.rows[:, None])
        owners.append(lanes.turbine[lane])
        parts.append(jax.tree.map(lambda x, at=(row, ..., lane): x[at], ledger.trace))
    return np.concatenate(owners), jax.tree.map(lambda *x: np.concatenate(x), *parts)


def _table(scenario: Scenario, turbine: np.ndarray, rows: Row) -> xr.Dataset:
    entry, money = rows.entry, scenario.economics.currency
    modes = np.array([*(mode.label for mode in modes_of(scenario)), SHARED], object)
    vessels = np.array([*scenario.vessels, ""], object)
    kinds = np.array([kind.name.lower() for kind in Kind], object)
    assert modes[NONE] == SHARED
    cost = np.array([entry.cost[name] for name in CATEGORIES], float).T
    downtime_hours = np.array([entry.downtime[name] for name in CAUSES]).T / HOUR
    renewed = [", ".join(modes[:-1][mask]) for mask in np.asarray(entry.renewed)]
    # A job that takes several trips has a row for each, under one number.
    outage = np.cumsum(entry.kind != Kind.RESUMED) - 1
    begins = np.flatnonzero(entry.kind != Kind.RESUMED)
    outage = np.argsort(np.lexsort((turbine[begins], entry.start[begins])))[outage]

    def column(values: Any, units: str | None = None, *axes: str) -> tuple[Any, ...]:
        return ("event", *axes), np.asarray(values), {"units": units} if units else {}

    variables = {
        "start_hour": column(entry.start / HOUR, "h"),
        "end_hour": column(entry.end / HOUR, "h"),
        "turbine": column(turbine),
        "outage": column(outage),
        "kind": column(kinds[entry.kind]),
        "mode": column(modes[entry.mode]),
        "renewed": column(np.array(renewed, object)),
        "vessel": column(vessels[np.where(entry.vessel_days > 0, entry.vessel, NONE)]),
        "vessel_days": column(entry.vessel_days, "d"),
        "downtime_hours": column(downtime_hours.sum(axis=1), "h"),
        "downtime_hours_by_cause": column(downtime_hours, "h", "cause"),
        "lost_energy_mwh": column(rows.lost_kwh.astype(float) / 1e3, "MWh"),
        "discount_factor": column(rows.discount, "1"),
        "cost": column(cost.sum(axis=1), money),
        "cost_by_category": column(cost, money, "category"),
        **{name: column(entry.counts[name], "1") for name in COUNTS},
    }
    labels = {"category": np.array(CATEGORIES, object), "cause": np.array(CAUSES, object)}
    return xr.Dataset(variables, labels)

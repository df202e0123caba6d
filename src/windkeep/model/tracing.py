"""One lifetime's events, recorded by the kernel that computes its totals."""

import dataclasses
from typing import Any

import jax
import numpy as np
import xarray as xr

from windkeep.model.batches import Round, models_for, seating, start_years
from windkeep.model.farms import lives_of
from windkeep.model.inputs.fleet.phases import steps_of
from windkeep.model.inputs.model import Inputs, inputs_for, room_lacked, with_more_room
from windkeep.model.jobs import jobs_of
from windkeep.model.layout import categories_of, causes_of, layout, mode_labels, states_of
from windkeep.model.looks import explaining, look_variables
from windkeep.model.modes import modes_of
from windkeep.scenario import Scenario
from windkeep.weather.record import Weather
from windkeep_kernels.clocks import HOUR, YEAR, Lanes
from windkeep_kernels.entries import NONE
from windkeep_kernels.ledger import TraceRow
from windkeep_kernels.turbine import live
from windkeep_kernels.vocabulary import COUNTS, Kind

_LANES = 16
_FIRST_ROWS, _FIRST_FARM_ROWS = 1 << 10, 1 << 16  # a longer trace takes a second run


def trace(scenario: Scenario, weather: Weather, lifetime: int) -> xr.Dataset:
    inputs, lifetimes = inputs_for(scenario, weather), range(lifetime, lifetime + 1)
    rows = _record(inputs, lifetimes)
    order = np.lexsort((rows.entry.turbine, rows.entry.start))
    if inputs.sharing is not None:  # a job's rows come from several lanes
        entry = rows.entry
        order = np.lexsort((entry.spent[0], entry.kind == Kind.RESUMED, entry.turbine, entry.start))
    table = _table(scenario, rows).isel(event=order)
    table.attrs = {"lifetime": lifetime, "start_year": int(start_years(inputs, lifetimes)[0])}
    return table.assign_coords(event=np.arange(len(order)))


def _record(inputs: Inputs, lifetimes: range) -> Any:
    """The entries [event, ...]: lane by lane, each in the order of time."""
    [model] = models_for([Round(0, inputs, lifetimes)], pools=1)
    sharing, turbines = inputs.sharing, np.arange(inputs.scenario.farm.turbines)

    def run(lanes: Lanes, capacity: int) -> list[Any]:
        accounts = dataclasses.replace(model.accounts, trace_rows=capacity)
        traced = explaining(dataclasses.replace(model, accounts=accounts))
        if sharing is None:
            return [jax.device_get(live(traced, lanes))]
        roomy = inputs
        while True:
            assert roomy.sharing is not None
            [lives] = lives_of(traced, roomy.sharing, [lanes])
            if not (lacking := room_lacked([lives])):
                return [lives.trips, lives.office]
            roomy = with_more_room(roomy, lacking)

    capacity, parts = _FIRST_FARM_ROWS if sharing else _FIRST_ROWS, []
    for lanes in seating(inputs, lifetimes, 1 if sharing else _LANES).batches:
        ledgers = run(lanes, capacity)
        if (most := max(int(ledger.rows.max()) for ledger in ledgers)) > capacity:
            capacity = 1 << most.bit_length()
            ledgers = run(lanes, capacity)
        for ledger in ledgers:
            lane, row = np.nonzero(np.arange(capacity) < ledger.rows[:, None])
            part = jax.tree.map(lambda x, at=(row, ..., lane): x[at], ledger.trace)
            turbine = part.entry.turbine if sharing else lanes.turbine[lane]
            turbine = np.where(turbine < len(turbines), turbine, NONE)
            parts.append(part._replace(entry=part.entry._replace(turbine=turbine)))
    rows: TraceRow = jax.tree.map(lambda *x: np.concatenate(x), *parts)
    return rows


def _table(scenario: Scenario, rows: Any) -> xr.Dataset:
    entry, money = rows.entry, scenario.economics.currency
    modes = np.array(list(mode_labels(scenario)), object)
    vessels = np.array([*scenario.vessels, ""], object)
    kinds = np.array([kind.name.lower() for kind in Kind], object)
    causes, categories, states = causes_of(scenario), categories_of(scenario), states_of(scenario)
    cost = np.array([entry.cost[name] for name in categories], float).T
    downtime_hours = (
        np.array([entry.downtime.get(name, 0 * entry.start) for name in causes]).T / HOUR
    )
    renewed = [", ".join(modes[:-1][mask]) for mask in np.asarray(entry.renewed)]
    counts = [x for x in COUNTS if x in layout(scenario) and x != "jobs_open_at_midlife"]
    first = scenario.farm.warm_up_years * YEAR
    sails = (entry.vessel_days > 0) | (entry.spent is not None and entry.vessel != NONE)

    def column(values: Any, units: str | None = None, *axes: str) -> tuple[Any, ...]:
        return ("event", *axes), np.asarray(values), {"units": units} if units else {}

    variables = {
        "start_hour": column((entry.start - first) / HOUR, "h"),
        "end_hour": column((entry.end - first) / HOUR, "h"),
        "turbine": column(entry.turbine),
        "outage": column(_outages(scenario, entry)),
        "kind": column(kinds[entry.kind]),
        "mode": column(modes[entry.mode]),
        "renewed": column(np.array(renewed, object)),
        **look_variables(scenario, entry),
        "vessel": column(vessels[np.where(sails, entry.vessel, NONE)]),
        "vessel_days": column(entry.vessel_days, "d"),
        "downtime_hours": column(downtime_hours.sum(axis=1), "h"),
        "downtime_hours_by_cause": column(downtime_hours, "h", "cause"),
        "lost_energy_mwh": column(rows.lost_kwh.astype(float) / 1e3, "MWh"),
        "discount_factor": column(rows.discount, "1"),
        "cost": column(cost.sum(axis=1), money),
        "cost_by_category": column(cost, money, "category"),
        **{name: column(entry.counts[name], "1") for name in counts},
    }
    labels = {"category": np.array(categories, object), "cause": np.array(causes, object)}
    if entry.vessel_use:
        by_state = np.array([entry.vessel_use[state] for state in states]).T
        variables |= {
            "departure_hour": column((entry.spent[0] - first) / HOUR, "h"),
            "return_hour": column((entry.spent[1] - first) / HOUR, "h"),
            "work_start_hour": column((entry.at_work[0] - first) / HOUR, "h"),
            "work_end_hour": column((entry.at_work[1] - first) / HOUR, "h"),
            "phase": column(
                np.array([step.number for step in steps_of(jobs_of(scenario))] + [0])[entry.phase]
            ),
            "person_hours": column(entry.vessel_use["person_hours"], "h"),
            "vessel_hours_by_state": column(by_state, "h", "state"),
        }
        labels["state"] = np.array(states, object)
    return xr.Dataset(variables, labels)


def _outages(scenario: Scenario, entry: Any) -> np.ndarray:
    """A job has a row for each trip and each vessel, all under one number, in order of time."""
    if entry.spent is None:  # each turbine's rows lie together, in order
        begins = np.where(entry.kind != Kind.RESUMED, np.arange(len(entry.kind)), 0)
        keys = [entry.start[np.maximum.accumulate(begins)], entry.turbine]
    else:
        farm_wide = np.where(entry.mode >= len(modes_of(scenario)), entry.mode, NONE)
        keys = [entry.requested, entry.turbine, farm_wide]
    return np.unique(np.stack(keys, axis=1), axis=0, return_inverse=True)[1]

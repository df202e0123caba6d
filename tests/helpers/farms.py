"""Farms with limited logistics. Each family has one structure, since each costs a long compile."""

import copy
import itertools

import numpy as np
from scipy.signal import lfilter

from scenarios import scenario, weather
from sequential_farm import unit_exponential
from windkeep.model import simulate, trace

CALM = weather()
DAY = 100 * 24  # on which the failures that a test places fall: 11 April


def repair(*phases):
    return {"phases": list(phases)}


def by_boat(hours, technicians, **more):
    return {"hours": hours, "technicians": technicians, "vessel": "boat", **more}


def replacement(*steps, technicians=4):
    return {
        "kind": "replacement",
        "technicians": technicians,
        "vessel": "boat",
        "steps": list(steps),
    }


def step(kind, hours, *equipment):
    return {"kind": kind, "hours": hours, "equipment": list(equipment) or None}


def fault(*phases, **more):
    return {"poisson": {"rate_per_year": 0}, "repair": repair(*phases), **more}


# Nothing fails until a test gives it a rate. The working day is 06:00 to 16:00.
PHASED = {
    "farm": {"turbines": 1, "years": 2},
    "crew": {"shift_end_hour": 16, "technicians": 200, "cost_per_day": 0},
    "economics": {"interest_rate": 0},
    "breakdown": {"by_year": True, "by_mode": True},
    "vessels": {
        "boat": {"count": 1, "seats": 12, "travel_hours": 1, "max_wave_m": 1.5},
        "crane": {
            "kind": "crane",
            "count": 1,
            "travel_hours": 4,
            "stays_offshore": True,
            "mobilisation_hours": 240,
        },
        "tender": {"kind": "support", "count": 1, "travel_hours": 1, "mobilisation_hours": 48},
    },
    "components": {
        "big": fault(by_boat(8, 4), spare={}),
        "hired": fault({"hours": 12, "technicians": 3, "vessel": "tender"}),
        "reset": fault({"kind": "remote", "hours": 2}),
        "small": fault(by_boat(8, 2), spare={}),
        "stocked": fault(
            by_boat(2, 2, kind="inspection"), by_boat(5, 2), spare={"stock": 1, "reorder_hours": 1}
        ),
        "swap": fault(replacement(step("hoisting", 16, "crane"))),
    },
    "calendar_work": {"service": {"phases": [by_boat(8, 2)], "jobs": 0}},
}

JOBS = "abcde"  # modes of MODERN, which a test fills with one phase each


def shifts(by_day, by_night):
    return [
        {"start_hour": 6, "hours": 12, "technicians": by_day},
        {"start_hour": 18, "hours": 12, "technicians": by_night},
    ]


# One of each kind of vessel. The mode `any` names them all, and so keeps the structure the same
# whichever a test uses. Nothing fails until it has a rate, and a hop of 4.63 km takes 0.25 h.
MODERN = {
    "farm": {"turbines": 1, "years": 1},
    "crew": {"technicians": 200, "cost_per_day": 0},
    "economics": {"interest_rate": 0},
    "breakdown": {"by_mode": True},
    "vessels": {
        "boat": {"count": 1, "seats": 12, "travel_hours": 1, "max_wave_m": 1.5},
        "sov": {
            "count": 1,
            "seats": 40,
            "stays_offshore": True,
            "travel_hours": 3,
            "transfer_hours": 0.5,
            "max_wave_m": 3,
            "shifts": shifts(6, 0),
            "port_call": {"every_days": 3650, "hours": 24},
        },
        "craft": {"count": 1, "seats": 8, "based_on": "sov", "max_wave_m": 1.2},
        "contractor": {"count": 1, "seats": 12, "travel_hours": 2, "own_crew": True},
        "ship": {
            "kind": "crane",
            "count": 1,
            "stays_offshore": True,
            "round_the_clock": True,
            "mobilisation_hours": 48,
        },
    },
    "components": {
        **{name: fault(by_boat(8, 2)) for name in JOBS},
        "any": fault(
            by_boat(4, 2.5, vessel=["boat", "contractor"]),
            by_boat(4, 2, vessel=["sov", "craft"]),
            by_boat(4, 2, vessel="ship"),
        ),
        "stocked": fault(by_boat(4, 2), spare={"stock": 1, "reorder_hours": 1}),
        "swap": fault(replacement(step("hoisting", 16, "ship"), technicians=2)),
    },
    "balance_of_plant": {
        "cable": {"rate_per_year": 0, "stops": 2, "repair": repair(by_boat(20, 2))}
    },
    "calendar_work": {"service": {"phases": [by_boat(8, 2)], "jobs": 0}},
}
for _vessel in MODERN["vessels"].values():
    _vessel["field_speed_knots"] = 10


def farm(base, *overrides, **keys):
    """The default case with the sections of `base`, then `keys` as in `scenarios.scenario`.

    A vessel costs nothing unless it says so.
    """
    flat = {}
    for section, values in copy.deepcopy(base).items():
        if section in ("components", "vessels"):
            flat[section] = values
        else:
            flat |= {f"{section}__{key}": value for key, value in values.items()}
    whole = [value for key, value in keys.items() if key.split("__")[:-1] == ["vessels"]]
    for vessel in [*flat["vessels"].values(), *whole]:
        vessel.setdefault("day_rate", 0)
    return scenario(*overrides, **flat | keys)


def stormy(seed, years=2):
    """Storms that last days, with waves over 1.5 m for about a third of the time."""
    rng = np.random.default_rng(seed)
    keep = np.exp(-1 / 30)
    waves, wind = lfilter([np.sqrt(1 - keep**2)], [1, -keep], rng.normal(size=(2, 8760 * years)))
    return weather(
        wave_m=np.round(1.2 * np.exp(0.5 * waves), 2),
        wind_ms=np.round(8 * np.exp(0.3 * waves + 0.25 * wind), 1),
        years=years,
    )


def events(case, record, lifetime=0):
    """A trace as a table, with a column for each cause, category and vessel state."""
    rows = trace(case, record, lifetime)
    table = rows.drop_dims([dim for dim in rows.dims if dim != "event"]).to_dataframe()
    for name in ("downtime_hours_by_cause", "cost_by_category", "vessel_hours_by_state"):
        prefix = name.split("_")[0]
        table = table.join(rows[name].to_pandas().add_prefix(f"{prefix}_"))
    table.attrs = rows.attrs
    return table


def placed(base, *failures, **keys):
    """A farm whose turbine i first fails by `failures[i]`, a mode and an hour, and in which
    nothing else fails for the 40 days after. Only the seed and the rates are chosen for that."""
    seed, mean_hours = _placing(tuple(sorted(base["components"])), failures)
    rates = {f"components__{m}__poisson__rate_per_year": 8760 / h for m, h in mean_hours.items()}
    return farm(base, seed=seed, farm__turbines=len(failures), **rates | keys)


def _placing(modes, failures):
    seeds, mean_hours = np.arange(1 << 18), {}
    wanted = {(turbine, mode): hour for turbine, (mode, hour) in enumerate(failures)}

    def luck(turbine, mode, renewal=0):
        return unit_exponential(seeds, 0, turbine, modes.index(mode), renewal)

    for (turbine, mode), hour in wanted.items():
        mean_hours.setdefault(mode, hour / luck(turbine, mode))
    for turbine, mode in itertools.product(range(len(failures)), list(mean_hours)):
        time, hour = luck(turbine, mode) * mean_hours[mode], wanted.get((turbine, mode))
        fits = time > DAY + 960
        if hour:
            fits = (abs(time - hour) < 1.5) & (luck(turbine, mode, 1) * mean_hours[mode] > 960)
        seeds, mean_hours = seeds[fits], {m: hours[fits] for m, hours in mean_hours.items()}
    return int(seeds[0]), {mode: hours[0] for mode, hours in mean_hours.items()}


def first_weeks(case, record=CALM):
    """The events of those days, with hours from the start of DAY."""
    table = events(case, record)
    table[[name for name in table if name.endswith("_hour")]] -= DAY
    return table[table.start_hour.between(0, 900) & (table.kind != "standing")]


def assert_books_balance(case, record, lifetime=0):
    """The trace sums to the totals, and each breakdown to its total. Returns both."""
    rows, totals = (
        trace(case, record, lifetime),
        simulate(case, record, lifetime, 1).isel(lifetime=0),
    )

    def same(a, b, scale):
        np.testing.assert_allclose(a, b, rtol=2e-5, atol=2e-5 * float(scale) + 1e-6)

    cost, downtime = totals.cost_total, totals.downtime_hours
    same(rows.cost_by_category.sum("event"), totals.cost_by_category, cost)
    same(rows.downtime_hours_by_cause.sum("event"), totals.downtime_hours_by_cause, downtime)
    assert rows.downtime_hours_by_cause.values.min(initial=0) >= 0
    for name in ("failures", "preventive_repairs", "aborted_trips", "unfinished_jobs"):
        assert rows[name].sum() == totals[name], name
    for name, total in totals.data_vars.items():
        partial = name in ("cost_by_turbine", "cost_by_vessel")
        if name.startswith(("cost_by_", "downtime_hours_by_")) and not partial:
            whole = cost if name.startswith("cost") else downtime
            same(total.sum(), whole, whole)
    return rows, totals

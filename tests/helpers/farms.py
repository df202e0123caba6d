"""Farms with limited logistics. Each family has one structure, since each costs a long compile."""

import copy

import numpy as np
from scipy.signal import lfilter

from scenarios import scenario, weather
from windkeep.model import simulate, trace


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

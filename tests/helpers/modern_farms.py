"""Farms for the worked examples: 10 MW at rated wind, a shift of 06-18, and failures on cue."""

import numpy as np

from farms import CALM, by_boat, farm, repair
from scenarios import weather
from sequential_farm import unit_exponential
from windkeep.model import simulate

LATE = 200 * 24  # from which the hours of plant faults count, so that each comes only once
_WEARS_OUT_YEARS, _SHAPE = 2, 50
AT_40_PERCENT = weather(wind_ms=4)

EXAMPLE = {
    "farm": {
        "turbines": 1,
        "years": 10 / 365,
        "failure_rate_factor": 1e6,
        "power_curve": {"wind_ms": [0, 10, 25], "power_kw": [0, 10_000, 10_000]},
    },
    "crew": {"technicians": 200, "cost_per_day": 0},
    "economics": {"interest_rate": 0, "price_per_kwh": 0.001},
    "breakdown": {"by_year": True, "by_mode": True},
    "vessels": {"boat": {"count": 2, "seats": 12, "travel_hours": 1, "max_wave_m": 1.5}},
}


def due_at(*hours, **keys):
    """A component that fails once on each turbine, at its entry of `hours`, or never for None."""
    ages = [0 if hour is None else _WEARS_OUT_YEARS - hour / 8760 for hour in hours]
    cause = {"ages_years": [0, _WEARS_OUT_YEARS], "rates_per_year": [0, 1e6]}
    return {
        "hazard": {"causes": {"age": cause}},
        "initial_age_years": ages,
        "repair": repair(by_boat(14, 2, organisation_hours=48)),
    } | keys


def open_for(hours):
    """A repair that ends so long after the failure."""
    return repair({"kind": "remote", "hours": 1, "organisation_hours": hours - 1})


def plant_due_at(hour, asset, on, clock=0, **keys):
    """A fault of the item that the kernel numbers `asset`, at LATE + `hour`, or never for None."""
    luck = float(unit_exponential(np.array([0]), 0, asset, clock, 0)[0])
    years = 1000 if hour is None else (LATE + hour) / 8760 * (1e6 / luck) ** (1 / _SHAPE)
    weibull = {"shape": _SHAPE, "scale_years": years}
    return {"on": on, "weibull": weibull, "repair": open_for(100)} | keys


def example(base, **keys):
    return farm(EXAMPLE | base, seed=0, **keys)


def one_life(case, record=CALM):
    return simulate(case, record, 0, 1).isel(lifetime=0)

"""A turbine simple enough to follow by hand, and seas to put it in.

It has two Paris modes that fail after a set number of operating hours, and a Poisson mode that is
off. Numbers never recompile, so tests that keep to the feature sets below share a few kernels.
"""

import math

import numpy as np

from scenarios import scenario, weather
from windkeep.model import trace

INITIAL_DAMAGE = 0.02
BOAT, HELICOPTER, LABOUR, INSPECTION = 5000, 10_000, 3600, 1000
PARTS = {"gear": 700, "shaft": 90, "fuse": 20}
REVENUE_PER_HOUR = 6000 * 0.08

# Each set of features is one kernel. Its features do nothing until a test gives them numbers.
VISITS = {
    "strategy__policies": ["inspection", "monitoring"],
    "strategy__findings": "within_visit",
    "strategy__interval_years": 200,
    "strategy__alarm_threshold": 1,
    "strategy__detection__scale": 1e-9,
}
UNCERTAIN = VISITS | {
    "strategy__findings": "job",
    "uncertainty__access_sd": 1e-9,
    "uncertainty__repair_time_sd": 1e-9,
}
TWO_TERMS = [{"weight": 0.6, "hours": 8}, {"weight": 0.4, "hours": 150}]
ROLLING = {
    "forecast__name": "rolling",
    "forecast__horizon_days": 14,
    "forecast__scale": 1e-7,
    "forecast__wave_autocorrelation": TWO_TERMS,
}


def rig(gear_hours=1e9, shaft_hours=1e9, job_days=2, life_days=20, exponent=2, **keys):
    """The hours to failure hold in a `sea` of the same exponent."""
    a = 1 - exponent / 2
    gap = (1 - INITIAL_DAMAGE**a) / a if a else -math.log(INITIAL_DAMAGE)
    laws = {
        name: {"coefficient": gap / (3600 * hours * math.pi ** (exponent / 2)), "stress_factor": 1}
        for name, hours in (("gear", gear_hours), ("shaft", shaft_hours))
    }
    components = {name: {"paris": law} for name, law in laws.items()}
    components["fuse"] = {"poisson": {"rate_per_year": 0, "software_share": 0.5}}
    for name, component in components.items():
        component |= {"repair": {"mean_days": job_days, "cov": 0}, "parts_cost": PARTS[name]}
    plain = {
        "components": components,
        "farm__turbines": 1,
        "farm__years": life_days / 365,
        "paris__exponent": exponent,
        "paris__initial_damage": INITIAL_DAMAGE,
        "paris__total_rate_per_year": None,
        "economics__interest_rate": 0,
    }
    return scenario(**plain | keys)


# Wave height and wind. The turbine gives 6,000 kW in each.
DAYS = {
    ".": (0.5, 15),
    "w": (3.0, 15),  # waves stop the boat
    "g": (0.5, 25),  # a gale stops the helicopter
    "X": (3.0, 25),
    "=": (1.5, 15),  # just at the boat's limit
}


def sea(days="", first_day=0, otherwise=".", exponent=2):
    """Two equal years, with a letter of `DAYS` for each day from `first_day` on."""
    year = (otherwise * first_day + days).ljust(365, otherwise)
    wave_m, wind_ms = np.repeat([DAYS[day] for day in year], 24, axis=0).T
    return even_load(wave_m, wind_ms, exponent)


def even_load(wave_m, wind_ms, exponent=2):
    """Weather whose wave period makes the Paris load 3,600 in every hour."""
    return weather(wave_m, wind_ms, wave_period=np.asarray(wave_m, float) ** exponent)


def at(day, hour=0):
    return 24 * day + hour


def schedule(events):
    """The rows of a trace as (kind, start hour, end hour, vessel, days paid)."""
    start, end = (events[name].values.round(1) for name in ("start_hour", "end_hour"))
    columns = events.kind.values, start, end, events.vessel.values, events.vessel_days.values
    return list(zip(*(column.tolist() for column in columns), strict=True))


def traced(scenario, weather):
    return trace(scenario, weather, 0)


def by_label(values):
    """A trace's `*_by_category` or `*_by_cause`, summed over events, without the zeros."""
    totals = values.sum("event").to_series()
    return totals[totals != 0].to_dict()

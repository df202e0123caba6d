"""The spreadsheet of Haring (2018), from its stated inputs. Units are years, GWh and euros.

Its wind series is not published, so the two means that it gives are held constant.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

HOURS, YEARS, STEP = 8760, 25, 0.25
MEAN_WIND, CUT_IN, YEARLY_GWH = 9.2, 3.5, 23.04
LOSS_AN_HOUR = 5000 * 0.411 * 0.10


class Component(NamedTuple):
    """The last four go by cause: early, ageing, random, lightning, icing, overload and wear."""

    repair_hours: float
    part_cost: float
    scales: tuple[float, float, float]  # of early failure and ageing in years, and of wear in GWh
    coefficients: tuple[float, ...]
    major: tuple[float, ...]  # the weight of this severity
    replacement: tuple[float, ...]
    all_severities: tuple[float, ...]


COMPONENTS = {
    "converter": Component(
        57,
        13_000,
        (1.7999, 13.2635, 154.7912416),
        (0.16668, 0.1884875, 0.08, 0.05, 0.05, 0.01171838, 0.015504753),
        (1, 4, 4, 1, 1, 3, 6),
        (0.3, 0.7, 0.2, 0.3, 0.3, 0.5, 0.7),
        (12, 17, 16, 10, 10, 12, 23),
    ),
    "rotor": Component(
        153,
        52_000,
        (1.028459149, 5.499491297, 43.95306859),
        (0.29169, 0.4545875, 0.105, 0.05, 0.05, 0.015624506, 0.054603696),
        (2.5, 3.5, 2.5, 1.5, 1, 0.5, 6.5),
        (0.1, 0.5, 0.1, 0.1, 0.1, 0.1, 2),
        (10.5, 20.5, 10.5, 5, 5, 8, 40.5),
    ),
}
# The expected cost of the rotor's cycle at 25 years, in the thesis's Tables 4-8 and 4-9.
ROTOR_CYCLE_COST = {"replacement": 1_849_066, "major": 1_849_360}


def event_costs(part: Component) -> tuple[float, float]:
    """Of a planned replacement, and of one after a failure."""
    jack_up = 140_000 / 24 * (part.repair_hours + 12)
    either = jack_up + LOSS_AN_HOUR * part.repair_hours + part.part_cost
    visit_hours, mobilisation_hours = 3 + 8, 60 * 24
    inspection = 3_500 + 2 * 80 * visit_hours
    waiting = LOSS_AN_HOUR * (visit_hours + mobilisation_hours)
    return either + 114_000, either + 500_000 + inspection + waiting


def survival(part: Component, major_too: bool) -> Floats:
    """At each STEP from new. The hazard is summed hour by hour."""
    age, (early, ageing, wear) = np.arange(1, YEARS * HOURS + 1) / HOURS, part.scales
    shapes = np.broadcast_arrays(
        (age / early) ** -0.7,
        (age / ageing) ** 1.5,
        *(1, 1, 1, MEAN_WIND - CUT_IN),
        (YEARLY_GWH * age / wear) ** 1.4 * YEARLY_GWH,
    )
    shares = (part.replacement + major_too * np.array(part.major)) / part.all_severities
    hazard = (shares * part.coefficients) @ np.array(shapes)
    return np.exp(-np.r_[0, hazard.cumsum() / HOURS][:: round(HOURS * STEP)])


def optimum(part: Component, major_too: bool) -> tuple[float, float]:
    """The best age for replacement, and the long-run cost a year at that age."""
    (planned, failure), lasts = event_costs(part), survival(part, major_too)
    cycle_years = np.cumsum(lasts[1:] + lasts[:-1]) * STEP / 2
    per_year = (failure - (failure - planned) * lasts[1:]) / cycle_years
    return STEP * (int(per_year.argmin()) + 1), float(per_year.min())


def rotors_contradiction() -> dict[str, float]:
    """The cumulative hazards that its published costs imply, and the least ratio they may have."""
    rotor = COMPONENTS["rotor"]
    planned, failure = event_costs(rotor)
    hazards = {
        f"implied_hazard.{name}": -float(np.log((failure - cost) / (failure - planned)))
        for name, cost in ROTOR_CYCLE_COST.items()
    }
    return hazards | {"least_factor": 1 + float(np.divide(rotor.major, rotor.replacement).min())}

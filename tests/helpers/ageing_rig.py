"""Small turbines under waiting times, and failure processes outside the event loop."""

import jax
import numpy as np

from scenarios import scenario, weather
from windkeep.model import simulate, weather_for
from windkeep.model.inputs.failures import wear
from windkeep.model.inputs.site import site_tables
from windkeep.model.modes import modes_of
from windkeep_kernels.clocks import YEAR, Lanes
from windkeep_kernels.draws import Stream

PITCH = "components__pitch__markov__"
REPAIR = {"repair": {"hours": 10, "cov": 0}}


def run(own, lifetimes):
    return simulate(own, weather_for(own), 0, lifetimes)


def turbine(components, **keys):
    """Under waiting times in which nothing waits, with 2,000 kW worth 100 an hour."""
    plain = {
        "components": {name: REPAIR | own for name, own in components.items()},
        "strategy__policies": [],
        "strategy__inspection_cost": 0,
        "strategy__overdue_inspections": "merge",
        "economics__interest_rate": 0,
        "economics__price_per_kwh": 0.05,
    }
    return scenario("case=blade", **plain | keys)


def lanes_of(count, turbines=1):
    words = np.random.default_rng(5).integers(0, 2**32, (4, count), np.uint32)
    zero, number = np.zeros(count, np.int32), np.arange(count, dtype=np.int32) % turbines
    return Lanes(number, zero, Stream(*words[:2]), Stream(*words[2:]), zero, zero == 0)


def wear_of(own, record=None):
    return wear(own, site_tables(record or weather(), own.farm.years), modes_of(own))


@jax.jit
def _first_change(processes, lanes):
    return processes.next_change(processes.start(lanes), lanes, lanes.origin_hour, None)


def first_failures(own, record=None, count=40_000):
    """The years to each lane's first failure [lane, turbine], and the label of its mode."""
    change = _first_change(wear_of(own, record), lanes_of(count, own.farm.turbines))
    labels = np.array([mode.label for mode in modes_of(own)])[np.asarray(change.mode)]
    shape = (-1, own.farm.turbines)
    return np.reshape(np.asarray(change.time) / YEAR, shape), labels.reshape(shape)

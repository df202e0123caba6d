"""A Markov component's chains as matrices. This needs no JAX."""

import numpy as np
from numpy.typing import NDArray
from scipy import linalg

from windkeep.scenario.components import Component
from windkeep.scenario.farm import Farm
from windkeep.scenario.markov import Markov

Floats = NDArray[np.float64]


def jump_rates(markov: Markov) -> Floats:
    """Per year [mode, stage, stage + 1]."""
    return np.array([markov.jump_rates(chain) for chain in markov.chains.values()])


def detection(markov: Markov) -> Floats:
    """[true stage, reported stage]"""
    return np.array(markov.detection or np.eye(markov.stages))


def repair_outcome(markov: Markov) -> Floats:
    """[reported stage, stage after]"""
    return np.array(markov.repair_outcome or np.eye(markov.stages)[[0] * markov.stages])


def initial_stages(component: Component, farm: Farm) -> Floats:
    """The chance of each stage at commissioning [mode, turbine, stage].

    It is the stage of the damage, if that is given. Otherwise it is that of a mode which has
    reached its age with neither a failure nor a repair.
    """
    assert component.markov is not None
    rates, stages = jump_rates(component.markov), component.markov.stages
    if component.initial_damage is not None:
        damage = np.broadcast_to(component.initial_damage, (len(rates), farm.turbines))
        stage = np.minimum(np.floor(damage * stages + 0.01), stages - 1)
        return np.array(stage[..., None] == np.arange(stages), np.float64)
    years = np.multiply(component.initial_age_years, farm.load_factors or np.ones(farm.turbines))
    ages, which = np.unique(years, return_inverse=True)
    leaving = rates.sum(axis=2, keepdims=True)
    # Taking out the slowest decay changes no ratio, and keeps the chances from underflowing.
    working = rates[..., :stages] - np.eye(stages) * (leaving - leaving.min(axis=1, keepdims=True))
    chances = np.maximum(linalg.expm(working[:, None] * ages[:, None, None])[:, which, 0], 1e-300)
    survivors: Floats = chances / chances.sum(axis=2, keepdims=True)
    return survivors

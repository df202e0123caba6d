"""Degradation through stages: a Markov component's modes, and its chains as matrices."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from windkeep.model.processes.base import FailureProcess, Floats, Mode, Rate, mean_load
from windkeep.scenario import Scenario
from windkeep.scenario.components import Component
from windkeep.scenario.farm import Farm
from windkeep.scenario.markov import Markov
from windkeep.weather.record import Weather

if TYPE_CHECKING:
    from windkeep.model.inputs.site import SiteTables
    from windkeep_kernels.failures import markov as kernel


class MarkovProcess(FailureProcess):
    key, schema = "markov", Markov

    def modes(self, scenario: Scenario, whole: Mode) -> list[Mode]:
        """Each component has tables of its own, since its stages and its copula are its own."""
        markov, modes = _law(whole.component), []
        whole = whole._replace(process=(self.key, list(scenario.components).index(whole.name)))
        for name, chain in markov.chains.items():
            remedy = chain.over(whole.remedy)
            planned = whole.planned_work(remedy, *(chain.repairs or markov.repairs or ()))
            modes.append(whole.part(name)._replace(remedy=remedy, planned=planned))
        return modes

    def rates(self, scenario: Scenario, weather: Weather, modes: list[Mode]) -> list[Rate]:
        """One over each chain's mean time from new to failure."""
        markov = _law(modes[0].component)
        jumps, stages = jump_rates(markov), markov.stages
        leaving = np.eye(stages) * (jumps.sum(axis=2, keepdims=True) + 1e-12) - jumps[..., :stages]
        lives = np.linalg.inv(leaving)[:, 0].sum(axis=1)
        return [Rate(mean_load(scenario) / float(years)) for years in lives]

    def rough_rates(self, scenario: Scenario, component: Component) -> Iterable[float]:
        markov = _law(component)
        for chain in markov.chains.values():
            yield 1 / sum(1 / (sum(row) or 1e-9) for row in markov.jump_rates(chain))

    def tables(
        self, scenario: Scenario, site: "SiteTables", modes: list[Mode]
    ) -> "kernel.MarkovChains":
        from windkeep.model.inputs.processes.markov import markov_tables

        return markov_tables(scenario, modes)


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
    from scipy import linalg  # late, since few scenarios need it

    rates, stages = jump_rates(_law(component)), _law(component).stages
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


def _law(component: Component) -> Markov:
    assert component.markov is not None
    return component.markov

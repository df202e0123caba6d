"""One kernel process for each kind of failure mode in the scenario."""

import itertools
from collections.abc import Callable
from typing import Any

import numpy as np

from windkeep.scenario import Scenario
from windkeep.simulation.inputs.arrays import f32, i32, quantiles
from windkeep.simulation.inputs.paris import paris_process
from windkeep.simulation.inputs.site import SiteTables
from windkeep.simulation.modes import Mode
from windkeep.simulation.quantiles import mean, table
from windkeep_kernels.failures.poisson import Poisson
from windkeep_kernels.failures.process import Process
from windkeep_kernels.failures.wear import Wear


def poisson_process(scenario: Scenario, site: SiteTables, modes: list[Mode]) -> Poisson:
    rates = [mode.component.poisson.rate_per_year for mode in modes if mode.component.poisson]
    uncertain = any(rate.distribution != "fixed" for rate in rates)
    factors = [table(rate) / (mean(rate) or 1) for rate in rates if uncertain]
    return Poisson(
        rate_per_year=f32([mode.share * mean(r) for mode, r in zip(modes, rates, strict=True)]),
        rate_factor=quantiles(factors) if uncertain else None,
        source=i32(np.cumsum([not mode.remote for mode in modes])),
    )


PROCESSES: dict[str, Callable[[Scenario, SiteTables, list[Mode]], Process[Any]]] = {
    "paris": paris_process,
    "poisson": poisson_process,
}


def wear(scenario: Scenario, site: SiteTables, modes: list[Mode]) -> Wear:
    groups = itertools.groupby(modes, lambda mode: mode.process)
    return Wear(tuple(PROCESSES[law](scenario, site, list(own)) for (law, _), own in groups))

"""Which candidates enter the race: the whole grid, or what an optimiser finds in a large one."""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from scipy.optimize import Bounds, differential_evolution

from windkeep.analysis.studies.objective import Floats
from windkeep.analysis.studies.parameter import Parameter
from windkeep.analysis.studies.racing import Candidate, Race, Standings

MOST_GENERATIONS = 200
MOST_MOVES = 12
_STRIDE_GROWTH = 4
_INFEASIBLE = 1e100  # worse than any loss, with room left for its square


def search(
    race: Race, parameters: Sequence[Parameter], budget: int, seed: int
) -> tuple[Standings, bool]:
    """The last race, and whether every neighbour of its winner took part."""
    counts = [parameter.count for parameter in parameters]
    if math.prod(counts) <= budget:
        return race.run(list(itertools.product(*map(range, counts)))), True
    entrants = _evolve(race, counts, budget, seed)
    for _ in range(MOST_MOVES):
        result = race.run(sorted(entrants))
        around = set(_neighbours(result.best, parameters))
        if around <= entrants:
            return result, True
        entrants |= around
    return result, False


def _evolve(race: Race, counts: Sequence[int], budget: int, seed: int) -> set[Candidate]:
    """What differential evolution visits. Common random numbers make its function repeatable."""
    visited: set[Candidate] = set()

    def losses(population: Floats, /) -> Any:  # one for each column
        candidates = [tuple(map(int, column)) for column in np.rint(population).T]
        visited.update(candidates)
        loss, availability = (x.mean(axis=1) for x in race.scores(candidates, 1))
        shortfall = (race.floor or 0) - availability
        return np.where(shortfall > 0, _INFEASIBLE * shortfall, loss)

    def stop_when_spent(intermediate_result: Any) -> None:
        if len(visited) >= budget:
            raise StopIteration

    differential_evolution(
        losses,
        Bounds(0, np.array(counts) - 1),
        integrality=[True] * len(counts),
        popsize=max(5, math.ceil(16 / len(counts))),
        maxiter=MOST_GENERATIONS,
        tol=0,
        callback=stop_when_spent,
        polish=False,
        vectorized=True,  # a generation is one stage, which the workers share
        updating="deferred",
        rng=seed,
    )
    return visited


def _neighbours(centre: Candidate, parameters: Sequence[Parameter]) -> Iterator[Candidate]:
    """Those that differ in one parameter: by 1, 4, 16, ... steps, or by any other choice."""
    for axis, parameter in enumerate(parameters):
        count, own = parameter.count, centre[axis]
        indices: Sequence[int] = range(count)
        if parameter.is_numeric:
            strides = [_STRIDE_GROWTH**k for k in range(1 + int(math.log(count, _STRIDE_GROWTH)))]
            indices = [own + sign * stride for stride in strides for sign in (-1, 1)]
        for index in indices:
            if 0 <= index < count:
                yield (*centre[:axis], index, *centre[axis + 1 :])

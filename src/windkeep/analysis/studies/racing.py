"""Find the best of some candidates, spending lifetimes only on those that are still close.

Candidates live the same lifetimes, in rounds of growing size. After each round, those that are
clearly worse than a rival, or clearly below the floor on availability, drop out.
"""

import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from windkeep.analysis.studies.objective import Floats, Objective, estimate

Candidate = tuple[int, ...]  # the index of each parameter's value
Flags = NDArray[np.bool_]

GROWTH = 4
RISK = 0.05  # of dropping the truly best candidate, over the whole race


class RoundSamples(NamedTuple):
    """Arrays are [candidate, lifetime]."""

    values: Floats
    availability: Floats
    group: int  # consecutive lifetimes that are correlated


class Standings(NamedTuple):
    best: Candidate
    survivors: list[Candidate]  # the best among them
    rounds: dict[Candidate, int]  # how many each took part in
    tail: float  # the risk allowed to each comparison


def round_sizes(first: int, lifetimes: int) -> list[int]:
    """The new lifetimes of each round, such that their total grows by GROWTH to `lifetimes`."""
    totals = [0]
    while totals[-1] < lifetimes:
        total = max(first, GROWTH * totals[-1])
        totals.append(total if 1.5 * total <= lifetimes else lifetimes)
    return [high - low for low, high in itertools.pairwise(totals)]


@dataclass
class Race:
    """`draw(candidates, round)` simulates a round. It is never asked for the same thing twice."""

    draw: Callable[[Sequence[Candidate], int], RoundSamples]
    round_count: int
    objective: Objective
    floor: float | None = None
    precision: float | None = None
    group: int = field(init=False, default=1)
    _kept: dict[tuple[Candidate, int], NDArray[np.float32]] = field(
        init=False, default_factory=dict
    )

    def scores(self, candidates: Sequence[Candidate], rounds: int) -> tuple[Floats, Floats]:
        """Losses and availabilities [candidate, lifetime] over the first `rounds`."""
        for turn in range(rounds):
            new = [c for c in dict.fromkeys(candidates) if (c, turn) not in self._kept]
            if new:
                drawn = self.draw(new, turn)
                self.group = max(self.group, drawn.group)
                pairs = np.stack([drawn.values, drawn.availability], axis=1, dtype=np.float32)
                self._kept |= {(c, turn): pair for c, pair in zip(new, pairs, strict=True)}
        both = np.stack(
            [np.hstack([self._kept[c, turn] for turn in range(rounds)]) for c in candidates]
        )
        losses = self.objective.sign * self.objective.scores(both[:, 0])
        return losses, both[:, 1].astype(np.float64)

    def run(self, candidates: Sequence[Candidate]) -> Standings:
        # Bonferroni: any rival, or the floor, might wrongly put the best out in any round.
        tail = RISK / (self.round_count * max(2, len(candidates)))
        alive, rounds = list(candidates), dict.fromkeys(candidates, 0)
        for turn in range(1, self.round_count + 1):
            rounds |= dict.fromkeys(alive, turn)
            leader, stays, settled = self._judge(*self.scores(alive, turn), tail)
            best, alive = alive[leader], [c for c, keep in zip(alive, stays, strict=True) if keep]
            if settled:
                break
        return Standings(best, alive, rounds, tail)

    def _judge(self, losses: Floats, availability: Floats, tail: float) -> tuple[int, Flags, bool]:
        """The leader, who stays in, and whether more lifetimes would tell anything."""
        means = losses.mean(axis=1)
        likely = surely = possibly = np.ones(len(means), bool)
        if self.floor is not None:
            level = estimate(availability, self.group, tail)
            surely, likely, possibly = (
                x >= self.floor for x in (level.low, level.value, level.high)
            )
        if likely.any():
            leader = int(np.argmin(np.where(likely, means, np.inf)))
        else:
            leader = int(np.argmax(availability.mean(axis=1)))

        stays, close = possibly.copy(), np.zeros(len(means), bool)
        if surely.any():  # only a candidate that is sure to be allowed can put another out
            rival = np.argmin(np.where(surely, means, np.inf))
            behind = self.objective.estimate(losses - losses[rival], self.group, tail)
            stays &= behind.low <= 0
            close = surely & (behind.half_width <= (self.precision or 0) * abs(means[rival]))
        settled = bool(close[stays].all())
        stays[leader] = True
        return leader, stays, settled

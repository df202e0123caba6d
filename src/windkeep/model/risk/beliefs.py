"""What can be believed about one part that cracks by the Paris law, and how a look changes it.

A belief is a row, and the load since that row's origin. A row weighs some particles, each of which
is a part that might be there. Its gap is k times its load to failure, and its endurance is 1/k.
"""

import functools
import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import spatial, special

from windkeep.model.processes.paris import CrackGrowth, gap_to_failure, life_per_stress
from windkeep.model.quantiles import Floats, mean, quantile
from windkeep.scenario.distribution import Distribution
from windkeep.scenario.strategy import Detection
from windkeep_kernels.vocabulary import FIRST_SIZED_ROW

Ints = NDArray[np.int64]

COLUMNS, SIZES = 48, 32
SIZED = slice(FIRST_SIZED_ROW, FIRST_SIZED_ROW + SIZES)
_PARTICLES = 4096
_AGES, _MISSES = 12, (1, 2, 4, 8)  # the rows of parts that were missed so often at such an age
_OLDEST, _SPAN = 0.95, 0.995  # the shares that have ended by the last such age, and by a span
_MATCHED = np.array([0.02, 0.15, 0.5])  # the quantiles of load left by which beliefs are compared
_ALARMED_GAP = 1e-3  # at least
_ROOT_CELLS = 1 << 16  # of the tables by √damage
_TINY = 1e-12  # a load, in typical lives


@dataclass(frozen=True, eq=False)
class Beliefs:
    """A particle ends at its alarm in a `watched` row, and otherwise when it fails."""

    load: Floats  # [row, column]
    watched: NDArray[np.bool_]  # [row]
    log_survival: Floats  # [row, column] of the weight that has not ended
    found: Floats  # [row, column, size] the chance that a look detects damage of that size
    after_miss: Ints  # [row, column] as row·COLUMNS + column
    mean_life: float  # the load to failure of a new part

    def missed(self, row: int, load: float) -> tuple[int, float]:
        """The belief after a look that detects nothing."""
        column = min(int((COLUMNS - 1) * math.sqrt(load / self.load[row, -1]) + 0.5), COLUMNS - 1)
        place = int(self.after_miss[row, column])
        return place // COLUMNS, float(self.load.flat[place])

    def risk(self, row: int, load: float, more: float) -> float:
        """The chance that a part which has not ended does so within `more` load."""
        now, then = self.log_survival_at(np.array(row), np.array([load, load + more]))
        return -math.expm1(then - now)

    def between(self, row: Ints, load: Floats) -> tuple[Ints, Floats]:
        """The place of the column before `load`, and the way to the next: over 1 past the span."""
        column = np.minimum((COLUMNS - 1) * np.sqrt(load / self.load[row, -1]), COLUMNS - 2)
        place = row * COLUMNS + column.astype(np.int64)
        before, after = self.load.take(place), self.load.take(place + 1)
        return place, (load - before) / (after - before)

    def log_survival_at(self, row: Ints, load: Floats) -> Floats:
        place, way = self.between(row, load)
        before = self.log_survival.take(place)
        return np.asarray(before + way * (self.log_survival.take(place + 1) - before))


def size_edge(number: Floats | Ints) -> Floats:
    """Bins of damage are narrow near 0 and 1, where decisions turn."""
    return np.asarray((1 - np.cos(np.pi * number / SIZES)) / 2, float)


def sized_row(damage: Floats) -> Ints:
    return FIRST_SIZED_ROW + np.searchsorted(size_edge(np.arange(1, SIZES)), damage, "right")


@functools.lru_cache(maxsize=64)
def beliefs_about(
    law: CrackGrowth, pace: float, detection: Detection, alarm: float, most_load: float
) -> Beliefs:
    """`pace` multiplies k, and no part takes more than `most_load`. An `alarm` of 1 is no sensor.

    Laws that differ only in their means share their tables, which are then stretched.
    """
    coefficient, stress = _of_mean_one(law.coefficient), _of_mean_one(law.stress_factor)
    shape = law._replace(coefficient=coefficient, stress_factor=stress, geometry_factor=1.0)
    stress_ratio = law.geometry_factor * mean(law.stress_factor) / mean(stress)
    pace *= mean(law.coefficient) / mean(coefficient) * stress_ratio**law.exponent
    life = _particles(shape)[2] / pace
    cap = most_load / life
    cap = math.inf if cap >= _longest_span(shape, detection, alarm) else float(f"{cap:.9g}")
    tables = _tabulated(shape, detection, alarm, cap)
    return replace(tables, load=tables.load * life, mean_life=tables.mean_life * life)


class _Row(NamedTuple):
    """Arrays are [particle], of those that have not ended, in the order in which they will."""

    gap: Floats
    endurance: Floats
    weight: Floats
    ends: Floats
    watched: bool

    @property
    def span(self) -> float:
        return float(_quantiles(self.ends, self.weight, np.array(_SPAN)))


def _of_mean_one(d: Distribution) -> Distribution:
    return d if d.mean is None else d.model_copy(update={"mean": 1.0})


@functools.lru_cache(maxsize=64)
def _particles(law: CrackGrowth) -> tuple[Floats, Floats, float]:
    """New parts on a golden lattice: their gaps, their endurances over a typical life, and that."""
    number, score = np.arange(_PARTICLES) + 0.5, np.linspace(-5, 5, 401)
    gap = gap_to_failure(law.exponent, quantile(law.initial_damage, number / _PARTICLES))
    levels, weight = special.ndtr(score), np.exp(-(score**2) / 2)
    material, stress = 1 / quantile(law.coefficient, levels), quantile(law.stress_factor, levels)
    products = np.outer(material, life_per_stress(law, stress)).ravel()
    order = np.argsort(products)
    wanted = number * (math.sqrt(5) - 1) / 2 % 1
    endurance = _quantiles(products[order], np.outer(weight, weight).ravel()[order], wanted)
    gap = np.clip(gap, _TINY, 1e10)
    typical = float(np.median(gap * endurance))
    return gap, endurance / typical, typical


def _rows(law: CrackGrowth, detection: Detection, alarm: float, cap: float) -> list[_Row]:
    first_gap, endurance, _ = _particles(law)
    alarm_gap, even = float(gap_to_failure(law.exponent, np.array(alarm))), np.ones(_PARTICLES)

    def row(gap: Floats, weight: Floats, watched: bool) -> _Row:
        ends = (gap - watched * alarm_gap) * endurance
        order = np.argsort(ends)
        order = order[min(np.count_nonzero(ends <= 0), _PARTICLES - 1) :]
        ends = np.maximum(ends[order], _TINY)
        return _Row(gap[order], endurance[order], weight[order], ends, watched)

    rows = [row(first_gap, even, alarm < 1), row(max(alarm_gap, _ALARMED_GAP) * even, even, False)]
    for damage in size_edge(np.arange(0.5, SIZES, dtype=float)):
        rows.append(row(gap_to_failure(law.exponent, damage * even), even, damage < alarm < 1))
    oldest = np.clip(np.quantile((first_gap - alarm_gap) * endurance, _OLDEST), 0, cap)
    for age in oldest * np.arange(1, _AGES + 1) / _AGES:
        gap = first_gap - age / endurance
        miss = _miss_chances(detection)[_root_cell(law.exponent, gap)]
        rows += [row(gap, miss**times, alarm < 1) for times in _MISSES]
    return rows


@functools.lru_cache(maxsize=64)
def _longest_span(law: CrackGrowth, detection: Detection, alarm: float) -> float:
    return max(row.span for row in _rows(law, detection, alarm, math.inf))


@functools.lru_cache(maxsize=64)
def _tabulated(law: CrackGrowth, detection: Detection, alarm: float, cap: float) -> Beliefs:
    """Loads are in typical lives. Kept, since no price changes them."""
    rows, miss_chances = _rows(law, detection, alarm, cap), _miss_chances(detection)
    size_of_cell = sized_row(_cell_damage()) - FIRST_SIZED_ROW
    spans = np.array([row.span for row in rows])
    load = np.minimum(spans, cap)[:, None] * np.linspace(0, 1, COLUMNS) ** 2
    survival, found = np.zeros(load.shape), np.zeros((*load.shape, SIZES))
    left = np.zeros((2, *load.shape, len(_MATCHED)))  # before a look, and after a miss
    for at, taken in np.ndenumerate(load):
        row = rows[at[0]]
        on = slice(min(int(np.searchsorted(row.ends, taken)), len(row.ends) - 1), None)
        weight, cell = (
            row.weight[on],
            _root_cell(law.exponent, row.gap[on] - taken / row.endurance[on]),
        )
        missed, survival[at] = weight * miss_chances[cell], weight.sum()
        found[at] = np.bincount(size_of_cell[cell], weight - missed, SIZES) / survival[at]
        left[:, *at] = [_quantiles(row.ends[on], x, _MATCHED) - taken for x in (weight, missed)]
    survival /= survival[:, :1]
    # Without scatter, all particles end together at the span.
    survival[:, -1] = np.minimum(survival[:, -1], np.where(spans <= cap, 2 * (1 - _SPAN), 1))

    before, after = np.log(np.maximum(left, 0) + 1e-9)
    watched, after_miss = np.array([row.watched for row in rows]), np.zeros(load.shape, np.int64)
    for alike in (rows for rows in (watched, ~watched) if rows.any()):
        places = np.flatnonzero(alike.repeat(COLUMNS))
        nearest = spatial.KDTree(before[alike].reshape(len(places), -1)).query(after[alike])[1]
        after_miss[alike] = places[nearest]
    gap, endurance, _ = _particles(law)
    return Beliefs(
        load, watched, np.log(survival), found, after_miss, float(np.mean(gap * endurance))
    )


def _quantiles(rising: Floats, weight: Floats, levels: Floats) -> Floats:
    total = weight.cumsum()
    return np.asarray(np.interp(levels * total[-1], total - weight / 2, rising))


def _root_cell(exponent: float, gap: Floats) -> Ints:
    a, gap = 1 - exponent / 2, np.maximum(gap, 0)
    root = np.maximum(1 - a * gap, 0) ** (0.5 / a) if a else np.exp(-gap / 2)
    return (root * (_ROOT_CELLS - 1e-6)).astype(np.int64)


def _cell_damage() -> Floats:
    return ((np.arange(_ROOT_CELLS) + 0.5) / _ROOT_CELLS) ** 2


@functools.lru_cache(maxsize=16)
def _miss_chances(detection: Detection) -> Floats:
    """[cell], averaged over the scale. It stays above 0, so that a miss always leaves a belief."""
    score, weight = special.roots_hermitenorm(15)
    scale = np.maximum(quantile(detection.scale, special.ndtr(score)), 1e-30)
    unseen = np.exp(-_cell_damage()[:, None] / scale) @ weight / weight.sum()
    ceiling = detection.max_probability
    return np.asarray(np.clip(1 - ceiling + ceiling * unseen, 1e-30, 1))

"""When a look at one part pays, and what damage to renew: by working back from the end of life.

The cost to come is split in two. One is what it would be if this part were renewed just as it
fails. The other is the regret on top of that, which alone a look can lessen. The first holds the
large value of the part's remaining life, so the rounding of beliefs cannot pass for information.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from windkeep.model.quantiles import Floats
from windkeep.model.risk.beliefs import COLUMNS, SIZED, SIZES, Beliefs, size_edge
from windkeep.model.risk.prices import PERIODS
from windkeep_kernels.vocabulary import ALARMED_ROW, NEW_ROW

_PLANS_KEPT = 32
_RAMP_TOP = 0.8  # of its highest worth, at which a row's line is fitted


class Stakes(NamedTuple):
    """Prices are [review]."""

    failure: Floats
    renewal: Floats
    inspection: Floats
    visit: Floats
    loads: Floats  # [period, third] from one review's visit to the next's, equally likely
    crew_chance: float  # that something else brings a crew in one period
    visit_share: float  # that this part expects to pay of a visit that it calls
    interest_rate: float


class Plan(NamedTuple):
    """A look is worth clip(slope·(load − start), 0, ceiling) visits. Those are [review, row]."""

    start: Floats
    slope: Floats
    ceiling: Floats
    threshold: Floats  # [review] the least detected damage that is renewed
    expected_cost: float  # of a new part and its successors, discounted

    def worth(self, review: int, row: int, load: float) -> float:
        at = review, row
        return float(np.clip(self.slope[at] * (load - self.start[at]), 0, self.ceiling[at]))


_kept: dict[tuple[Beliefs, bytes], Plan] = {}


def plan_for(beliefs: Beliefs, stakes: Stakes) -> Plan:
    """The latest are kept, since many points of a sweep or a study change no price."""
    key = beliefs, np.concatenate([np.ravel(x) for x in stakes]).tobytes()
    _kept[key] = plan = _kept.pop(key, None) or _solved(beliefs, stakes)
    if len(_kept) > _PLANS_KEPT:
        del _kept[next(iter(_kept))]
    return plan


def _solved(beliefs: Beliefs, stakes: Stakes) -> Plan:
    shape, reviews = beliefs.load.shape, len(stakes.visit)
    steps = [_period(beliefs, loads) for loads in stakes.loads]
    discount = (1 + stakes.interest_rate) ** (-1 / PERIODS)
    found, missed = beliefs.found.reshape(-1, SIZES), 1 - beliefs.found.sum(axis=-1)

    def back(value: Floats, period: int, at_failure: float) -> Floats:
        lasts, ends = steps[period]
        at_end = np.where(beliefs.watched, value[ALARMED_ROW, 0], at_failure)[:, None]
        return np.asarray(discount * ((lasts @ value.ravel()).reshape(shape) + ends * at_end))

    timely, regret = np.zeros((2, *shape))
    threshold, lines = np.zeros(reviews), np.zeros((3, reviews, len(beliefs.load)))
    worth = np.zeros((PERIODS, *shape))
    for review in reversed(range(reviews)):
        period, renewal, visit = review % PERIODS, stakes.renewal[review], stakes.visit[review]
        timely = back(timely, period, renewal + timely[NEW_ROW, 0] + regret[NEW_ROW, 0])
        unseen = back(regret, period, stakes.failure[review] - renewal)
        afresh = timely[NEW_ROW, 0] + unseen[NEW_ROW, 0]
        if_kept, if_renewed = unseen[SIZED, 0], renewal + afresh - timely[SIZED, 0]
        threshold[review] = np.max(np.arange(1, SIZES + 1) * (if_kept <= if_renewed))
        seen = (found @ np.minimum(if_kept, if_renewed)).reshape(shape)
        gain = unseen - stakes.inspection[review] - seen - missed * unseen.take(beliefs.after_miss)
        alone = np.maximum(gain - stakes.visit_share * visit, 0)
        regret = (
            unseen - stakes.crew_chance * np.maximum(gain, 0) - (1 - stakes.crew_chance) * alone
        )
        worth[period] = gain / visit
        if not period:
            year = lines[:, review : review + PERIODS]
            year[:] = _lines(beliefs.load, worth[: year.shape[1]])
    return Plan(lines[0], lines[1], lines[2], size_edge(threshold), float(afresh))


def _period(beliefs: Beliefs, loads: Floats) -> tuple[sparse.csr_array, Floats]:
    """The chances of passing from each belief to each other, and that of ending [row, column]."""
    rows, states = np.arange(len(beliefs.load))[:, None, None], beliefs.load.size
    ahead = beliefs.load[..., None] + loads
    lasts = np.exp(beliefs.log_survival_at(rows, ahead) - beliefs.log_survival[..., None])
    place, way = beliefs.between(rows, ahead)
    lasts, way = np.minimum(lasts, 1) / len(loads), np.minimum(way, 1)
    chances = np.concatenate([lasts * (1 - way), lasts * way], axis=-1).ravel()
    places = np.concatenate([place, place + 1], axis=-1).ravel()
    firsts = np.arange(states + 1) * 2 * len(loads)
    return sparse.csr_array((chances, places, firsts), (states, states)), 1 - lasts.sum(axis=-1)


def _lines(load: Floats, worth: Floats) -> Floats:
    """The start, slope and ceiling [3, review, row] that stand for `worth` [review, row, column].

    The line runs from where the worth last rises through 0 to where it first nears its highest.
    """

    def at(values: Floats, column: np.ndarray) -> Floats:
        return np.take_along_axis(np.broadcast_to(values, worth.shape), column[..., None], -1)[
            ..., 0
        ]

    def crossing(column: np.ndarray, level: Floats | float) -> Floats:
        low, rise = at(worth, column), at(worth, column + 1) - at(worth, column)
        way = (level - low) / np.where(rise > 0, rise, np.inf)
        return at(load, column) + way * (at(load, column + 1) - at(load, column))

    highest, columns = worth.max(axis=-1), np.arange(COLUMNS)
    level = np.minimum(_RAMP_TOP * highest, 1)
    top = np.argmax(worth >= level[..., None], axis=-1)
    last_idle = np.where((worth <= 0) & (columns < top[..., None]), columns, -1).max(axis=-1)
    foot = np.where(last_idle < 0, 0, crossing(np.maximum(last_idle, 0), 0))
    height = np.where(last_idle < 0, worth[..., 0], 0)
    run = crossing(np.maximum(top - 1, 0), level) - foot
    sloped = (highest > 0) & (top > 0)
    slope = np.where(sloped, (level - height) / np.maximum(run, 1e-12), 1)
    # A level line starts well back, so that no rounding takes it below its ceiling.
    return np.array([np.where(sloped, foot - height / slope, -2), slope, np.clip(highest, 0, 1)])

"""Risk-based inspection: review what is believed of each part, and call a visit when it pays.

All the thinking is in tables, which `windkeep.model.risk` makes. A belief is a row of them and the
load since that row's origin. Nothing here is given a part's damage, unless a look has detected it.
"""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import jax.numpy as jnp
from jax import Array, lax

from windkeep_kernels.arrays import (
    floats,
    fold,
    ints,
    overwritten,
    pick,
    record,
    row_numbers,
    settle,
    static,
    take,
)
from windkeep_kernels.clocks import HOUR, NEVER, Lanes, RunningSum
from windkeep_kernels.failures.process import per_turbine
from windkeep_kernels.vocabulary import ALARMED_ROW, FIRST_SIZED_ROW, NEW_ROW, REVIEW_HOURS

PERIOD = REVIEW_HOURS * HOUR


class Beliefs(NamedTuple):
    """A part is one of the modes under this policy."""

    row: Array  # [part, lane]
    load: Array  # [part, lane] since the row's origin, in mean years
    next_review: Array  # [lane] the first that has not been held
    called: Array  # [lane] when the visit that is due was called, or NEVER
    called_worth: Array | None  # [part, lane] at that review; kept only for a trace


class Calls(NamedTuple):
    """What the next few reviews will decide if nothing happens. Arrays are [lane] unless marked."""

    first: Array  # when the first of them is held
    last: Array  # the number of the last
    due: Array  # when a visit was or will be called, or NEVER
    ends: Array  # when that call is withdrawn, or else the next review after these
    withdrawn: Array
    worth: Array | None  # [part, lane] at `due`


@record
class Load:
    """What the parts of one Paris exponent feel."""

    total: RunningSum
    at_review: Array  # [review of record] its readings, which lie closer together here
    years_per_step: Array  # [turbine, or 1 if they are alike]

    def years(self, lanes: Lanes, steps: Array) -> Array:
        scale = self.years_per_step
        own = scale if len(scale) == 1 else per_turbine(scale, lanes)
        return settle(floats(steps) * (own if steps.ndim == 1 else own[None]))


@record
class Reviews:
    loads: tuple[Load, ...]
    # A look is worth clip(slope·(load − start), 0, ceiling) of a visit's cost.
    start_load: Array  # [review, part, row]
    slope_and_ceiling: Array  # [review, part, row] two bfloat16, so that one gather fetches both
    threshold: Array  # [review, part] the least detected damage that is renewed
    size_edges: Array  # [bin − 1] the damage between two sized rows
    columns_per_root: Array  # [part, row] a load's column is this times its square root
    row_after_miss: Array  # [part, row, column]
    load_after_miss: Array  # [part, row, column]
    first_row: Array  # [part, turbine]
    first_load: Array  # [part, turbine]
    modes: tuple[int, ...] = static()  # of each part, in rising order
    load_of: tuple[int, ...] = static()  # each part's place in `loads`
    reach: int = static()  # reviews that one look ahead covers; results do not depend on it
    explains: bool = static()

    def start(self, lanes: Lanes) -> Beliefs:
        zero, load = jnp.zeros_like(lanes.turbine), per_turbine(self.first_load, lanes)
        worth = jnp.zeros_like(load) if self.explains else None
        return Beliefs(per_turbine(self.first_row, lanes), load, zero + PERIOD, zero + NEVER, worth)

    def look_ahead(self, beliefs: Beliefs, lanes: Lanes, now: Array) -> Calls:
        """A review that fell in an outage is held `now`, at the restart."""
        first = jnp.maximum(beliefs.next_review, now)
        number = settle(_review(first))
        ahead, steps = number[None] + row_numbers(self.reach), []
        for load in self.loads:
            reading = load.total.at(lanes, now)
            of_record = lax.div(lanes.origin_hour, jnp.int32(REVIEW_HOURS))[None] + ahead
            more = jnp.maximum(take(load.at_review, of_record) - reading[None], 0)
            steps.append(load.years(lanes, more))
        loads = jnp.stack(
            [x[None] + steps[n] for x, n in zip(beliefs.load, self.load_of, strict=True)]
        )
        place = self._place(beliefs.row)[:, None] + (ahead * self.start_load[0].size)[None]
        worth = self._worth(place, loads)
        pays = settle(fold(jnp.add, worth)) >= 1

        # The first run of reviews that call a visit, which an earlier one may have begun.
        waits = beliefs.called < NEVER
        opens = closes = jnp.full_like(now, self.reach)
        for step in reversed(range(self.reach)):
            opens = jnp.where(pays[step], step, opens)
        opens = settle(jnp.where(waits, -1, opens))
        for step in reversed(range(self.reach)):
            closes = jnp.where(~pays[step] & (step > opens), step, closes)
        closes = settle(closes)
        due = jnp.where(opens < self.reach, jnp.maximum((number + opens) * PERIOD, first), NEVER)
        at_call = None
        if beliefs.called_worth is not None:
            at_call = jnp.stack([pick(own, opens) for own in worth])
            at_call = jnp.where(waits[None], beliefs.called_worth, at_call)
        return Calls(
            first=first,
            last=number + (self.reach - 1),
            due=settle(jnp.where(waits, beliefs.called, due)),
            ends=jnp.maximum((number + closes) * PERIOD, first),
            withdrawn=closes < self.reach,
            worth=at_call,
        )

    def run(
        self, beliefs: Beliefs, lanes: Lanes, calls: Calls, now: Array, until: Array, where: Array
    ) -> Beliefs:
        """Take the load up to `until`, and hold the reviews up to then in the lanes `where`."""
        taken = [
            x.years(lanes, x.total.at(lanes, until) - x.total.at(lanes, now)) for x in self.loads
        ]
        held = settle(where & (until >= calls.first))
        following = (jnp.minimum(_review(until), calls.last) + 1) * PERIOD
        stands = (calls.due <= until) & ~(calls.withdrawn & (calls.ends <= until))
        return Beliefs(
            row=beliefs.row,
            load=beliefs.load
            + (taken[0][None] if len(taken) == 1 else jnp.stack([taken[n] for n in self.load_of])),
            next_review=overwritten(held, following, beliefs.next_review),
            called=overwritten(held, jnp.where(stands, calls.due, NEVER), beliefs.called),
            called_worth=calls.worth,
        )

    def after_alarm(self, beliefs: Beliefs, alarmed: Array, earliest: Array) -> Beliefs:
        """`alarmed` [mode, lane] is news, which is reviewed at `earliest` [lane]."""
        own = self.of_parts(alarmed)
        review = jnp.where(fold(jnp.logical_or, own), earliest, NEVER)
        beliefs = beliefs._replace(next_review=jnp.minimum(beliefs.next_review, review))
        return _at_origin(beliefs, own, ALARMED_ROW)

    def after_renewal(self, beliefs: Beliefs, renewed: Array) -> Beliefs:
        return _at_origin(beliefs, self.of_parts(renewed), NEW_ROW)

    def answered(self, beliefs: Beliefs, now: Array, where: Array) -> Beliefs:
        """A crew has come, so no visit is due until the next review says so."""
        return beliefs._replace(
            next_review=overwritten(where, (_review(now) + 1) * PERIOD, beliefs.next_review),
            called=overwritten(where, jnp.full_like(now, NEVER), beliefs.called),
        )

    def worth(self, beliefs: Beliefs, now: Array) -> Array:
        """Of a look now [part, lane]."""
        place = self._place(beliefs.row) + (_review(now) * self.start_load[0].size)[None]
        return settle(self._worth(place, beliefs.load))

    def thresholds(self, now: Array) -> Array:
        """[part, lane]"""
        parts = len(self.modes)
        return take(self.threshold, _review(now)[None] * parts + row_numbers(parts))

    def after_look(self, beliefs: Beliefs, inspected: Array, damage: Array) -> Beliefs:
        """Both are [mode, lane], and `damage` is 0 unless it was detected."""
        inspected, damage = self.of_parts(inspected), settle(self.of_parts(damage))
        place, columns = self._place(beliefs.row), self.row_after_miss.shape[-1]
        column = take(self.columns_per_root, place) * jnp.sqrt(beliefs.load) + 0.5
        place = place * columns + ints(jnp.minimum(column, columns - 1))
        sized = FIRST_SIZED_ROW + fold(jnp.add, [ints(damage >= edge) for edge in self.size_edges])
        row = jnp.where(damage > 0, settle(sized), take(self.row_after_miss, place))
        load = jnp.where(damage > 0, 0, take(self.load_after_miss, place))
        return beliefs._replace(
            row=overwritten(inspected, row, beliefs.row),
            load=overwritten(inspected, load, beliefs.load),
        )

    def of_parts(self, by_mode: Array) -> Array:
        """The rows [part, ...] of an array [mode, ...]."""
        return jnp.concatenate([by_mode[modes] for modes, _ in self._runs()])

    def among_modes(self, by_part: Array, others: Array) -> Array:
        """`others` [mode, lane or 1], with the parts' rows from `by_part` [part, lane]."""
        others = jnp.broadcast_to(others, (len(others), by_part.shape[1]))
        pieces, done = [], 0
        for modes, parts in self._runs():
            pieces += [others[done : modes.start], by_part[parts]]
            done = modes.stop
        return jnp.concatenate([*pieces, others[done:]])

    def _runs(self) -> Iterator[tuple[slice, slice]]:
        """Neighbouring modes, and their parts."""
        for shift, run in itertools.groupby(enumerate(self.modes), lambda pair: pair[1] - pair[0]):
            parts = [part for part, _ in run]
            yield slice(parts[0] + shift, parts[-1] + shift + 1), slice(parts[0], parts[-1] + 1)

    def _place(self, row: Array) -> Array:
        return row + row_numbers(len(self.modes)) * self.start_load.shape[-1]

    def _worth(self, place: Array, load: Array) -> Array:
        start, pair = take(self.start_load, place), take(self.slope_and_ceiling, place)
        slope, ceiling = (
            lax.bitcast_convert_type(x, jnp.float32) for x in (pair >> 16 << 16, pair << 16)
        )
        return jnp.clip(slope * (load - start), 0, ceiling)


def _review(time: Array) -> Array:
    """The number of the latest one."""
    return lax.div(time, jnp.int32(PERIOD))


def _at_origin(beliefs: Beliefs, where: Array, row: int) -> Beliefs:
    return beliefs._replace(
        row=overwritten(where, jnp.full_like(beliefs.row, row), beliefs.row),
        load=overwritten(where, jnp.zeros_like(beliefs.load), beliefs.load),
    )

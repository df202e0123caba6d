"""Risk-based inspection: review what is believed of each part, and call a visit when it pays.

All the thinking is in tables, which `windkeep.model.risk` makes. A belief is a row of them and the
load since that row's origin. Nothing here is given a part's damage, unless a look has detected it.
"""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array, lax
from numpy.typing import NDArray

from windkeep_kernels.arrays import (
    apart_on_cpu,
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

Floats = NDArray[np.float64]

PERIOD = REVIEW_HOURS * HOUR
# A slope is a float with 5 bits of mantissa, from 2^-5 to 2^11.
_SLOPE_SHIFT, _LEAST_SLOPE = 23 - 5, (127 - 5) << 5
_CEILING_STEPS = _ROW_MASK = 0x7F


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

    def scale(self, lanes: Lanes) -> Array:
        """Years for each step [lane or 1]."""
        scale = self.years_per_step
        return scale if len(scale) == 1 else per_turbine(scale, lanes)

    def taken(self, lanes: Lanes, now: Array, until: Array) -> Array:
        return settle(
            floats(self.total.at(lanes, until) - self.total.at(lanes, now)) * self.scale(lanes)
        )


@record
class Reviews:
    loads: tuple[Load, ...]
    lines: Array  # [part, row, review] the worth of a look, as `packed_line` has it
    lives_per_load: Array  # [part, 1] since a line measures load in its part's mean lives
    threshold: Array  # [review, part] the least detected damage that is renewed
    size_edges: Array  # [bin − 1] the damage between two sized rows
    columns_per_root: Array  # [part, row] a load's column is this times its square root
    after_miss: Array  # [part, row, column] a float32 load, whose last bits are the row
    first_row: Array  # [part, turbine or 1]
    first_load: Array  # [part, turbine or 1]
    modes: tuple[int, ...] = static()  # of each part, in rising order
    load_of: tuple[int, ...] = static()  # each part's place in `loads`
    reach: int = static()  # reviews that one look ahead covers; results do not depend on it
    explains: bool = static()

    def start(self, lanes: Lanes) -> Beliefs:
        zero = jnp.zeros_like(lanes.turbine)
        lanes = lanes._replace(turbine=jnp.minimum(lanes.turbine, self.first_row.shape[1] - 1))
        load = per_turbine(self.first_load, lanes)
        worth = jnp.zeros_like(load) if self.explains else None
        return Beliefs(per_turbine(self.first_row, lanes), load, zero + PERIOD, zero + NEVER, worth)

    def look_ahead(self, beliefs: Beliefs, lanes: Lanes, now: Array) -> Calls:
        """A review that fell in an outage is held `now`, at the restart."""
        first = jnp.maximum(beliefs.next_review, now)
        number = settle(_review(first))
        of_record, more = lax.div(lanes.origin_hour, jnp.int32(REVIEW_HOURS)) + number, []
        for load in self.loads:
            steps = _stretches(load.at_review, of_record, self.reach)
            steps = jnp.maximum(steps - load.total.at(lanes, now)[:, None], 0)
            more.append(floats(steps) * load.scale(lanes)[:, None])
        # Reviews are the last axis here, so that a CPU loads and weighs them all at once.
        places = self._place(beliefs.row) * self.lines.shape[-1] + number[None]
        worth = [
            _worth(
                _stretches(self.lines, place, self.reach), (own[:, None] + more[n]) * lives[None]
            )
            for place, own, lives, n in zip(
                places, beliefs.load, self.lives_per_load, self.load_of, strict=True
            )
        ]
        pays = settle(fold(jnp.add, worth)) >= 1
        pays = settle(fold(jnp.bitwise_or, [ints(pays[:, n]) << n for n in range(self.reach)]))

        # The first run of reviews that call a visit, which an earlier one may have begun.
        waits, beyond = beliefs.called < NEVER, 1 << self.reach
        opens = settle(jnp.where(waits, -1, _lowest_bit(pays | beyond)))
        closes = settle(_lowest_bit((~pays >> (opens + 1) << (opens + 1)) | beyond))
        due = jnp.where(opens < self.reach, jnp.maximum((number + opens) * PERIOD, first), NEVER)
        at_call = None
        if beliefs.called_worth is not None:
            at_call = jnp.stack([pick(own.T, opens) for own in worth])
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
        taken = [load.taken(lanes, now, until) for load in self.loads]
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
        place = self._place(beliefs.row) * self.lines.shape[-1] + _review(now)[None]
        return settle(_worth(take(self.lines, place), beliefs.load * self.lives_per_load))

    def thresholds(self, now: Array) -> Array:
        """[part, lane]"""
        parts = len(self.modes)
        return take(self.threshold, _review(now)[None] * parts + row_numbers(parts))

    def after_look(self, beliefs: Beliefs, inspected: Array, damage: Array) -> Beliefs:
        """Both are [mode, lane], and `damage` is 0 unless it was detected."""
        inspected, damage = self.of_parts(inspected), settle(self.of_parts(damage))
        place, columns = self._place(beliefs.row), self.after_miss.shape[-1]
        column = take(self.columns_per_root, place) * jnp.sqrt(beliefs.load) + 0.5
        missed = take(self.after_miss, place * columns + ints(jnp.minimum(column, columns - 1)))
        sized = FIRST_SIZED_ROW + fold(jnp.add, [ints(damage >= edge) for edge in self.size_edges])
        row = jnp.where(damage > 0, settle(sized), missed & _ROW_MASK)
        load = jnp.where(damage > 0, 0, _as_float(missed & ~_ROW_MASK))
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
        return row + row_numbers(len(self.modes)) * self.lines.shape[1]


def packed_line(start: Floats, slope: Floats, ceiling: Floats) -> NDArray[np.int32]:
    """clip(slope·(load − start), 0, ceiling) in one word, so that it is one load from memory.

    The start is kept to 0.4%, the slope to 1.6%, and the ceiling to 0.004.
    """
    code = np.clip(_rounded_bits(slope, _SLOPE_SHIFT) - _LEAST_SLOPE, 0, 0x1FF)
    kept = ((code + _LEAST_SLOPE) << _SLOPE_SHIFT).view(np.float32)
    start = np.where(start < 0, start * slope / kept, start)  # which keeps the worth at no load
    top = np.where(ceiling > 0, np.maximum(np.rint(ceiling * _CEILING_STEPS), 1), 0)
    return np.asarray(_rounded_bits(start, 16) << 16 | code << 7 | top.astype(np.int32))


def packed_belief(row: NDArray[np.int64], load: Floats) -> NDArray[np.int32]:
    return np.asarray(load.astype(np.float32).view(np.int32) & ~_ROW_MASK | row, np.int32)


def _rounded_bits(values: Floats, dropped: int) -> NDArray[np.int32]:
    return (values.astype(np.float32).view(np.int32) + (1 << dropped - 1)) >> dropped


def _worth(line: Array, load: Array) -> Array:
    slope = _as_float(((line >> 7 & 0x1FF) + _LEAST_SLOPE) << _SLOPE_SHIFT)
    # A little over, so that the full ceiling is never rounded below 1.
    ceiling = floats(line & _CEILING_STEPS) * (1.000001 / _CEILING_STEPS)
    return jnp.clip(slope * (load - _as_float(line & ~0xFFFF)), 0, ceiling)


def _as_float(bits: Array) -> Array:
    return lax.bitcast_convert_type(bits, jnp.float32)


def _stretches(table: Array, first: Array, length: int) -> Array:
    """So many entries of the flat table from each of `first` [lane], as [lane, length]."""
    numbers = lax.GatherDimensionNumbers((1,), (), (0,))
    where = apart_on_cpu(first.astype(jnp.uint32))[:, None]
    return lax.gather(table.ravel(), where, numbers, (length,), mode="promise_in_bounds")


def _lowest_bit(bits: Array) -> Array:
    """Its place, from the exponent that it has as a float."""
    return (lax.bitcast_convert_type(floats(bits & -bits), jnp.int32) >> 23) - 127


def _review(time: Array) -> Array:
    """The number of the latest one."""
    return lax.div(time, jnp.int32(PERIOD))


def _at_origin(beliefs: Beliefs, where: Array, row: int) -> Beliefs:
    return beliefs._replace(
        row=overwritten(where, jnp.full_like(beliefs.row, row), beliefs.row),
        load=overwritten(where, jnp.zeros_like(beliefs.load), beliefs.load),
    )

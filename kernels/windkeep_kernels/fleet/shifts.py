"""Working hours: when shifts start, and what window each transport has in the shift in hand."""

from typing import NamedTuple, TypeVar

import jax
import jax.numpy as jnp
from jax import Array, lax

from windkeep_kernels.arrays import floats, ints, record, row_numbers, take, with_rank_of
from windkeep_kernels.clocks import DAY, HOUR, HOUR_BITS, NEVER, day_of, day_of_year
from windkeep_kernels.fleet import hours
from windkeep_kernels.fleet.rows import for_turns
from windkeep_kernels.fleet.tables import Fleet, Transport
from windkeep_kernels.fleet.windows import Windows

T = TypeVar("T")


class Shifts(NamedTuple):
    """The latest or the coming shift of each transport's day. Arrays are [transport, lane]."""

    end: Array
    opens: Array  # the longest window that is expected in it
    closes: Array
    runs_on: Array  # ticks for which that goes on past midnight
    holds_until: Array | None  # when the real weather ends it, if that can differ
    starts_now: Array  # and has a window, so every ready job is offered
    listens: Array  # it is under way offshore, so a job is offered as it becomes ready
    next_start: Array  # of a later shift with a window
    pace: tuple[Array, Array] | None  # its travel and its hop, if seasons can slow them

    def latest(self, least_work: Array) -> Array:
        """That work may begin, but for the way home."""
        return self.closes + jnp.minimum(self.runs_on - least_work, -1)


def at_pace(transport: Transport, pace: tuple[Array, Array] | None) -> Transport:
    return transport if pace is None else transport._replace(travel=pace[0], hop=pace[1])


def of_transport(tables: T, row: Array) -> T:
    """From `tables` [transport, lane], each turn's `row` [turn·lane], or any if it has none."""

    def entries(table: Array) -> Array:
        return for_turns(table, jnp.clip(row, 0, len(table) - 1))

    found: T = jax.tree.map(entries, tables)
    return found


@record
class PortCalls:
    """Arrays are [transport, 1], in hours from the start of the transport's first day."""

    first: Array
    every: Array
    length: Array  # 0 for a transport that makes none

    def blocked(self, day: Array) -> Array:
        """The hours of a day that they take, as bits."""
        since = 24 * day + 23 - self.first
        latest = 23 - lax.rem(jnp.maximum(since, 0), self.every)
        blocked = jnp.zeros_like(day)
        for start, has_been in ((latest, since >= 0), (latest - self.every, since >= self.every)):
            span = hours.between(jnp.clip(start, 0, 24), jnp.clip(start + self.length, 0, 24))
            blocked |= jnp.where(has_been, span, 0)
        return blocked


class WorkingHours(NamedTuple):
    """Shifts and weather, for one batch of lifetimes."""

    fleet: Fleet
    windows: Windows
    port_calls: PortCalls | None
    last_day: Array  # [] of the tables
    longest: Array  # [transport, place] the longest window but for port calls: hour << 8 | hours

    @staticmethod
    def of(
        fleet: Fleet, windows: Windows, port_calls: PortCalls | None, last_day: Array
    ) -> "WorkingHours":
        first, length = hours.longest_run(windows.expected)
        return WorkingHours(fleet, windows, port_calls, last_day, first << 8 | length)

    @property
    def office(self) -> int:
        """In place of a transport: the farm's own working day."""
        return len(self.fleet.shifts) - 1

    def shift(self, row: Array | int, day: Array, offset: Array | int = 0) -> tuple[Array, Array]:
        """Its start and its end."""
        shifts, midnight = self.fleet.shifts, day * DAY + offset
        place = row * 365 + day_of_year(day) if shifts.shape[1] > 1 else jnp.asarray(row)
        both = with_rank_of(take(shifts, place), day)
        return midnight + (both & 255) * HOUR, midnight + (both >> 8) * HOUR

    def next_start(
        self, row: Array | int, time: Array, offset: Array | int = 0
    ) -> tuple[Array, Array]:
        """The day and the start of the first shift at or after `time`."""
        day = day_of(jnp.maximum(time - offset, 0))
        day = day + ints(self.shift(row, day, offset)[0] < time)
        return day, self.shift(row, day, offset)[0]

    def noticed(self, time: Array) -> Array:
        """When organisation starts: at the day's start, at noon, or at the next day's start."""
        day = day_of(time)
        start, noon = self.shift(self.office, day)[0], day * DAY + 12 * HOUR
        later = jnp.where(time <= noon, noon, self.shift(self.office, day + 1)[0])
        return jnp.where(time <= start, start, later)

    def at(self, first_place: Array, now: Array, present: Array, arriving: Array) -> Shifts:
        """`present` and `arriving` [transport, lane] say if any unit is there, or just come."""
        count, now, windows = self.fleet.split_transports, now[None], self.windows
        each: Transport = jax.tree.map(lambda x: x[:count, None], self.fleet.transports)
        row = row_numbers(count)
        day = day_of(jnp.maximum(now - each.day_offset, 0))
        midnight, (start, end) = day * DAY + each.day_offset, self.shift(row, day, each.day_offset)
        place = windows.place(row, first_place[None], day)
        pace, years = self.pace(row, day), self.fleet.charter_years
        shortest = 2 * at_pace(each, pace).travel + self.fleet.least_work

        first, length = self._window(place, day)
        opens, closes = midnight + first * HOUR, midnight + (first + length) * HOUR
        usable = present & (length * HOUR >= shortest)
        goes_on = each.round_the_clock & (first + length == 24)
        first, length = self._window(place + 1, day + 1)
        shortest = 2 * at_pace(each, self.pace(row, day + 1)).travel + self.fleet.least_work
        goes_on &= (first == 0) & (length * HOUR >= shortest)
        holds_until = None
        if windows.real is not None:
            hour = jnp.clip((jnp.maximum(opens, now) - midnight) >> HOUR_BITS, 0, 24)
            calm = hours.first(~(take(windows.real, place) >> hour))
            holds_until = midnight + (hour + calm) * HOUR

        later = ints(start <= now)
        if years is not None:
            usable &= years.may_cover(row, day, day)
            goes_on &= years.may_cover(row, day, day + 1)
            later = jnp.maximum(later, jnp.minimum(take(years.first_day, row), self.last_day) - day)
        following = day + later + take(windows.days_to_usable, place + later)
        if years is not None:
            present &= years.may_cover(row, following, following)
        following = jnp.minimum(following, self.last_day)
        listens = usable & each.offshore & (start <= now) & (now < closes)
        return Shifts(
            end=end,
            opens=opens,
            closes=closes,
            runs_on=jnp.where(goes_on, length * HOUR, 0),
            holds_until=holds_until,
            starts_now=(usable & (start == now)) | (listens & arriving),
            listens=listens,
            next_start=jnp.where(present, self.shift(row, following, each.day_offset)[0], NEVER),
            pace=pace,
        )

    def pace(self, row: Array, day: Array) -> tuple[Array, Array] | None:
        return None if self.fleet.pace is None else self.fleet.pace.on(row, day)

    def when_open(self, phase: Array, row: Array, time: Array) -> Array:
        """`time`, or if its day is closed to `phase`, the first shift of the next open one."""
        if self.fleet.closed is None:
            return time
        day = self.fleet.closed.first_open(phase, day_of(time))
        return jnp.where(day > day_of(time), self.shift(row, day)[0], time)

    def waiting(
        self, first_place: Array, options: list[tuple[Array, Array]], since: Array, now: Array
    ) -> tuple[Array, Array]:
        """Split the wait of a job that could have been served from `since`.

        Returns the start of its first shift, and the ticks from then on for which there were
        windows but no crews. `options` are its transports, or −1, each with its day's offset.
        """
        first, shifts, usable = now, jnp.zeros_like(now), jnp.zeros_like(now)
        for number, (transport, offset) in enumerate(options):
            row, counted = jnp.maximum(transport, 0), (transport >= 0) | (number == 0)
            day, start = self.next_start(row, jnp.minimum(since, now), offset)
            today = day_of(jnp.maximum(now - offset, 0))
            if len(options) > 1:
                today += ints(self.shift(row, today, offset)[0] < now)
            today = jnp.where(counted, jnp.maximum(today, day), day)
            before, until = (
                take(self.windows.usable_before, self.windows.place(row, first_place, x))
                for x in (day, today)
            )
            first = jnp.where(counted, jnp.minimum(first, start), first)
            shifts, usable = shifts + today - day, usable + until - before
        return first, share_of(now - first, usable, shifts)

    def _window(self, place: Array, day: Array) -> tuple[Array, Array]:
        if self.port_calls is None:
            both = take(self.longest, place)
            return both >> 8, both & 255
        expected = take(self.windows.expected, place) & ~self.port_calls.blocked(day)
        return hours.longest_run(expected)


def share_of(ticks: Array, some: Array, of: Array) -> Array:
    share = ints(floats(ticks) / floats(jnp.maximum(of, 1)) * floats(some) + 0.5)
    return jnp.minimum(share, ticks)

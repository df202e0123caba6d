"""Ports and the legs of a tow: when the weather allows one, and who has booked berth and tugs."""

from typing import NamedTuple

import jax.numpy as jnp
from jax import Array, lax

from windkeep_kernels.arrays import record, static, take
from windkeep_kernels.clocks import DAY, HOUR, HOUR_BITS, NEVER, day_of, day_of_year
from windkeep_kernels.entries import NONE

_MOST_YEARS = 120  # beyond any life, and within an int32 of ticks


class Leg(NamedTuple):
    """Arrays are [leg]. The leg out again follows its leg in."""

    outward: Array
    cuts_string: Array
    tugs: Array
    route: Array  # legs that differ only in their work at the quay have the same
    mooring: Array  # ticks
    technicians: Array  # at the quay
    port: Array
    shift_start: Array  # ticks from midnight
    shift: Array  # ticks
    wage_per_hour: Array
    day_fee: Array
    berth_day_fee: Array


class Bookings(NamedTuple):
    """One for each turbine that is on its way in or in port. Arrays are [booking, lane]."""

    turbine: Array  # or NONE
    berth: Array
    crew: Array
    arrives: Array
    quay_ends: Array
    departs: Array  # on its leg out, as far as is known
    returns: Array
    transport: Array
    tugs: Array


class InPort(NamedTuple):
    bookings: Bookings
    paid_days: Array  # [port, lane] the day fee is paid for those before this


@record
class Ports:
    legs: Leg
    travel: Array  # [route, day of year] ticks without the turbine
    towing: Array  # [route, day of year]
    hours_to_window: Array  # [route, hour of record] until a leg could start
    berths: Array  # [berth] its port
    crews: Array  # [crew] likewise
    open_before: Array  # [port, day of year + 1] a running count of its working days
    open_days: Array  # [port, day of year] those days in a row
    bookings: int = static()  # rows. A farm that needs more says so

    def empty(self, lanes: int) -> InPort:
        zero = jnp.zeros((self.bookings, lanes), jnp.int32)
        paid = jnp.zeros((len(self.open_days), lanes), jnp.int32)
        return InPort(Bookings(zero + NONE, *[zero] * 8), paid)

    def ticks(self, leg: Leg, start: Array) -> tuple[Array, Array, Array]:
        """Of sailing, of towing, and of the whole leg."""
        place = leg.route * 365 + day_of_year(day_of(start))
        travel, towing = take(self.travel, place), take(self.towing, place)
        return travel, towing, travel + leg.mooring + towing

    def window(self, leg: Leg, origin_hour: Array, time: Array) -> Array:
        """The first whole hour from `time` on at which all of the leg is within its limits."""
        hour, hours = (time + HOUR - 1) >> HOUR_BITS, self.hours_to_window.shape[1]
        wait = take(self.hours_to_window, leg.route * hours + lax.rem(origin_hour + hour, hours))
        return jnp.minimum(hour + wait, NEVER // HOUR) * HOUR

    def quay_ends(self, leg: Leg, start: Array, work: Array) -> Array:
        """When `work` is done, in the port's shifts from `start` on."""
        years, day = jnp.divmod(day_of(start), 365)
        before, after, a_year = (
            take(self.open_before, leg.port * 366 + x) for x in (day, day + 1, 365)
        )
        today = jnp.clip(lax.rem(start, DAY) - leg.shift_start, 0, leg.shift) * (after - before)
        shifts, rest = jnp.divmod(today + work - 1, leg.shift)
        more, number = jnp.divmod(before + shifts, a_year)
        day = jnp.minimum(years + more, _MOST_YEARS) * 365 + take(
            self.open_days, leg.port * 365 + number
        )
        return jnp.maximum(day * DAY + leg.shift_start + rest + 1, start)

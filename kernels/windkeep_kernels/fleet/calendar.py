"""Who is booked in each hour of the farm's life: vessels, their seats, and technicians.

It covers the whole life, so however long a backlog grows, no booking is ever dropped.
"""

from typing import NamedTuple

import jax.numpy as jnp
from jax import Array

from windkeep_kernels.arrays import ints, record, settle, static, take
from windkeep_kernels.clocks import day_of_year
from windkeep_kernels.fleet import hours
from windkeep_kernels.fleet.rows import read, write
from windkeep_kernels.fleet.vessels import Vessel


class Page(NamedTuple):
    """One day of the calendar as one crew sees it. Arrays are [lane]."""

    day: Array
    vessel: Vessel
    technicians: Array
    units: list[Array]  # planes: vessels that are out
    spare_seats: list[Array]  # planes: empty seats on those
    deployed: list[Array]  # planes: technicians that are out
    no_room: Array  # hours in which the crew would need one more vessel
    free: Array  # hours in which it can go


class Extra(NamedTuple):
    """What a booking adds to the day's vessel use. A crew that joins a journey adds nothing."""

    hours: Array
    vessels: Array
    trips: Array


@record
class Calendar:
    technicians: Array | None  # [] the head count, if it is limited
    on_charter: Array | None  # [resource, day of year], if any vessel comes on fixed dates
    days: int = static()
    resources: int = static()  # kinds of vessel
    unit_planes: int = static()
    seat_planes: int = static()

    def blank(self, lanes: int) -> Array:
        """Bookings [day·lane·resource, plane]. Days lie together, as lanes are at similar days."""
        return jnp.zeros((self.days * lanes * self._rows, self.planes), jnp.int32)

    @property
    def planes(self) -> int:
        return self.unit_planes + self.seat_planes

    def page(self, bookings: Array, day: Array, vessel: Vessel, technicians: Array) -> Page:
        """Days past the end of life are the caller's to leave alone."""
        day = jnp.clip(day, 0, self.days - 1)
        planes = read(bookings, self._row(day, jnp.maximum(vessel.resource, 0)))
        units, spare_seats = planes[: self.unit_planes], planes[self.unit_planes :]
        no_room = settle(hours.below(spare_seats, vessel.seats_for(technicians)))
        free = ~no_room | hours.below(units, vessel.units)
        if self.on_charter is not None:
            place = jnp.maximum(vessel.resource, 0) * 365 + day_of_year(day)
            free &= -take(self.on_charter, place)
        free = jnp.where(vessel.resource < 0, -1, free)
        deployed = []
        if self.technicians is not None:
            deployed = read(bookings, self._row(day, self.resources))
            free &= hours.below(deployed, jnp.maximum(self.technicians - technicians + 1, 0))
        free = settle(free & hours.WHOLE_DAY)
        return Page(day, vessel, technicians, units, spare_seats, deployed, no_room, free)

    def book(self, bookings: Array, page: Page, booked: Array) -> tuple[Array, Extra]:
        """Take the hours `booked` [lane], which may be none, of a page that was just read."""
        # The hours are free already. Saying so orders the writes after the page's reads, without
        # which XLA copies the whole calendar.
        vessel, booked = page.vessel, settle(booked & page.free)
        aboard = settle(jnp.where(vessel.resource < 0, 0, booked))
        new = settle(aboard & page.no_room)
        units = settle(hours.added(page.units, 1, new))
        spare_seats = hours.added(page.spare_seats, -vessel.seats_for(page.technicians), aboard)
        spare_seats = hours.added(spare_seats, vessel.seats, new)
        row = self._row(page.day, jnp.maximum(vessel.resource, 0))
        bookings = write(bookings, row, [*units, *spare_seats])
        if self.technicians is not None:
            deployed = hours.added(page.deployed, page.technicians, booked)
            bookings = write(bookings, self._row(page.day, self.resources), deployed)
        extra = Extra(
            hours=hours.count(new),
            vessels=hours.peak(units) - hours.peak(page.units),
            trips=ints((new & booked & -booked) != 0),
        )
        return bookings, settle(extra)

    @property
    def _rows(self) -> int:
        return self.resources + (self.technicians is not None)

    def _row(self, day: Array, resource: Array | int) -> Array:
        lane = jnp.arange(len(day), dtype=jnp.int32)
        return (day * len(day) + lane) * self._rows + resource

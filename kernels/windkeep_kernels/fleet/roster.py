"""Who is out on which unit, and so which seats and technicians are left."""

from typing import NamedTuple

import jax.numpy as jnp
from jax import Array

from windkeep_kernels.arrays import fold, row_numbers
from windkeep_kernels.fleet.in_use import up_to, with_up_to
from windkeep_kernels.fleet.rows import DENSE_ROWS, choose, total, with_own

SEATS = 0xFFFF  # a load is crews << 16 | seats
ONE_CREW = 1 << 16
_WAY_BITS, _JOB_BITS = 13, 10  # a way is shorter than a day
MOST_FURTHER_JOBS = (1 << _JOB_BITS) - 1
_DENSE_PAIRS = 1024  # of crews and units, up to which comparing them all beats a scatter


class Crews(NamedTuple):
    """Those that may take a further job, or whose job outlasts the shift. Arrays are [crew, lane].

    A row is in use while its `until` lies ahead.
    """

    until: Array  # the end of its shift, or of a job that keeps it for longer
    free_at: Array  # when its latest job of the shift ends
    aboard: Array  # unit << 16 | technicians
    tour: Array  # its team, the further jobs that it may take, and the ticks lost at each end

    @property
    def unit(self) -> Array:
        return self.aboard >> 16

    @property
    def size(self) -> Array:
        return self.aboard & SEATS

    def rows_in_use(self, now: Array) -> Array:
        """[] up to the last that any lane uses."""
        return jnp.where(self.until > now[None], row_numbers(len(self.until)) + 1, 0).max()

    def with_row(self, row: Array, new: "Crews", rows: Array) -> "Crews":
        """In each lane's own `row`, which is one of the first `rows` [], or −1."""
        if len(self.until) > DENSE_ROWS:
            return with_own(self, row, new, row >= 0)
        numbers = jnp.broadcast_to(row_numbers(len(self.until)), self.until.shape)
        here = up_to(rows, numbers) == row[None]
        changed = choose(here, Crews(*(x[None] for x in new)), up_to(rows, self))
        return with_up_to(rows, self, changed)


class Passengers(NamedTuple):
    """All other crews, which need only be counted. Arrays are [unit, lane]."""

    until: Array  # the end of their shift
    load: Array
    team: Array

    def joined(self, now: Array, unit: Array, new: "Passengers") -> "Passengers":
        """By the crews `new` [turn, lane], each on its `unit`, or on none for −1."""
        until, team = self.until, self.team
        load = jnp.where(until > now[None], self.load, 0)
        for number, own in enumerate(unit):
            here = row_numbers(len(load)) == own[None]
            until = jnp.where(here, new.until[number][None], until)
            team = jnp.where(here, new.team[number][None], team)
            load += jnp.where(here, new.load[number][None], 0)
        return Passengers(until, load, team)


class Afloat(NamedTuple):
    crews: Crews | None
    passengers: Passengers | None
    out_until: Array  # [unit, lane] the end of the time that its jobs have paid for

    def without(self, unit: Array) -> "Afloat":
        """The crews of a `unit` [lane] that leaves are ashore again."""
        crews, passengers = self.crews, self.passengers
        if crews is not None:
            crews = crews._replace(until=jnp.where(crews.unit == unit[None], 0, crews.until))
        if passengers is not None:
            gone = row_numbers(len(passengers.until)) == unit[None]
            passengers = passengers._replace(until=jnp.where(gone, 0, passengers.until))
        return self._replace(crews=crews, passengers=passengers)

    def roster(self, now: Array, head_counts: Array, overflows: Array) -> "Roster":
        units, loads, sizes = len(self.out_until), [jnp.zeros_like(self.out_until)], []
        if (passengers := self.passengers) is not None:
            loads.append(jnp.where(passengers.until > now[None], passengers.load, 0))
            sizes.append((passengers.team, loads[-1] & SEATS))
        if (crews := self.crews) is not None:
            unit, weight = crews.unit, jnp.where(crews.until > now[None], ONE_CREW + crews.size, 0)
            if len(unit) * units <= _DENSE_PAIRS:
                pairs = zip(unit, weight, strict=True)
                loads += [jnp.where(row_numbers(units) == a[None], b[None], 0) for a, b in pairs]
            else:
                loads.append(loads[0].at[unit, jnp.arange(len(now))[None]].add(weight))
            sizes.append((team_of(crews.tour), weight & SEATS))
        ashore = [
            count - sum(total(jnp.where(team == n, size, 0)) for team, size in sizes)
            for n, count in enumerate(head_counts)
        ]
        return Roster(crews, fold(jnp.add, loads), jnp.stack(ashore), self.out_until, overflows)


class Roster(NamedTuple):
    """What is taken at one instant."""

    crews: Crews | None
    load: Array  # [unit, lane]
    ashore: Array  # [team, lane] technicians
    out_until: Array  # [unit, lane]
    overflows: Array  # [lane] a crew could have gone, but there was no row for it


def tour_of(team: Array, further_jobs: Array, way: Array) -> Array:
    return (team << _JOB_BITS | further_jobs) << _WAY_BITS | way_of(way)


def team_of(tour: Array) -> Array:
    return tour >> (_WAY_BITS + _JOB_BITS)


def further_jobs_of(tour: Array) -> Array:
    return (tour >> _WAY_BITS) & MOST_FURTHER_JOBS


def way_of(tour: Array) -> Array:
    return tour & ((1 << _WAY_BITS) - 1)

"""Vessels as a job sees them, and what using one costs."""

from typing import NamedTuple

import jax.numpy as jnp
from jax import Array

from windkeep_kernels.arrays import floats
from windkeep_kernels.clocks import HOUR


class Vessel(NamedTuple):
    """A row for each vessel and kind of work, since counts and prices differ between those.

    A vessel is on the calendar, or is called for each hire, or only sets weather limits.
    """

    number: Array  # in the scenario's list
    resource: Array  # its row in the calendar, or −1
    hire: Array  # its row among the vessels that are called, or −1
    units: Array
    seats: Array  # 1 where crews do not share
    travel: Array  # ticks from the start of a trip to the start of work
    flies_back: Array  # it drops the crew and fetches it later
    stands_by: Array  # it is mobilised for a whole round of planned work
    stays_offshore: Array
    hourly_rate: Array
    day_rate: Array
    waiting_hourly_rate: Array
    waiting_day_rate: Array
    mission_rate: Array
    fuel_per_trip: Array

    def seats_for(self, technicians: Array) -> Array:
        return jnp.clip(technicians, 1, self.seats)


def trip_use(
    vessel: Vessel, ticks: Array, trips: Array, days: Array
) -> tuple[dict[str, Array], Array]:
    """Hours by state and the cost of `ticks` more on the job, `trips` departures and `days`."""
    trips = jnp.where(vessel.flies_back, 2 * trips, trips)
    travel = jnp.minimum(ticks, 2 * vessel.travel * trips)
    paid = jnp.where(vessel.flies_back, travel, ticks)
    use = {
        "travel": floats(travel) / HOUR,
        "working": floats(paid - travel) / HOUR,
        "standby": floats(ticks - paid) / HOUR,
        "trips": floats(trips),
    }
    cost = (
        floats(paid) * (vessel.hourly_rate / HOUR)
        + floats(days) * vessel.day_rate
        + floats(trips) * vessel.fuel_per_trip
    )
    return use, cost

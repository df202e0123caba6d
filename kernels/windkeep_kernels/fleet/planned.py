"""Calendar service and campaigns: rounds of jobs on each turbine (Braam et al., §6.5)."""

from typing import NamedTuple

import jax.numpy as jnp
from jax import Array, lax

from windkeep_kernels.arrays import record, take
from windkeep_kernels.clocks import day_of, day_of_year
from windkeep_kernels.draws import Purpose, Quantiles, Stream
from windkeep_kernels.fleet.jobs import Job
from windkeep_kernels.fleet.rows import look_up
from windkeep_kernels.fleet.tables import UNSTATED, Stage
from windkeep_kernels.vocabulary import Kind


class Activity(NamedTuple):
    """Arrays are [activity], and times are in ticks."""

    first_phase: Array
    first_opens: Array
    every: Array  # longer than any life if it comes once
    season: Array  # from a round's opening until its jobs are late


class Stay(NamedTuple):
    """Reserved vessels that are mobilised for planned work. Arrays are [stay] unless marked."""

    vessel: Array  # in the scenario's list
    units: Array
    hourly_rate: Array  # for waiting, with the day rate's share
    serves: Array  # [stay, activity]


@record
class Planned:
    activities: Activity
    jobs: Array  # [activity, asset] in each round; −1 where the round's size is drawn
    place: Array | None  # [activity, asset] in a list of turbines; None if they go by number
    sizes: Quantiles | None  # [activity] of a round, over the whole farm
    # [activity, day of year] ticks from a round that opens then to the next, or 0 if `every` holds
    intervals: Array | None
    turbines: Array  # []
    stays: Stay | None

    def following(self, job: Job, activity: Array, asset: Array, stream: Stream, now: Array) -> Job:
        """A turbine's next job after `job`, which ends `now`."""
        own = look_up(self.activities, activity)
        same_round = job.tally > 1
        every = self._by_month(activity, job.requested, own.first_opens, own.every)
        opens = job.requested + jnp.where(same_round, 0, every)
        count = take(self.jobs, activity * self.jobs.shape[1] + asset)
        if self.sizes is not None:
            size = self.sizes.at(activity, stream.draw(Purpose.CAMPAIGN, activity, opens).half(0))
            count = jnp.where(
                count < 0, lax.div(size - asset + self.turbines - 1, self.turbines), count
            )
        count = jnp.where(same_round, job.tally - 1, count)
        phase = jnp.where(count > 0, own.first_phase, UNSTATED.index(Stage.NEXT_ROUND))
        return Job.new(phase, jnp.maximum(opens, now))._replace(
            kind=jnp.full_like(now, Kind.PLANNED), pays=count > 0, requested=opens, tally=count
        )

    def due(self, activity: Array, opens: Array) -> Array:
        """When the jobs of a round become late."""
        own = look_up(self.activities, activity)
        return opens + self._by_month(activity, opens, own.first_opens, own.season)

    def _by_month(self, activity: Array, opens: Array, first: Array, otherwise: Array) -> Array:
        if self.intervals is None:
            return otherwise
        ticks = take(self.intervals, activity * 365 + day_of_year(day_of(jnp.maximum(opens, 0))))
        return jnp.where((ticks > 0) & (opens >= first), ticks, otherwise)

    def place_of(self, activity: Array, asset: Array) -> Array:
        if self.place is None:
            return asset
        return take(self.place, activity * self.place.shape[1] + asset)

"""Which vessel goes, and when, for every planning day and length of job.

A plan depends on nothing else but the forecast, so plans are tabulated outside the event loop,
where planning would make the lanes diverge.
"""

import jax.numpy as jnp
from jax import Array, lax

from windkeep_kernels.arrays import floats, record, settle, static, take
from windkeep_kernels.clocks import RunningSum
from windkeep_kernels.compiling import compiled

VESSEL_BITS = 6
NO_WAIT_ENDS = 0xFFFF  # days: longer than any life


@record
class Dispatch:
    """How a planner chooses among vessels."""

    allowed: Array  # [vessel set, vessel]
    preference: Array  # [vessel] the vessels, in the order in which they win ties
    day_rate: Array  # [vessel]
    price_per_kwh: Array  # []
    earliest: Array  # [] choose the earliest finish, rather than the least cost
    today_only: Array  # [] go only if the chosen run starts today, or else plan again
    horizon_days: int = static()
    lengths: int = static()  # jobs of 1 … this many days are tabulated

    def choose(self, days: Array, wait_days: Array, lost_kwh: Array) -> Array:
        """The packed plans [vessel set, ...] for jobs of `days`, given each vessel's first run.

        `wait_days` and `lost_kwh`, up to the run's last midnight, are [vessel, ...], with the
        vessels in order of preference.
        """
        shape = (len(self.allowed), *wait_days.shape[1:])
        plan, least = jnp.full(shape, pack(0, NO_WAIT_ENDS)), jnp.full(shape, jnp.inf)
        for rank in range(len(self.day_rate)):
            vessel = self.preference[rank]
            wait = wait_days[rank]
            cost = floats(days) * self.day_rate[vessel] + lost_kwh[rank] * self.price_per_kwh
            cost = jnp.where(self.earliest, floats(wait), cost)
            allowed = self.allowed[:, vessel].reshape(-1, *[1] * wait.ndim)
            better = allowed & (wait + days <= self.horizon_days) & (cost < least)
            plan, least = (
                jnp.where(better, pack(vessel, wait), plan),
                jnp.where(better, cost, least),
            )
        return jnp.where(self.today_only & (unpack(plan)[1] > 0), pack(0, NO_WAIT_ENDS), plan)


def pack(vessel: Array | int, wait_days: Array | int) -> Array:
    return jnp.asarray((wait_days << VESSEL_BITS) + vessel, jnp.int32)


def unpack(plan: Array) -> tuple[Array, Array]:
    """The vessel, and the days from the planning day to the first of its run."""
    return plan & ((1 << VESSEL_BITS) - 1), plan >> VESSEL_BITS


def postponed(plans: Array, days: Array | int) -> Array:
    """Where a day has no plan, take that of the next day that has. The first `days` of the last
    axis form a ring."""
    none = pack(0, NO_WAIT_ENDS)

    def reach_further(carry: tuple[Array, Array]) -> tuple[Array, Array]:
        reach, plans = carry
        ring = lax.dynamic_update_slice_in_dim(jnp.concatenate([plans, plans], -1), plans, days, -1)
        later = lax.dynamic_slice_in_dim(settle(ring), reach, plans.shape[-1], -1)
        return 2 * reach, jnp.where(plans < none, plans, jnp.minimum(later + pack(0, reach), none))

    def unplanned(carry: tuple[Array, Array]) -> Array:
        reach, plans = carry
        in_ring = jnp.arange(plans.shape[-1]) < days
        return (reach < jnp.minimum(days, NO_WAIT_ENDS)) & jnp.any(in_ring & (plans >= none))

    return lax.while_loop(unplanned, reach_further, (jnp.int32(1), plans))[1]


@compiled
def perfect_plans(dispatch: Dispatch, workable_days: Array, energy_kwh: RunningSum) -> Array:
    """Plans [vessel set, job days, day] under a forecast that is always right.

    `workable_days` [vessel, day] counts the run from each day.
    """
    record_days, horizon = workable_days.shape[1], dispatch.horizon_days
    kwh = settle(energy_kwh.total[::24])
    # A wait matters only within the horizon, which a few doublings of the reach cover.
    reaches = [1 << power for power in range((horizon - 1).bit_length())]
    ahead = jnp.arange(record_days + sum(reaches)) % record_days
    ranked = settle(workable_days[dispatch.preference][:, ahead])
    today = jnp.arange(record_days, dtype=jnp.int32)

    def for_length(days: Array) -> Array:
        wait = jnp.where(ranked >= days, jnp.int16(0), jnp.int16(horizon))
        for step, reach in enumerate(reaches, start=1):
            wait = jnp.minimum(wait[:, :-reach], wait[:, reach:] + reach)
            wait = wait if step % 3 else settle(wait)  # each fused step doubles the reads
        wait_days = wait.astype(jnp.int32)
        finish = today + jnp.minimum(wait_days + days, horizon)
        lost_kwh = floats(take(kwh, finish) - kwh[:record_days]) * energy_kwh.unit
        return postponed(dispatch.choose(days, wait_days, lost_kwh), record_days)

    plans: Array = lax.map(for_length, jnp.arange(1, dispatch.lengths + 1, dtype=jnp.int32))
    return plans.swapaxes(0, 1)

"""Which vessel goes, and when, for every planning day and length of job.

A plan depends on nothing else but the forecast, so plans are tabulated outside the event loop,
where planning would make the lanes diverge.
"""

import jax
import jax.numpy as jnp
from jax import Array, lax

from windkeep_kernels.arrays import (
    apart_on_cpu,
    floats,
    fold,
    ints,
    on_cpu,
    record,
    settle,
    static,
    take,
    with_rank_of,
)
from windkeep_kernels.clocks import RunningSum
from windkeep_kernels.compiling import compiled

VESSEL_BITS = 6
NO_WAIT_ENDS = 0xFFFF  # days: longer than any life
NO_PLAN = NO_WAIT_ENDS << VESSEL_BITS


@record
class DispatchRule:
    """How a planner chooses among vessels."""

    allowed: Array  # [vessel set, vessel]
    preference: Array  # [vessel] the vessels, in the order in which they win ties
    day_rate: Array  # [vessel]
    price_per_kwh: Array  # []
    earliest: Array  # [] choose the earliest finish, rather than the least cost
    today_only: Array  # [] go only if the chosen run starts today, or else plan again
    horizon_days: int = static()
    lengths: int = static()  # jobs of 1 … this many days are tabulated
    short: bool = static()  # whether `perfect_plans` may be `shortened`

    def choose(self, days: Array, wait_days: Array, lost_kwh: Array) -> Array:
        """The packed plans [vessel set, ...] for jobs of `days`, given each vessel's first run.

        `wait_days` and `lost_kwh`, up to the run's last midnight, are [vessel, ...], with the
        vessels in order of preference.
        """
        shape = (len(self.allowed), *wait_days.shape[1:])
        plan, least = jnp.full(shape, NO_PLAN, jnp.int32), jnp.full(shape, jnp.inf)
        for rank in range(len(self.day_rate)):
            vessel = self.preference[rank]
            wait = wait_days[rank]
            cost = floats(days) * self.day_rate[vessel] + lost_kwh[rank] * self.price_per_kwh
            cost = jnp.where(self.earliest, floats(wait), cost)
            allowed = self.allowed[:, vessel].reshape(-1, *[1] * wait.ndim)
            better = allowed & (wait + days <= self.horizon_days)[None] & (cost[None] < least)
            plan, least = (
                jnp.where(better, pack(vessel, wait), plan),
                jnp.where(better, cost, least),
            )
        return jnp.where(self.today_only & (unpack(plan)[1] > 0), NO_PLAN, plan)


def pack(vessel: Array | int, wait_days: Array | int) -> Array:
    return jnp.asarray((wait_days << VESSEL_BITS) + vessel, jnp.int32)


def unpack(plan: Array, vessels: int = 1 << VESSEL_BITS) -> tuple[Array, Array]:
    """The vessel, and the days from the planning day to the first of its run."""
    bits = _bits_for(vessels) if plan.dtype == jnp.uint16 else VESSEL_BITS
    return ints(plan) & ((1 << bits) - 1), ints(plan) >> bits


def longest_short_wait(vessels: int) -> int:
    """In days."""
    return 0xFFFF >> _bits_for(vessels)


def shortened(plans: Array, vessels: int) -> Array:
    """In 16 bits, which will do if no life outlasts the `longest_short_wait`."""
    vessel, wait_days = unpack(plans)
    wait_days = jnp.minimum(wait_days, longest_short_wait(vessels))
    return ((wait_days << _bits_for(vessels)) + vessel).astype(jnp.uint16)


def _bits_for(vessels: int) -> int:
    return (vessels - 1).bit_length()


def postponed_within(plans: Array) -> Array:
    """Where a day has no plan, take that of the next day that has, as far as the last axis goes."""
    reach = 1
    while reach < plans.shape[-1]:
        beyond = jnp.full((*plans.shape[:-1], 3 * reach), NO_PLAN, jnp.int32)
        plans = settle(jnp.concatenate([settle(plans), beyond], -1))
        for step in (reach, 2 * reach):
            plans = _or_else(plans[..., :-step], plans[..., step:], step)
        reach *= 4
    return settle(plans)


def postponed_beyond(plans: Array, width: int, days: Array | int) -> Array:
    """Finish postponing `plans` [..., day], each `width` of which are postponed within themselves.

    The first `days` form a ring, so two passes from back to front reach every day.
    """
    stretches = (days + width - 1) // width

    def fill(number: Array, carry: tuple[Array, Array]) -> tuple[Array, Array]:
        plans, following = carry
        first = (stretches - 1 - number % stretches) * width
        days_left = jnp.minimum(days - first, width) - jnp.arange(width, dtype=jnp.int32)
        own = lax.dynamic_slice_in_dim(plans, first, width, -1)
        own = settle(_or_else(own, following, days_left))
        return lax.dynamic_update_slice_in_dim(plans, own, first, -1), own[..., :1]

    none = jnp.full_like(plans[..., :1], NO_PLAN)
    filled: Array = lax.fori_loop(0, 2 * stretches, fill, (plans, none))[0]
    return filled


def _or_else(plans: Array, later: Array, days_later: Array | int) -> Array:
    put_off = later + with_rank_of(pack(0, days_later), later)
    return jnp.minimum(jnp.where(plans < NO_PLAN, plans, put_off), NO_PLAN)


@compiled
def perfect_plans(
    dispatch: DispatchRule, workable_days: Array, energy_kwh: RunningSum, longest_days: Array
) -> Array:
    """Plans [vessel set, job days, day] under a forecast that is always right.

    `workable_days` [vessel, day] counts the run from each day. Those of jobs that are longer than
    `longest_days` may be left blank.
    """
    record_days, horizon = workable_days.shape[1], dispatch.horizon_days
    kwh = settle(energy_kwh.total[::24])
    # A wait matters only within the horizon, which a few doublings of the reach cover.
    reaches = [1 << power for power in range((horizon - 1).bit_length())]
    ahead = jnp.arange(record_days + sum(reaches)) % record_days
    ranked = settle(
        jnp.minimum(workable_days, horizon).astype(jnp.int16)[dispatch.preference][:, ahead]
    )
    today = jnp.arange(record_days, dtype=jnp.int32)

    def for_length(days: Array) -> Array:
        wait = settle(jnp.where(ranked >= days.astype(jnp.int16), jnp.int16(0), jnp.int16(horizon)))
        for step, reach in enumerate(reaches, start=1):
            wait = jnp.minimum(wait[:, :-reach], wait[:, reach:] + reach)
            wait = wait if step % 3 else settle(wait)  # each fused step doubles the reads
        wait_days = wait.astype(jnp.int32)
        finish = today[None] + jnp.minimum(wait_days + days, horizon)
        lost_kwh = floats(take(kwh, finish) - kwh[None, :record_days]) * energy_kwh.unit
        plans = settle(dispatch.choose(days, wait_days, lost_kwh))
        # By fifths of a year first, since a CPU does not vectorise `max`.
        latest = apart_on_cpu(fold(jnp.maximum, plans.reshape(-1, 5, 73).swapaxes(0, 1))).max()
        filled: Array = lax.cond(latest < NO_PLAN, lambda plans: plans, round_the_ring, plans)
        return shortened(filled, len(dispatch.day_rate)) if dispatch.short else filled

    def round_the_ring(plans: Array) -> Array:
        near = postponed_within(plans)
        return _or_else(near, settle(near[:, :1]), record_days - today)

    def add_length(row: Array, plans: Array) -> Array:
        added: Array = lax.dynamic_update_index_in_dim(plans, for_length(row + 1), row, 1)
        return added

    # A CPU takes one length at a time in its cache, and a GPU all in one set of launches.
    if on_cpu():
        shape = len(dispatch.allowed), dispatch.lengths, record_days
        blank = jnp.zeros(shape, jnp.uint16 if dispatch.short else jnp.int32)
        rows = jnp.minimum(longest_days, dispatch.lengths)
        plans: Array = lax.fori_loop(0, rows, add_length, blank)
    else:
        plans = jax.vmap(for_length, out_axes=1)(jnp.arange(dispatch.lengths, dtype=jnp.int32) + 1)
    return plans

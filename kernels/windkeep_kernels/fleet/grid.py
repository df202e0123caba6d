"""The way to shore: which turbines an asset cuts off, and what weakened plant passes on.

A turbine that is cut off counts as down for that cause only while it is not down for its own.
"""

from typing import NamedTuple

import jax.numpy as jnp
from jax import Array, lax

from windkeep_kernels.arrays import floats, ints, record, row_numbers, static, take
from windkeep_kernels.clocks import NEVER
from windkeep_kernels.entries import NONE, Entry
from windkeep_kernels.fleet.rows import least, own, with_own
from windkeep_kernels.vocabulary import Kind

_ALMOST_NOTHING = 1e-20  # whose logarithm stands in for that of 0


class Flow(NamedTuple):
    """What each asset lets through just now. Arrays are [asset, lane]."""

    left: Array  # share of what comes
    most_kw: Array
    mode: Array  # of its oldest fault that lowers either, or NONE


@record
class Weakened:
    """The items that can pass on part of their power."""

    asset: Array  # [item]
    # [stage, asset] the item that a turbine's power meets, or the count of items for none. Stages
    # run towards the shore.
    met: Array
    is_hourly: bool = static()  # limits make the loss depend on the wind

    def is_losing(self, flow: Flow) -> Array:
        return (flow.mode[self.asset] != NONE).any(axis=0)

    def passed(self, flow: Flow, kwh: Array, hours: Array) -> tuple[Array, Array]:
        """Of the turbines' `kwh` [asset, slice, lane]: what reaches the grid, and what each item
        loses [item, lane]. An item's loss is shared by output."""
        left = jnp.pad(flow.left[self.asset], ((0, 1), (0, 0)), constant_values=1)[:, None]
        most = jnp.pad(flow.most_kw[self.asset], ((0, 1), (0, 0)), constant_values=1e30)[:, None]

        def stage(carry: tuple[Array, Array], met: Array) -> tuple[tuple[Array, Array], None]:
            kwh, lost = carry
            comes = jnp.zeros((len(left), *hours.shape)).at[met].add(kwh)
            goes = jnp.minimum(comes * left, most * hours[None])
            share = goes / jnp.maximum(comes, _ALMOST_NOTHING)
            return (kwh * share[met], lost + (comes - goes).sum(axis=1)), None

        (kwh, lost), _ = lax.scan(stage, (kwh, jnp.zeros_like(left[:, 0])), self.met)
        return kwh, lost[:-1]


@record
class Grid:
    behind: Array  # [asset, asset] the second is a turbine that the first can cut off
    ahead: Array  # [place, asset] the same as a list for each turbine, which is padded with NONE
    weakened: Weakened | None

    def farm_level(self, levels: Array, rating_kw: Array, turbines: Array) -> Array:
        """Each turbine's own of `levels` [asset, lane] times those of its plant, by rating."""
        is_turbine = row_numbers(len(levels)) < turbines
        logs = jnp.where(is_turbine, 0, jnp.log(jnp.maximum(levels, _ALMOST_NOTHING)))
        plant = jnp.exp(jnp.matmul(floats(self.behind).T, logs, precision="highest"))
        return by_rating(levels * plant, rating_kw, turbines)


def by_rating(levels: Array, rating_kw: Array, turbines: Array) -> Array:
    """The mean of the turbines' `levels` [asset, lane]."""
    weight = jnp.where(row_numbers(len(levels)) < turbines, rating_kw[:, None], 0)
    return (levels * weight).sum(axis=0) / weight.sum()


class Cuts(NamedTuple):
    """Each turbine's latest stretch without its plant. Arrays are [asset, lane]."""

    cuts_by: Array  # the mode by which it counts among the `faults` of those behind it, or NONE
    since: Array  # when it began to, or NEVER
    faults: Array  # that cut it off now
    mode: Array  # of the oldest of those, as of its last turn
    start: Array
    end: Array  # NEVER while it lasts

    @staticmethod
    def none(zero: Array) -> "Cuts":
        return Cuts(zero + NONE, zero + NEVER, zero, zero, zero, zero)

    def switched(
        self, grid: Grid, asset: Array, mode: Array, now: Array, where: Array
    ) -> tuple["Cuts", Array, Array]:
        """An `asset` [lane] cuts off those behind it by `mode` from now on, or by NONE.

        Also returns the turbines [asset, lane] whose stretch begins, and those of whose cuts one
        ends.
        """
        assets, was = len(grid.behind), where & (own(self.cuts_by, asset) != NONE)
        change = ints(where & (mode != NONE)) - ints(was)
        behind = take(grid.behind, asset[None] * assets + row_numbers(assets))
        faults = self.faults + jnp.where(behind, change[None], 0)
        begins, ends = (self.faults == 0) & (faults > 0), (self.faults > 0) & (faults == 0)
        new = mode, jnp.where(mode == NONE, NEVER, now)
        cuts = Cuts(
            *with_own((self.cuts_by, self.since), asset, new, where),
            faults,
            jnp.where(begins, mode[None], self.mode),
            jnp.where(begins, now[None], self.start),
            jnp.where(begins, NEVER, jnp.where(ends, now[None], self.end)),
        )
        return cuts, begins, behind & was[None]

    def handed_on(self, grid: Grid, turbine: Array, where: Array) -> "Cuts":
        """Put what each `turbine` [turn, lane] loses from now on down to its oldest cut."""
        places, assets = grid.ahead.shape
        ahead = take(grid.ahead, row_numbers(places)[:, None] * assets + turbine[None])
        since = jnp.where(ahead == NONE, NEVER, own(self.since, jnp.maximum(ahead, 0)))
        first = least(since)
        oldest = least(jnp.where(since == first[None], jnp.maximum(ahead, 0), assets))
        mode = own(self.cuts_by, oldest)
        return self._replace(mode=with_own(self.mode, turbine, mode, where & (first < NEVER)))


def cut_off(turbine: Array, mode: Array, start: Array, end: Array, where: Array) -> Entry:
    """A stretch in which a turbine would otherwise have run."""
    where &= start < end
    start, end = jnp.where(where, start, 0), jnp.where(where, end, 0)
    return Entry(
        kind=jnp.where(where, Kind.CUT_OFF, Kind.NOTHING),
        mode=mode,
        vessel=jnp.full_like(start, NONE),
        start=start,
        end=end,
        vessel_days=floats(jnp.zeros_like(start)),
        downtime={"balance_of_plant": end - start},
        cost={},
        counts={},
        turbine=turbine,
    )

"""What each asset lets through between its turns, and the production that this loses.

An asset whose output matters to more than its own jobs' entries gets a turn whenever that output
changes. So it has been constant since its last turn, and this one enters what it has lost.
"""

from typing import NamedTuple

import jax.numpy as jnp
from jax import Array

from windkeep_kernels.arrays import floats, fold, row_numbers, take
from windkeep_kernels.clocks import DAY, HOUR, HOUR_BITS, NEVER, Lanes, day_of
from windkeep_kernels.entries import NONE, Entry, Loss
from windkeep_kernels.fleet.assets import Asset
from windkeep_kernels.fleet.faults import NO_LIMIT, Share, lost_to_each
from windkeep_kernels.fleet.grid import Flow, Weakened, cut_off
from windkeep_kernels.fleet.progress import Turn, in_hours
from windkeep_kernels.fleet.rows import for_turns, with_own
from windkeep_kernels.fleet.state import Batch, FarmState
from windkeep_kernels.fleet.tables import CUT_KEY, OFFICE_KEY
from windkeep_kernels.vocabulary import Kind

_NO_KWH = 1e-9


class Level(NamedTuple):
    """An asset at one time. Arrays are [lane]."""

    left: Array  # of its output, by its faults alone
    limit: Array  # likewise, of its rating
    lowered_by: Array  # the oldest of those faults, or NONE
    stopped: Array
    cuts_by: Array  # the mode by which it cuts off those behind it, or NONE


def level_of(batch: Batch, asset: Asset, number: Array, time: Array) -> Level:
    assets, stops = batch.sharing.assets, asset.stops
    assert stops is not None
    stopped = (asset.stops_at <= time) | ((stops.latest_start <= time) & (time < stops.latest_end))
    one = jnp.ones(time.shape, jnp.float32)
    shares = [Share(jnp.full_like(time, NONE), one, one * NO_LIMIT)]
    if assets.faults is not None and asset.faults is not None:
        shares = assets.faults.shares(asset.faults) or shares
    cuts = (number >= assets.turbines) & (stopped | (shares[-1].limit == 0))
    if asset.away is not None:
        cuts |= (asset.away[0] <= time) & (time < asset.away[1])
    mode = stops.mode if stops.mode is not None else shares[0].mode
    mode = jnp.where(cuts, jnp.where(stopped, mode, shares[0].mode), NONE)
    return Level(shares[-1].left, shares[-1].limit, shares[0].mode, stopped, mode)


def cut_offs(farm: FarmState, turn: Turn, asset: Asset, taken: Array) -> list[Entry]:
    """Up to now: before the turbine's latest stop, and between that and its next."""
    assert farm.cuts is not None and asset.stops is not None
    cuts, stops = farm.cuts, asset.stops
    mode, start, end = (for_turns(x, turn.asset) for x in (cuts.mode, cuts.start, cuts.end))
    start = jnp.maximum(start, stops.counted)
    end = jnp.minimum(jnp.minimum(end, turn.now), asset.stops_at)
    stretches = (
        (start, jnp.minimum(end, stops.latest_start)),
        (jnp.maximum(start, stops.latest_end), end),
    )
    return [cut_off(turn.asset, mode, *stretch, taken) for stretch in stretches]


def derated(batch: Batch, farm: FarmState, turn: Turn, asset: Asset, taken: Array) -> Entry:
    """Since the turbine's last turn. Its own stop comes first, and then any cut."""
    assets, accounts = batch.sharing.assets, batch.accounts
    assert assets.faults is not None and asset.faults is not None and asset.stops is not None
    since, shares = asset.stops.counted, assets.faults.shares(asset.faults)
    runs = taken & (turn.asset < assets.turbines) & (shares[0].mode != NONE)
    runs &= ~level_of(batch, asset, turn.asset, since).stopped
    if farm.cuts is not None:
        cut = [for_turns(x, turn.asset) for x in (farm.cuts.start, farm.cuts.end)]
        runs &= (since < cut[0]) | (since >= cut[1])
    start, end = _reported(batch, since, turn.now, runs)
    edges = _edges(start, end, assets.faults.has_limits)
    stretch = turn.lanes, turn.asset, edges[:-1], edges[1:]
    kwh, income = accounts.production.kwh(*stretch), accounts.production.income(*stretch)
    rated_kwh = take(assets.faults.rating_kw, turn.asset)[None] * in_hours(edges[1:] - edges[:-1])
    lost = lost_to_each(shares, kwh, rated_kwh)
    whole = fold(jnp.add, lost)
    loss = Loss(
        kwh=whole.sum(axis=0),
        income=(whole * income / jnp.maximum(kwh, _NO_KWH)).sum(axis=0),
        modes=jnp.stack([share.mode for share in shares]),
        kwh_by_mode=jnp.stack([x.sum(axis=0) for x in lost]),
        kwh_by_turbine=None,
    )
    return _partial(Kind.DERATED, turn.asset, start, end, loss)


def is_unmetered(batch: Batch, farm: FarmState) -> Array:
    """Nothing may change until the office has entered what weakened plant has lost so far."""
    grid = batch.sharing.grid
    if grid is None or grid.weakened is None or farm.flow is None or farm.metered is None:
        return jnp.zeros_like(farm.is_over)
    return grid.weakened.is_losing(farm.flow) & (farm.metered < farm.now)


def weakened(batch: Batch, plant: Weakened, farm: FarmState) -> FarmState:
    """Enter what weakened plant has lost in the lanes that wait for it, a day of it at most if
    that goes hour by hour."""
    assert farm.flow is not None and farm.metered is not None and farm.cuts is not None
    flow, accounts, lanes = farm.flow, batch.accounts, batch.lanes
    until, losing = farm.now, plant.is_losing(flow)
    if plant.is_hourly:
        until = jnp.minimum(until, ((farm.metered >> HOUR_BITS) + 24) * HOUR)
    start, end = _reported(batch, farm.metered, until, losing)
    edges, turbine = _edges(start, end, plant.is_hourly), row_numbers(len(flow.left))
    stretch: tuple[Lanes, Array, Array, Array] = lanes, turbine[:, None], edges[:-1], edges[1:]
    sound, hours = accounts.production.kwh(*stretch), in_hours(edges[1:] - edges[:-1])
    runs = (turbine < batch.sharing.assets.turbines) & (farm.cuts.faults == 0)
    left = jnp.where(runs, flow.left, 0)
    kwh = jnp.minimum(sound * left[:, None], flow.most_kw[:, None] * hours[None])
    delivered, by_item = plant.passed(flow, kwh, hours)
    price = accounts.production.income(*stretch) / jnp.maximum(sound, _NO_KWH)
    loss = Loss(
        kwh=by_item.sum(axis=0),
        income=((kwh - delivered) * price).sum(axis=(0, 1)),
        modes=flow.mode[plant.asset],
        kwh_by_mode=by_item,
        kwh_by_turbine=(kwh - delivered).sum(axis=1),
    )
    entry = _partial(Kind.WEAKENED, jnp.full_like(start, NONE), start, end, loss)
    office = accounts.post(farm.office, lanes, entry)
    return farm._replace(office=office, metered=jnp.where(losing, until, farm.metered))


def noted(
    batch: Batch, farm: FarmState, turn: Turn, asset: Asset, taken: Array
) -> tuple[FarmState, Array]:
    """Note what each turn has left of its asset's output, and when that next needs a turn.

    Also returns the turns after which the office must cut or restore the grid.
    """
    assets, layer, shape = batch.sharing.assets, batch.fleet.layers.output, (-1, len(farm.now))
    assert layer is not None and asset.stops is not None
    now, numbers, where = turn.now, turn.asset.reshape(shape), taken.reshape(shape)
    level, is_turbine = level_of(batch, asset, turn.asset, now), turn.asset < assets.turbines
    losing = is_turbine & (level.lowered_by != NONE)
    watched, switches = losing | ~is_turbine | (farm.flow is not None), jnp.zeros_like(taken)
    if farm.cuts is not None:
        losing |= for_turns(farm.cuts.faults, turn.asset) > 0
        switches = level.cuts_by != for_turns(farm.cuts.cuts_by, turn.asset)
        assert batch.sharing.grid is not None
        farm = farm._replace(cuts=farm.cuts.handed_on(batch.sharing.grid, numbers, where))
    changes = [jnp.where(watched, x, NEVER) for x in (asset.stops_at, *asset.stops[:2])]
    changes += asset.away or ()
    if assets.faults is not None and assets.faults.has_limits:  # which are summed day by day
        changes.append(
            jnp.where(is_turbine & (level.limit < NO_LIMIT), (day_of(now) + 1) * DAY, NEVER)
        )
    due = fold(jnp.minimum, [jnp.where(x > now, x, NEVER) for x in changes])
    exists = (losing | switches | (due < batch.end_of_life)) & ~turn.closing
    due = jnp.where(exists, jnp.where(switches, now, jnp.minimum(due, batch.end_of_life)), NEVER)
    new, queue = (due, jnp.where(switches, OFFICE_KEY, CUT_KEY)), farm.queue
    ready, key = with_own(
        (queue.ready, queue.order[0]),
        layer * queue.assets + numbers,
        tuple(x.reshape(shape) for x in new),
        where,
    )
    queue = queue._replace(ready=ready, order=(key, *queue.order[1:]))
    farm = farm._replace(queue=queue)
    if assets.faults is None or asset.faults is None:
        return farm, switches & taken
    if farm.flow is not None:
        most_kw = level.limit * take(assets.faults.rating_kw, turn.asset)
        mode = jnp.where((level.cuts_by != NONE) | is_turbine, NONE, level.lowered_by)
        flow = Flow(*(x.reshape(shape) for x in (level.left * ~level.stopped, most_kw, mode)))
        farm = farm._replace(flow=with_own(farm.flow, numbers, flow, where))
    if farm.levels is not None:
        by_faults = jnp.minimum(level.left, level.limit) * ~asset.faults.broken
        levels = with_own(farm.levels[0], numbers, by_faults.reshape(shape), where)
        # A failure is closed when its last crew is sent, but counts until the restart.
        mends = where & ((turn.layer == 0) & turn.job.failed).reshape(shape)
        restored = with_own(farm.levels[1], numbers, asset.now.reshape(shape), mends)
        farm = farm._replace(levels=(levels, restored))
    return farm, switches & taken


def _reported(batch: Batch, start: Array, end: Array, where: Array) -> tuple[Array, Array]:
    first, last = batch.accounts.first, batch.accounts.last
    start, end = jnp.clip(start, first, last), jnp.clip(end, first, last)
    return jnp.where(where, start, first), jnp.where(where, end, first)


def _edges(start: Array, end: Array, hourly: bool) -> Array:
    """Of the slices [edge, lane] of a stretch. Without a limit one will do, however long."""
    hours = ((start >> HOUR_BITS)[None] + row_numbers(24 if hourly else 1)) * HOUR
    return jnp.concatenate([jnp.clip(hours, start[None], end[None]), end[None]])


def _partial(kind: Kind, turbine: Array, start: Array, end: Array, loss: Loss) -> Entry:
    largest = jnp.argmax(loss.kwh_by_mode, axis=0)
    return Entry(
        kind=jnp.where(start < end, kind, Kind.NOTHING),
        mode=jnp.take_along_axis(loss.modes, largest[None], axis=0)[0],
        vessel=jnp.full_like(start, NONE),
        start=start,
        end=end,
        vessel_days=floats(jnp.zeros_like(start)),
        downtime={},
        cost={},
        counts={},
        turbine=turbine,
        stopped=jnp.zeros_like(start, bool),
        loss=loss,
    )

"""The rare step: order a job's spare and vessels, cut or restore the grid, and review a hire.

These are dear, so a lane that needs one waits at its instant until the office next opens. That
changes no result.
"""

import functools

import jax.numpy as jnp
from jax import Array

from windkeep_kernels.arrays import floats, ints, row_numbers, settle, take
from windkeep_kernels.clocks import DAY, NEVER, day_of
from windkeep_kernels.entries import Entry
from windkeep_kernels.fleet.grid import Grid, by_rating
from windkeep_kernels.fleet.hires import AHEAD, AT_ONCE, GATHERS, Hire, Hires, Review, charter_ends
from windkeep_kernels.fleet.in_use import if_any
from windkeep_kernels.fleet.jobs import Job, spare_bits
from windkeep_kernels.fleet.output import is_unmetered, level_of, weakened
from windkeep_kernels.fleet.postings import posted
from windkeep_kernels.fleet.progress import in_hours, vessel_entry
from windkeep_kernels.fleet.queue import needs_of, order_of
from windkeep_kernels.fleet.requests import Due
from windkeep_kernels.fleet.rows import choose, least, own, total, with_own
from windkeep_kernels.fleet.state import Batch, FarmState
from windkeep_kernels.fleet.tables import CUT_KEY, PhaseRow, Room, Stage

_ROUNDING = 1e-5  # of the farm's level


def has_office(batch: Batch) -> bool:
    sharing = batch.sharing
    stocked = sharing.spares is not None and sharing.spares.slots is not None
    return stocked or sharing.hires is not None or sharing.grid is not None


def waits(batch: Batch, farm: FarmState) -> Array:
    """The lanes that can do nothing until it opens."""
    return (farm.order >= 0) | farm.awaits_review | is_unmetered(batch, farm)


def office(batch: Batch, farm: FarmState) -> FarmState:
    attended = (farm.order >= 0) | farm.awaits_review
    if (grid := batch.sharing.grid) is not None and grid.weakened is not None:
        farm = weakened(batch, grid.weakened, farm)
    farm = _order(batch, farm)
    if batch.sharing.hires is not None:
        farm = _review(batch, batch.sharing.hires, farm)
    farm = farm._replace(
        order=jnp.full_like(farm.order, -1),
        awaits_review=jnp.zeros_like(attended),
        refused=tuple(jnp.where(attended, 0, x) for x in farm.refused),
    )
    return farm.moved_on(farm.now < farm.quiet_until)


def _order(batch: Batch, farm: FarmState) -> FarmState:
    sharing, layers, assets = batch.sharing, batch.fleet.layers, farm.queue.assets
    slot = jnp.maximum(farm.order, 0)
    layer, number = slot // assets, farm.queue.asset_of(slot)
    job = settle(farm.queue.job(slot))  # or XLA copies the whole table, to read it after the write
    phase, orders = batch.phases.at(job.phase), (farm.order >= 0) & job.to_order
    asset = batch.asset_records.read(farm.assets, jnp.arange(len(slot)) * assets + number)
    organised = supplied = job.supplied
    if sharing.spares is not None:
        asks = orders & phase.needs_spare & job.failed & (organised < batch.end_of_life)
        bits, counted = (
            spare_bits(asset.stream, job.phase, organised),
            batch.accounts.reports(organised),
        )
        stock, arrives = sharing.spares.request(
            farm.stock, phase.task, organised, bits, asks, counted
        )
        supplied, farm = (
            jnp.where(asks, jnp.minimum(arrives, NEVER), organised),
            farm._replace(stock=stock),
        )
    job = job._replace(to_order=jnp.zeros_like(orders), supplied=jnp.maximum(supplied, job.since))
    order, ready = (
        order_of(batch.fleet, job, phase, layer == 0, batch.sharing.place_of(layer, number)),
        jnp.minimum(job.supplied, batch.end_of_life),
    )
    farm = farm._replace(
        queue=farm.queue.with_job(slot, job, ready, order, needs_of(job, phase), orders)
    )

    if sharing.hires is not None and farm.hired is not None:
        urgency = _urgency(batch, sharing.hires, farm, job, phase, number)
        if sharing.ports is not None:  # tugs are asked for as soon as a leg out is planned
            organised = jnp.where(_is_leg_out(batch, phase), farm.now, organised)
        times, calls = (organised, supplied), orders & (phase.calls != 0)
        ask = functools.partial(sharing.hires.asked, slot, job.phase, phase, times, urgency, calls)
        hired, short = if_any(calls, lambda x: ask(x[0]), (farm.hired, jnp.zeros_like(calls)))
        farm = farm._replace(hired=hired, lacks=farm.lacks | Room.REQUESTS * ints(short))
    if sharing.grid is None:
        return farm
    level = level_of(batch, asset, number, farm.now)
    switches = (farm.order >= 0) & (layer == layers.output)
    switch = functools.partial(_switch, batch, sharing.grid, number, level.cuts_by, switches)
    return if_any(switches, switch, farm)


def _urgency(
    batch: Batch, hires: Hires, farm: FarmState, job: Job, phase: PhaseRow, number: Array
) -> Array:
    """Repairs gather, as does planned work that calls a vessel. A fault of plant that is not on a
    layout is taken to cut too much off to wait."""
    assets, grid = batch.sharing.assets, batch.sharing.grid
    gathers = job.failed | phase.is_planned
    if assets.plant is not None:
        gathers &= (number < assets.turbines) | (number >= assets.plant.first_laid_out)
    if batch.sharing.ports is not None:
        gathers &= ~_is_leg_out(batch, phase)
    if hires.below_level is not None and farm.levels is not None and assets.faults is not None:
        levels, restored = farm.levels
        weighed = levels * (restored <= farm.now[None]), assets.faults.rating_kw, assets.turbines
        level = by_rating(*weighed) if grid is None else grid.farm_level(*weighed)
        gathers &= level > take(hires.below_level, job.phase) + _ROUNDING
    return jnp.where(job.ahead, AHEAD, jnp.where(gathers, GATHERS, AT_ONCE))


def _is_leg_out(batch: Batch, phase: PhaseRow) -> Array:
    assert batch.sharing.ports is not None
    is_tow = phase.stage == Stage.TOW
    return is_tow & take(batch.sharing.ports.legs.outward, jnp.where(is_tow, phase.mission, 0))


def _switch(
    batch: Batch, grid: Grid, number: Array, mode: Array, where: Array, farm: FarmState
) -> FarmState:
    """Each turbine's cut has a turn once it is over, or life is, or another asset may take it over,
    and enters its time then. One that can be derated has a turn as the cut begins too."""
    queue, assets, layer = farm.queue, farm.queue.assets, batch.fleet.layers.output
    assert farm.cuts is not None and layer is not None
    cuts, begins, ends = farm.cuts.switched(grid, number, mode, farm.now, where)
    rows, faults = slice(layer * assets, (layer + 1) * assets), batch.sharing.assets.faults
    at_once = ends | ((row_numbers(assets) == number[None]) & where[None])
    if faults is not None and faults.places:
        at_once |= begins
    ready = jnp.where(begins, jnp.minimum(queue.ready[rows], batch.end_of_life), queue.ready[rows])
    key = jnp.where(at_once, CUT_KEY, queue.order[0][rows])
    queue = queue._replace(
        order=(queue.order[0].at[rows].set(key), *queue.order[1:]),
        ready=queue.ready.at[rows].set(jnp.where(at_once, farm.now[None], ready)),
    )
    return farm._replace(queue=queue, cuts=cuts)


def _review(batch: Batch, hires: Hires, farm: FarmState) -> FarmState:
    hired, now, over = farm.hired, farm.now, farm.now >= batch.end_of_life
    assert hired is not None
    where = farm.awaits_review & (least(hired.review_at) <= now)
    review = hires.review(hired, farm.afloat.out_until, batch.lanes.farm_stream, now)
    rows = row_numbers(hires.units)

    leaving = hires.leaving(review, now, over) & where[None]
    unit = least(jnp.where(leaving, rows, NEVER))
    leaves, more_leave = unit < NEVER, total(leaving) > 1
    review, entries = _let_go(review, jnp.where(leaves, unit, 0), now, leaves)
    gone = jnp.where(leaves, review.vessel * hires.units + unit, -1)
    afloat = farm.afloat.without(gone)
    ended = with_own(
        hired.charter_ended, review.vessel, now, leaves & (review.terms.charter_days > 0)
    )

    unlimited = review.terms.units == 0
    free = (review.units.arrives == NEVER) & (unlimited[None] | (rows < review.terms.units[None]))
    free &= review.units.back_at <= now[None]
    wanted = where & ~over & ~more_leave & review.demand.any_due & (unlimited | free.any(axis=0))
    requests = hired.requests
    due = if_any(wanted, lambda _: requests.due(review.asking), requests.none_due())
    wanted &= hires.wants_another(review, due, own(ended, review.vessel), total(free), now)
    unit = least(jnp.where(free, rows, NEVER))
    calls = wanted & (unit < NEVER)
    unit = jnp.where(calls, unit, 0)
    review, called = _call(batch, hires, farm, review, due, unit, calls)

    again = more_leave | (calls & (unlimited | (total(free) > 1)))
    hired = hires.concluded(hired._replace(charter_ended=ended), review, now, again, where)
    # Every hire is reviewed at the end of life at the latest, to close its account.
    any_hired = total(hires.by_vessel(hired.units.arrives) < NEVER) > 0
    review_at = jnp.where(
        any_hired, jnp.minimum(hired.review_at, batch.end_of_life), hired.review_at
    )
    calls_made = hired.calls + ints(
        (row_numbers(hires.vessels) == review.vessel[None]) & calls[None]
    )
    place = review.vessel * hires.units + unit
    out_until = with_own(afloat.out_until, place, jnp.zeros_like(now), calls)
    comes = jnp.where(calls, own(review.units.arrives, unit), NEVER)
    return farm._replace(
        quiet_until=jnp.minimum(farm.quiet_until, comes),
        hired=hired._replace(review_at=review_at, calls=calls_made),
        afloat=afloat._replace(out_until=out_until),
        overflows=farm.overflows | (wanted & unlimited & ~calls),
        office=posted(batch.accounts, farm.office, batch.lanes, entries + called),
    )


def _let_go(review: Review, unit: Array, now: Array, where: Array) -> tuple[Review, list[Entry]]:
    """The time of its hire that no job has used is waiting. A charter has paid for that, but
    for any days past its end."""
    terms, hire = review.terms, Hire(*(own(x, unit) for x in review.units))
    account, charter = (hire.mode, hire.asset, hire.requested), terms.charter_days > 0
    hours = in_hours(jnp.maximum(now - hire.arrives - hire.ticks_used, 0))
    days = floats(jnp.maximum(day_of(now + (DAY - 1)) - day_of(hire.arrives) - hire.days_used, 0))
    cost = hours * terms.waiting_hourly_rate + days * terms.waiting_day_rate
    overtime = floats(jnp.maximum(day_of(now + (DAY - 1)) - day_of(hire.leaves), 0))
    days = jnp.where(charter, overtime, days)
    cost = jnp.where(charter, overtime * terms.charter_day_rate, cost)
    back, came = now + hire.demobilisation, where & (hire.arrives <= now)
    entries = [
        vessel_entry(
            account,
            terms.vessel,
            (hire.arrives, now),
            came & (hours + days > 0),
            waiting=hours,
            days=days,
            cost=cost,
        ),
        vessel_entry(
            account,
            terms.vessel,
            (now, back),
            came & (back > now),
            mobilisation=in_hours(back - now),
        ),
    ]
    never = jnp.full_like(now, NEVER)
    hire = hire._replace(
        arrives=never, leaves=never, back_at=jnp.where(terms.units > 0, back, -NEVER)
    )
    return _with_unit(review, unit, hire, where), entries


def _call(
    batch: Batch, hires: Hires, farm: FarmState, review: Review, due: Due, unit: Array, where: Array
) -> tuple[Review, list[Entry]]:
    terms, now, slot = review.terms, farm.now, due.first
    job = farm.queue.job(slot)
    phase = batch.phases.at(job.phase)
    called_at = jnp.where(due.urgency == AHEAD, own(review.units.back_at, unit), now)
    earliest = jnp.clip(called_at + review.mobilisation, now, NEVER // 2 + now)
    arrives, begins = hires.arrival(batch.hours, review, due, job.phase, phase.stage, earliest)
    account, zero = (phase.mode, farm.queue.asset_of(slot), job.requested), jnp.zeros_like(now)
    leaves, days = charter_ends(terms, arrives), floats(terms.charter_days)
    hire = Hire(
        arrives,
        leaves,
        zero,
        jnp.maximum(arrives, begins),
        zero,
        zero,
        review.demobilisation,
        *account,
    )
    entries = [
        vessel_entry(
            account,
            terms.vessel,
            (arrives - review.mobilisation, arrives),
            where,
            mobilisation=in_hours(review.mobilisation),
            mobilisations=jnp.ones_like(days),
            mobilisation_cost=terms.mobilisation_cost,
        ),
        vessel_entry(
            account,
            terms.vessel,
            (arrives, leaves),
            where & (days > 0),
            days=days,
            cost=days * terms.charter_day_rate,
        ),
    ]
    return _with_unit(review, unit, hire, where), entries


def _with_unit(review: Review, unit: Array, hire: Hire, where: Array) -> Review:
    own_row = (row_numbers(len(review.out_until)) == unit[None]) & where[None]
    return review._replace(units=choose(own_row, Hire(*(x[None] for x in hire)), review.units))

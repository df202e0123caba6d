"""A phase up to its departure: organisation, the spare part and the vessel (Braam et al., §6.4)."""

import jax.numpy as jnp
from jax import Array

from windkeep_kernels.arrays import floats, ints, settle, take
from windkeep_kernels.clocks import DAY, HOUR, day_of
from windkeep_kernels.draws import Purpose
from windkeep_kernels.fleet.books import Books, Site
from windkeep_kernels.fleet.hire import Engagement
from windkeep_kernels.fleet.rows import choose, look_up
from windkeep_kernels.fleet.task import Stage


def noticed(site: Site, time: Array) -> Array:
    """When organisation starts: at the day's start, at noon, or at the next day's start."""
    day = day_of(time)
    start, noon = site.fleet.day_start(-1, day), day * DAY + 12 * HOUR
    later = jnp.where(time <= noon, noon, site.fleet.day_start(-1, day + 1))
    return jnp.where(time <= start, start, later)


def open_phase(site: Site, books: Books) -> Books:
    fleet, task = site.fleet, books.task
    where = settle(task.at(Stage.OPEN))
    phase = look_up(fleet.phases, task.phase)
    bits = books.stream.draw(Purpose.PHASE, task.phase, task.now)
    organised = task.now + fleet.organisation.at(task.phase, bits.half(0))
    organised = settle(jnp.where(task.booked_ahead, task.now, organised))
    spare_ready, stock = organised, books.stock
    if fleet.spares is not None:
        asks = where & phase.needs_spare & task.from_stock & (organised < site.end_of_life)
        counted = site.accounts.reports(organised)
        stock, arrives = fleet.spares.request(stock, task.job, organised, bits, asks, counted)
        spare_ready = settle(jnp.where(asks, arrives, organised))
    work = phase.work
    if fleet.overrun is not None:
        drawn = ints(floats(work) * fleet.overrun.at(0, bits.half(3)) + 0.5)
        work = jnp.where(phase.stage == Stage.REMOTE, work, drawn)

    number = take(fleet.vessels.number, phase.vessel)
    sails = phase.stage == Stage.SPLIT
    ready = jnp.where(sails, fleet.next_day_start(number, spare_ready), spare_ready)
    if Stage.DAYS in fleet.stages:
        in_days, shift_start = phase.stage == Stage.DAYS, site.day_jobs.shift_start
        next_shift = day_of(spare_ready - shift_start + (DAY - 1)) * DAY + shift_start
        ready, work = (
            jnp.where(in_days, next_shift, ready),
            jnp.where(in_days, task.remaining, work),
        )
    opened = task._replace(
        stage=jnp.where(phase.gathers >= 0, Stage.GATHER, phase.stage),
        organised=organised,
        spare_ready=spare_ready,
        remaining=work,
        begun=jnp.zeros_like(where),
    )
    task = choose(where, opened, task).waited("logistics", ready, where)
    task = task.moved(where & (task.now >= site.end_of_life) & ~task.at(Stage.DAYS), Stage.CLOSE)
    return books._replace(task=settle(task), stock=stock)


def hire(site: Site, books: Books) -> Books:
    """For split work: let go of the vessel in hand, and get one if work remains."""
    fleet, task, units, held = site.fleet, books.task, books.units, books.held
    assert fleet.hires is not None and units is not None
    where = task.at(Stage.HIRE)
    phase = look_up(fleet.phases, task.phase)
    vessel = look_up(fleet.vessels, phase.vessel)

    holds = where & (held.unit >= 0)
    done = holds & (task.remaining == 0)
    until = jnp.where(done, task.now + vessel.travel, jnp.minimum(task.now, held.charter_ends))
    units, waiting = fleet.hires.release(units, held, vessel, task, until, holds)
    held = choose(holds, Engagement.none(held.unit), held)
    # A charter has run out with work still to do, so the job asks again.
    task = task._replace(organised=jnp.where(holds, until, task.organised))
    task = task.phase_done(done, phase.is_last)
    over = where & ~done & (task.now >= site.end_of_life)
    task, where = task.moved(over, Stage.CLOSE), where & ~done & ~over

    bits = books.stream.draw(Purpose.HIRE, task.phase, task.organised)
    offer = fleet.hires.offer(units, jnp.maximum(vessel.hire, 0), task, bits)
    task = task.waited("logistics", fleet.next_day_start(vessel.number, offer.arrives), where)
    # A unit that is out on another job can turn to this one within the day.
    same_day = fleet.day_start(vessel.number, day_of(jnp.maximum(offer.free_at, 0)))
    next_day = fleet.next_day_start(vessel.number, jnp.maximum(offer.free_at, 0))
    task = task.waited("resources", jnp.where(offer.fresh, next_day, same_day), where)
    units, engaged, entries = fleet.hires.engage(units, offer, task, task.now, where)
    books = books._replace(
        task=task.moved(where, Stage.SPLIT), units=units, held=choose(where, engaged, held)
    )
    return books.posted(site, waiting, *entries)

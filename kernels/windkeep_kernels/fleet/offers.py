"""What a job asks for, and what each of its transports could offer it with nobody else aboard."""

from typing import NamedTuple

import jax.numpy as jnp
from jax import Array

from windkeep_kernels.arrays import floats, ints
from windkeep_kernels.clocks import NEVER
from windkeep_kernels.fleet.records import Packed
from windkeep_kernels.fleet.rows import choose
from windkeep_kernels.fleet.shifts import Shifts, at_pace, of_transport
from windkeep_kernels.fleet.tables import Fleet, Transport


class Hold(NamedTuple):
    """A job that keeps a unit from `start` to `end`, whatever the shifts. Arrays are [lane]."""

    start: Array
    end: Array


class Ask(NamedTuple):
    """What a job wants. Arrays are [lane]."""

    transports: tuple[Array, ...]  # −1 for those that cannot serve it now
    size: Array
    work: Array  # ticks, if it is split work
    carried: Array  # its crew is at the turbine already
    is_hold: Array | None  # rather than split work
    holds: tuple[Hold, ...] | None  # for each transport
    needs_all: Array | None  # of its transports, of which the first carries the crew


class Timing(NamedTuple):
    """Those that differ between split work and a hold. Arrays are [lane]."""

    is_hold: Array
    most_ahead: Array  # crews aboard, behind which one more still has useful hours
    needed_from: Array  # the unit
    travel: Array
    step: Array  # ticks that each crew ahead adds to the way
    further_jobs: Array
    departs: Array
    begins: Array
    sails_out: Array  # so the way comes before it begins
    carried: Array
    latest: Array  # that work may begin, but for the way home
    closes: Array
    goes_on: Array  # past midnight, so there is no way home
    holds_until: Array | None  # when the real weather ends the window, if that can differ
    until: Array  # when the crew is ashore again


class Offer(NamedTuple):
    """Arrays are [lane]."""

    transport: Array
    size: Array
    team: Array
    first_unit: Array
    end_unit: Array  # the same, where it cannot serve
    room: Array  # seats that may be taken already
    paid_by_use: Array
    one_job: Array
    transfer: Array
    timing: Timing
    begun: Array | None = None  # the job, where units can be kept past their charter


def offers(
    fleet: Fleet, transports: Packed[Transport], shifts: Shifts | None, ask: Ask, now: Array
) -> list[Offer]:
    made = []
    for option, row in enumerate(ask.transports):
        size, transport, timing = ask.size, transports.at(jnp.maximum(row, 0)), []
        if option and ask.needs_all is not None:
            size = jnp.where(ask.needs_all, 0, size)
        if shifts is not None:
            timing.append(_split(fleet, transport, of_transport(shifts, row), ask.carried, now))
        if ask.holds is not None:
            timing.append(_held(transport, ask.holds[option], timing[0] if timing else None))
        made.append(
            Offer(
                transport=row,
                size=size,
                team=transport.team,
                first_unit=transport.first_unit,
                end_unit=jnp.where(row >= 0, transport.end_unit, 0),
                room=transport.seats - size,
                paid_by_use=transport.paid_by_use,
                one_job=transport.one_job,
                transfer=transport.transfer,
                timing=timing[0]
                if ask.is_hold is None
                else choose(ask.is_hold, timing[1], timing[0]),
            )
        )
    return made


def _split(fleet: Fleet, transport: Transport, shift: Shifts, carried: Array, now: Array) -> Timing:
    transport = at_pace(transport, shift.pace)
    step, under_way = transport.transfer + transport.hop, now > shift.opens
    goes_on, carried = shift.runs_on > 0, carried & (shift.opens == now)
    latest = shift.latest(fleet.least_work)
    earliest = jnp.where(under_way, now + step, shift.opens + transport.travel)
    slack = latest - earliest - jnp.where(goes_on, 0, transport.travel)
    per_crew = floats(step * (ints(~under_way) + ints(~goes_on)))
    # The half keeps rounding away from whole numbers. A CPU cannot vectorise integer division.
    ahead = ints(jnp.minimum((floats(slack) + 0.5) / per_crew, floats(transport.max_crews - 1)))
    return Timing(
        is_hold=jnp.zeros_like(goes_on),
        most_ahead=jnp.where(slack < 0, -1, ahead),
        needed_from=now,
        travel=transport.travel,
        step=step,
        further_jobs=transport.further_jobs,
        departs=jnp.maximum(now, shift.opens),
        begins=jnp.where(carried, now, jnp.where(under_way, now + step, shift.opens)),
        sails_out=~carried & ~under_way,
        carried=carried,
        latest=latest,
        closes=shift.closes,
        goes_on=goes_on,
        holds_until=shift.holds_until,
        until=shift.end,
    )


def _held(transport: Transport, hold: Hold, like: Timing | None) -> Timing:
    zero, no = jnp.zeros_like(hold.start), jnp.zeros_like(transport.one_job)
    return Timing(
        is_hold=~no,
        most_ahead=transport.max_crews - 1,
        needed_from=hold.start,
        travel=zero,
        step=zero,
        further_jobs=zero,
        departs=hold.start,
        begins=hold.start,
        sails_out=no,
        carried=no,
        latest=zero - NEVER,
        closes=hold.start,
        goes_on=no,
        holds_until=None if like is None or like.holds_until is None else zero + NEVER,
        until=hold.end,
    )

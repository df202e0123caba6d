"""What becomes of a job on its turn, in the one form that all kinds of work share."""

from typing import NamedTuple

import jax.numpy as jnp
from jax import Array

from windkeep_kernels.arrays import floats, fold, take
from windkeep_kernels.clocks import DAY, HOUR, NEVER, Lanes, day_of, day_of_year
from windkeep_kernels.entries import NONE, Entry
from windkeep_kernels.fleet.crews import Trip
from windkeep_kernels.fleet.jobs import Job
from windkeep_kernels.fleet.offers import Ask, Hold
from windkeep_kernels.fleet.rows import for_turns
from windkeep_kernels.fleet.seasons import CharterYears
from windkeep_kernels.fleet.state import Batch, FarmState
from windkeep_kernels.fleet.tables import Fleet, PhaseRow, Stage, Transport
from windkeep_kernels.vocabulary import VESSEL_USE, Kind


class Turn(NamedTuple):
    """A job that is on offer. Arrays are [turn·lane], as are all that follow from them."""

    now: Array
    closing: Array  # life is over, so it is only entered
    asset: Array
    layer: Array
    slot: Array
    just_ready: Array
    job: Job
    phase: PhaseRow
    lanes: Lanes
    first_place: Array

    def at(self, *stages: Stage) -> Array:
        return fold(jnp.logical_or, [self.phase.stage == stage for stage in stages])

    def stops_for_work(self) -> Array:
        """A remedy's `stops_turbine` is about its failures, and not about preventive work."""
        return self.phase.stops_turbine | ~(self.job.failed | self.phase.is_planned)

    def size(self) -> Array:
        return self.phase.technicians + self.job.one_more


class VesselUse(NamedTuple):
    """What a trip adds to its vessel's time and cost."""

    vessel: Array
    unit: Array
    departs: Array
    returns: Array
    ticks: Array
    days: Array
    cost: Array
    hours: dict[str, Array]  # by state, with the trips

    @staticmethod
    def none(now: Array) -> "VesselUse":
        zero = jnp.zeros_like(now)
        hours = dict.fromkeys(("travel", "working", "standby", "waiting", "trips"), floats(zero))
        return VesselUse(zero + NONE, zero + NONE, now, now, zero, zero, floats(zero), hours)


class Towed(NamedTuple):
    """What a leg of a tow adds to its turn's progress."""

    inward: Array  # it has gone
    outward: Array
    cuts_string: Array
    tugs: list[VesselUse]
    towing_hours: Array
    quay_wait: Array  # ticks, for a crew
    stay: Entry


class Progress(NamedTuple):
    job: Job
    ready: Array  # when it is next looked at, if its phase is not done
    moved: Array  # so its slot is written
    enters: Array  # its time up to `until`, if it has stopped its turbine
    worked: Array
    done: Array  # the phase
    work_start: Array
    work_end: Array
    until: Array
    logistics: Array  # ticks of that time; the rest is work
    weather: Array
    resources: Array
    use: VesselUse
    person_hours: Array
    labour: Array
    aborted: Array
    capped: Array
    towed: Towed | None = None

    @staticmethod
    def none(turn: Turn) -> "Progress":
        now, zero, no = turn.now, jnp.zeros_like(turn.now), jnp.zeros_like(turn.closing)
        use, free = VesselUse.none(now), floats(zero)
        return Progress(
            turn.job, now, no, no, no, no, now, now, now, zero, zero, zero, use, free, free, no, no
        )


def ask_for(fleet: Fleet, turn: Turn, transports: list[Array], holds: list[Hold] | None) -> Ask:
    """An ask in the shape that all kinds of work in this farm share."""
    padding, no = len(fleet.phases.transports) - len(transports), jnp.zeros_like(turn.closing)
    transports = [*transports, *[jnp.full_like(turn.now, NONE)] * padding]
    can_hold, unsplit = fleet.has_holds, sorted(fleet.stages & {Stage.MISSION, Stage.TOW})
    held = [*(holds or ()), *[Hold(turn.now, turn.now)] * len(transports)][: len(transports)]
    return Ask(
        transports=tuple(jnp.where(turn.closing, NONE, x) for x in transports),
        size=turn.size(),
        work=turn.job.left,
        carried=turn.job.carried & (turn.job.supplied == turn.now),
        is_hold=no | (holds is not None) if can_hold and fleet.split_transports else None,
        holds=tuple(held) if can_hold else None,
        needs_all=turn.at(*unsplit) if unsplit else None,
    )


def arrival(batch: Batch, farm: FarmState, row: Array, transport: Transport, now: Array) -> Array:
    """Since when a transport has been there, or NEVER if it is not."""
    today, hires = day_of(now), batch.sharing.hires
    days = take(batch.fleet.charter_days, row * 365 + day_of_year(today))
    if (years := batch.fleet.charter_years) is not None:
        days = jnp.where(years.cover(row, today, today), days, -1)
    came = jnp.where(days < 0, NEVER, (today - days) * DAY)
    if hires is None or farm.hired is None:
        return came
    first = fold(jnp.minimum, hires.by_vessel(farm.hired.units.arrives))
    return jnp.where(transport.hire >= 0, for_turns(first, jnp.maximum(transport.hire, 0)), came)


def with_overtime(fleet: Fleet) -> CharterYears | None:
    """The dated charters, if any of them finishes its jobs."""
    years = fleet.charter_years
    return None if years is None or years.overtime is None else years


def with_closed_days(fleet: Fleet, turn: Turn, progress: Progress, first_shift: Array) -> Progress:
    """Closed days since `first_shift` had no window, but count as logistics."""
    if fleet.closed is None:
        return progress
    ticks = fleet.closed.of_wait(turn.job.phase, first_shift, turn.now, progress.weather)
    return progress._replace(logistics=progress.logistics + ticks, weather=progress.weather - ticks)


def new_days(trip: Trip) -> Array:
    """The calendar days that a trip touches, and that its unit has not been paid for."""
    paid = jnp.maximum(day_of(trip.departs), day_of(trip.out_before + (DAY - 1)))
    return jnp.maximum(day_of(trip.returns + (DAY - 1)) - paid, 0)


def trip_use(
    transport: Transport, trip: Trip, ticks: Array, trips: Array, first: Array, goes: Array
) -> VesselUse:
    """A crew pays for the `ticks`, `trips` and days that it adds, and on a phase's `first` trip
    the mission rate."""
    ticks, trips = jnp.where(goes, ticks, 0), jnp.where(goes, trips, 0)
    days = jnp.where(goes & transport.counts_days, new_days(trip), 0)
    trips = jnp.where(transport.flies_back, 2 * trips, trips)
    travel = jnp.minimum(ticks, 2 * transport.travel * trips)
    paid = jnp.where(transport.flies_back, travel, ticks)
    cost = (
        in_hours(paid) * transport.hourly_rate
        + floats(days) * transport.day_rate
        + floats(trips) * transport.fuel_per_trip
        + jnp.where(goes & first, transport.mission_rate, 0)
    )
    hours = {
        "travel": in_hours(travel),
        "working": in_hours(paid - travel),
        "standby": in_hours(ticks - paid),
        # Where a whole stay is entered as waiting, the hours used come off that.
        "waiting": jnp.where(transport.stands_by, -in_hours(ticks), 0),
        "trips": floats(trips),
    }
    vessel, unit = jnp.where(goes, transport.vessel, NONE), jnp.where(goes, trip.unit, NONE)
    return VesselUse(vessel, unit, trip.departs, trip.returns, ticks, days, cost, hours)


def crew_pay(fleet: Fleet, size: Array, ticks: Array, days: Array) -> tuple[Array, Array]:
    """A crew's hours and its pay."""
    person_hours = floats(size) * in_hours(ticks)
    per_day = fleet.labour_per_day + floats(size) * fleet.labour_per_technician_day
    return person_hours, person_hours * fleet.wage_per_hour + floats(days) * per_day


def vessel_entry(
    account: tuple[Array, Array, Array],
    vessel: Array,
    span: tuple[Array, Array],
    where: Array,
    **amounts: Array,
) -> Entry:
    """A vessel's time on a job's `account`: its mode, its asset and when it was requested.

    `amounts` are costs and names of VESSEL_USE. All such entries have one shape.
    """
    zero = jnp.zeros(where.shape, jnp.float32)

    def amount(name: str) -> Array:
        return jnp.where(where, amounts.get(name, zero), zero)

    return Entry(
        kind=jnp.where(where, Kind.VESSEL, Kind.NOTHING),
        mode=account[0],
        vessel=vessel,
        start=jnp.where(where, span[0], 0),
        end=jnp.where(where, span[1], 0),
        vessel_days=amount("days"),
        downtime={},
        cost={"vessels": amount("cost"), "mobilisation": amount("mobilisation_cost")},
        counts={},
        turbine=account[1],
        requested=account[2],
        stopped=jnp.zeros_like(where),
        vessel_use={name: amount(name) for name in VESSEL_USE},
    )


def in_hours(ticks: Array) -> Array:
    return floats(ticks) / HOUR

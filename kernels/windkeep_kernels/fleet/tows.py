"""A tow to port, as two phases: the leg in with the work at the quay, and the leg out.

A leg is unsplit, ignores shifts, and starts at a whole hour. The leg in books a berth, a quay crew,
and the tugs of the leg out.
"""

import jax.numpy as jnp
from jax import Array

from windkeep_kernels.arrays import floats, fold, ints, row_numbers, take
from windkeep_kernels.clocks import DAY, NEVER, day_of
from windkeep_kernels.entries import NONE, Entry
from windkeep_kernels.fleet.crews import Trip
from windkeep_kernels.fleet.offers import Ask, Hold
from windkeep_kernels.fleet.ports import Bookings, InPort, Leg, Ports
from windkeep_kernels.fleet.progress import (
    Progress,
    Towed,
    Turn,
    VesselUse,
    arrival,
    ask_for,
    in_hours,
    trip_use,
    with_closed_days,
)
from windkeep_kernels.fleet.rows import choose, greatest, least, look_up, own, total
from windkeep_kernels.fleet.state import Batch, FarmState, for_each_turn
from windkeep_kernels.fleet.tables import Stage
from windkeep_kernels.vocabulary import Kind


class Tow:
    """Each turn's leg, as it would be if it began now. A step takes at most one in a farm."""

    def __init__(self, batch: Batch, ports: Ports, farm: FarmState, turn: Turn) -> None:
        assert farm.in_port is not None
        self._batch, self._ports, self._turn, now = batch, ports, turn, turn.now
        self._number = jnp.where(turn.at(Stage.TOW), turn.phase.mission, 0)
        self._leg: Leg = look_up(ports.legs, self._number)
        self._in_port: InPort = for_each_turn(farm.in_port, batch.fleet.turns)
        self._row = jnp.maximum(turn.phase.transports[0], 0)
        self._tug = batch.transports.at(self._row)
        self._came = arrival(batch, farm, self._row, self._tug, now)
        self._travel, self._towing, length = ports.ticks(self._leg, now)
        self._ends = now + length

        self._present, free, tugs_change = self._tugs(farm)
        booked, first_back = self._booked(now, self._ends)
        short = free - jnp.where(self._leg.outward, 0, booked) < self._leg.tugs
        self._berth, berth_free = self._first_free(ports.berths, "berth", "departs")
        earliest = jnp.where(self._leg.outward, now, jnp.maximum(now, berth_free - length))
        first_back = jnp.where(self._leg.outward, NEVER, first_back)
        later = jnp.maximum(jnp.minimum(tugs_change, first_back), now + 1)
        self._starts = self._window(
            self._leg, jnp.where(short, jnp.maximum(earliest, later), earliest)
        )

    def ask(self) -> Ask:
        turn, starts = self._turn, self._starts == self._turn.now
        first, *others = turn.phase.transports
        tugs = [jnp.where(starts, first, NONE), *others]
        return ask_for(self._batch.fleet, turn, tugs, [Hold(turn.now, self._ends)] * len(tugs))

    def progress(
        self, farm: FarmState, trips: list[Trip], taken: Array, goes: Array
    ) -> tuple[FarmState, Progress, Towed]:
        turn, leg, job, now = self._turn, self._leg, self._turn.job, self._turn.now
        crew, crew_free = self._first_free(self._ports.crews, "crew", "quay_ends")
        quay_starts = jnp.maximum(self._ends, crew_free)
        quay_ends = self._ports.quay_ends(leg, quay_starts, job.left)
        retry = jnp.where(self._starts > now, self._starts, self._window(leg, now + 1))
        departs, returns = self._leg_out(jnp.where(leg.outward, retry, quay_ends))
        times = self._ends, quay_ends, departs, returns
        booking = Bookings(turn.asset, self._berth, crew, *times, self._row, leg.tugs)
        towed_in, towed_out = goes & ~leg.outward, goes & leg.outward
        waits = taken & leg.outward & ~goes
        stay_entry, paid_days = self._stay(quay_ends, towed_in, towed_out | (waits & turn.closing))
        farm = self._rebooked(farm, booking, paid_days, (towed_in, waits, towed_out), taken)

        since = jnp.where(leg.outward, job.since, job.supplied)
        since = jnp.minimum(jnp.maximum(since, self._came), now)
        calm = jnp.minimum(self._window(leg, since), now)
        ends = jnp.where(leg.outward, self._ends - self._travel, quay_ends)
        uses = [self._use(trip, goes) for trip in trips]
        progress = Progress.none(turn)._replace(
            ready=jnp.where(goes, departs, retry),
            moved=jnp.ones_like(goes),
            enters=goes,
            worked=goes,
            done=goes,
            work_start=now + jnp.where(towed_in, self._travel, 0),
            work_end=jnp.where(goes, ends, now),
            until=jnp.where(goes, ends, now),
            logistics=jnp.maximum(since - job.since, 0),
            weather=calm - since,
            resources=now - calm,
            use=self._together(uses),
        )
        count = floats(jnp.where(goes, leg.tugs, 0))
        towed = Towed(
            inward=towed_in,
            outward=towed_out,
            cuts_string=leg.cuts_string,
            tugs=uses,
            towing_hours=count * in_hours(self._towing),
            quay_wait=jnp.where(towed_in, quay_starts - self._ends, 0),
            stay=stay_entry,
        )
        return farm, with_closed_days(self._batch.fleet, turn, progress, since), towed

    def _window(self, leg: Leg, time: Array) -> Array:
        return self._ports.window(leg, self._turn.lanes.origin_hour, time)

    def _tugs(self, farm: FarmState) -> tuple[Array, Array, Array]:
        """How many are there for the leg, how many of those are free, and when that may change."""
        batch, tug, now, hires = (
            self._batch,
            self._tug,
            self._turn.now[None],
            self._batch.sharing.hires,
        )
        out_until = for_each_turn(farm.afloat.out_until, batch.fleet.turns)
        rows = row_numbers(len(out_until))
        own_units = (rows >= tug.first_unit[None]) & (rows < tug.end_unit[None])
        there, changes = own_units & (self._came[None] < NEVER), [out_until]
        # A call can be made for another job at any time, so a job looks again each midnight.
        change = (day_of(now[0]) + 1) * DAY
        if hires is not None and farm.hired is not None:
            units, reviews = for_each_turn(
                (hires.among(farm.hired, len(out_until), farm.now), farm.hired.review_at),
                batch.fleet.turns,
            )
            there &= (units.arrives <= now) & (units.leaves >= self._ends[None])
            if units.overtime is not None:
                there &= ~units.overtime
            changes.append(units.arrives)
            review = own(reviews, jnp.maximum(tug.hire, 0))
            change = jnp.minimum(change, jnp.where(tug.hire >= 0, review, NEVER))
        soonest = (least(jnp.where(own_units & (x > now), x, NEVER)) for x in changes)
        return (
            total(there),
            total(there & (out_until <= now)),
            fold(jnp.minimum, [change, *soonest]),
        )

    def _booked(self, start: Array, end: Array) -> tuple[Array, Array]:
        """The tugs that others' legs out take in that time, and when the first is back."""
        all_ = self._in_port.bookings
        clashes = (all_.turbine != NONE) & (all_.turbine != self._turn.asset[None])
        clashes &= (all_.transport == self._row[None]) & (all_.departs < end[None])
        clashes &= all_.returns > start[None]
        return total(jnp.where(clashes, all_.tugs, 0)), least(
            jnp.where(clashes, all_.returns, NEVER)
        )

    def _first_free(self, ports: Array, which: str, until: str) -> tuple[Array, Array]:
        """Of this port's berths or crews: the one that is free first, and when."""
        all_ = self._in_port.bookings
        taken = jnp.where(all_.turbine == NONE, NONE, getattr(all_, which))
        free = jnp.stack(
            [greatest(jnp.where(taken == n, getattr(all_, until), 0)) for n in range(len(ports))]
        )
        free = jnp.where(ports[:, None] == self._leg.port[None], free, NEVER + 1)
        first = least(free)
        return least(jnp.where(free == first[None], row_numbers(len(ports)), NEVER)), first

    def _leg_out(self, earliest: Array) -> tuple[Array, Array]:
        """It slips until it has a window and the tugs. A leg out that is due waits for no other."""
        leg = look_up(self._ports.legs, self._number + ints(~self._leg.outward))
        for attempt in range(len(self._ports.berths)):
            start = self._window(leg, earliest)
            end = start + self._ports.ticks(leg, start)[2]
            if attempt < len(self._ports.berths) - 1:
                booked, first_back = self._booked(start, end)
                clashes = (booked > 0) & (booked + leg.tugs > self._present) & ~self._leg.outward
                earliest = jnp.where(clashes, first_back, start)
        return start, end

    def _stay(self, quay_ends: Array, towed_in: Array, leaves: Array) -> tuple[Entry, Array]:
        """The wages are entered as a stay is booked, and the fees once its length is known.

        Also returns the day up to which the port's day fee is then paid.
        """
        turn, leg, (all_, paid) = self._turn, self._leg, self._in_port
        here = (all_.turbine != NONE) & (take(self._ports.berths, all_.berth) == leg.port[None])
        came, first_came = (
            least(jnp.where(x, all_.arrives, NEVER))
            for x in (all_.turbine == turn.asset[None], here)
        )
        leaves &= came < turn.now
        paid, end_day = own(paid, leg.port), day_of(turn.now + DAY - 1)
        new_days = end_day - jnp.maximum(day_of(first_came), paid)
        fees = floats(new_days) * leg.day_fee + floats(end_day - day_of(came)) * leg.berth_day_fee
        wages = in_hours(turn.job.left) * leg.technicians * leg.wage_per_hour
        start = jnp.where(towed_in, self._ends, jnp.where(leaves, came, 0))
        end = jnp.where(towed_in, quay_ends, jnp.where(leaves, turn.now, 0))
        entry = Entry(
            kind=jnp.where(towed_in | leaves, Kind.IN_PORT, Kind.NOTHING),
            mode=turn.phase.mode,
            vessel=jnp.full_like(start, NONE),
            start=start,
            end=end,
            vessel_days=floats(jnp.zeros_like(start)),
            downtime={},
            cost={"port": jnp.where(leaves, fees, 0), "labour": jnp.where(towed_in, wages, 0)},
            counts={"tows": towed_in},
            turbine=turn.asset,
            requested=turn.job.requested,
            stopped=jnp.zeros_like(leaves),
            is_berthed=leaves,
        )
        return entry, jnp.where(leaves, end_day, paid)

    def _rebooked(
        self,
        farm: FarmState,
        booking: Bookings,
        paid_days: Array,
        events: tuple[Array, Array, Array],
        taken: Array,
    ) -> FarmState:
        """`events` mark a new booking, one whose leg out is late, and one that is over."""
        assert farm.in_port is not None
        (all_, paid), (new, late, over) = self._in_port, events
        rows, mine = row_numbers(len(all_.turbine)), all_.turbine == self._turn.asset[None]
        vacant = least(jnp.where(all_.turbine == NONE, rows, NEVER))
        all_ = choose(
            (rows == vacant[None]) & new[None], Bookings(*(x[None] for x in booking)), all_
        )
        all_ = all_._replace(
            turbine=jnp.where(mine & over[None], NONE, all_.turbine),
            departs=jnp.where(mine & late[None], booking.departs[None], all_.departs),
            returns=jnp.where(mine & late[None], booking.returns[None], all_.returns),
        )
        paid = jnp.where(row_numbers(len(paid)) == self._leg.port[None], paid_days[None], paid)
        in_port, lanes = farm.in_port, len(farm.now)
        for start in range(0, len(taken), lanes):
            own_turn = slice(start, start + lanes)
            after = InPort(Bookings(*(x[:, own_turn] for x in all_)), paid[:, own_turn])
            in_port = choose(taken[own_turn], after, in_port)
        full = total((new & (vacant == NEVER)).reshape(-1, lanes)) > 0
        return farm._replace(in_port=in_port, overflows=farm.overflows | full)

    def _use(self, trip: Trip, goes: Array) -> VesselUse:
        goes &= trip.transport >= 0
        ticks, one = self._ends - self._turn.now, jnp.ones_like(self._ends)
        use = trip_use(self._tug, trip, ticks, one, ~self._leg.outward, goes)
        states = {"travel": self._travel, "working": self._leg.mooring}
        return use._replace(hours=use.hours | {k: in_hours(x) * goes for k, x in states.items()})

    def _together(self, uses: list[VesselUse]) -> VesselUse:
        first = uses[0]
        return first._replace(
            unit=jnp.full_like(first.unit, NONE),
            days=fold(jnp.add, [x.days for x in uses]),
            cost=fold(jnp.add, [x.cost for x in uses]),
            hours={name: fold(jnp.add, [x.hours[name] for x in uses]) for name in first.hours},
        )

"""Work that cannot be interrupted, such as a replacement (Braam et al., 2011, §6.4.1.1).

It starts with a shift, if its whole profile is workable and all that it needs is free.
"""

import jax.numpy as jnp
from jax import Array

from windkeep_kernels.arrays import floats, take
from windkeep_kernels.clocks import DAY, day_of, day_of_year
from windkeep_kernels.entries import NONE
from windkeep_kernels.fleet.crews import Trip
from windkeep_kernels.fleet.offers import Ask, Hold
from windkeep_kernels.fleet.progress import (
    Progress,
    Turn,
    VesselUse,
    arrival,
    ask_for,
    crew_pay,
    in_hours,
    new_days,
    with_closed_days,
    with_overtime,
)
from windkeep_kernels.fleet.rows import look_up
from windkeep_kernels.fleet.shifts import share_of
from windkeep_kernels.fleet.state import Batch, FarmState
from windkeep_kernels.fleet.tables import Missions, Need


class Mission:
    """Each turn's mission, as it would be if it began today."""

    def __init__(self, batch: Batch, table: Missions, turn: Turn) -> None:
        self._batch, self._table, self._turn = batch, table, turn
        self._day, self._carrier = (
            day_of(turn.now),
            jnp.maximum(turn.phase.transports[0], 0),
        )
        periods, options = table.work_starts.shape[1], len(turn.phase.transports)
        self._row = turn.phase.mission * periods + take(table.period, day_of_year(self._day))
        self._needs: list[Need] = [
            look_up(table.needs, self._row * options + n) for n in range(options)
        ]

    def ask(self) -> Ask:
        turn, midnight = self._turn, self._day * DAY
        starts = self._batch.hours.shift(self._carrier, self._day)[0] == turn.now
        starts &= self._daily(self._table.days_to_window, self._day) == 0
        carrier, *others = turn.phase.transports
        holds = [Hold(midnight + need.start, midnight + need.end) for need in self._needs]
        if (years := self._batch.fleet.charter_years) is not None:
            for row, hold in zip(turn.phase.transports, holds, strict=True):
                # As with its dates, a vessel may set out before the first day.
                days = day_of(jnp.maximum(hold.start, midnight)), day_of(hold.end - 1)
                if years.overtime is not None:
                    days = days[0], jnp.where(years.finishes(row), *days)
                starts &= (row < 0) | years.cover(jnp.maximum(row, 0), *days)
        return ask_for(self._batch.fleet, turn, [jnp.where(starts, carrier, NONE), *others], holds)

    def progress(
        self, farm: FarmState, trips: list[Trip], goes: Array
    ) -> tuple[Progress, list[VesselUse]]:
        """Also returns each vessel's part."""
        batch, table, turn, job = self._batch, self._table, self._turn, self._turn.job
        now, hours = turn.now, batch.hours
        since = job.supplied
        for row, need in zip(turn.phase.transports, self._needs, strict=True):
            known = jnp.maximum(row, 0)
            came = arrival(batch, farm, known, batch.transports.at(known), now)
            # A vessel is in time for any day's mission if it comes before its own part begins.
            midnight = day_of(jnp.maximum(came - need.start, 0) + (DAY - 1)) * DAY
            since = jnp.maximum(since, jnp.where(row < 0, 0, midnight))
        since = jnp.minimum(since, now)
        first_day, first_shift = hours.next_start(self._carrier, since)
        first_shift, today = jnp.minimum(first_shift, now), jnp.maximum(self._day, first_day)
        windows = self._daily(table.windows_before, today) - self._daily(
            table.windows_before, first_day
        )
        unserved = share_of(now - first_shift, windows, today - first_day)

        day = hours.next_start(self._carrier, now + 1)[0]
        day = jnp.minimum(day + self._daily(table.days_to_window, day), hours.last_day)
        work_start, work_end = (
            jnp.where(goes, self._day * DAY + take(x, self._row), now)
            for x in (table.work_starts, table.work_ends)
        )
        ticks, days = (
            jnp.where(goes, take(x, self._row), 0) for x in (table.crew_time, table.crew_days)
        )
        person_hours, labour = crew_pay(batch.fleet, turn.size(), ticks, days)
        uses = [self._use(need, trip, goes) for need, trip in zip(self._needs, trips, strict=True)]
        if charters := with_overtime(batch.fleet):
            for number, (use, trip) in enumerate(zip(uses, trips, strict=True)):
                times = jnp.maximum(trip.departs, now), trip.returns, trip.out_before
                hire, pay = charters.overtime_cost(jnp.where(goes, trip.transport, NONE), times)
                uses[number], labour = use._replace(cost=use.cost + hire), labour + pay
        crew = VesselUse.none(now)._replace(
            vessel=uses[0].vessel, departs=uses[0].departs, returns=uses[0].returns
        )
        progress = Progress.none(turn)._replace(
            ready=hours.shift(self._carrier, day)[0],
            moved=jnp.ones_like(goes),
            enters=goes,
            worked=goes,
            done=goes,
            work_start=work_start,
            work_end=work_end,
            until=work_end,
            logistics=jnp.maximum(first_shift - job.since, 0),
            weather=now - first_shift - unserved,
            resources=unserved,
            use=crew,
            person_hours=person_hours,
            labour=labour,
        )
        return with_closed_days(batch.fleet, turn, progress, first_shift), uses

    def _use(self, need: Need, trip: Trip, goes: Array) -> VesselUse:
        """A carrier that shares its journeys pays for the part of them that it adds."""
        goes &= trip.transport >= 0
        transport = self._batch.transports.at(jnp.maximum(trip.transport, 0))
        added = jnp.maximum(trip.returns - jnp.maximum(trip.departs, trip.out_before), 0)
        share = jnp.where(goes, floats(added) / floats(jnp.maximum(need.end - need.start, 1)), 0)
        days = jnp.minimum(need.working_days, new_days(trip))
        trips = (
            floats(jnp.where(transport.one_job, need.trips, jnp.minimum(need.trips, days))) * goes
        )
        days = jnp.where(goes & transport.counts_days, days, 0)
        states = ("travel", "working", "standby", "overnight")
        hours = {state: share * in_hours(getattr(need, state)) for state in states}
        ticks = need.travel + need.working + need.standby + need.overnight
        hours["waiting"] = jnp.where(transport.stands_by, -share * in_hours(ticks), 0)
        cost = (
            share * in_hours(need.paid) * transport.hourly_rate
            + hours["overnight"] * transport.waiting_hourly_rate
            + floats(days) * transport.day_rate
            + trips * transport.fuel_per_trip
            + jnp.where(goes, transport.mission_rate, 0)
        )
        vessel, unit = jnp.where(goes, transport.vessel, NONE), jnp.where(goes, trip.unit, NONE)
        return VesselUse(
            vessel, unit, trip.departs, trip.returns, ticks, days, cost, hours | {"trips": trips}
        )

    def _daily(self, table: Array, day: Array) -> Array:
        turn = self._turn
        return take(table, turn.phase.mission * table.shape[1] + turn.lanes.origin_hour // 24 + day)

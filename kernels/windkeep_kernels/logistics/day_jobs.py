"""Jobs of whole working days in weather windows, with as many vessels and crews as are needed."""

from typing import NamedTuple

import jax.numpy as jnp
from jax import Array, lax

from windkeep_kernels.arrays import (
    apart_on_cpu,
    count_while,
    floats,
    ints,
    pick,
    record,
    settle,
    smallest,
    static,
    take,
)
from windkeep_kernels.clocks import DAY, NEVER, Lanes, day_of
from windkeep_kernels.draws import Bits, Purpose, Quantiles, exponential
from windkeep_kernels.entries import NONE, Entry
from windkeep_kernels.logistics.plans import unpack
from windkeep_kernels.tasks import Findings, WorkRequest
from windkeep_kernels.vocabulary import Kind

HAZARD_STEPS = 1 << 16  # to one unit of cumulative hazard
REMOTE = -1  # the `vessel_set` of a task that needs no visit


class WholeDayJob(NamedTuple):
    """The work in hand. Arrays are [lane]."""

    task: Array
    expected_days: Array  # still to go, as far as the planner knows; 0 if there is no job
    actual_days: Array  # really still to go; 0 until drawn

    @property
    def in_hand(self) -> Array:
        return self.expected_days > 0


class PlannedTrip(NamedTuple):
    """One planned run of days, and how it went. Arrays are [lane]."""

    plan_day: Array
    vessel: Array  # NONE for remote work
    first_day: Array
    actual_days: Array  # that the job really still needed
    days_worked: Array
    aborted: Array  # on the day after those
    capped: Array  # planned as if it were shorter than it is


@record
class DayJobs:
    plans: Array  # [vessel set, job days, plan day], as `plans.unpack` reads them
    members: Array | None  # [] forecasts for each day of the record, if they err
    vessel_set: Array  # [task]
    expected_days: Quantiles  # [task]
    overrun: Quantiles | None  # [1] real over expected length, if that is uncertain
    # The real weather. With firm limits, the workable days in a row from each day, as far as a trip
    # can last. With uncertain ones, the running sum of −ln P(day is workable), in steps of
    # 1/HAZARD_STEPS modulo 2^32.
    access: Array  # [vessel, day + longest_trip_days]
    days_to_visit: Array  # [day] until the visiting vessel can next work
    visit_vessel: Array  # []
    day_rate: Array  # [vessel]
    labour_per_day: Array  # []
    shift_start: Array  # [] ticks after midnight
    shift_end: Array  # []
    horizon_days: Array  # []
    uncertain_access: bool = static()
    longest_trip_days: int = static()  # longer work is planned anew

    def no_job(self, lanes: Lanes) -> WholeDayJob:
        zero = jnp.zeros_like(lanes.turbine)
        return WholeDayJob(zero, zero, zero)

    def order(self, job: WholeDayJob, request: WorkRequest) -> WholeDayJob:
        """The job lasts as long as its longest task, and the others fit inside it."""
        days, where = self.expected_days.at(request.task, request.half), request.made
        if request.findings is not None:
            days = jnp.maximum(days, self._longest(request.findings)[0])
        return WholeDayJob(
            settle(jnp.where(where, request.task, job.task)),
            settle(jnp.where(where, days, job.expected_days)),
            job.actual_days,
        )

    def visit_time(self, lanes: Lanes, due: Array) -> Array:
        """The first start of a really workable shift at or after `due`."""
        day = day_of(due - self.shift_start + (DAY - 1))
        day += take(self.days_to_visit, self.record_day(lanes, day))
        return jnp.minimum(day, NEVER // DAY) * DAY + self.shift_start

    def replacement_time(self, lanes: Lanes, due: Array, task: Array, half: Array) -> Array:
        """The start of the run that a planner chooses on the first morning at or after `due`."""
        day = day_of(due - self.shift_start + (DAY - 1))
        days, bits = self.expected_days.at(task, half), lanes.stream.draw(Purpose.TRIP, 0, day)
        day += self._plan(lanes, take(self.vessel_set, task), days, day, bits)[1]
        return jnp.minimum(day, NEVER // DAY) * DAY + self.shift_start

    def visit(
        self,
        job: WholeDayJob,
        now: Array,
        end_of_life: Array,
        where: Array,
        to_mend: Findings | None,
    ) -> tuple[WholeDayJob, Entry]:
        """One shift at the turbine, which is the first day of any job that follows. The turbine
        then stays down overnight."""
        if to_mend is not None:
            days, task = self._longest(to_mend)
            days = jnp.where(where, jnp.maximum(days - 1, 0), job.expected_days)
            job = WholeDayJob(jnp.where(where, task, job.task), days, job.actual_days)
        job_follows = where & job.in_hand
        length = jnp.where(job_follows, DAY, self.shift_end - self.shift_start)
        end = jnp.where(where, jnp.minimum(now + length, end_of_life), now)
        days = floats(where)
        return job, Entry(
            kind=jnp.where(where, Kind.VISIT, Kind.NOTHING),
            mode=jnp.full_like(now, NONE),
            vessel=jnp.full_like(now, self.visit_vessel),
            start=now,
            end=end,
            vessel_days=days,
            downtime={"work": end - now},
            cost={
                "vessels": days * self.day_rate[self.visit_vessel],
                "labour": days * self.labour_per_day,
            },
            counts={"unfinished_jobs": job_follows & (end == end_of_life)},
        )

    def work(
        self, job: WholeDayJob, lanes: Lanes, now: Array, end_of_life: Array, request: WorkRequest
    ) -> tuple[WholeDayJob, Entry]:
        """Plan the job in hand and make one trip."""
        earliest = now if request.delay is None else jnp.minimum(now + request.delay, end_of_life)
        plan_day = apart_on_cpu(day_of(earliest) + ints(request.failed))
        trip = self.plan(job, lanes, plan_day, take(self.vessel_set, job.task))
        return self.carry_out(job, trip, now, end_of_life)

    def plan(
        self, job: WholeDayJob, lanes: Lanes, plan_day: Array, vessel_set: Array
    ) -> PlannedTrip:
        lengths, remote = self.plans.shape[1], vessel_set == REMOTE
        bits = lanes.stream.draw(Purpose.TRIP, 0, plan_day)
        actual = settle(jnp.where(remote, job.expected_days, self._actual_days(job, bits)))
        vessel, wait_days = self._plan(lanes, vessel_set, job.expected_days, plan_day, bits)
        first_day = apart_on_cpu(plan_day + jnp.where(remote, 0, wait_days))

        wanted = jnp.minimum(jnp.minimum(job.expected_days, actual), self.longest_trip_days)
        workable = self._workable_days(vessel, self.record_day(lanes, first_day), wanted, bits)
        days_worked = apart_on_cpu(jnp.where(remote, wanted, workable))
        capped = ~remote & (jnp.minimum(job.expected_days, self.horizon_days) > lengths)
        vessel = apart_on_cpu(jnp.where(remote, NONE, vessel))
        return PlannedTrip(
            plan_day, vessel, first_day, actual, days_worked, days_worked < wanted, capped
        )

    def carry_out(
        self, job: WholeDayJob, trip: PlannedTrip, now: Array, end_of_life: Array
    ) -> tuple[WholeDayJob, Entry]:
        """The entry ends at restart, or else at the start of the next shift, whose day is the
        next to be planned."""
        active = job.in_hand & (now < end_of_life)
        vessel, actual, remote = trip.vessel, trip.actual_days, trip.vessel == NONE
        ready = jnp.minimum(trip.plan_day * DAY + self.shift_start, end_of_life)
        days_left = day_of(end_of_life) - trip.first_day
        finished = trip.days_worked == actual
        # A finished job restarts the turbine before the night that a further day would span.
        night = jnp.where(finished, DAY - (self.shift_end - self.shift_start), 0)
        begun = trip.first_day * DAY + self.shift_start
        worked = begun + trip.days_worked * DAY - night
        planned_end = worked + jnp.where(trip.aborted, DAY, 0)
        end = apart_on_cpu(jnp.where(active, jnp.minimum(planned_end, end_of_life), now))
        logistics = apart_on_cpu(jnp.where(active, ready - now, 0))
        work = apart_on_cpu(
            jnp.where(active, jnp.minimum(worked, end) - jnp.minimum(begun, end), 0)
        )
        days_paid = jnp.clip(days_left, 0, trip.days_worked + ints(trip.aborted))
        days_paid = apart_on_cpu(floats(jnp.where(active, days_paid, 0)))

        goes_on = active & ~finished
        actual = jnp.where(goes_on, actual - trip.days_worked, 0)
        expected = job.expected_days - trip.days_worked
        # Once the expected days are used up, the true remainder is known.
        expected = jnp.where(goes_on & (expected > 0), expected, actual)
        entry = Entry(
            kind=jnp.where(active, Kind.RESUMED, Kind.NOTHING),
            mode=job.task,
            vessel=vessel,
            start=now,
            end=end,
            vessel_days=jnp.where(remote, 0, days_paid),
            downtime={
                "logistics": logistics,
                "weather": end - now - logistics - work,
                "work": work,
            },
            cost={
                "vessels": jnp.where(remote, 0, days_paid * pick(self.day_rate, vessel)),
                "labour": days_paid * self.labour_per_day,
            },
            counts={
                "aborted_trips": active & trip.aborted & (trip.days_worked < days_left),
                "capped_jobs": active & trip.capped,
                "unfinished_jobs": active & (planned_end + ints(goes_on) > end_of_life),
            },
        )
        return WholeDayJob(job.task, expected, actual), entry

    def record_day(self, lanes: Lanes, day: Array) -> Array:
        """The day of the weather record that a day of life falls on."""
        return lax.rem(lax.div(lanes.origin_hour, jnp.int32(24)) + day, jnp.int32(self._days))

    @property
    def _days(self) -> int:
        return len(self.days_to_visit)

    def _actual_days(self, job: WholeDayJob, bits: Bits) -> Array:
        if self.overrun is None:
            return job.expected_days
        drawn = ints(floats(job.expected_days) * self.overrun.at(0, bits.half(2)) + 0.5)
        return jnp.where(job.actual_days > 0, job.actual_days, jnp.maximum(drawn, 1))

    def _longest(self, findings: Findings) -> tuple[Array, Array]:
        """The expected days of the longest task, or 0, and that task."""
        days = self.expected_days.at(findings.task, findings.half)
        least, row = smallest(settle(jnp.where(findings.mended, -days, 0)))
        return -least, pick(findings.task, row)

    def _plan(
        self, lanes: Lanes, vessel_set: Array, days: Array, plan_day: Array, bits: Bits
    ) -> tuple[Array, Array]:
        """The vessel, and the days to wait for it."""
        _, lengths, columns = self.plans.shape
        column = self.record_day(lanes, plan_day)
        if self.members is not None:
            column += lanes.first_plan + ((bits.half(3) * self.members) >> 16) * self._days
        row = jnp.maximum(vessel_set, 0) * lengths + jnp.clip(days, 1, lengths) - 1
        return unpack(take(self.plans, row * columns + column), len(self.day_rate))

    def _workable_days(self, vessel: Array, day: Array, wanted: Array, bits: Bits) -> Array:
        """How many of the `wanted` days pass before the real weather stops the crew."""
        place = apart_on_cpu(vessel * self.access.shape[1] + day)
        if not self.uncertain_access:
            return jnp.minimum(ints(take(self.access, place)), wanted)
        # One exponential draw against the summed hazard equals a fresh limit for each day.
        luck = settle(ints(exponential(bits.first) * HAZARD_STEPS))
        before = take(self.access, place)
        return count_while(
            lambda days: take(self.access, place + days) - before <= luck,
            apart_on_cpu(wanted),
            self.longest_trip_days,
        )

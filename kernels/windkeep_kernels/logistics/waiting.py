"""Jobs of hours that wait a random time for the weather, with no weather record.

Work goes on round the clock. Planned work is called early enough to start when it is due, so its
wait may be paid for but stops nothing. What has begun is paid in full, even at the end of life.
"""

from typing import NamedTuple

import jax.numpy as jnp
from jax import Array, lax

from windkeep_kernels.arrays import floats, fold, ints, pick, record, settle, take
from windkeep_kernels.clocks import HOUR, Lanes, day_of, time_after
from windkeep_kernels.draws import Purpose, Quantiles, uniform
from windkeep_kernels.entries import NONE, Entry
from windkeep_kernels.tasks import Findings, WorkRequest
from windkeep_kernels.vocabulary import Kind

SHORTEST_FAILURE = HOUR  # so that no rate of failures can hold time still


class WaitingJob(NamedTuple):
    """Arrays are [lane]."""

    in_hand: Array
    corrective: Array
    task: Array
    rank: Array  # of its vessel
    technicians: Array
    work_hours: Array
    delay: Array  # ticks before the wait for weather
    number: Array  # of jobs done so far


@record
class WaitingTimes:
    """Vessels are ranked by price, after a rank 0 for none. A job takes the dearest that any of its
    tasks needs and the largest crew, and their hours add up."""

    work_hours: Quantiles  # [task]
    rank: Array  # [task]
    technicians: Array  # [task]
    vessel: Array  # [rank]
    hourly_rate: Array  # [rank]
    mission_rate: Array  # [rank]
    travel_hours: Array  # [rank] there and back
    wage_per_hour: Array  # [] of one technician
    crew_per_hour: Array  # [] of a crew of any size
    season_of_day: Array | None  # [365]
    wait_probability: Array  # [season]
    wait_hours: Quantiles  # [season]
    visit_hours: Array  # [season]
    visit_rank: Array  # []
    visit_technicians: Array  # []
    inspect_first: Array  # [] a visit comes before the repair of a failure
    pay_for_wait: Array  # []
    travel_is_downtime: Array  # []

    def no_job(self, lanes: Lanes) -> WaitingJob:
        zero, no = jnp.zeros_like(lanes.turbine), jnp.zeros_like(lanes.used)
        return WaitingJob(no, no, zero, zero, floats(zero), floats(zero), zero, zero)

    def visit_time(self, lanes: Lanes, due: Array) -> Array:
        return due

    def replacement_time(self, lanes: Lanes, due: Array, task: Array, half: Array) -> Array:
        return due

    def order(self, job: WaitingJob, request: WorkRequest) -> WaitingJob:
        failed, task = request.failed, request.task
        hours = jnp.where(failed, self.work_hours.at(task, request.half), 0)
        rank, technicians = take(self.rank, task), take(self.technicians, task)
        if request.findings is not None:
            more = self._for_findings(job, request.findings)
            hours, rank = hours + more.work_hours, jnp.maximum(rank, more.rank)
            technicians = jnp.maximum(technicians, more.technicians)
        delay = jnp.zeros_like(task) if request.delay is None else request.delay
        new = WaitingJob(request.made, failed, task, rank, technicians, hours, delay, job.number)
        return _chosen(request.made, new, job)

    def visit(
        self,
        job: WaitingJob,
        now: Array,
        end_of_life: Array,
        where: Array,
        to_mend: Findings | None,
    ) -> tuple[WaitingJob, Entry]:
        if to_mend is not None:
            job = _chosen(where, self._for_findings(job, to_mend), job)
        hours = jnp.where(where, pick(self.visit_hours, self._season(now)), 0)
        end = jnp.minimum(time_after(now, hours * HOUR), end_of_life)
        rank = jnp.where(where, self.visit_rank, 0)
        entry = self._entry(now, end, rank, self.visit_technicians, hours)
        return job, entry._replace(
            kind=jnp.where(where, Kind.VISIT, Kind.NOTHING),
            downtime={"work": end - now},
            counts={"unfinished_jobs": where & job.in_hand & (end == end_of_life)},
        )

    def work(
        self, job: WaitingJob, lanes: Lanes, now: Array, end_of_life: Array, request: WorkRequest
    ) -> tuple[WaitingJob, Entry]:
        """The visit that finds out what has failed, or else the whole of the job."""
        active = job.in_hand & (now < end_of_life)
        inspects = request.failed & self.inspect_first & (job.rank > 0)
        mends = settle(active & ~inspects)

        ready = settle(jnp.minimum(now + jnp.where(mends, job.delay, 0), end_of_life))
        season, bits = self._season(ready), lanes.stream.draw(Purpose.TRIP, 0, job.number)
        waits = mends & (job.rank > 0) & (uniform(bits.first) < pick(self.wait_probability, season))
        wait_hours = settle(jnp.where(waits, self.wait_hours.at(season, bits.half(2)), 0))
        travel_hours = jnp.where(mends, pick(self.travel_hours, job.rank), 0)
        work_hours = jnp.where(inspects, pick(self.visit_hours, season), 0)
        work_hours = settle(jnp.where(mends, job.work_hours, work_hours))

        begun = time_after(ready, jnp.where(job.corrective, wait_hours, 0) * HOUR)
        stopped_hours = work_hours + jnp.where(self.travel_is_downtime, travel_hours, 0)
        worked = settle(time_after(begun, stopped_hours * HOUR))
        done = jnp.maximum(worked, now + jnp.where(mends & job.corrective, SHORTEST_FAILURE, 0))
        end = settle(jnp.minimum(done, end_of_life))
        weather, work = jnp.minimum(begun, end) - ready, jnp.minimum(worked, end) - begun
        work = jnp.maximum(work, 0)

        entry = self._entry(
            now,
            end,
            settle(jnp.where(inspects, self.visit_rank, jnp.where(mends, job.rank, 0))),
            jnp.where(inspects, self.visit_technicians, job.technicians),
            work_hours + travel_hours + jnp.where(self.pay_for_wait, wait_hours, 0),
        )
        return job._replace(in_hand=inspects, number=job.number + ints(mends)), entry._replace(
            kind=jnp.where(active, Kind.RESUMED, Kind.NOTHING),
            mode=job.task,
            downtime={"logistics": end - now - weather - work, "weather": weather, "work": work},
            counts={"unfinished_jobs": active & (done + ints(inspects) > end_of_life)},
        )

    def _for_findings(self, job: WaitingJob, findings: Findings) -> WaitingJob:
        """It goes under the name of its longest task."""
        mended, task = findings.mended, findings.task
        hours = settle(jnp.where(mended, self.work_hours.at(task, findings.half), -1))
        longest = hours == fold(jnp.maximum, hours)[None]
        return WaitingJob(
            in_hand=fold(jnp.logical_or, mended),
            corrective=jnp.zeros_like(job.corrective),
            task=fold(jnp.maximum, jnp.where(longest, task, 0)),
            rank=fold(jnp.maximum, jnp.where(mended, take(self.rank, task), 0)),
            technicians=fold(jnp.maximum, jnp.where(mended, take(self.technicians, task), 0)),
            work_hours=fold(jnp.add, jnp.maximum(hours, 0)),
            delay=jnp.zeros_like(job.delay),
            number=job.number,
        )

    def _entry(self, now: Array, end: Array, rank: Array, crew: Array, paid_hours: Array) -> Entry:
        """The price of a vessel and its crew."""
        paid_hours = settle(paid_hours)
        vessels = paid_hours * pick(self.hourly_rate, rank) + pick(self.mission_rate, rank)
        labour = paid_hours * (crew * self.wage_per_hour + self.crew_per_hour)
        return Entry(
            kind=jnp.zeros_like(now),
            mode=jnp.full_like(now, NONE),
            vessel=pick(self.vessel, rank),
            start=now,
            end=end,
            vessel_days=jnp.where(rank > 0, paid_hours / 24, 0),
            downtime={},
            cost={"vessels": vessels, "labour": labour},
            counts={},
        )

    def _season(self, time: Array) -> Array:
        if self.season_of_day is None:
            return jnp.zeros_like(time)
        return take(self.season_of_day, lax.rem(day_of(time), jnp.int32(365)))


def _chosen(where: Array, new: WaitingJob, old: WaitingJob) -> WaitingJob:
    return settle(WaitingJob(*(jnp.where(where, a, b) for a, b in zip(new, old, strict=True))))

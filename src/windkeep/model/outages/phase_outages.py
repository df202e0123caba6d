"""What one job in hourly phases costs on average, if no vessel or technician is ever short."""

import functools
import itertools
from collections.abc import Iterator, Mapping

import numpy as np

from windkeep.errors import InputError
from windkeep.model.jobs import JobType
from windkeep.model.outages.costs import idle_cost, labour_cost, vessel_cost
from windkeep.model.outages.outages import Amounts, Floats, Outage, PhaseEnd, WeatherRing, added
from windkeep.model.outages.split_work import SplitWork
from windkeep.model.quantiles import mean
from windkeep.model.running_costs import running_cost
from windkeep.model.workability import mission_days
from windkeep.scenario import Scenario
from windkeep.scenario.calendars import barred_days, daily_timetables
from windkeep.scenario.distribution import Distribution
from windkeep.scenario.remedy import Remedy
from windkeep.scenario.sharing import is_organised_at_once
from windkeep.scenario.timetable import Timetable
from windkeep.scenario.vessels import Vessel
from windkeep.scenario.work import Phase, Stopping, needs_spare
from windkeep.weather.record import HOURS_PER_YEAR, MONTH_OF_DAY
from windkeep.weather.windows import steps_until

_NOON = 12
_TURNS = 32


class PhaseOutages:
    """`calls` holds how often in a year each vessel that has to be mobilised is asked for."""

    def __init__(self, scenario: Scenario, ring: WeatherRing, calls: Mapping[str, float]) -> None:
        self._scenario, self._ring, self._calls = scenario, ring, calls
        self._split_work = functools.cache(self._split_work_for)
        self._mission_waits: dict[str, Floats] = {}

    def outage(self, job: JobType) -> Outage:
        remedy = job.task.remedy if job.task else Remedy()
        total = Outage(
            cost={"parts": job.parts_cost, "mobilisation": remedy.mobilisation_cost or 0}
        )
        lead_days = remedy.lead_days or 0
        for asked, noticed, share in self._requests(job):
            asked, noticed = asked + 24 * int(lead_days), noticed + 24 * int(lead_days)
            total.add(self._from(job, asked - 24 * lead_days, noticed)[0], share)
        return total

    def planned(self, job: JobType) -> Outage:
        """The turbine runs while planned work waits, so only the work itself stops it."""
        assert job.planned is not None
        opens, total = self._ring.midnights.astype(float), Outage(cost={"parts": job.parts_cost})
        # Rounds open on few days of the record, so each day must meet every length of work.
        turns = _TURNS if any(x.work_hours.distribution != "fixed" for x in job.phases) else 1
        for turn in range(turns):
            whole, ends = self._from(job, opens, opens, turn / turns)
            stop = self._stop(job.planned.stops_turbine, ends)
            total.add(Outage(stop.hours, whole.cost, stop.lost_kwh), 1 / turns)
        return total

    def _stop(self, when: bool | Stopping, ends: list[PhaseEnd]) -> Outage:
        if when == "throughout":
            first, last = ends[0].arrival_hour, ends[-1].end_hour
            return Outage({"work": last - first}, lost_kwh=self._ring.kwh_between(first, last))
        stop = Outage({"work": 0.0})
        for done in ends if when in (True, "during_work") else ():
            stop.add(Outage({"work": done.held_hours}, lost_kwh=done.held_kwh))
        return stop

    def _requests(self, job: JobType) -> Iterator[tuple[Floats, Floats, Floats | float]]:
        """For each part of the day in which a failure's lead time may end: its mean time, when
        work is first organised, and its share.

        The office does that at the day's start, at noon or at the next day's start.
        """
        midnights = self._ring.midnights
        if is_organised_at_once(self._scenario, job.phases[0]):
            # Hours are dealt out over the days, which costs less than every hour of every day.
            for part in range(4):
                asked = midnights + 6 * (part + self._ring.levels(0))
                yield asked, asked, 1 / 4
            return
        start = self._shift_start(None)
        noon = np.maximum(start, _NOON)
        for first, last, noticed in (
            (0, start, start),
            (start, noon, noon),
            (noon, 24, start + 24),
        ):
            yield midnights + (first + last) / 2, midnights + noticed, (last - first) / 24

    def _from(
        self, job: JobType, failure: Floats, now: Floats, turn: float = 0
    ) -> tuple[Outage, list[PhaseEnd]]:
        """The whole outage, and how each phase goes."""
        scenario, ring, ends = self._scenario, self._ring, []
        total, streams = Outage({"logistics": now - failure}), itertools.count(1)

        def spread(hours: Distribution) -> Floats | float:
            return ring.spread(hours, next(streams), turn)

        for number, phase in enumerate(job.phases):
            organised = ready = now + spread(phase.organisation_hours)
            if job.spare and number == needs_spare(job.phases):
                reorder = spread(job.spare.reorder_hours) * (job.spare.stock == 0)
                ready = organised + spread(job.spare.delivery_hours) + reorder
            hours = spread(phase.work_hours)
            if not phase.carriers:
                total.add(Outage({"logistics": ready - now, "work": hours}))
                now = ready + hours
                held = hours, ring.kwh_between(ready, now)
                ends.append(PhaseEnd(ready, now, 0 * now, 0, 0, {}, ready, *held))
                continue
            called, closed = self._called(job, phase), barred_days(scenario, job.vessel_work, phase)
            for name in called:
                share, cost = self._hire(name)
                wait_hours = share * spread(self._scenario.vessels[name].mobilisation_hours)
                ready = np.maximum(ready, organised + wait_hours)
                total.add(Outage(cost=cost))
            if called and any(closed):  # the call is put off
                day = (ready // 24).astype(int)
                days = steps_until(~np.array(closed))[day % 365]
                ready = np.where(days > 0, 24 * (day + days), ready)
            ends.append(done := self._done(job, phase, ready, hours))
            last = done.arrival_hour if phase.steps else done.end_hour
            shut = np.minimum(ring.closed_hours(closed, done.start_hour, last), done.weather_hours)
            by_cause: Amounts = {"logistics": done.start_hour - now + shut}
            by_cause["weather"] = done.weather_hours - shut
            by_cause["work"] = done.end_hour - done.start_hour - done.weather_hours
            labour = labour_cost(self._scenario, phase.technicians, done.crew_days, done.crew_hours)
            total.add(Outage(by_cause, added(done.cost, {"labour": labour})))
            for name in called if not phase.steps else ():
                idle_days = done.end_hour // 24 - ready // 24 + 1 - done.crew_days
                idle_hours = np.maximum(done.end_hour - ready - done.crew_hours, 0)
                idle = idle_cost(scenario, scenario.vessels[name], idle_days, idle_hours)
                total.add(Outage(cost=idle))
            now = done.end_hour
        total.lost_kwh = self._ring.kwh_between(failure, now)
        return total, ends

    def _carriers(self, job: JobType, phase: Phase) -> tuple[str, ...]:
        """Those of a list that are there and have the seats; those at hand, if any is."""
        own = {name: self._scenario.vessels[name] for name in phase.carriers}
        able = [
            name
            for name, vessel in own.items()
            if (vessel.count != 0 or (job.planned and vessel.units))
            and phase.technicians <= (vessel.seats or np.inf)
        ]
        return tuple([name for name in able if not own[name].is_called] or able[:1])

    def _called(self, job: JobType, phase: Phase) -> list[str]:
        used = [*self._carriers(job, phase), *phase.vessels[len(phase.carriers) :]]
        return [] if job.planned else [name for name in used if name in self._calls]

    def _hire(self, name: str) -> tuple[float, Amounts]:
        """The share of a mobilisation for which a job waits, and its share of the hire.

        The request that calls a vessel waits for all of its mobilisation. With a limited number,
        requests that come during that or the charter join it, and wait for the rest.
        """
        vessel = self._scenario.vessels[name]
        hours, days = mean(vessel.mobilisation_hours), vessel.charter.days if vessel.charter else 0
        hourly = self._calls[name] / HOURS_PER_YEAR / vessel.count if vessel.count else 0
        jobs = 1 + hourly * (hours + 24 * days)
        cost: Amounts = {
            "mobilisation": vessel.mobilisation_cost / jobs,
            "vessels": days * vessel.day_rate / jobs,
        }
        moving = hours + mean(vessel.demobilisation_hours)
        use = {"mobilisation": moving, "days": days, "waiting": 24 * days}
        running = running_cost(self._scenario, vessel, use)
        return (1 + hourly * hours / 2) / jobs, added(cost, running, 1 / jobs)

    def _done(self, job: JobType, phase: Phase, ready: Floats, hours: Floats | float) -> PhaseEnd:
        if phase.steps:
            return self._mission(job, phase, ready)
        split = self._split_work(self._carriers(job, phase))
        if not split.is_possible:
            raise _never(job, phase)
        return split.done(ready, hours, job.vessel_work)

    def _split_work_for(self, carriers: tuple[str, ...]) -> SplitWork:
        return SplitWork(self._scenario, self._ring, [self._scenario.vessels[x] for x in carriers])

    def _mission(self, job: JobType, phase: Phase, ready: Floats) -> PhaseEnd:
        """A replacement waits for a day from which all of it is workable."""
        scenario = self._scenario
        if (key := phase.model_dump_json()) not in self._mission_waits:
            self._mission_waits[key] = steps_until(
                mission_days(scenario, self._ring.weather, phase)
            )
        if np.isinf(self._mission_waits[key][0]):
            raise _never(job, phase)
        carrier = scenario.vessels[phase.carriers[0]]
        start, day = self._shift_start(carrier), (ready // 24).astype(int)
        day += ready > 24 * day + start.take(day, mode="wrap")
        wait_days = self._mission_waits[key].take(day, mode="wrap")
        plans, begins = daily_timetables(scenario, phase), (day + wait_days).astype(int)
        cost: Amounts = {}
        arrival, end, crew_days, crew_hours = np.zeros((4, len(ready)))
        for plan in {id(plan): plan for plan in plans if plan}.values():
            holds = np.array([own is plan for own in plans])[begins % 365]
            cost = added(cost, self._mission_cost(job, plan, wait_days), holds)
            arrival += holds * (24 * begins + plan.stints[0].start)
            end += holds * (24 * begins + plan.stints[-1].end)
            crew_days += holds * plan.crew_days
            crew_hours += holds * plan.crew_hours
        first = 24 * day + start.take(day, mode="wrap")
        held = end - arrival, self._ring.kwh_between(arrival, end)
        return PhaseEnd(first, end, 24 * wait_days, crew_days, crew_hours, cost, arrival, *held)

    def _mission_cost(self, job: JobType, plan: Timetable, wait_days: Floats) -> Amounts:
        scenario = self._scenario
        cost: Amounts = {}
        for duty in plan.duties:
            vessel = scenario.vessels[duty.name]
            use: Amounts = dict(
                days=len(duty.days),
                trips=len(duty.spans),
                travel=duty.travel_hours,
                working=duty.working_hours,
                standby=duty.standby_hours,
            )
            cost = added(cost, vessel_cost(scenario, vessel, job.vessel_work, use))
            days = wait_days * (vessel.is_called and not job.planned)
            cost = added(cost, idle_cost(scenario, vessel, days, 24 * days, duty.overnight_hours))
        return cost

    def _shift_start(self, vessel: Vessel | None) -> Floats:
        """[day]"""
        monthly = np.array(self._scenario.crew.shifts(vessel), float)[:, 0]
        return np.asarray(monthly[MONTH_OF_DAY[self._ring.days % 365]])


def _never(job: JobType, phase: Phase) -> InputError:
    return InputError(
        f"{job.label}: the weather never has a window for {' and '.join(phase.vessels)}, so there "
        "is no long-term average"
    )

"""What one job in hourly phases costs on average, if no vessel or technician is ever short."""

import functools
import itertools
from collections.abc import Iterator, Mapping

import numpy as np

from windkeep.errors import InputError
from windkeep.model.jobs import JobType
from windkeep.model.outages.costs import carrier_cost, idle_cost, labour_cost, vessel_cost
from windkeep.model.outages.outages import Amounts, Floats, Outage, PhaseEnd, WeatherRing
from windkeep.model.outages.split_work import SplitWork
from windkeep.model.quantiles import mean
from windkeep.model.workability import mission_days
from windkeep.scenario import Scenario
from windkeep.scenario.distribution import Distribution
from windkeep.scenario.remedy import Remedy
from windkeep.scenario.sharing import is_organised_at_once
from windkeep.scenario.timetable import timetable
from windkeep.scenario.vessels import Vessel
from windkeep.scenario.work import Phase, needs_spare
from windkeep.weather.record import HOURS_PER_YEAR, MONTH_OF_DAY
from windkeep.weather.windows import steps_until

_NOON = 12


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
            total.add(self._from(job, asked - 24 * lead_days, noticed), share)
        return total

    def planned(self, job: JobType) -> Outage:
        """The turbine runs while planned work waits, so only the work itself stops it."""
        assert job.planned is not None
        start = self._ring.midnights + self._shift_start(None)
        cost = self._from(job, start, start).cost | {"parts": job.parts_cost}
        hours = job.planned.stops_turbine * sum(mean(phase.work_hours) for phase in job.phases)
        # Work falls on calm days, and so loses less than the mean.
        kw = [self._kw_at_work(job, phase) * mean(phase.work_hours) for phase in job.phases]
        return Outage({"work": hours}, cost, job.planned.stops_turbine * np.sum(kw, axis=0))

    def _kw_at_work(self, job: JobType, phase: Phase) -> Floats:
        """The mean power in the first hours of a phase that is ready on each day [day]."""
        start, hours = self._ring.midnights + self._shift_start(None), 1.0
        if phase.carriers:
            hours = min(mean(phase.work_hours), 4)
            start = self._done(job, phase, start, hours).end_hour - hours
        return self._ring.kwh_between(start, start + hours) / hours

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

    def _from(self, job: JobType, failure: Floats, now: Floats) -> Outage:
        total, streams = Outage({"logistics": now - failure}), itertools.count(1)

        def spread(hours: Distribution) -> Floats | float:
            return self._ring.spread(hours, next(streams))

        for number, phase in enumerate(job.phases):
            organised = ready = now + spread(phase.organisation_hours)
            if job.spare and number == needs_spare(job.phases):
                reorder = spread(job.spare.reorder_hours) * (job.spare.stock == 0)
                ready = organised + spread(job.spare.delivery_hours) + reorder
            hours = spread(phase.work_hours)
            if not phase.carriers:
                total.add(Outage({"logistics": ready - now, "work": hours}))
                now = ready + hours
                continue
            called = self._called(job, phase)
            for name in called:
                share, cost = self._hire(name)
                wait_hours = share * spread(self._scenario.vessels[name].mobilisation_hours)
                ready = np.maximum(ready, organised + wait_hours)
                total.add(Outage(cost=cost))
            done = self._done(job, phase, ready, hours)
            by_cause: Amounts = {"logistics": done.start_hour - now, "weather": done.weather_hours}
            by_cause["work"] = done.end_hour - done.start_hour - done.weather_hours
            labour = labour_cost(self._scenario, phase.technicians, done.crew_days, done.crew_hours)
            total.add(Outage(by_cause, {"vessels": done.vessel_cost, "labour": labour}))
            for name in called if not phase.steps else ():
                idle_days = done.end_hour // 24 - ready // 24 + 1 - done.crew_days
                idle_hours = np.maximum(done.end_hour - ready - done.crew_hours, 0)
                idle = idle_cost(self._scenario.vessels[name], idle_days, idle_hours)
                total.add(Outage(cost={"vessels": idle}))
            now = done.end_hour
        total.lost_kwh = self._ring.kwh_between(failure, now)
        return total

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
        return (1 + hourly * hours / 2) / jobs, cost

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
        scenario, work = self._scenario, job.vessel_work
        if (key := phase.model_dump_json()) not in self._mission_waits:
            self._mission_waits[key] = steps_until(
                mission_days(scenario, self._ring.weather, phase)
            )
        if np.isinf(self._mission_waits[key][0]):
            raise _never(job, phase)
        carrier = scenario.vessels[phase.carriers[0]]
        start, day = self._shift_start(carrier), (ready // 24).astype(int)
        day += ready > 24 * day + start.take(day, mode="wrap")
        wait_days, shifts = (
            self._mission_waits[key].take(day, mode="wrap"),
            scenario.crew.shifts(carrier),
        )
        usual = max(shifts, key=shifts.count)
        plan = timetable(phase, scenario.vessels, usual, scenario.farm.distance_to_port_km)
        cost = np.zeros(len(ready))
        for duty in plan.duties:
            vessel, days = scenario.vessels[duty.name], len(duty.days)
            hours = duty.travel_hours + duty.working_hours + duty.standby_hours
            if vessel.kind == "helicopter":
                cost += carrier_cost(scenario, vessel, work, days, hours)
            else:
                cost += vessel_cost(vessel, work, days, hours, len(duty.spans))
            idle_days = wait_days * (vessel.is_called and not job.planned)
            cost += idle_cost(vessel, idle_days, 24 * idle_days + duty.overnight_hours)
        first = 24 * day + start.take(day, mode="wrap")
        end = 24 * (day + wait_days) + plan.stints[-1].end
        return PhaseEnd(first, end, 24 * wait_days, plan.crew_days, plan.crew_hours, cost)

    def _shift_start(self, vessel: Vessel | None) -> Floats:
        """[day]"""
        monthly = np.array(self._scenario.crew.shifts(vessel), float)[:, 0]
        return np.asarray(monthly[MONTH_OF_DAY[self._ring.days % 365]])


def _never(job: JobType, phase: Phase) -> InputError:
    return InputError(
        f"{job.label}: the weather never has a window for {' and '.join(phase.vessels)}, so there "
        "is no long-term average"
    )

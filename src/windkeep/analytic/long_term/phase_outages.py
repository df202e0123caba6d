"""What one job in hourly phases costs on average, if no vessel or technician is ever short."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from windkeep.analytic.long_term.outages import Outage, Site, steps_until
from windkeep.errors import InputError
from windkeep.model.jobs import Job
from windkeep.model.quantiles import mean
from windkeep.model.workability import SPLIT_WORK, has_run, mission_days, window_hours
from windkeep.operations.columns import Floats
from windkeep.scenario import Scenario
from windkeep.scenario.remedy import Remedy
from windkeep.scenario.sharing import shortest_window_hours
from windkeep.scenario.timetable import timetable
from windkeep.scenario.work import Phase, needs_spare
from windkeep.weather.record import HOURS_PER_YEAR, MONTH_OF_DAY

_NOON = 12


class Done(NamedTuple):
    """A phase, for each day [day] on which it is ready to start."""

    end_hour: Floats  # from the record's start
    weather_hours: Floats
    crew_hours: Floats | float
    vessel_cost: Floats | float


class PhasedJobs:
    """`calls` holds how often in a year each vessel that has to be mobilised is asked for."""

    def __init__(self, scenario: Scenario, site: Site, calls: Mapping[str, float]) -> None:
        self._scenario, self._site, self._calls = scenario, site, calls
        self._days = np.arange(len(site.midnights))

    def outage(self, job: Job) -> Outage:
        """Work is organised from the day's start, from noon or from the next day's start."""
        start, total = self._shift(None)[0], Outage(cost={"parts": job.parts_cost})
        remedy = job.task.remedy if job.task else Remedy()
        total.cost["mobilisation"] = remedy.mobilisation_cost or 0
        noon, lead_hours = np.maximum(start, _NOON), 24 * (remedy.lead_days or 0)
        for first, last, noticed in (
            (0, start, start),
            (start, noon, noon),
            (noon, 24, start + 24),
        ):
            failure, noticed = (self._site.midnights + x for x in ((first + last) / 2, noticed))
            total.add(self._from(job, failure, noticed + lead_hours), (last - first) / 24)
        return total

    def planned(self, job: Job) -> Outage:
        """The turbine runs while planned work waits, so only the work itself stops it."""
        assert job.planned is not None
        start = self._site.midnights + self._shift(None)[0]
        cost = self._from(job, start, start).cost | {"parts": job.parts_cost}
        hours = sum(p.hours or sum(step.hours for step in p.steps or ()) for p in job.phases)
        hours *= job.planned.stops_turbine
        power_kw = (self._site.kwh_until(start + 24) - self._site.kwh_until(start)) / 24
        return Outage({"work": hours}, cost, hours * power_kw)

    def _from(self, job: Job, failure: Floats, now: Floats) -> Outage:
        crew, total = self._scenario.crew, Outage({"logistics": now - failure})
        for number, phase in enumerate(job.phases):
            organised = ready = now + mean(phase.organisation_hours)
            if job.spare and number == needs_spare(job.phases):
                reorder = mean(job.spare.reorder_hours) * (job.spare.stock == 0)
                ready = organised + mean(job.spare.delivery_hours) + reorder
            if phase.vessel is None:
                total.add(Outage({"logistics": ready - now, "work": phase.hours or 0}), 1)
                now = ready + (phase.hours or 0)
                continue
            for name in filter(self._calls.__contains__, phase.vessels if not job.planned else ()):
                wait_hours, cost = self._hire(name)
                ready = np.maximum(ready, organised + wait_hours)
                total.add(Outage(cost=cost), 1)
            start = self._shift(phase.vessel)[0]
            day = (ready // 24).astype(int)
            day += ready > 24 * day + start.take(day, mode="wrap")
            laps, within = np.divmod(day, len(self._days))
            done = (self._mission if phase.steps else self._split)(job.label, phase)
            end, weather, crew_hours, vessel_cost = (
                np.broadcast_to(amount, day.shape)[within] for amount in done
            )
            ready, end = 24 * day + start[within], end + laps * self._site.hours
            hours = {"logistics": ready - now, "weather": weather, "work": end - ready - weather}
            labour = phase.technicians * crew_hours * crew.wage_per_hour
            total.add(Outage(dict(hours), {"vessels": vessel_cost, "labour": labour}), 1)
            now = end
        total.lost_kwh = self._site.kwh_until(now) - self._site.kwh_until(failure)
        return total

    def _shift(self, name: str | None) -> tuple[Floats, Floats]:
        """Each day's first and last hour of work [day]."""
        monthly = self._scenario.crew.shifts(self._scenario.vessels[name] if name else None)
        start, end = np.array(monthly, float)[MONTH_OF_DAY.take(self._days, mode="wrap")].T
        return start, end

    def _hire(self, name: str) -> tuple[float, dict[str, Floats | float]]:
        """A job's mean wait for a vessel, and its share of the hire.

        The request that calls a vessel waits for all of its mobilisation. With a limited number,
        requests that come during that or the charter join it, and wait for the rest.
        """
        vessel = self._scenario.vessels[name]
        hours, days = mean(vessel.mobilisation_hours), vessel.charter.days if vessel.charter else 0
        hourly = self._calls[name] / HOURS_PER_YEAR / vessel.count if vessel.count else 0
        jobs = 1 + hourly * (hours + 24 * days)
        cost: dict[str, Floats | float] = {
            "mobilisation": vessel.mobilisation_cost / jobs,
            "vessels": days * (vessel.day_rate + 24 * vessel.hourly_rate) / jobs,
        }
        return hours * (1 + hourly * hours / 2) / jobs, cost

    def _price(
        self, name: str, days: Floats | int, hours: Floats | float, trips: Floats | int
    ) -> Floats | float:
        vessel = self._scenario.vessels[name]
        time = 0 if vessel.charter else days * vessel.day_rate + hours * vessel.hourly_rate
        return time + trips * vessel.fuel_per_trip + vessel.mission_rate

    def _split(self, label: str, phase: Phase) -> Done:
        """Each day's longest window takes what it can of the work."""
        assert phase.vessel is not None and phase.hours is not None
        scenario, days = self._scenario, self._days
        vessel = scenario.vessels[phase.vessel]
        bits = window_hours(scenario, self._site.weather, vessel, vessel.bounds_for(*SPLIT_WORK))
        window = np.sum([has_run(bits, length) for length in range(1, 25)], axis=0)
        run = (1 << window) - 1
        opens = np.argmax([(bits >> hour) & run == run for hour in range(24)], axis=0)
        trip = vessel.trip_hours(scenario.farm.distance_to_port_km)
        sails = window >= shortest_window_hours(scenario, vessel)
        if not sails.any():
            raise _never(label, phase)
        start, end = self._shift(phase.vessel)
        laps = 2 + int(phase.hours / (window - 2 * trip)[sails].sum())

        def before(daily: np.ndarray) -> Floats:
            return np.append(0.0, np.cumsum(np.tile(daily, laps)))

        work, sailings = before(np.where(sails, window - 2 * trip, 0)), before(sails)
        lost = before(np.where(sails, end - start - window, 24))
        last = np.searchsorted(work, work[days] + phase.hours - 1e-6) - 1
        left = phase.hours - (work[last] - work[days])
        trips, then = sailings[last + 1] - sailings[days], last % len(days)
        hours = phase.hours + 2 * trip * trips
        return Done(
            24 * last + opens[then] + trip + left,
            lost[last] - lost[days] + (opens - start)[then],
            hours,
            self._price(phase.vessel, trips, hours, 1 if vessel.stays_offshore else trips),
        )

    def _mission(self, label: str, phase: Phase) -> Done:
        """A replacement waits for a day from which all of it is workable."""
        assert phase.vessel is not None
        scenario = self._scenario
        wait_days = steps_until(mission_days(scenario, self._site.weather, phase))
        if np.isinf(wait_days[0]):
            raise _never(label, phase)
        shifts = scenario.crew.shifts(scenario.vessels[phase.vessel])
        usual = max(shifts, key=shifts.count)
        plan = timetable(phase, scenario.vessels, usual, scenario.farm.distance_to_port_km)
        cost: Floats | float = 0.0
        for duty in plan.duties:
            vessel = scenario.vessels[duty.name]
            hours = duty.travel_hours + duty.working_hours + duty.standby_hours
            cost = cost + self._price(duty.name, len(duty.days), hours, len(duty.spans))
            if not vessel.charter:
                by_day, by_hour = vessel.waiting_day_rate, vessel.waiting_hourly_rate
                idle_days = wait_days * vessel.is_called
                cost = cost + idle_days * (vessel.day_rate if by_day is None else by_day)
                idle_hours = 24 * idle_days + duty.overnight_hours
                cost = cost + idle_hours * (vessel.hourly_rate if by_hour is None else by_hour)
        end = 24 * (self._days + wait_days) + plan.stints[-1].end
        return Done(end, 24 * wait_days, plan.crew_hours, cost)


def _never(label: str, phase: Phase) -> InputError:
    return InputError(
        f"{label}: the weather never has a window for {' and '.join(phase.vessels)}, so there is "
        "no long-term average"
    )

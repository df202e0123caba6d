"""What a failure, a renewal and a visit cost at each review, and the load between two visits.

They are means over the weather record, with a true forecast and nothing else in a job's way.
"""

import functools
import math
from collections.abc import Callable, Mapping

import numpy as np

from windkeep.errors import InputError
from windkeep.model.durations import repair_days, repair_hours, rounded_days
from windkeep.model.jobs import JobType
from windkeep.model.outages.costs import labour_cost, vessel_cost
from windkeep.model.outages.day_outages import DayOutages
from windkeep.model.outages.outages import Amounts, Outage, WeatherRing, added, whole_days
from windkeep.model.outages.phase_outages import PhaseOutages
from windkeep.model.quantiles import Floats, mean
from windkeep.model.tariffs import (
    daily_factors,
    hourly_tariff,
    price_factors,
    rank_of,
    ranked_vessels,
)
from windkeep.model.workability import ShiftAccess
from windkeep.scenario import Scenario
from windkeep.scenario.remedy import Remedy
from windkeep.scenario.sharing import visit_vessel
from windkeep.scenario.waiting import Waiting
from windkeep.weather.record import HOURS_PER_YEAR, MONTH_OF_DAY, Weather
from windkeep.weather.windows import steps_until
from windkeep_kernels.vocabulary import REVIEW_HOURS

PERIODS = HOURS_PER_YEAR // REVIEW_HOURS  # in a year
_LEAST_VISIT = 0.01  # worths are shares of a visit's cost, so none may be free


class Prices:
    """Each is [review]. `calls` is how often a year each vessel that is mobilised is wanted."""

    def __init__(self, scenario: Scenario, weather: Weather, calls: Mapping[str, float]) -> None:
        forecast = scenario.forecast.model_copy(update={"name": "perfect", "horizon_days": 365})
        self._scenario = scenario = scenario.model_copy(update={"forecast": forecast})
        self._ring = ring = WeatherRing(scenario, weather)
        self._days, self._phases = DayOutages(scenario, ring), PhaseOutages(scenario, ring, calls)
        self._period_of_day = (ring.midnights + 12) % HOURS_PER_YEAR // REVIEW_HOURS
        self._reviews = np.arange(math.ceil(24 * scenario.farm.simulated_days / REVIEW_HOURS))
        self._of_length = functools.cache(self._job_of_length)

    def failure(self, job: JobType) -> Floats:
        assert job.task is not None
        return self._by_review(self._work(job, job.task.remedy, corrective=True))

    def renewal(self, job: JobType) -> Floats:
        """On top of the visit that found the damage."""
        assert job.task is not None
        remedy = job.task.remedy.model_copy(update={"lead_days": 0})
        if job.phases or self._scenario.strategy.findings == "job":
            return self._by_review(self._work(job._replace(spare=None), remedy, corrective=False))
        return self._by_review(_supplies(remedy))

    def inspection(self, cost: float) -> Floats:
        return self._by_review(Outage(cost={"inspection": cost}))

    def visit(self) -> Floats:
        scenario, crew = self._scenario, self._scenario.crew
        if scenario.waiting:
            return np.maximum(self._by_review(self._by_month(self._waiting_visit)), _LEAST_VISIT)
        hours, arrivals = crew.shift_end_hour - crew.shift_start_hour, self._arrivals[:-1]
        vessel = scenario.vessels[visit_vessel(scenario)]
        travel = min(2 * vessel.trip_hours(scenario.farm.distance_to_port_km), hours)
        use: Amounts = dict(days=1, trips=1, travel=travel, working=hours - travel, standby=0)
        labour = labour_cost(scenario, crew.size, 1, hours)
        cost = added(vessel_cost(scenario, vessel, "corrective", use), {"labour": labour})
        visit = Outage(cost=cost, lost_kwh=self._ring.kwh_between(arrivals, arrivals + hours))
        return np.maximum(self._by_review(visit, np.arange(len(arrivals)) % PERIODS), _LEAST_VISIT)

    def loads(self, hourly: Floats) -> Floats:
        """The mean of the lowest, middle and highest third of the years [period, third].

        They run from one review's visit to the next's, and so carry storms and delays.
        """
        total = np.append(0, np.cumsum(hourly))
        laps, hour = np.divmod(self._arrivals, len(hourly))
        taken = np.diff(laps * total[-1] + total[hour]).reshape(-1, PERIODS)
        years = len(taken)
        thirds = np.sort(taken, axis=0).repeat(3, axis=0).reshape(3, years, PERIODS).mean(axis=1)
        return np.asarray(thirds.T * years / (total[-1] or np.inf))

    @functools.cached_property
    def _arrivals(self) -> np.ndarray:
        """The hour of the visit that each review of the record would call, and the next one's."""
        scenario, weather = self._scenario, self._ring.weather
        reviews = REVIEW_HOURS * np.arange(PERIODS * weather.years + 1)
        workable = ShiftAccess(weather).workable(scenario, scenario.vessels[visit_vessel(scenario)])
        if scenario.waiting or not workable.any():
            return reviews
        day = -((scenario.crew.shift_start_hour - reviews) // 24)
        day += steps_until(workable).take(day, mode="wrap").astype(int)
        return np.asarray(24 * day + scenario.crew.shift_start_hour)

    def _work(self, job: JobType, remedy: Remedy, corrective: bool) -> Outage:
        assert job.task is not None
        job = job._replace(task=job.task._replace(remedy=remedy))
        if self._scenario.waiting:
            return self._by_month(functools.partial(self._waiting_job, job, corrective))
        if not job.phases:
            return self._whole_days(job, days_done=0 if corrective else 1)
        try:
            outage = self._phases.outage(job)
        except InputError:
            raise _no_window(job) from None
        if not corrective:  # the turbine runs while a finding waits
            hours = sum(mean(phase.work_hours) for phase in job.phases)
            outage.lost_kwh = outage.lost_kwh * hours / sum(outage.hours.values())
        return outage

    def _whole_days(self, job: JobType, days_done: int) -> Outage:
        """A length for which the record has no window is priced as the longest that it has."""
        assert job.task is not None
        scenario, remedy = self._scenario, job.task.remedy
        expected = whole_days(repair_days(scenario, job.task.repair)).astype(np.float64)
        days = rounded_days(expected * scenario.uncertainty.repair_time_mean) - days_done
        # Jobs that differ only in their supplies share a price.
        repair = job.task.repair.model_copy(update={"mean_days": 1, "hours": None, "cov": 0})
        bare = job.task._replace(mode=0, remedy=Remedy(repair=repair, lead_days=remedy.lead_days))
        plain, total = JobType("", 0, job.work, (), 0, job.spare, task=bare), _supplies(remedy)
        for length, count in zip(*np.unique(days[days > 0], return_counts=True), strict=True):
            possible = (self._of_length(plain, n) for n in range(min(int(length), 365), 0, -1))
            if (outage := next(filter(None, possible), None)) is None:
                raise _no_window(job)
            total.add(outage, count / len(days))
        return total

    def _job_of_length(self, job: JobType, days: int) -> Outage | None:
        assert job.task is not None
        repair = job.task.repair.model_copy(update={"mean_days": days})
        task = job.task._replace(remedy=job.task.remedy.model_copy(update={"repair": repair}))
        try:
            return self._days.outage(job._replace(task=task))
        except InputError:
            return None

    def _waiting_job(self, job: JobType, corrective: bool, month: Waiting) -> Outage:
        assert job.task is not None
        scenario, task = self._scenario, job.task
        vessel = ranked_vessels(scenario)[rank_of(scenario, task) - 1]
        work, travel = mean(repair_hours(task.repair)), hourly_tariff(scenario, vessel).travel_hours
        wait = month.wait_probability * mean(month.wait_hours)
        outage = self._hired(
            vessel, task.repair.technicians, work + travel + month.pay_for_wait * wait
        )
        outage.add(_supplies(task.remedy))
        stopped = work + month.travel_is_downtime * travel
        outage.hours = {"work": stopped + corrective * (wait + 24 * (task.remedy.lead_days or 0))}
        if corrective and month.inspect_first:
            outage.add(self._waiting_visit(month))
        return outage

    def _waiting_visit(self, month: Waiting) -> Outage:
        visit = self._hired(
            visit_vessel(self._scenario), month.visit_technicians, month.visit_hours
        )
        return Outage({"work": month.visit_hours}, visit.cost)

    def _hired(self, vessel: str, technicians: int, hours: float) -> Outage:
        tariff = hourly_tariff(self._scenario, vessel)
        labour = hours * (technicians * tariff.wage_per_hour + tariff.crew_per_hour)
        return Outage(
            cost={"vessels": hours * tariff.hourly_rate + tariff.mission_rate, "labour": labour}
        )

    def _by_month(self, outage_in: Callable[[Waiting], Outage]) -> Outage:
        """Under waiting times: for each day of the record, with the energy that it loses."""
        assert self._scenario.waiting is not None
        ring, total, month_of_day = self._ring, Outage(), MONTH_OF_DAY[self._ring.days % 365]
        for month in range(12):
            total.add(
                outage_in(self._scenario.waiting.in_month(month + 1)), 1.0 * (month_of_day == month)
            )
        noon, hours = ring.midnights + 12.0, total.hours["work"]
        total.lost_kwh = ring.kwh_between(noon, noon + hours)
        return total

    def _by_review(self, outage: Outage, periods: np.ndarray | None = None) -> Floats:
        """From amounts for each day of the record, or for each of some `periods`."""
        scenario, total = self._scenario, np.zeros(len(self._reviews))
        periods = self._period_of_day if periods is None else periods
        lost = outage.lost_kwh * scenario.economics.price_per_kwh
        for category, amount in (outage.cost | {"lost_production": lost}).items():
            by_period = np.bincount(periods, amount + np.zeros(len(periods))) / np.bincount(periods)
            total += by_period[self._reviews % PERIODS] * self._factor(category)
        return total

    def _factor(self, category: str) -> Floats | float:
        if (factor := price_factors(self._scenario).get(category)) is None:
            return 1.0
        day = ((self._reviews + 0.5) * REVIEW_HOURS // 24).astype(int)
        return np.asarray(
            mean(factor.level) * daily_factors(self._scenario, factor, day[-1] + 1)[day]
        )


def _supplies(remedy: Remedy) -> Outage:
    return Outage(
        cost={"parts": remedy.parts_cost or 0, "mobilisation": remedy.mobilisation_cost or 0}
    )


def _no_window(job: JobType) -> InputError:
    return InputError(
        f"components.{job.label}: risk_based needs the price of its repair, but the weather never "
        "has a window for that"
    )

"""Jobs of whole days, each planned on the morning after its failure with a true forecast."""

import functools
import math

import numpy as np

from windkeep.errors import InputError
from windkeep.model.durations import repair_days
from windkeep.model.jobs import JobType
from windkeep.model.outages.costs import labour_cost, vessel_cost
from windkeep.model.outages.outages import Amounts, Floats, Outage, WeatherRing, added, whole_days
from windkeep.model.quantiles import mean
from windkeep.model.tariffs import vessels_by_day_rate
from windkeep.model.workability import ShiftAccess, trip_hours
from windkeep.scenario import Scenario
from windkeep.scenario.calendars import closed_to_all
from windkeep.scenario.sharing import crew_size, vessels_for
from windkeep.weather.windows import steps_until, steps_until_window


class DayOutages:
    def __init__(self, scenario: Scenario, ring: WeatherRing) -> None:
        self._scenario, self._ring = scenario, ring
        self._vessels = list(scenario.vessels.values())
        self._access = ShiftAccess(ring.weather)
        self._plans = functools.cache(self._plans_for)

    def outage(self, job: JobType) -> Outage:
        assert job.task is not None
        scenario, remedy, repair = self._scenario, job.task.remedy, job.task.repair
        if job.task.remote:
            nothing = np.zeros(len(self._ring.days))
            return self._job(nothing, nothing, {}, length=1, lead_days=0, technicians=0)
        days, lead_days = whole_days(repair_days(scenario, repair)), remedy.lead_days or 0
        if spare := job.spare:
            hours = mean(spare.delivery_hours) + mean(spare.reorder_hours) * (spare.stock == 0)
            lead_days += hours / 24
        total = Outage(
            cost={"parts": job.parts_cost, "mobilisation": remedy.mobilisation_cost or 0}
        )
        ring, closed = self._ring, closed_to_all(scenario, vessels_for(scenario, repair))
        for length, count in zip(*np.unique(days, return_counts=True), strict=True):
            planned = min(int(length), scenario.forecast.horizon_days)
            plans = self._plans(vessels_for(scenario, repair), planned)
            if plans is None:
                raise InputError(
                    f"components.{job.label}: a repair may take {length} days, and the weather "
                    "never has such a window, so there is no long-term average"
                )
            wait_days, vessel = plans
            first_day = ring.days + wait_days
            closed_days = (
                ring.closed_hours(
                    closed, ring.midnights.astype(float), 24.0 * first_day.astype(float)
                )
                / 24
            )
            hire, crew = self._hire(vessel, first_day, int(length)), crew_size(scenario, repair)
            one = self._job(wait_days, closed_days, hire, int(length), lead_days, crew)
            total.add(one, count / len(days))
        return total

    def _hire(self, chosen: np.ndarray, first_day: Floats, days: int) -> Amounts:
        """Of the vessel that is `chosen` on each day [day]."""
        scenario, crew = self._scenario, self._scenario.crew
        hours, day = days * (crew.shift_end_hour - crew.shift_start_hour), first_day.astype(int)
        cost: Amounts = {}
        for number in np.unique(chosen):
            vessel = self._vessels[number]
            travel = np.minimum(2 * days * trip_hours(scenario, vessel), hours)[day % 365]
            use: Amounts = dict(days=days, trips=days, travel=travel, working=hours - travel)
            own = vessel_cost(scenario, vessel, "corrective", use | {"standby": 0})
            cost = added(cost, own, chosen == number)
        return cost

    def _job(
        self,
        wait_days: Floats,
        closed_days: Floats,
        hire: Amounts,
        length: int,
        lead_days: float,
        technicians: int,
    ) -> Outage:
        """From the plan for each day [day]."""
        crew, ring, total = self._scenario.crew, self._ring, Outage()
        shift_hours = crew.shift_end_hour - crew.shift_start_hour
        # A part of a day's lead carries the day's last failures past one more midnight.
        whole, late_hour = math.floor(lead_days), 24 * (1 - lead_days % 1)
        for first, last, days_on in ((0, late_hour, whole + 1), (late_hour, 24, whole + 2)):
            if first == last:
                continue
            failure_hour = (first + last) / 2
            hours: Amounts = {
                "logistics": 24 * days_on
                - failure_hour
                + crew.shift_start_hour
                + 24 * np.roll(closed_days, -days_on),
                "weather": 24 * np.roll(wait_days - closed_days, -days_on),
                "work": 24 * (length - 1) + shift_hours,
            }
            labour = labour_cost(self._scenario, technicians, length, length * shift_hours)
            cost = added({"labour": labour}, {k: np.roll(x, -days_on) for k, x in hire.items()})
            failure = ring.midnights + failure_hour
            lost_kwh = ring.kwh_between(failure, failure + sum(hours.values()))
            total.add(Outage(hours, cost, lost_kwh), (last - first) / 24)
        return total

    def _plans_for(self, vessels: frozenset[str], length: int) -> tuple[Floats, np.ndarray] | None:
        """The wait and the vessel that are chosen on each day [day], if any day has a plan."""
        scenario, ring, forecast = self._scenario, self._ring, self._scenario.forecast
        names = [name for name in vessels_by_day_rate(scenario) if name in vessels]
        own = [scenario.vessels[name] for name in names]
        rates = np.array([vessel.day_rate for vessel in own])
        workable = np.array([self._access.workable(scenario, vessel) for vessel in own])
        waits = np.minimum(steps_until_window(workable, length), forecast.horizon_days)
        lost_kwh = ring.kwh_between(ring.midnights, ring.midnights + 24 * (waits + length))
        cost = length * rates[:, None] + lost_kwh * scenario.economics.price_per_kwh
        in_sight = waits + length <= forecast.horizon_days
        score = np.where(in_sight, waits if scenario.dispatch.rule == "earliest" else cost, np.inf)
        best = score.argmin(axis=0)
        wait_days = waits[best, ring.days]
        decided = in_sight.any(axis=0) & ((wait_days == 0) | (forecast.name != "rolling"))
        if not decided.any():
            return None
        put_off = steps_until(decided)
        then = (ring.days + put_off.astype(int)) % len(ring.days)
        return put_off + wait_days[then], np.take(
            [list(scenario.vessels).index(x) for x in names], best[then]
        )

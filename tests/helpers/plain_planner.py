"""The planning rules in plain Python and float64, day by day, to check the kernels against."""

import itertools

import numpy as np

from windkeep.model.batches import Round, models_for
from windkeep.model.inputs.model import inputs_for
from windkeep_kernels.logistics.plans import unpack


class Planner:
    """Plans on the true weather. Days count from the record's start, and wrap round it."""

    def __init__(self, scenario, weather):
        self.scenario = scenario
        curve, crew = scenario.farm.power_curve, scenario.crew
        wind_ms, wave_m = weather.columns["wind_speed"], weather.columns["wave_height"]
        self.hourly_kwh = np.interp(wind_ms, curve.wind_ms, curve.power_kw, left=0, right=0)
        self.daily_kwh = self.hourly_kwh.reshape(-1, 24).sum(axis=1).tolist()
        self.days = len(self.daily_kwh)
        self.workable = {}
        for name, vessel in sorted(scenario.vessels.items(), key=lambda item: item[1].day_rate):
            fine = np.ones(len(wind_ms), bool)
            for values, limit in ((wave_m, vessel.max_wave_m), (wind_ms, vessel.max_wind_ms)):
                fine &= limit is None or values <= limit
            shifts = fine.reshape(-1, 24)[:, crew.shift_start_hour : crew.shift_end_hour]
            if name in (scenario.dispatch.vessels or scenario.vessels):
                self.workable[name] = shifts.all(axis=1).tolist()

    def plan(self, today, job_days):
        """The vessel and first day of a job, or None if no day of the record gives it a plan."""
        for day in range(today, today + self.days):
            offers = [self._offer(name, day, job_days) for name in self.workable]
            offers = [offer for offer in offers if offer]
            if offers:
                _, vessel, first_day = min(offers, key=lambda offer: offer[0])
                if first_day == day or self.scenario.forecast.name != "rolling":
                    return vessel, first_day
        return None

    def _offer(self, vessel, today, job_days):
        horizon = self.scenario.forecast.horizon_days
        needed, run, kwh = min(job_days, horizon), 0, 0.0
        for day in range(today, today + horizon):
            run = run + 1 if self.workable[vessel][day % self.days] else 0
            kwh += self.daily_kwh[day % self.days]
            if run == needed:
                cost = needed * self.scenario.vessels[vessel].day_rate
                cost += kwh * self.scenario.economics.price_per_kwh
                earliest = self.scenario.dispatch.rule == "earliest"
                return day if earliest else cost, vessel, day - needed + 1
        return None


def integral(hourly, start_hour, end_hour):
    """Of a series that repeats, and whose every value holds for an hour."""
    edges = [start_hour, *range(int(start_hour) + 1, int(end_hour) + 1), end_hour]
    return sum(hourly[int(a) % len(hourly)] * (b - a) for a, b in itertools.pairwise(edges))


def tabulated_plans(scenario, weather, lifetime=0):
    """The kernel's vessel and days of waiting [job days − 1, forecast, day] for one lifetime."""
    [model] = models_for(
        [Round(0, inputs_for(scenario, weather), range(lifetime, lifetime + 1))], 1
    )
    plans, members = np.asarray(model.logistics.plans)[0], model.logistics.members
    shape = (len(plans), 1 if members is None else int(members), 365 * weather.years)
    return unpack(plans[:, : shape[1] * shape[2]].reshape(shape), len(scenario.vessels))

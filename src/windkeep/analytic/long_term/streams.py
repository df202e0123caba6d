"""Each kind of job in a scenario: how often it comes, and what one of them costs."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from windkeep.analytic.long_term.day_outages import DayOutages
from windkeep.analytic.long_term.failure_rates import mode_rates
from windkeep.analytic.long_term.outages import Outage, WeatherRing, equally_likely
from windkeep.analytic.long_term.phase_outages import PhaseOutages
from windkeep.model.jobs import JobType, jobs_of
from windkeep.model.processes.base import Rate
from windkeep.model.quantiles import mean
from windkeep.model.standing import rounds_of
from windkeep.scenario import Scenario


class JobStream(NamedTuple):
    """Jobs of one kind, as the whole farm would have them if no turbine ever stood still."""

    label: str
    rate: Rate
    outage: Outage  # of one turbine
    turbines: float = 1.0  # that one job stops
    is_failure: bool = True
    needs_running: bool = False


def job_streams(scenario: Scenario, ring: WeatherRing) -> Iterator[JobStream]:
    farm, every = scenario.farm, jobs_of(scenario)
    rates = [
        rate._replace(per_year=farm.turbines * rate.per_year)
        for rate in mode_rates(scenario, ring.weather)
    ]
    failures = list(zip(every[: len(rates)], rates, strict=True))
    failures += [
        (job, Rate(job.plant.items * mean(job.plant.rate_per_year) * farm.failure_rate_factor))
        for job in every
        if job.plant
    ]
    calls = {name: 0.0 for name, vessel in scenario.vessels.items() if vessel.is_called}
    for job, rate in failures:
        for name in calls.keys() & {name for phase in job.phases for name in phase.vessels}:
            calls[name] += rate.per_year
    by_days, by_hours = DayOutages(scenario, ring), PhaseOutages(scenario, ring, calls)

    for job, rate in failures:
        outage = by_hours.outage(job) if job.phases else by_days.outage(job)
        if job.plant:
            stopped = (job.plant.stopped_by(n, farm.turbines) for n in range(job.plant.items))
            yield JobStream(job.label, rate, outage, float(np.mean([len(set(x)) for x in stopped])))
        else:
            yield JobStream(job.label, rate, outage, needs_running=not farm.fails_while_stopped)
    for job in filter(lambda job: job.planned, every):
        rate = _planned_rate(scenario, job)
        yield JobStream(job.label, rate, by_hours.planned(job), is_failure=False)


def _planned_rate(scenario: Scenario, job: JobType) -> Rate:
    """A round's jobs fall in the year in which it opens, and are spread evenly over its season."""
    work, farm = job.planned, scenario.farm
    assert work is not None
    each: float = len(work.turbines or range(farm.turbines))
    if work.jobs is not None:
        each = float(np.floor(equally_likely(work.jobs) + 0.5).mean())
    rounds, by_day = np.zeros(math.ceil(farm.days / 365)), np.zeros(365)
    for opens, closes in rounds_of(scenario, work):
        if opens >= 365 * farm.warm_up_years:
            rounds[opens // 365 - farm.warm_up_years] += 1
            by_day[np.arange(opens, closes) % 365] = 365 / (closes - opens)
    return Rate(each * float(rounds.mean()), by_day, rounds / (rounds.mean() or 1))

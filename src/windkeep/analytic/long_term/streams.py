"""Each kind of job in a scenario: how often it comes, and what one of them costs."""

import math
from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np

from windkeep.analytic.long_term.failure_rates import mode_rates
from windkeep.model.jobs import JobType, jobs_of
from windkeep.model.modes import modes_of
from windkeep.model.outages.day_outages import DayOutages
from windkeep.model.outages.outages import Outage, WeatherRing, equally_likely
from windkeep.model.outages.phase_outages import PhaseOutages
from windkeep.model.processes.base import Rate
from windkeep.model.quantiles import mean
from windkeep.model.standing import rounds_of
from windkeep.scenario import Scenario
from windkeep.scenario.work import PlannedWork


class JobStream(NamedTuple):
    """Jobs of one kind, as the whole farm would have them if no turbine ever stood still."""

    label: str
    rate: Rate
    outage: Outage  # of one turbine
    turbines: float = 1.0  # that one job stops
    is_failure: bool = True
    # What keeps it from coming: any stop of its turbine, only its own outage, or nothing.
    paused_by: Literal["any stop", "itself"] | None = None


def job_streams(scenario: Scenario, ring: WeatherRing) -> Iterator[JobStream]:
    farm, every, modes = scenario.farm, jobs_of(scenario), modes_of(scenario)
    rates = [
        rate._replace(per_year=farm.turbines * rate.per_year)
        for rate in mode_rates(scenario, ring.weather)
    ]
    failures = list(zip(every[: len(rates)], rates, strict=True))
    failures += [
        (job, Rate(job.plant.items * mean(job.plant.rate_per_year) * farm.failure_rate_factor))
        for job in every
        if job.plant and job.plant.rate_per_year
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
            poisson = modes[job.mode].component.poisson is not None
            runs_on = farm.fails_while_stopped and poisson
            yield JobStream(job.label, rate, outage, paused_by="itself" if runs_on else "any stop")
    for job in filter(lambda job: job.planned, every):
        rate = _planned_rate(scenario, job)
        yield JobStream(job.label, rate, by_hours.planned(job), is_failure=False)


def _planned_rate(scenario: Scenario, job: JobType) -> Rate:
    """A round's jobs fall in the year in which it opens. They all begin on its first day if they
    can, and are otherwise spread evenly over its season."""
    work, farm = job.planned, scenario.farm
    assert work is not None
    at_once = begins_at_once(scenario, job)
    rounds, by_day = np.zeros(math.ceil(farm.days / 365)), np.zeros(365)
    for opens, closes in rounds_of(scenario, work):
        if opens >= 365 * farm.warm_up_years:
            rounds[opens // 365 - farm.warm_up_years] += 1
            days = np.arange(opens, opens + 1 if at_once else closes)
            np.add.at(by_day, days % 365, 365 / len(days))
    per_year = _jobs_a_round(scenario, work) * float(rounds.mean())
    return Rate(per_year, by_day / max(rounds.sum(), 1), rounds / (rounds.mean() or 1))


def _jobs_a_round(scenario: Scenario, work: PlannedWork) -> float:
    if work.jobs is not None:
        return float(np.floor(equally_likely(work.jobs) + 0.5).mean())
    return len(work.turbines or range(scenario.farm.turbines))


def begins_at_once(scenario: Scenario, job: JobType) -> bool:
    """Whether there are vessels and technicians for all of a round's jobs, one a turbine."""
    assert job.planned is not None
    crews = _jobs_a_round(scenario, job.planned)
    if crews > scenario.farm.turbines:
        return False
    for phase in job.phases:
        if any(crews * phase.technicians > count for count in scenario.crew.head_counts or ()):
            return False
        for vessel in (scenario.vessels[name] for name in phase.vessels):
            units: float = getattr(vessel.reserved, job.work)
            if job.work == "calendar_work" or not units:
                units += math.inf if vessel.count is None else vessel.count
            if crews > units:
                return False
    return True

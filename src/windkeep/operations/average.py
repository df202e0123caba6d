"""The long-term average: each mode's rate times the mean outage that the weather gives it."""

import json
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from windkeep.analytic.long_term.failure_rates import mode_rates
from windkeep.analytic.long_term.outages import DayJobs, Outage, Site
from windkeep.analytic.long_term.phase_outages import PhasedJobs
from windkeep.errors import InputError
from windkeep.model.jobs import Job, jobs_of
from windkeep.model.layout import causes_of
from windkeep.model.modes import modes_of
from windkeep.model.processes.base import Rate
from windkeep.model.quantiles import mean
from windkeep.operations.columns import FilePath, Floats
from windkeep.operations.events.rankings import SEASONS, season_of_month
from windkeep.operations.trees import with_units
from windkeep.scenario import Scenario
from windkeep.scenario.dates import day_of_year
from windkeep.scenario.fields import parse
from windkeep.scenario.sharing import shares_resources
from windkeep.weather.record import HOURS_PER_YEAR, MONTH_OF_DAY, Weather
from windkeep_kernels.vocabulary import CATEGORIES

# What a simulation holds under the same name, as a total over the farm's life.
COMPARED = ("cost_total", "availability_time", "availability_energy", "failures", "downtime_hours")
_STATISTICS = ["mean", "low", "high"]


class _Stream(NamedTuple):
    """Jobs of one kind, as the whole farm would have them if no turbine ever stood still."""

    label: str
    rate: Rate
    outage: Outage  # of all the turbines that one job stops
    is_failure: bool = True
    needs_running: bool = False


def long_term_average(scenario: Scenario, weather: Weather) -> xr.Dataset:
    if scenario.waiting is not None:
        raise InputError("waiting: the long-term average takes its waits from a weather record")
    site, farm, economics = Site(scenario, weather), scenario.farm, scenario.economics
    streams = list(_streams(scenario, site))
    season = np.tile(season_of_month(MONTH_OF_DAY), weather.years)
    share = np.bincount(season) / len(season)

    def summed(stream: _Stream, amount: Floats | float) -> Floats:
        """What each season adds to a year [season]."""
        rate = stream.rate.per_year * np.resize(stream.rate.by_day, len(season))
        return np.bincount(season, rate * amount) / len(season)

    jobs = np.array([summed(s, 1.0) for s in streams])
    lost_kwh = np.array([summed(s, s.outage.lost_kwh) for s in streams])
    causes = causes_of(scenario)
    hours = np.array([[summed(s, s.outage.hours.get(c, 0.0)) for c in causes] for s in streams])
    cost = np.array([[summed(s, s.outage.cost.get(c, 0.0)) for c in CATEGORIES] for s in streams])
    cost[:, CATEGORIES.index("lost_production")] = lost_kwh * economics.price_per_kwh
    wait_hours = hours[:, causes.index("weather")] / np.where(jobs > 0, jobs, np.nan)

    # A stopped turbine cannot fail, so each season's failures count for the share that it runs.
    down = hours.sum(axis=1) / (farm.turbines * HOURS_PER_YEAR * share)
    paused = np.array([stream.needs_running for stream in streams])
    running = np.maximum(1 - down[~paused].sum(axis=0), 0) / (1 + down[paused].sum(axis=0))
    weight = np.where(paused[:, None], running, 1)
    jobs, lost_kwh = jobs * weight, lost_kwh * weight
    hours, cost = hours * weight[:, None], cost * weight[:, None]
    standing = np.outer(_standing_costs(scenario), share)
    by_category = cost.sum(axis=0) + standing

    years, money = farm.days / 365, {"units": economics.currency}
    discount = (1 + economics.interest_rate) ** -((np.arange(farm.days) + 0.5) / 365)
    failures = jobs[[stream.is_failure for stream in streams]].sum()
    variables: dict[str, Any] = {
        "cost_total": ((), by_category.sum() * discount.sum() / 365, money),
        "availability_time": share @ running,
        "availability_energy": 1 - lost_kwh.sum() / (farm.turbines * site.kwh_per_year or np.inf),
        "failures": failures * years,
        "downtime_hours": hours.sum() * years,
        "yearly_cost": ((), by_category.sum(), money),
        "yearly_cost_by_category": ("category", by_category.sum(axis=1), money),
        "yearly_cost_by_mode": ("mode", cost.sum(axis=(1, 2)), money),
        "yearly_cost_by_season": ("season", by_category.sum(axis=0), money),
        "yearly_jobs_by_mode": ("mode", jobs.sum(axis=1)),
        "yearly_downtime_hours_by_cause": ("cause", hours.sum(axis=(0, 2)), {"units": "h"}),
        "availability_by_season": ("season", running),
        "weather_wait_hours": (("mode", "season"), wait_hours),
    }
    modes = [stream.label for stream in streams]
    labels = {"category": CATEGORIES, "cause": causes, "season": SEASONS, "mode": modes}
    coords = {name: np.array(own, object) for name, own in labels.items()}
    attrs = {
        "weather_source": weather.source,
        "weather_synthetic": int(weather.synthetic),
        "left_out": left_out(scenario),
    }
    return with_units(xr.Dataset(variables, coords, attrs))


def _streams(scenario: Scenario, site: Site) -> Iterator[_Stream]:
    farm, modes = scenario.farm, modes_of(scenario)
    every = jobs_of(scenario)
    jobs = [*every[: len(modes)], *(job for job in every if job.plant)]
    rates = [
        rate._replace(per_year=farm.turbines * rate.per_year)
        for rate in mode_rates(scenario, site.weather)
    ]
    rates += [Rate(job.plant.items * mean(job.plant.rate_per_year)) for job in jobs if job.plant]
    calls = {name: 0.0 for name, vessel in scenario.vessels.items() if vessel.is_called}
    for job, rate in zip(jobs, rates, strict=True):
        for name in calls.keys() & {name for phase in job.phases for name in phase.vessels}:
            calls[name] += rate.per_year
    by_days, by_hours = DayJobs(scenario, site), PhasedJobs(scenario, site, calls)

    for number, (job, rate) in enumerate(zip(jobs, rates, strict=True)):
        outage = by_hours.outage(job) if job.phases else by_days.outage(modes[number])
        if job.plant:
            items = range(job.plant.items)
            stopped = np.mean([len(job.plant.stopped_by(item, farm.turbines)) for item in items])
            hours = {cause: stopped * own for cause, own in outage.hours.items()}
            outage = Outage(hours, outage.cost, stopped * outage.lost_kwh)
        needs_running = not (job.plant or farm.fails_while_stopped)
        yield _Stream(job.label, rate, outage, needs_running=needs_running)
    for job in filter(lambda job: job.planned, every):
        yield _Stream(job.label, _planned_rate(scenario, job), by_hours.planned(job), False)


def _planned_rate(scenario: Scenario, job: Job) -> Rate:
    """Its jobs, spread evenly over the life and over its season."""
    work, farm = job.planned, scenario.farm
    assert work is not None
    first, last = day_of_year(work.start), day_of_year(work.end)
    opens = np.arange(
        365 * (work.first_year - 1) + first, farm.days, 365 * (work.every_years or 999)
    )
    each = len(work.turbines or range(farm.turbines)) if work.jobs is None else mean(work.jobs)
    in_season = (np.arange(365) - first) % 365 <= (last - first) % 365
    return Rate(len(opens) * each / farm.years, in_season / in_season.mean())


def _standing_costs(scenario: Scenario) -> list[float]:
    """In a year [category]."""
    crew, vessels = scenario.crew, scenario.vessels.values()
    spares = [job.spare for job in jobs_of(scenario)]
    charters = [
        (v, (v.count or 0) * len(v.charter.dates or ()), v.charter.days)
        for v in vessels
        if v.charter
    ]
    costs = {
        "labour": crew.yearly_cost + (crew.technicians or 0) * crew.yearly_cost_per_technician,
        "fixed": sum(vessel.yearly_cost * vessel.units for vessel in vessels)
        + sum(spare.yearly_cost for spare in spares if spare),
        "vessels": sum(n * days * (v.day_rate + 24 * v.hourly_rate) for v, n, days in charters),
        "mobilisation": sum(n * vessel.mobilisation_cost for vessel, n, _ in charters),
    }
    return [costs.get(category, 0.0) for category in CATEGORIES]


def left_out(scenario: Scenario) -> list[str]:
    """What this scenario has that the average ignores."""
    doubt, vessels = scenario.uncertainty, scenario.vessels.values()
    modes, jobs = modes_of(scenario), jobs_of(scenario)
    limited = scenario.crew.technicians is not None or any(v.count is not None for v in vessels)
    ignored = {
        "inspections and replacements, and the failures that they prevent": any(
            mode.strategy.policies for mode in modes
        ),
        "forecast error": scenario.forecast.errs,
        "uncertain access and repair times": doubt.access_sd or doubt.repair_time_sd,
        "the age of wearing components, which fail less while new": any(
            not mode.component.poisson for mode in modes
        ),
        "queues for vessels and technicians": limited,
        "trips that jobs share": any(job.phases for job in jobs),
        "waits for a charter's date or quorum, and jobs that outlast one": any(
            vessel.charter for vessel in vessels
        ),
        "stock-outs": any(job.stock for job in jobs),
        "mobilisation and special prices for planned work": any(job.planned for job in jobs),
        "yearly costs of vessels or technicians whose number is not set": any(
            vessel.yearly_cost and vessel.count is None for vessel in vessels
        )
        or (scenario.crew.yearly_cost_per_technician and scenario.crew.technicians is None),
        "all but day rates and the crew's cost per day, in jobs of whole days": shares_resources(
            scenario
        )
        and any(not (job.phases or (job.task and job.task.remote)) for job in jobs),
        "price factors": scenario.economics.price_factors,
    }
    return [what for what, present in ignored.items() if present]


def beside_store(store: FilePath, point: Mapping[str, Any]) -> xr.Dataset:
    """The average for a store's scenario, with that store's means and their 95% intervals."""
    from windkeep.analysis.statistics import mean_interval
    from windkeep.execution.tasks import weather_of  # late, since these need Zarr
    from windkeep.io.store.location import Location
    from windkeep.io.store.reading import open_results, position, stored_point

    config, checksum = stored_point(store, point)
    scenario = parse(Scenario, config)
    result = long_term_average(scenario, weather_of(Location.of(store), scenario, checksum))
    stored = open_results(store)
    for dim in json.loads(stored.attrs["point_dims"]):
        stored = stored.isel({dim: position(dim, stored[dim].values.tolist(), point)})
    means = [mean_interval(stored[name]).sel(statistic=_STATISTICS).to_numpy() for name in COMPARED]
    labels = {"figure": np.array(COMPARED, object), "statistic": np.array(_STATISTICS, object)}
    return result.assign(simulated=xr.DataArray(means, labels))

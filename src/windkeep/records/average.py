"""The long-term average: each mode's rate times the mean outage that the weather gives it."""

import json
from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from windkeep.records.columns import FilePath, Floats
from windkeep.records.failure_rates import rate_of
from windkeep.records.outages import DayJobs, Site
from windkeep.records.rankings import SEASONS, season_of_month
from windkeep.records.trees import with_units
from windkeep.scenario import Scenario
from windkeep.scenario.fields import parse
from windkeep.simulation.modes import modes_of
from windkeep.weather.record import HOURS_PER_YEAR, Weather
from windkeep_kernels.vocabulary import CATEGORIES, CAUSES

# What a simulation holds under the same name, as a total over the farm's life.
COMPARED = ("cost_total", "availability_time", "availability_energy", "failures", "downtime_hours")
_STATISTICS = ["mean", "low", "high"]


def long_term_average(scenario: Scenario, weather: Weather) -> xr.Dataset:
    site, farm, modes = Site(scenario, weather), scenario.farm, modes_of(scenario)
    jobs = DayJobs(scenario, site)
    months = np.arange("2001", "2002", dtype="M8[D]").astype("M8[M]").astype(int)
    season = np.tile(season_of_month(months), weather.years)
    days = np.bincount(season)
    share = days / len(season)

    def seasonal(daily: Floats | float) -> Floats:
        return np.bincount(season, np.broadcast_to(daily, season.shape)) / days

    # For a turbine that is running, per year [mode, ..., season].
    failures, hours, lost_kwh, cost = [], [], [], []
    for mode in modes:
        rate, outage = rate_of(scenario, mode, weather), jobs.outage(mode)
        hazard = rate.per_year * rate.by_day
        amounts = outage.cost | {
            "lost_production": outage.lost_kwh * scenario.economics.price_per_kwh
        }
        failures.append(seasonal(hazard))
        hours.append([seasonal(hazard * outage.hours.get(cause, 0.0)) for cause in CAUSES])
        lost_kwh.append(seasonal(hazard * outage.lost_kwh))
        cost.append([seasonal(hazard * amounts.get(name, 0.0)) for name in CATEGORIES])

    # A stopped turbine cannot fail, so each season's rates count for the share that it runs.
    running = 1 / (1 + np.sum(hours, axis=(0, 1)) / HOURS_PER_YEAR)
    weight = farm.turbines * share * running
    yearly_cost, yearly_hours = np.array(cost) @ weight, np.array(hours) @ weight
    years, money = farm.days / 365, {"units": scenario.economics.currency}
    discounted_years = (
        (1 + scenario.economics.interest_rate) ** -((np.arange(farm.days) + 0.5) / 365)
    ).sum() / 365
    potential_kwh = farm.turbines * site.kwh_per_year or np.inf
    with np.errstate(invalid="ignore"):  # a mode with a rate of zero
        wait_hours = np.array(hours)[:, CAUSES.index("weather")] / failures
    variables: dict[str, Any] = {
        "cost_total": ((), yearly_cost.sum() * discounted_years, money),
        "availability_time": share @ running,
        "availability_energy": 1 - (lost_kwh @ weight).sum() / potential_kwh,
        "failures": (failures @ weight).sum() * years,
        "downtime_hours": yearly_hours.sum() * years,
        "yearly_cost": ((), yearly_cost.sum(), money),
        "yearly_cost_by_category": ("category", yearly_cost.sum(axis=0), money),
        "yearly_cost_by_mode": ("mode", yearly_cost.sum(axis=1), money),
        "yearly_cost_by_season": ("season", np.sum(cost, axis=(0, 1)) * weight, money),
        "yearly_failures_by_mode": ("mode", failures @ weight),
        "yearly_downtime_hours_by_cause": ("cause", yearly_hours.sum(axis=0), {"units": "h"}),
        "availability_by_season": ("season", running),
        "weather_wait_hours": (("mode", "season"), wait_hours),
    }
    labels = {
        "category": CATEGORIES,
        "cause": CAUSES,
        "season": SEASONS,
        "mode": [mode.label for mode in modes],
    }
    coords = {name: np.array(own, object) for name, own in labels.items()}
    attrs = {
        "weather_source": weather.source,
        "weather_synthetic": int(weather.synthetic),
        "left_out": left_out(scenario),
    }
    return with_units(xr.Dataset(variables, coords, attrs))


def left_out(scenario: Scenario) -> list[str]:
    """What this scenario has that the average ignores."""
    uncertainty, components = scenario.uncertainty, scenario.components.values()
    ignored = {
        "planned work, and the failures that it prevents": scenario.strategy.policies,
        "forecast error": scenario.forecast.errs,
        "uncertain access and repair times": uncertainty.access_sd or uncertainty.repair_time_sd,
        "the age of wearing components, which fail less while new": not all(
            component.poisson for component in components
        ),
    }
    return [what for what, present in ignored.items() if present]


def beside_store(store: FilePath, point: Mapping[str, Any]) -> xr.Dataset:
    """The average for a store's scenario, with that store's means and their 95% intervals."""
    from windkeep.runs.tasks import weather_of  # late, since these need Zarr
    from windkeep.statistics import mean_interval
    from windkeep.store.location import Location
    from windkeep.store.reading import open_results, position, stored_point

    config, checksum = stored_point(store, point)
    scenario = parse(Scenario, config)
    result = long_term_average(scenario, weather_of(Location.of(store), scenario, checksum))
    stored = open_results(store)
    for dim in json.loads(stored.attrs["point_dims"]):
        stored = stored.isel({dim: position(dim, stored[dim].values.tolist(), point)})
    means = [mean_interval(stored[name]).sel(statistic=_STATISTICS).to_numpy() for name in COMPARED]
    labels = {"figure": np.array(COMPARED, object), "statistic": np.array(_STATISTICS, object)}
    return result.assign(simulated=xr.DataArray(means, labels))

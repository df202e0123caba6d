"""Inputs for jobs of whole days: their lengths, the real weather's access, and the plans."""

import functools
import math
from typing import Any, NamedTuple

import numpy as np
from jax import Array
from numpy.typing import NDArray
from scipy import special

from windkeep.model.durations import repair_days, rounded_days
from windkeep.model.inputs.arrays import f32, flags, i32, quantiles, ticks, u8
from windkeep.model.inputs.production import mean_turbine
from windkeep.model.inputs.site import SiteTables
from windkeep.model.modes import Task
from windkeep.model.quantiles import table
from windkeep.model.tariffs import vessels_by_day_rate
from windkeep.model.workability import ShiftLimits
from windkeep.scenario import Scenario
from windkeep.scenario.distribution import Distribution
from windkeep.scenario.reuse import by_parts_read
from windkeep.scenario.sharing import shares_resources, vessels_for, visit_vessel
from windkeep.weather.windows import steps_until
from windkeep_kernels.clocks import HOUR, RunningSum
from windkeep_kernels.draws import QUANTILE_CELLS, Quantiles
from windkeep_kernels.logistics.day_jobs import HAZARD_STEPS, REMOTE, DayJobs
from windkeep_kernels.logistics.plans import NO_WAIT_ENDS, DispatchRule, longest_short_wait

Ints = NDArray[np.int64]

_CERTAIN_HAZARD = 20.0  # more than any exponential draw


class PerfectForecast(NamedTuple):
    """What `perfect_plans` takes beside the rule of dispatch."""

    workable_days: Array
    energy_kwh: RunningSum
    longest_days: Array


@by_parts_read
def day_jobs(
    scenario: Scenario, site: SiteTables, tasks: list[Task], whole_farms: bool
) -> tuple[DayJobs, DispatchRule]:
    """`plans` is large, so it is left to be filled just before a kernel needs it."""
    expected_days, reach_days, _ = _job_lengths(scenario, tasks)
    longest_trip_days = min(2 * reach_days, 1024) - 1
    sets = vessel_sets(scenario, tasks)
    dispatch = _dispatch(
        scenario, sets, min(reach_days, scenario.forecast.horizon_days), whole_farms
    )

    limits, access_sd = _limits(scenario), scenario.uncertainty.access_sd
    visitor = list(scenario.vessels).index(visit_vessel(scenario))
    logistics = DayJobs(
        plans=i32(0),
        members=None,
        vessel_set=i32(
            [sets.index(vessels_for(scenario, t.repair)) if sails(t) else REMOTE for t in tasks]
        ),
        expected_days=expected_days,
        overrun=overrun(scenario),
        access=_access_tables(site).access(limits, access_sd, longest_trip_days),
        days_to_visit=_access_tables(site).days_to_visit(limits[visitor]),
        visit_vessel=i32(visitor),
        day_rate=dispatch.day_rate,
        labour_per_day=f32(scenario.crew.cost_per_day),
        shift_start=ticks(scenario.crew.shift_start_hour, HOUR),
        shift_end=ticks(scenario.crew.shift_end_hour, HOUR),
        horizon_days=i32(scenario.forecast.horizon_days),
        uncertain_access=bool(access_sd),
        longest_trip_days=longest_trip_days,
    )
    return logistics, dispatch


def perfect_forecast(scenario: Scenario, site: SiteTables, tasks: list[Task]) -> PerfectForecast:
    _, reach_days, longest_days = _job_lengths(scenario, tasks)
    if scenario.uncertainty.overruns or shares_resources(scenario):
        longest_days = reach_days
    runs = _access_tables(site).runs(_limits(scenario))
    return PerfectForecast(runs, mean_turbine(scenario, site).kwh, i32(longest_days))


def sails(task: Task) -> bool:
    """Whether it is a job of whole days that needs a vessel."""
    return not task.remote and not task.repair.phases


@by_parts_read
def vessel_sets(scenario: Scenario, tasks: list[Task]) -> list[frozenset[str]]:
    """Those that tasks choose from, and then each vessel alone that may stand in for a busy one."""
    sets = [vessels_for(scenario, task.repair) for task in tasks if sails(task)] or [frozenset()]
    limited = {name for name, vessel in scenario.vessels.items() if vessel.count is not None}
    if scenario.crew.head_counts:  # a vessel may bring a crew of its own
        limited |= {name for name, vessel in scenario.vessels.items() if vessel.own_crew}
    others = [frozenset([x]) for own in sets if len(own) > 1 and own & limited for x in sorted(own)]
    return list(dict.fromkeys(sets + others))


def overrun(scenario: Scenario) -> Quantiles | None:
    """A job's real length over its expected one."""
    mean, sd = scenario.uncertainty.repair_time_mean, scenario.uncertainty.repair_time_sd
    factor = Distribution(distribution="lognormal", mean=mean, cov=sd / mean)
    return quantiles([table(factor)]) if scenario.uncertainty.overruns else None


@by_parts_read
def _job_lengths(scenario: Scenario, tasks: list[Task]) -> tuple[Quantiles, int, int]:
    """Each task's expected days; a power of two that none exceeds; and a nearer round number."""
    repairs = dict.fromkeys(task.repair for task in tasks if sails(task))
    lengths = {repair: repair_days(scenario, repair) for repair in repairs}
    return _tabulated(tuple(lengths[task.repair] if sails(task) else None for task in tasks))


@functools.lru_cache(maxsize=8)
def _tabulated(lengths: tuple[Distribution | None, ...]) -> tuple[Quantiles, int, int]:
    rows = {x: rounded_days(table(x)) if x else np.ones(QUANTILE_CELLS) for x in set(lengths)}
    days = np.array([rows[length] for length in lengths])
    longest_days = max(32, 8 * math.ceil(days.max() / 8))
    reach_days = 1 << (longest_days - 1).bit_length()
    # As bytes, they leave more of a CPU's cache to the weather.
    return Quantiles(u8(days) if reach_days < 256 else i32(days)), reach_days, longest_days


def _dispatch(
    scenario: Scenario, vessel_sets: list[frozenset[str]], lengths: int, whole_farms: bool
) -> DispatchRule:
    day_rates = [vessel.day_rate for vessel in scenario.vessels.values()]
    return DispatchRule(
        allowed=flags([[name in allowed for name in scenario.vessels] for allowed in vessel_sets]),
        preference=i32([list(scenario.vessels).index(v) for v in vessels_by_day_rate(scenario)]),
        day_rate=f32(day_rates),
        price_per_kwh=f32(scenario.economics.price_per_kwh),
        earliest=flags(scenario.dispatch.rule == "earliest"),
        today_only=flags(scenario.forecast.name == "rolling"),
        horizon_days=scenario.forecast.horizon_days,
        lengths=lengths,
        # A fleet compares waits, so it needs even those that outlast its life.
        short=not whole_farms and scenario.farm.simulated_days < longest_short_wait(len(day_rates)),
    )


def days_until(happens: NDArray[np.bool_]) -> Ints:
    """`steps_until` [row, day], as a kernel holds it."""
    return _days_until(happens.tobytes(), happens.shape)


@functools.lru_cache(maxsize=32)  # the points of a sweep share their limits
def _days_until(content: bytes, shape: tuple[int, ...]) -> Ints:
    happens = np.frombuffer(content, bool).reshape(shape)
    return np.minimum(steps_until(happens), NO_WAIT_ENDS).astype(np.int64)


@by_parts_read
def _limits(scenario: Scenario) -> tuple[ShiftLimits, ...]:
    return tuple(ShiftLimits.of(scenario, vessel) for vessel in scenario.vessels.values())


class _AccessTables:
    """The real weather, as `DayJobs` holds it. The points of a sweep share their limits."""

    def __init__(self, site: SiteTables) -> None:
        self._ratio = site.access.limit_ratio
        self.days_to_visit = functools.lru_cache(32)(self._days_to_visit)
        self.runs = functools.lru_cache(32)(self._runs)
        self.access = functools.lru_cache(32)(self._access)

    def _days_to_visit(self, limits: ShiftLimits) -> Array:
        return i32(days_until(self._ratio(limits) <= 1))

    def _runs(self, limits: tuple[ShiftLimits, ...]) -> Array:
        """The workable days in a row [vessel, day]."""
        return i32(np.array([days_until(self._ratio(own) > 1) for own in limits], np.int32))

    def _access(self, limits: tuple[ShiftLimits, ...], access_sd: float, trip_days: int) -> Array:
        if not access_sd:
            runs = np.minimum(_run_on(np.asarray(self.runs(limits)), trip_days), trip_days)
            return u8(runs) if trip_days < 256 else i32(runs)
        ratio = np.array([self._ratio(own) for own in limits])
        hazard = np.minimum(-special.log_ndtr((1 - ratio) / access_sd), _CERTAIN_HAZARD)
        hazard = _run_on(hazard, trip_days)
        steps = np.rint((hazard.cumsum(axis=1) - hazard) * HAZARD_STEPS).astype(np.int64)
        return i32(steps.astype(np.int32))


_access_tables = functools.lru_cache(maxsize=1)(_AccessTables)


def _run_on(daily: NDArray[Any], more_days: int) -> NDArray[Any]:
    return np.hstack([daily, daily.take(np.arange(more_days), axis=-1, mode="wrap")])

"""The strategy as per-mode settings of the kernel's policies."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from jax import Array

from windkeep.model.inputs.arrays import (
    f32,
    f32_if_any,
    flags,
    i32,
    often_alike,
    per_turbine,
    ticks,
)
from windkeep.model.inputs.failures import wear
from windkeep.model.inputs.site import Floats, SiteTables
from windkeep.model.modes import Mode, Task, planned_tasks, tasks_of, vessel_set
from windkeep.model.quantiles import table
from windkeep.model.sensors import sensor_bills
from windkeep.scenario import Scenario
from windkeep.scenario.sharing import shares_resources, visit_vessel
from windkeep.scenario.strategy import Strategy
from windkeep.weather.record import MONTH_OF_DAY
from windkeep.weather.windows import steps_until
from windkeep_kernels.clocks import DAY, YEAR
from windkeep_kernels.condition import Maintenance
from windkeep_kernels.policy import Policy, Season
from windkeep_kernels.replacement import Replacement
from windkeep_kernels.sensor_bills import SensorBills
from windkeep_kernels.tasks import TaskTable

_LONGEST_YEARS = 200  # of an age or a block: longer than any life, and shorter than NEVER
_BILL_ROWS = 64  # so that most lengths of life share a kernel


class _Vessels(NamedTuple):
    names: frozenset[str]
    together: bool  # as in phases, which use them all; otherwise any one will do


def maintenance(scenario: Scenario, site: SiteTables, modes: list[Mode]) -> Maintenance:
    tasks = tasks_of(modes)
    planned = planned_tasks(modes, tasks)
    needs = [_Vessels(vessel_set(scenario, task), bool(task.repair.phases)) for task in tasks]
    present = [None if task.remote else own for task, own in zip(tasks, needs, strict=True)]
    visitor = _Vessels(frozenset([visit_vessel(scenario)]), together=True)

    def serves(jobs: list[_Vessels | None], wanted: list[list[int]]) -> list[list[bool]]:
        """Whether what has come for each job [job] can do all of each mode's tasks [mode]."""
        return [
            [
                bool(came and own) and all(_can_do(came, needs[task]) for task in own)
                for own in wanted
            ]
            for came in jobs
        ]

    replacements = [own[:1] for own in planned]
    return Maintenance(
        wear=wear(scenario, site, modes),
        policy=_policy(scenario, site, modes, serves(present[: len(modes)], planned)),
        replacement=_replacement(scenario, modes, serves([visitor, *present], replacements)),
        tasks=_tasks(modes, tasks, planned),
        sensor_bills=_sensor_bills(scenario),
    )


def _can_do(came: _Vessels | None, wanted: _Vessels) -> bool:
    if came is None:
        return False
    # Of vessels that a planner chooses among, any one may be the one that came.
    there = [came.names] if came.together else [frozenset([name]) for name in came.names]
    return all(wanted.names <= own if wanted.together else wanted.names & own for own in there)


def _tasks(modes: list[Mode], tasks: list[Task], planned: list[list[int]]) -> TaskTable:
    rows = [own or [number] for number, own in enumerate(planned)]
    columns, leads = 1, [mode.remedy.lead_days or 0 for mode in modes]
    if any(len(row) > 1 for row in rows):
        columns = max(2, *(m.component.markov.stages for m in modes if m.component.markov))
    return TaskTable(
        parts_cost=f32([task.remedy.parts_cost or 0 for task in tasks]),
        mobilisation_cost=f32_if_any([task.remedy.mobilisation_cost or 0 for task in tasks]),
        lead_ticks=ticks(leads, DAY) if any(leads) else None,
        planned=i32([row + row[:1] * (columns - len(row)) for row in rows]),
        mode=i32([task.mode for task in tasks]) if len(tasks) > len(modes) else None,
    )


def _policy(
    scenario: Scenario, site: SiteTables, modes: list[Mode], serves: list[list[bool]]
) -> Policy | None:
    general, own = scenario.strategy, [mode.strategy for mode in modes]
    looked_at = np.array([[strategy.inspects] for strategy in own])
    if not looked_at.any():
        return None
    interval = _column(modes, "inspection", lambda s: s.interval_years, np.inf)
    alarm_level = _column(modes, "monitoring", lambda s: s.alarm_threshold, 1)
    failure_waits, months = None, [strategy.inspection_months for strategy in own]
    if interval is not None:
        # A mode that is not inspected itself waits for the most frequent of the inspections.
        leading = np.where(np.isfinite(interval[:, 0]), np.arange(len(modes)), interval.argmin())
        months = [months[mode] for mode in leading]
    if any(strategy.failures == "at_inspection" for strategy in own):
        assert interval is not None
        waits = [mode.strategy.failures == "at_inspection" and not mode.remote for mode in modes]
        failure_waits = ticks(np.where(waits, interval[leading, 0], 1 / YEAR), YEAR)
    seen_at_failure = looked_at.T & serves if general.inspect_at_failure else None
    reviewed = None
    if any("risk_based" in strategy.policies for strategy in own):
        from windkeep.model.inputs.reviews import reviews  # late: only this needs SciPy's trees

        reviewed = reviews(scenario, site, seen_at_failure)
    return Policy(
        interval=None if interval is None else ticks(interval, YEAR),
        season=_season(months) if interval is not None and any(months) else None,
        alarm_level=None if alarm_level is None else f32(alarm_level),
        sensor_miss=f32_if_any(
            _column(modes, "monitoring", lambda s: s.sensor_miss_probability, 0)
        ),
        false_alarm_ticks=_false_alarm_ticks(modes),
        reviews=reviewed,
        repair_threshold=f32([[strategy.repair_threshold] for strategy in own]),
        detection_ceiling=f32([[strategy.detection.max_probability] for strategy in own]),
        detection_scale=often_alike([table(strategy.detection.scale) for strategy in own]),
        inspection_cost=f32([[strategy.inspection_cost] for strategy in own]),
        seen_at_failure=None if seen_at_failure is None else flags(seen_at_failure),
        failure_waits=failure_waits,
        findings_need_a_job=general.findings == "job",
        skip_overdue=general.overdue_inspections == "skip",
    )


def _sensor_bills(scenario: Scenario) -> SensorBills | None:
    if not (bills := list(sensor_bills(scenario))) or shares_resources(scenario):
        return None
    amount, start, end = np.pad(bills, ((0, -len(bills) % _BILL_ROWS), (0, 0))).T
    return SensorBills(ticks(start, DAY), ticks(end, DAY), f32(amount), i32(len(bills)))


def _season(months: list[tuple[int, ...] | None]) -> Season:
    within = np.array([np.isin(MONTH_OF_DAY + 1, own or range(1, 13)) for own in months])
    return Season(i32(steps_until(within)), i32(steps_until(within[:, ::-1])[:, ::-1]))


def _false_alarm_ticks(modes: list[Mode]) -> Array | None:
    rate = _column(modes, "monitoring", lambda strategy: strategy.false_alarms_per_year, 0)
    return f32(YEAR / np.maximum(rate, 1e-20)) if rate is not None and rate.any() else None


def _replacement(
    scenario: Scenario, modes: list[Mode], serves: list[list[bool]]
) -> Replacement | None:
    def period(policy: str, years: Callable[[Strategy], float]) -> Array | None:
        column = _column(modes, policy, lambda s: min(years(s), _LONGEST_YEARS), np.inf)
        return None if column is None else ticks(column, YEAR)

    age_limit = period("age_replacement", lambda strategy: strategy.age_years)
    block = period("block_replacement", lambda strategy: strategy.block_years)
    if age_limit is None and block is None:
        return None
    window = _column(modes, "opportunistic", lambda strategy: strategy.opportunity_years, -1)
    ages = per_turbine([mode.component.initial_age_years for mode in modes], scenario.farm.turbines)
    names = [mode.name for mode in modes]
    firsts = [
        n if m.component.law.own_modes() else names.index(m.name) for n, m in enumerate(modes)
    ]
    return Replacement(
        age_limit=age_limit,
        age_so_far=ticks(ages, YEAR) if ages.any() else None,
        block=block,
        window=None if window is None else ticks(window, YEAR),
        renews=i32([n if mode.renews else -1 for n, mode in zip(firsts, modes, strict=True)]),
        serves=flags(serves),
    )


def _column(
    modes: list[Mode], policy: str, value: Callable[[Strategy], float], otherwise: float
) -> Floats | None:
    """A setting of each mode under `policy` [mode, 1], or None if no mode is."""
    applies = [bool(mode.planned) and policy in mode.strategy.policies for mode in modes]
    if not any(applies):
        return None
    values = np.where(applies, [value(mode.strategy) for mode in modes], otherwise)
    return values[:, None].astype(float)

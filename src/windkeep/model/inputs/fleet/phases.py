"""The table of phases: what each needs, and where its jobs stand in the queue."""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from windkeep.errors import InputError
from windkeep.model.inputs.arrays import columns, flags, i32
from windkeep.model.inputs.fleet.durations import in_ticks
from windkeep.model.inputs.fleet.transports import Role, Transports, split_roles
from windkeep.model.jobs import JobType
from windkeep.model.quantiles import mean
from windkeep.scenario import Scenario
from windkeep.scenario.distribution import Distribution
from windkeep.scenario.sharing import (
    carriers_relied_on,
    crew_size,
    has_running_faults,
    is_organised_at_once,
)
from windkeep.scenario.vessels import NO_TIME
from windkeep.scenario.work import Campaign, Phase, needs_spare
from windkeep_kernels.clocks import DAY
from windkeep_kernels.entries import NONE
from windkeep_kernels.fleet.tables import (
    ANY_TIME,
    CLASS_BITS,
    DESK_KEY,
    FIRST_CREWED_KEY,
    FLAG_BITS,
    NO_KEY,
    NO_TURBINE,
    ON_HIRE,
    UNSTATED,
    Classes,
    PhaseRow,
    Stage,
)

_STAGES = {"replacement": Stage.MISSION, "remote": Stage.REMOTE, "tow": Stage.TOW}
_FEW_ASHORE = 15  # technicians
_MOST_CALLED = 31  # vessels, one bit each

# Ranks sort as the queue does: faults that cut turbines off; then by priority, stopped turbines
# before running ones; then campaigns, and last calendar work, each with begun jobs first.
Rank = tuple[int, int, int]
_PLANT, _TURBINES, _CAMPAIGNS, _CALENDAR = range(4)


class Step(NamedTuple):
    """One row of the table. A job of whole days has one, as has each stage that no job states.
    A tow has two."""

    stage: Stage
    job: JobType | None = None
    task: int = 0  # that job's number
    number: int = 0  # within the job
    config: Phase | None = None
    outward: bool = False  # the second leg of a tow

    @property
    def is_first(self) -> bool:
        return self.number == 0 and not self.outward

    @property
    def is_last(self) -> bool:
        last = self.number >= len(self.job.phases if self.job else ()) - 1
        return last and (self.outward or self.stage != Stage.TOW)

    @property
    def organisation_hours(self) -> Distribution:
        return self.config.organisation_hours if self.config and not self.outward else NO_TIME

    @property
    def work_hours(self) -> Distribution:
        return self.config.work_hours if self.config and not self.outward else NO_TIME

    def roles(self, scenario: Scenario) -> list[Role]:
        if self.job is None or self.config is None:
            return []
        if self.stage == Stage.SPLIT:
            return split_roles(scenario, self.config.carriers, self.job.vessel_work)
        afloat = (x for x in self.config.vessels if scenario.vessels[x].kind != "internal_crane")
        return [Role(name, self.job.vessel_work) for name in afloat] * self.config.tugs

    def called(self, scenario: Scenario) -> list[str]:
        """From a list, the first is called, and only if none of them is at hand."""
        if self.job is None or self.config is None or self.job.vessel_work != "corrective":
            return []
        vessels = scenario.vessels
        names: Iterable[str] = self.config.vessels
        if self.stage != Stage.MISSION:
            names = carriers_relied_on(scenario, "corrective", self.config)
        return [name for name in names if vessels[name].is_called and vessels[name].count != 0]

    def technicians(self, scenario: Scenario) -> float:
        if self.config is not None:  # those at a quay are the port's
            return 0 if self.stage == Stage.TOW else self.config.technicians
        if self.job is None or self.job.task is None:
            return scenario.crew.size
        return 0 if self.job.task.remote else crew_size(scenario, self.job.task.repair)


def steps_of(jobs: list[JobType]) -> list[Step]:
    steps = [Step(stage) for stage in UNSTATED]
    for task, job in enumerate(jobs):
        own = [
            Step(_STAGES.get(phase.kind, Stage.SPLIT), job, task, number, phase, outward)
            for number, phase in enumerate(job.phases)
            for outward in (False, True)[: 1 + (phase.kind == "tow")]
        ]
        steps += own or [Step(Stage.DAYS, job, task)]
    return steps


def key_span(scenario: Scenario) -> int:
    """The keys of one rank: any time of life, or any work left."""
    return max((scenario.farm.simulated_days + 4) * DAY, 1 << 23)


def phase_table(
    scenario: Scenario, steps: list[Step], transports: Transports, options: int
) -> tuple[PhaseRow, Classes]:
    if len(transports.called) > _MOST_CALLED:
        raise InputError(f"vessels: at most {_MOST_CALLED} kinds can be called")
    rows = [[transports.row(role) for role in step.roles(scenario)] for step in steps]
    sizes = [(math.floor(x), math.ceil(x)) for x in (step.technicians(scenario) for step in steps)]
    # Each bit of a need stands for one transport with one size of crew.
    split = [
        (own, both)
        for step, own, both in zip(steps, rows, sizes, strict=True)
        if step.stage == Stage.SPLIT
    ]
    classes = sorted({(row, size) for own, both in split for row in own for size in both})
    words, keys, span = (
        max(1, -(-len(classes) // CLASS_BITS)),
        _keys(scenario, steps),
        key_span(scenario),
    )

    def bits(own: list[int], smallest: float, largest: float) -> list[int]:
        found = [0] * words
        for number, (row, size) in enumerate(classes):
            if row in own and smallest <= size <= largest:
                found[number // CLASS_BITS] |= 1 << (FLAG_BITS + number % CLASS_BITS)
        return found

    def needs(step: Step, own: list[int], size: int) -> list[int]:
        first, *others = bits(own if step.stage == Stage.SPLIT else [], size, size)
        first |= ANY_TIME * (step.stage != Stage.SPLIT) | NO_TURBINE * (
            step.stage > Stage.REMOTE or step.outward
        )
        return [first | ON_HIRE * bool(step.called(scenario)), *others]

    usual, larger = (
        np.array(
            [needs(step, own, both[n]) for step, own, both in zip(steps, rows, sizes, strict=True)]
        )
        for n in (0, 1)
    )
    ruled_out = np.array(
        [bits(own, both[0], math.inf) for own, both in zip(rows, sizes, strict=True)]
    )
    has_bit = ((usual | larger)[:, :, None] >> np.arange(FLAG_BITS + CLASS_BITS)) & 1
    last = [
        DESK_KEY if s.stage >= Stage.REMOTE else max(own) + span
        for s, own in zip(steps, keys, strict=True)
    ]
    missions, legs = (
        np.cumsum([x.stage == own for x in steps]) - 1 for own in (Stage.MISSION, Stage.TOW)
    )
    holds = [bool(step.job and step.job.stopping == "throughout") for step in steps]
    charters = [
        [scenario.vessels[name].charter for name in step.called(scenario)] for step in steps
    ]
    keeps = [any(x and x.finishes_job for x in own) for own in charters]
    table: dict[str, Any] = columns(
        dict, [_row(scenario, step, transports, own) for step, own in zip(steps, keys, strict=True)]
    )
    phases = PhaseRow(
        mission=i32(np.where([step.stage == Stage.TOW for step in steps], legs, missions.clip(0))),
        holds=flags(holds) if has_running_faults(scenario) else None,
        keeps_vessel=flags(keeps) if any(keeps) else None,
        transports=tuple(
            map(i32, np.array([own + [NONE] * (options - len(own)) for own in rows]).T)
        ),
        needs=tuple(map(i32, usual.T)),
        needs_with_one_more=tuple(map(i32, larger.T)),
        rules_out=tuple(map(i32, ruled_out.T)),
        **table,
    )
    too_large = [
        [bits(own, ashore + 1, math.inf) for ashore in (*range(_FEW_ASHORE), math.inf)]
        for own in transports.whole_crews()
    ]
    return phases, Classes(
        too_large=i32(np.moveaxis(np.array(too_large), -1, 0)),
        of_transport=i32(
            np.array([bits([n], 0, math.inf) for n in range(transports.split or 1)]).T
        ),
        last_key=i32(np.where(has_bit, np.array(last)[:, None, None], -(2**31)).max(axis=0)),
    )


def _row(
    scenario: Scenario, step: Step, transports: Transports, keys: tuple[int, int]
) -> dict[str, Any]:
    job, config = step.job, step.config
    phases, technicians = job.phases if job else (), step.technicians(scenario)
    uses_spare = not phases or (step.number == needs_spare(phases) and not step.outward)
    return dict(
        stage=int(step.stage),
        is_first=step.is_first,
        is_last=step.is_last,
        is_planned=bool(job and job.planned),
        stops_turbine=job is None or job.stopping != "never",
        needs_spare=uses_spare,
        stocked=bool(job and uses_spare and job.stock is not None),
        at_once=config is not None and is_organised_at_once(scenario, config),
        mode=job.mode if job else NONE,
        task=step.task,
        technicians=math.floor(technicians),
        calls=sum(1 << transports.called.index(name) for name in step.called(scenario)),
        one_more=round(technicians % 1 * 0x10000),
        key_if_stopped=keys[0],
        key_if_running=keys[1],
        work_after=in_ticks(sum(mean(phase.work_hours) for phase in phases[step.number + 1 :])),
        parts_cost=float(job.parts_cost if job else 0),
    )


def _keys(scenario: Scenario, steps: list[Step]) -> list[tuple[int, int]]:
    """The first key of each phase's rank: stopped, or for planned work begun; and not."""
    preventive = any(s.inspects or s.replaces for s in scenario.strategies.values())
    pairs = [_ranks(step.job, preventive) for step in steps]
    crewed = (pair for pair, step in zip(pairs, steps, strict=True) if step.job or preventive)
    ranks, span = sorted({rank for pair in crewed for rank in pair}), key_span(scenario)
    if FIRST_CREWED_KEY + (len(ranks) + 1) * span >= NO_KEY:
        priorities = len({rank[:2] for rank in ranks})
        raise InputError(f"components: {priorities} priorities are too many for so long a life")
    # The first span is for repairs that are under way at midnight.
    key = {rank: FIRST_CREWED_KEY + (number + 1) * span for number, rank in enumerate(ranks)}
    return [(key.get(stopped, DESK_KEY), key.get(running, DESK_KEY)) for stopped, running in pairs]


def _ranks(job: JobType | None, preventive: bool) -> tuple[Rank, Rank]:
    if job is None or (job.plant and job.plant.stops in (0, ()) and job.plant.priority is None):
        return (_TURBINES, 0, 1), (_TURBINES, 0, 1)
    if job.planned:
        kind = (
            (_CAMPAIGNS, -job.planned.priority)
            if isinstance(job.planned, Campaign)
            else (_CALENDAR, 0)
        )
        return (_TURBINES, 0, 0) if job.stopping == "throughout" else (*kind, 0), (*kind, 1)
    assert job.effect is not None
    running = (_TURBINES, -job.priority, int(preventive or not job.effect.stops_output))
    if job.plant and job.plant.priority is None:
        return (_PLANT, 0, 0), (_PLANT, 0, 0) if job.effect.stops_output else running
    return (_TURBINES, -job.priority, 0), running

"""A farm's turbines and plant between jobs: what happens to each next, and the work it asks for."""

from enum import IntEnum
from typing import NamedTuple

import jax.numpy as jnp
from jax import Array

from windkeep_kernels.arrays import record, row_numbers, settle, smallest, static, take
from windkeep_kernels.clocks import DAY, Lanes, day_of
from windkeep_kernels.condition import Condition, Outlook
from windkeep_kernels.draws import Stream
from windkeep_kernels.entries import Entry
from windkeep_kernels.fleet.books import Site
from windkeep_kernels.fleet.phases import noticed
from windkeep_kernels.fleet.plant import CutOff, Plant
from windkeep_kernels.fleet.queue import NOBODY
from windkeep_kernels.fleet.rows import choose, look_up
from windkeep_kernels.fleet.task import Stage, Task
from windkeep_kernels.logistics.day_jobs import Job
from windkeep_kernels.tasks import Findings, Request
from windkeep_kernels.vocabulary import Kind

# Within a day, plant faults are booked first, then changes that book nothing, then failures by
# priority, and in the last rank visits and planned replacements.
PLANT_RANK, QUIET_RANK, FIRST_JOB_RANK = 0, 1, 2


class Event(IntEnum):
    CHANGE = 0
    REPLACEMENT = 1
    VISIT = 2
    PLANT_FAULT = 3


class Jobs(NamedTuple):
    """Arrays are [job]. A turbine's tasks are the first jobs."""

    mode: Array
    first_phase: Array
    first_stage: Array  # of that phase
    parts_cost: Array
    rank: Array


class Asset(NamedTuple):
    """Arrays end in [lane]."""

    now: Array
    stream: Stream
    condition: Condition
    outlook: Outlook
    next_time: Array
    next_event: Array | None  # if it can be other than a change
    no_visit_before: Array | None  # since the last attempt found no vessel
    owed: Array | None  # [mode, lane] the job in phases that a finding still needs, or −1
    faults: Array | None  # of an item of plant, so far
    cut_off: CutOff | None
    parked: Task | None  # set aside until a charter is called

    @property
    def is_parked(self) -> Array:
        return self.now < 0 if self.parked is None else ~self.parked.at(Stage.IDLE)

    def awaits(self, event: Event) -> Array:
        if self.next_event is None:
            return jnp.full(self.now.shape, event == Event.CHANGE)
        return self.next_event == event


@record
class Assets:
    plant: Plant | None
    jobs: Jobs
    ranks: Array  # []
    turbines: Array  # [] items of plant are numbered on from here
    size: Array  # [] turbines and items
    count: int = static()  # the same with padding, so that farms of similar size share a kernel
    fails_while_stopped: bool = static()
    phased_findings: bool = static()  # whether preventive work can come in phases

    def lanes(self, site: Site, who: Array, asset: Asset) -> Lanes:
        """An item of plant has a turbine's state too, which nothing reads."""
        return site.lanes._replace(turbine=jnp.minimum(who, self.turbines - 1), stream=asset.stream)

    def commission(self, site: Site, everyone: Lanes, *, parks: bool) -> Asset:
        upkeep, zero = site.model.upkeep, jnp.zeros_like(everyone.turbine)
        lanes = everyone._replace(turbine=jnp.minimum(everyone.turbine, self.turbines - 1))
        condition = upkeep.start(lanes)
        asset = Asset(
            now=zero,
            stream=lanes.stream,
            condition=condition,
            outlook=upkeep.look_ahead(condition, lanes, zero),
            next_time=zero,
            next_event=zero if self.plant or upkeep.policy or upkeep.replacement else None,
            no_visit_before=zero if upkeep.policy else None,
            owed=condition.wear.renewals - 1 if self.phased_findings else None,
            faults=zero if self.plant else None,
            cut_off=CutOff(zero, zero, zero) if self.plant else None,
            parked=Task.idle(zero) if parks else None,
        )
        return self._with_next(site, lanes, everyone.turbine, asset)

    def key(self, site: Site, who: Array, asset: Asset) -> Array:
        """Requests are booked day by day; within a day by rank, and then by time."""
        change = asset.outlook.change
        rank = jnp.where(change.is_failure, take(self.jobs.rank, change.mode), QUIET_RANK)
        rank = jnp.where(asset.awaits(Event.CHANGE), rank, self.ranks - 1)
        rank = jnp.where(asset.awaits(Event.PLANT_FAULT), PLANT_RANK, rank)
        due = (asset.next_time < site.end_of_life) & (who < self.size)
        return settle(jnp.where(due, self._key(asset.next_time, rank), NOBODY))

    def waking_key(self, time: Array, turn: Array) -> Array:
        return self._key(time, QUIET_RANK) + turn

    def occur(
        self, site: Site, who: Array, asset: Asset, where: Array
    ) -> tuple[Asset, Task, Entry | None]:
        """Run each asset to its next event, and open the job that this asks for.

        The entry is for what a request costs beyond its own parts, if any can.
        """
        upkeep, lanes = site.model.upkeep, self.lanes(site, who, asset)
        now = settle(jnp.where(where, asset.next_time, asset.now))
        changed, replaced = (where & asset.awaits(e) for e in (Event.CHANGE, Event.REPLACEMENT))
        condition, request = upkeep.advance(
            asset.condition, lanes, asset.outlook, asset.now, now, changed, replaced
        )
        asset = asset._replace(now=now, condition=condition)
        if request.findings is not None:
            asset = self.owing(asset, request.findings, upkeep.wear.rows_of(request.mode, replaced))
        failed, number = request.failed, request.task
        if self.plant is not None and asset.faults is not None:
            faulty = where & asset.awaits(Event.PLANT_FAULT)
            own = take(self.plant.job, take(self.plant.fault, self._item(who)))
            failed, number = failed | faulty, settle(jnp.where(faulty, own, number))
            asset = asset._replace(faults=asset.faults + faulty)

        task = self.task(who, number, now)._replace(
            kind=jnp.where(replaced, Kind.REPLACEMENT, Kind.FAILURE),
            from_stock=failed,
            runs_meanwhile=replaced,
            booked_ahead=replaced,
        )
        if Stage.DAYS in site.fleet.stages:
            no_job = Job(*[jnp.zeros_like(now)] * 3)
            task = task._replace(remaining=site.day_jobs.order(no_job, request).expected_days)
        task = task.waited("logistics", self._organising_starts(site, task, request), failed)
        task = task.moved(~failed & ~replaced, Stage.CLOSE)
        task = task.moved(asset.awaits(Event.VISIT), Stage.VISIT)
        if request.findings is None and upkeep.tasks.mobilisation_cost is None:
            return asset, task, None
        return asset, *_opened(site, task, request)

    def task(self, who: Array, number: Array, now: Array) -> Task:
        """Job `number`, about to be organised."""
        job = look_up(self.jobs, number)
        return Task.nothing_for(who, now)._replace(
            stage=jnp.full_like(now, Stage.OPEN),
            mode=job.mode,
            job=number,
            phase=job.first_phase,
            stops_turbine=who < self.turbines,
            parts_cost=job.parts_cost,
        )

    def owing(self, asset: Asset, findings: Findings, booked: Array | bool = False) -> Asset:
        """Work in phases does not fit inside another job, so note it unless it is `booked`."""
        if asset.owed is None:
            return asset
        phased = take(self.jobs.first_stage, findings.task) != Stage.DAYS
        owed = findings.mended & phased & ~jnp.asarray(booked)
        return asset._replace(owed=jnp.where(owed, findings.task, asset.owed))

    def settle_up(self, task: Task, asset: Asset, where: Array) -> tuple[Task, Asset]:
        """Go on from a job that has closed to one that is owed. Its parts are paid, and being
        condition-based work it lets the turbine run meanwhile."""
        if asset.owed is None:
            return task, asset
        least, mode = smallest(settle(-asset.owed))
        where = settle(where & (least <= 0))
        following = self.task(task.asset, jnp.maximum(-least, 0), task.now)._replace(
            kind=jnp.full_like(mode, Kind.RESUMED),
            requested=task.requested,
            parts_cost=jnp.zeros_like(task.parts_cost),
            runs_meanwhile=where,
            booked_ahead=task.booked_ahead,
        )
        owed = jnp.where((row_numbers(len(asset.owed)) == mode) & where, -1, asset.owed)
        return choose(where, following, task), asset._replace(owed=owed)

    def restart(self, site: Site, task: Task, asset: Asset, where: Array) -> Asset:
        """Where not, the asset stays as it is but for an outlook that nothing will read."""
        upkeep, lanes = site.model.upkeep, self.lanes(site, task.asset, asset)
        now = settle(jnp.where(where, jnp.minimum(task.now, site.end_of_life), asset.now))
        condition = asset.condition
        if self.fails_while_stopped:
            renewed = upkeep.wear.rows_of(task.mode, task.from_stock)
            wear = upkeep.wear.stand(condition.wear, lanes, asset.now, now, renewed)
            condition = condition._replace(wear=wear)
        outlook = upkeep.look_ahead(condition, lanes, now)
        asset = asset._replace(now=now, condition=condition, outlook=outlook)
        return self._with_next(site, lanes, task.asset, asset)

    def _with_next(self, site: Site, lanes: Lanes, who: Array, asset: Asset) -> Asset:
        """On a tie a change comes first, and then a replacement."""
        time, event = asset.outlook.change.time, jnp.full_like(who, Event.CHANGE)
        if (due := asset.outlook.replacement) is not None:
            start = jnp.maximum(due.time, asset.now)
            if Stage.DAYS in site.fleet.stages:
                planned = site.day_jobs.replacement_time(lanes, start, due.task, due.half)
                start = jnp.where(
                    take(self.jobs.first_stage, due.task) == Stage.DAYS, planned, start
                )
            time, event = (
                jnp.minimum(time, start),
                jnp.where(start < time, Event.REPLACEMENT, event),
            )
        if asset.outlook.visit_due is not None and asset.no_visit_before is not None:
            earliest = jnp.maximum(asset.now, asset.no_visit_before)
            start = site.day_jobs.visit_time(lanes, jnp.maximum(asset.outlook.visit_due, earliest))
            time, event = jnp.minimum(time, start), jnp.where(start < time, Event.VISIT, event)
        if self.plant is not None and asset.faults is not None:
            item, streams = self._item(who), (asset.stream, lanes.farm_stream)
            fault = self.plant.next_fault(item, *streams, asset.faults, asset.now)
            time = jnp.where(who < self.turbines, time, fault)
            event = jnp.where(who < self.turbines, event, Event.PLANT_FAULT)
        next_event = None if asset.next_event is None else settle(event)
        return asset._replace(next_time=settle(time), next_event=next_event)

    def _organising_starts(self, site: Site, task: Task, request: Request) -> Array:
        """After a failure: remote work at once, and a job of whole days at the next midnight."""
        time = task.now
        if request.delay is not None:
            time = jnp.minimum(time + request.delay, site.end_of_life)
        stage = take(self.jobs.first_stage, task.job)
        later = jnp.where(stage == Stage.DAYS, (day_of(time) + 1) * DAY, noticed(site, time))
        return jnp.where(stage == Stage.REMOTE, time, later)

    def _item(self, who: Array) -> Array:
        return jnp.clip(who - self.turbines, 0, self.size - self.turbines - 1)

    def _key(self, time: Array, rank: Array | int) -> Array:
        return time + (day_of(time) * (self.ranks - 1) + rank) * DAY


def _opened(site: Site, task: Task, request: Request) -> tuple[Task, Entry]:
    """An entry of no length begins the job, with its mobilisation and any other modes' parts."""
    now = task.requested
    blank = Entry(now * 0, request.task, now * 0 - 1, now, now, 0.0 * now, {}, {}, {})
    entry = site.model.upkeep.tasks.with_request(blank._replace(turbine=task.asset), request)
    at_restart = jnp.where(request.failed, task.parts_cost, 0)
    entry = entry._replace(cost=entry.cost | {"parts": entry.cost["parts"] - at_restart})
    return task._replace(
        kind=jnp.where(request.made, Kind.RESUMED, task.kind),
        parts_cost=jnp.where(request.made, at_restart, task.parts_cost),
    ), entry

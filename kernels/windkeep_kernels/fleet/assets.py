"""A farm's turbines and items of plant between their jobs: what happens to each next.

Without a policy nothing can come between a restart and the next failure, so the restart opens that
failure's job at once, dated ahead. No rule sees a job before its date.
"""

import dataclasses
from typing import NamedTuple

import jax.numpy as jnp
from jax import Array

from windkeep_kernels.arrays import apart_on_cpu, fold, ints, record, row_numbers, static, take
from windkeep_kernels.clocks import NEVER, Lanes
from windkeep_kernels.condition import Condition, Maintenance, NextEvents
from windkeep_kernels.draws import Purpose, Stream, uniform
from windkeep_kernels.failures.process import AlarmLevels, Change
from windkeep_kernels.failures.wear import Wear, WearState
from windkeep_kernels.fleet.plant import Plant
from windkeep_kernels.fleet.rows import least, total
from windkeep_kernels.tasks import Findings, WorkRequest


@record
class MergedWear(Wear):
    """Modes that all have a constant rate, as one clock and a draw of the mode, so that fifty cost
    no more than one. Its one process has a single mode, at the sum of their rates."""

    edges: Array  # [mode − 1] the running share of that sum

    def next_change(
        self, state: WearState, lanes: Lanes, now: Array, watch: AlarmLevels | None
    ) -> Change:
        share = apart_on_cpu(uniform(lanes.stream.draw(Purpose.CAUSE, 0, state.renewals[0]).first))
        mode = total(share[None] > self.edges[:, None])
        return Wear.next_change(self, state, lanes, now, watch)._replace(mode=mode)

    def mend_failure(
        self, state: WearState, lanes: Lanes, now: Array, mode: Array, where: Array
    ) -> tuple[WearState, Array]:
        return Wear.mend_failure(self, state, lanes, now, jnp.zeros_like(mode), where)


class Stops(NamedTuple):
    """Kept where something else can overlap a turbine's own stops. Arrays are [lane]."""

    latest_start: Array  # of those that are in the ledger
    latest_end: Array
    counted: Array  # time cut off before this is in the ledger too


class Asset(NamedTuple):
    """Arrays end in [lane]."""

    stream: Stream
    now: Array  # of its condition
    condition: Condition
    stops_at: Array  # its next failure, or the start of the stop that it is in
    stops: Stops | None
    faults: Array | None  # of an item of plant, so far
    owed: Array | None  # [task, lane] findings whose work in phases has no job yet
    has_finding: Array | None  # as an open job


@record
class Assets:
    plant: Plant | None
    merged: MergedWear | None  # in place of the model's wear
    phased_tasks: Array | None  # [task] preventive work that cannot be done within another job
    turbines: Array  # [] items of plant are numbered on from here
    size: Array  # [] turbines and items
    count: int = static()  # the same with padding, so that farms of similar size share a kernel
    fails_while_stopped: bool = static()

    def maintenance(self, maintenance: Maintenance) -> Maintenance:
        return (
            maintenance
            if self.merged is None
            else dataclasses.replace(maintenance, wear=self.merged)
        )

    def lanes(self, farms: Lanes, number: Array, asset: Asset) -> Lanes:
        """An item of plant has a turbine's state too, which nothing reads."""
        return farms._replace(turbine=jnp.minimum(number, self.turbines - 1), stream=asset.stream)

    def commission(self, maintenance: Maintenance, everyone: Lanes) -> Asset:
        zero, tasks = jnp.zeros_like(everyone.turbine), self.phased_tasks
        lanes = everyone._replace(turbine=jnp.minimum(everyone.turbine, self.turbines - 1))
        overlaps = self.plant is not None or has_policy(maintenance)
        return Asset(
            stream=lanes.stream,
            now=zero,
            condition=maintenance.start(lanes),
            stops_at=zero,
            stops=Stops(zero, zero, zero) if overlaps else None,
            faults=zero if self.plant else None,
            owed=None if tasks is None else jnp.tile(zero, (len(tasks), 1)),
            has_finding=None if tasks is None else zero > 0,
        )

    def restarted(
        self,
        maintenance: Maintenance,
        asset: Asset,
        lanes: Lanes,
        now: Array,
        mended: Array,
        where: Array,
    ) -> tuple[Asset, NextEvents]:
        """`mended` is the mode whose failure had stopped it, or −1."""
        now, condition = apart_on_cpu(jnp.where(where, now, asset.now)), asset.condition
        if self.fails_while_stopped:
            renewed = row_numbers(maintenance.wear.modes) == mended[None]
            wear = maintenance.wear.stand(condition.wear, lanes, asset.now, now, renewed)
            condition = condition._replace(wear=apart_on_cpu(wear))
        outlook = maintenance.look_ahead(condition, lanes, now)
        fails_at = outlook.change.time
        if maintenance.policy is not None and maintenance.policy.interrupts:
            fails_at = maintenance.wear.next_change(condition.wear, lanes, now, None).time
        stops_at = jnp.where(where, fails_at, asset.stops_at)
        return asset._replace(now=now, condition=condition, stops_at=stops_at), outlook

    def next_fault(
        self, asset: Asset, number: Array, lanes: Lanes, where: Array
    ) -> tuple[Asset, Array, Array]:
        """For an item that has restarted: when it next fails, and the row of that job."""
        assert self.plant is not None and asset.faults is not None
        item = jnp.clip(number - self.turbines, 0, len(self.plant.fault) - 1)
        time = self.plant.next_fault(item, asset.stream, lanes.farm_stream, asset.faults, asset.now)
        job = take(self.plant.job, take(self.plant.fault, item))
        return asset._replace(faults=asset.faults + ints(where)), time, job

    def owing(self, asset: Asset, findings: Findings, booked: Array | None) -> Asset:
        """Note the findings that need a job in phases, but for a mode that is `booked`."""
        if asset.owed is None or self.phased_tasks is None:
            return asset
        found = findings.mended
        if booked is not None:
            found &= row_numbers(len(found)) != booked[None]
        wanted = jnp.where(found, findings.task, -1)
        new = [ints(task[None] == self.phased_tasks[:, None]) for task in wanted]
        return asset._replace(owed=asset.owed + fold(jnp.add, new))

    def next_finding(self, asset: Asset, closes: Array) -> tuple[Asset, Array, Array]:
        """Whether a finding gets its job now, where the last one's `closes`, and which task."""
        assert asset.owed is not None and asset.has_finding is not None
        assert self.phased_tasks is not None
        rows, busy = row_numbers(len(asset.owed)), asset.has_finding & ~closes
        first = least(jnp.where((asset.owed > 0) & ~busy[None], rows, NEVER))
        opens = first < NEVER
        asset = asset._replace(
            owed=asset.owed - ints(rows == first[None]), has_finding=busy | opens
        )
        return asset, opens, take(self.phased_tasks, jnp.where(opens, first, 0))


def has_policy(maintenance: Maintenance) -> bool:
    return maintenance.policy is not None or maintenance.replacement is not None


def advanced(
    maintenance: Maintenance,
    asset: Asset,
    lanes: Lanes,
    outlook: NextEvents,
    until: Array,
    changed: Array,
    replaced: Array,
) -> tuple[Asset, WorkRequest]:
    """Run to `until`, which is the asset's `now` in lanes where nothing happens."""
    until = apart_on_cpu(until)
    condition, request = maintenance.advance(
        asset.condition, lanes, outlook, asset.now, until, changed, replaced
    )
    return asset._replace(now=until, condition=condition), request

"""A farm's turbines and items of plant between their jobs: what happens to each next.

Where nothing can come between a restart and the next failure, the restart opens that failure's job
at once, dated ahead. No rule sees a job before its date. Under a policy, or where turbines run on
with faults, each change has a turn of its own instead.
"""

import dataclasses
from typing import NamedTuple, TypeVar

import jax.numpy as jnp
from jax import Array

from windkeep_kernels.arrays import (
    fold,
    ints,
    pick,
    record,
    row_numbers,
    static,
    take,
)
from windkeep_kernels.clocks import NEVER, Lanes
from windkeep_kernels.condition import Condition, Maintenance, NextEvents
from windkeep_kernels.draws import Purpose, Stream, uniform
from windkeep_kernels.failures.process import AlarmLevels, Change, per_turbine
from windkeep_kernels.failures.wear import Wear, WearState
from windkeep_kernels.fleet.faults import Faults, OpenFaults
from windkeep_kernels.fleet.plant import ItemClocks, Plant
from windkeep_kernels.fleet.rows import choose, least, total
from windkeep_kernels.tasks import Findings, WorkRequest

T = TypeVar("T")


@record
class MergedWear(Wear):
    """Modes that all have a constant rate, as one clock and a draw of the mode, so that fifty cost
    no more than one. Its one process has a single mode, at the sum of their rates."""

    edges: Array  # [mode − 1] the running share of that sum

    def next_change(
        self, state: WearState, lanes: Lanes, now: Array, watch: AlarmLevels | None
    ) -> Change:
        share = uniform(lanes.stream.draw(Purpose.CAUSE, 0, state.renewals[0]).first)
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
    counted: Array  # time cut off or derated before this is in the ledger too
    mode: Array | None  # of the latest, if it can cut others off


class Asset(NamedTuple):
    """Arrays end in [lane]."""

    stream: Stream
    now: Array  # of its condition
    condition: Condition
    stops_at: Array  # the start of the stop that it is in, or else of the next, if that is known
    stops: Stops | None
    clocks: ItemClocks | None  # of an item of plant
    faults: OpenFaults | None
    away: tuple[Array, Array] | None  # when it is disconnected, if that cuts its string
    owed: Array | None  # [task, lane] findings whose work in phases has no job yet
    has_finding: Array | None  # as an open job


@record
class Assets:
    plant: Plant | None
    faults: Faults | None  # where an asset can run with one, or stand without
    fitted: Array | None  # [mode, turbine] if some turbines lack some components
    merged: MergedWear | None  # in place of the model's wear
    phased_tasks: Array | None  # [task] preventive work that cannot be done within another job
    turbines: Array  # [] items of plant are numbered on from here
    size: Array  # [] turbines and items
    count: int = static()  # the same with padding, so that farms of similar size share a kernel
    fails_while_stopped: bool = static()
    cuts_strings: bool = static()  # a turbine that is towed away can

    def maintenance(self, maintenance: Maintenance) -> Maintenance:
        return (
            maintenance
            if self.merged is None
            else dataclasses.replace(maintenance, wear=self.merged)
        )

    def as_fitted(self, maintenance: Maintenance, lanes: Lanes) -> Maintenance:
        """Its policies, with none for the components that each lane's turbine lacks."""
        if self.fitted is None or not has_policy(maintenance):
            return maintenance
        fitted = per_turbine(self.fitted, lanes)

        def without(rules: T, **never: float) -> T:
            stated = {
                key: getattr(rules, key) for key in never if getattr(rules, key, None) is not None
            }
            own = {key: jnp.where(fitted, x, never[key]) for key, x in stated.items()}
            return dataclasses.replace(rules, **own) if own else rules  # type: ignore[type-var]

        return dataclasses.replace(
            maintenance,
            policy=without(
                maintenance.policy, interval=NEVER, alarm_level=1, false_alarm_ticks=1e30
            ),
            replacement=without(maintenance.replacement, age_limit=NEVER, block=NEVER, window=-1),
        )

    def takes_turns(self, maintenance: Maintenance) -> bool:
        """For each change, or else a failure's job is opened ahead."""
        return self.faults is not None or has_policy(maintenance)

    def lanes(self, farms: Lanes, number: Array, asset: Asset) -> Lanes:
        """An item of plant has a turbine's state too, which nothing reads."""
        return farms._replace(turbine=jnp.minimum(number, self.turbines - 1), stream=asset.stream)

    def commission(self, maintenance: Maintenance, everyone: Lanes) -> Asset:
        zero, tasks = jnp.zeros_like(everyone.turbine), self.phased_tasks
        lanes = everyone._replace(turbine=jnp.minimum(everyone.turbine, self.turbines - 1))
        overlaps, mode = self.plant is not None or self.takes_turns(maintenance), None
        if self.plant is not None or self.cuts_strings:
            mode = zero if self.plant is None else self.plant.modes(everyone.turbine)[0]
        return Asset(
            stream=lanes.stream,
            now=zero,
            condition=self.as_fitted(maintenance, lanes).start(lanes),
            stops_at=zero,
            stops=Stops(zero, zero, zero, mode) if overlaps else None,
            clocks=self.plant.start(everyone.turbine, lanes) if self.plant else None,
            faults=self.faults.none(zero) if self.faults else None,
            away=(zero, zero) if self.cuts_strings else None,
            owed=None if tasks is None else jnp.tile(zero, (len(tasks), 1)),
            has_finding=None if tasks is None else zero > 0,
        )

    def look_ahead(
        self, maintenance: Maintenance, asset: Asset, number: Array, lanes: Lanes
    ) -> NextEvents:
        outlook = maintenance.look_ahead(asset.condition, lanes, asset.now)
        if self.plant is None or asset.clocks is None:
            return outlook
        fault = self.plant.next_fault(asset.clocks, number, asset.now)
        return outlook._replace(change=choose(number < self.turbines, outlook.change, fault))

    def restarted(
        self,
        maintenance: Maintenance,
        asset: Asset,
        number: Array,
        lanes: Lanes,
        now: Array,
        mended: Array,
        where: Array,
    ) -> tuple[Asset, NextEvents]:
        """`mended` is the mode whose failure had stopped it, or −1."""
        now, condition = jnp.where(where, now, asset.now), asset.condition
        if self.fails_while_stopped:
            renewed = row_numbers(maintenance.wear.modes) == mended[None]
            wear = maintenance.wear.stand(condition.wear, lanes, asset.now, now, renewed)
            condition = condition._replace(wear=wear)
        asset = asset._replace(now=now, condition=condition)
        outlook = self.look_ahead(maintenance, asset, number, lanes)
        fails_at = outlook.change.time
        if self.faults is not None:  # a fault that lets it run on may come before one that stops it
            fails_at = jnp.full_like(now, NEVER)
        elif maintenance.policy is not None and maintenance.policy.interrupts:
            failure = maintenance.wear.next_change(condition.wear, lanes, now, None).time
            fails_at = jnp.where(number < self.turbines, failure, fails_at)
        return asset._replace(stops_at=jnp.where(where, fails_at, asset.stops_at)), outlook

    def advanced(
        self,
        maintenance: Maintenance,
        asset: Asset,
        number: Array,
        lanes: Lanes,
        outlook: NextEvents,
        until: Array,
        changed: Array,
        replaced: Array,
    ) -> tuple[Asset, WorkRequest]:
        """Run to `until`, which is the asset's `now` in lanes where nothing happens.

        A mode that cannot fail, since it is waiting for repair or is not fitted, keeps its clock.
        When that runs out it starts again, and nothing else happens.
        """
        mode, clocks = outlook.change.mode, asset.clocks
        is_item, idle = None if self.plant is None else number >= self.turbines, None
        if self.faults is not None and asset.faults is not None and self.faults.has_blocks:
            idle = self.faults.is_blocked(asset.faults, mode)
        if self.fitted is not None:
            absent = ~pick(per_turbine(self.fitted, lanes), mode) & (number < self.turbines)
            idle = absent if idle is None else idle | absent
        expires = changed & outlook.change.is_failure
        counts = changed if idle is None else changed & ~(expires & idle)
        condition, request = maintenance.advance(
            asset.condition,
            lanes,
            outlook,
            asset.now,
            until,
            counts if is_item is None else counts & ~is_item,
            replaced,
        )
        if idle is not None:
            own = jnp.minimum(mode, maintenance.wear.modes - 1)
            wear, _ = maintenance.wear.mend_failure(
                condition.wear, lanes, until, own, expires & idle
            )
            condition = condition._replace(wear=wear)
        if self.plant is not None and clocks is not None and is_item is not None:
            clocks = self.plant.run(clocks, number, asset.now, until)
            expired = (self.plant.modes(number) == mode[None]) & (changed & is_item)[None]
            clocks = self.plant.renewed(clocks, number, lanes, expired)
            request = request._replace(
                failed=request.failed | (counts & is_item),
                task=jnp.where(counts & is_item, self.plant.job(mode), request.task),
            )
        return asset._replace(now=until, condition=condition, clocks=clocks), request

    def mended(
        self,
        maintenance: Maintenance,
        asset: Asset,
        number: Array,
        lanes: Lanes,
        mode: Array,
        now: Array,
        where: Array,
    ) -> Asset:
        """Close a fault of `mode`, and renew all that its repair leaves new."""
        faults, condition, clocks = self.faults, asset.condition, asset.clocks
        assert faults is not None and asset.faults is not None
        if faults.renews is not None:
            new = faults.renewed(mode, row_numbers(maintenance.wear.modes), where)
            condition = maintenance.renew(condition, lanes, now, new)
            if self.plant is not None and clocks is not None:
                new = faults.renewed(mode, self.plant.modes(number), where)
                clocks = self.plant.renewed(clocks, number, lanes, new)
        still_open = faults.closed(asset.faults, mode, where)
        return asset._replace(condition=condition, clocks=clocks, faults=still_open)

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

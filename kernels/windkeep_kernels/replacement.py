"""Replacing what still works: at an age, in calendar blocks, or early because a vessel is there.

A component with several fault classes is replaced as the first of its modes.
"""

from typing import NamedTuple

import jax.numpy as jnp
from jax import Array, lax

from windkeep_kernels.arrays import record, row_numbers, settle, take
from windkeep_kernels.clocks import NEVER, Lanes
from windkeep_kernels.failures.process import per_turbine

VISIT = -1  # in place of the task that has brought a vessel to the turbine


class ReplacementState(NamedTuple):
    age: Array | None  # [mode, lane] ticks of operation
    block_due: Array | None  # [mode, lane]


@record
class Replacement:
    age_limit: Array | None  # [mode, 1] ticks, or NEVER
    age_so_far: Array | None  # [mode, turbine] at commissioning
    block: Array | None  # [mode, 1] ticks, or NEVER
    window: Array | None  # [mode, 1] ticks by which it may be brought forward; negative if never
    renews: Array  # [mode] the mode that is new after this one has failed, or −1
    serves: Array  # [1 + task, mode] the vessel of a visit, or of that task, can replace the mode

    def start(self, lanes: Lanes) -> ReplacementState:
        zero = jnp.zeros((len(self.renews), len(lanes.turbine)), jnp.int32)
        age = zero if self.age_so_far is None else per_turbine(self.age_so_far, lanes)
        block_due = None if self.block is None else zero + self.block
        return ReplacementState(None if self.age_limit is None else age, block_due)

    def due(self, schedule: ReplacementState, now: Array) -> Array:
        """When each mode is or was due [mode, lane], if the turbine keeps running."""
        due = jnp.full((len(self.renews), len(now)), NEVER, jnp.int32)
        if self.age_limit is not None and schedule.age is not None:
            due = jnp.minimum(due, now[None] + self.age_limit - schedule.age)
        return settle(due if schedule.block_due is None else jnp.minimum(due, schedule.block_due))

    def run(self, schedule: ReplacementState, now: Array, until: Array) -> ReplacementState:
        age = None if schedule.age is None else schedule.age + (until - now)[None]
        return schedule._replace(age=age)

    def renewed_by(self, mode: Array, failed: Array) -> Array:
        """What a failure of `mode` [lane] leaves new [mode, lane]."""
        renewed = jnp.where(failed, take(self.renews, mode), -1)
        return row_numbers(len(self.renews)) == renewed[None]

    def wanted(
        self, schedule: ReplacementState, now: Array, task: Array, planned: Array, present: Array
    ) -> Array:
        """The modes to replace [mode, lane] while a vessel is `present` for `task` [lane].

        A `planned` replacement takes along all else that is due.
        """
        left, modes = self.due(schedule, now) - now[None], len(self.renews)
        wanted = planned[None] & (left <= 0)
        if self.window is not None:
            wanted |= present[None] & (self.window >= 0) & (left <= self.window)
        return settle(wanted & take(self.serves, (task[None] - VISIT) * modes + row_numbers(modes)))

    def after_mending(
        self, schedule: ReplacementState, now: Array, renewed: Array
    ) -> ReplacementState:
        """A renewal stands in for a block that is due, or near enough. Overdue blocks merge."""
        age, due = schedule
        if due is not None and self.block is not None:
            window = 0 if self.window is None else jnp.maximum(self.window, 0)
            after = jnp.maximum(due, now[None])
            following = after - lax.rem(after, self.block) + self.block
            due = jnp.where(renewed & (due - now[None] <= window), following, due)
        return ReplacementState(None if age is None else jnp.where(renewed, 0, age), due)

"""Looking for damage: when is a turbine visited, and which modes are inspected?"""

from typing import NamedTuple

import jax.numpy as jnp
from jax import Array, lax

from windkeep_kernels.arrays import fold, ints, record, row_numbers, settle, static, take
from windkeep_kernels.clocks import DAY, NEVER, Lanes, into_period
from windkeep_kernels.draws import Quantiles
from windkeep_kernels.failures.process import AlarmLevels, Change, Inspection


class PolicyState(NamedTuple):
    inspection_due: Array  # [lane]
    alarm_due: Array  # [lane]
    last_visit: Array  # [lane]
    visits: Array  # [lane]
    alarmed: Array | None  # [mode, lane]
    ran_until: Array | None  # [lane] kept only if inspections are skipped during an outage

    @property
    def due(self) -> Array:
        return jnp.minimum(self.inspection_due, self.alarm_due)


@record
class Policy:
    """Periodic inspection and condition monitoring, each set per mode. They combine."""

    interval: Array | None  # [mode, 1] ticks, or NEVER
    alarm_level: Array | None  # [mode, 1] 1 where a mode is not monitored
    repair_threshold: Array  # [mode, 1]
    detection_ceiling: Array  # [mode, 1]
    detection_scale: Quantiles  # [mode]
    inspection_cost: Array  # [mode, 1]
    seen_at_failure: Array | None  # [failed mode, mode] inspected while that failure is mended
    failure_waits: Array | None  # [mode] the interval whose end a failure waits for, or 1 tick
    findings_need_a_job: bool = static()
    skip_overdue: bool = static()

    def start(self, lanes: Lanes) -> PolicyState:
        zero = jnp.zeros_like(lanes.turbine)
        shape = (len(self.repair_threshold), len(zero))
        alarmed = None if self.alarm_level is None else jnp.zeros(shape, bool)
        ran_until = zero if self.skip_overdue else None
        return PolicyState(
            self._next_inspection(zero), zero + NEVER, zero, zero, alarmed, ran_until
        )

    def watch(self, agenda: PolicyState) -> AlarmLevels | None:
        if self.alarm_level is None or agenda.alarmed is None:
            return None
        return AlarmLevels(self.alarm_level, ~agenda.alarmed & (self.alarm_level < 1))

    def run(self, agenda: PolicyState, now: Array, until: Array) -> PolicyState:
        """Drop the inspections that fell in the outage that ends `now`, if those are skipped."""
        if agenda.ran_until is None:
            return agenda
        missed = (agenda.ran_until <= agenda.inspection_due) & (agenda.inspection_due < now)
        return agenda._replace(
            inspection_due=jnp.where(missed, self._next_inspection(now - 1), agenda.inspection_due),
            last_visit=jnp.where(missed, now - 1, agenda.last_visit),
            ran_until=until,
        )

    def after_change(self, agenda: PolicyState, change: Change, where: Array) -> PolicyState:
        """Raise an alarm, or clear it because the mode has failed."""
        if agenda.alarmed is None:
            return agenda
        mode = settle(jnp.where(where, change.mode, -1))
        changed = row_numbers(len(agenda.alarmed)) == mode[None]
        alarmed = settle((changed & settle(~change.is_failure)[None]) | (~changed & agenda.alarmed))
        # A repair may leave the level crossed, and visits may be instant: allow one a day.
        rested = jnp.where(agenda.visits > 0, agenda.last_visit + DAY, 0)
        raised = jnp.where(where & ~change.is_failure, jnp.maximum(change.time, rested), NEVER)
        return _with_alarms(agenda, alarmed, jnp.minimum(agenda.alarm_due, raised))

    def after_mending(self, agenda: PolicyState, mended: Array) -> PolicyState:
        if agenda.alarmed is None:
            return agenda
        return _with_alarms(agenda, settle(agenda.alarmed & ~mended), agenda.alarm_due)

    def visit(
        self, agenda: PolicyState, now: Array, where: Array
    ) -> tuple[PolicyState, Inspection]:
        """Inspect what is due or alarmed."""
        shape = (len(self.repair_threshold), len(now))
        inspected = jnp.zeros(shape, bool) if agenda.alarmed is None else agenda.alarmed
        if self.interval is not None:
            inspected |= settle(into_period(now, self.interval)) < (now - agenda.last_visit)[None]
        agenda = agenda._replace(
            inspection_due=jnp.where(where, self._next_inspection(now), agenda.inspection_due),
            alarm_due=jnp.where(where, NEVER, agenda.alarm_due),
            last_visit=jnp.where(where, now, agenda.last_visit),
            visits=agenda.visits + ints(where),
        )
        return agenda, self._look(now, inspected & where[None], None)

    def at_failure(
        self, agenda: PolicyState, now: Array, mode: Array, where: Array
    ) -> tuple[PolicyState, Inspection]:
        """Inspect what the crew that mends `mode` [lane] can reach. The schedule stays as it is."""
        assert self.seen_at_failure is not None
        modes = row_numbers(len(self.seen_at_failure))
        inspected = take(self.seen_at_failure, mode[None] * len(modes) + modes) & where[None]
        look = self._look(now, inspected, (modes == mode[None]) & where[None])
        return agenda._replace(visits=agenda.visits + ints(where)), look

    def cost_of(self, look: Inspection) -> Array:
        return fold(jnp.add, jnp.where(look.where, self.inspection_cost, 0))

    def unnoticed_ticks(self, now: Array, mode: Array) -> Array:
        """How long a failure of `mode` [lane] stands before it is attended to."""
        assert self.failure_waits is not None
        interval = take(self.failure_waits, mode)
        return lax.rem(interval - lax.rem(now, interval), interval)

    def _look(self, now: Array, where: Array, failed: Array | None) -> Inspection:
        detection = self.detection_ceiling, self.detection_scale
        return Inspection(now, settle(where), failed, self.repair_threshold, *detection)

    def _next_inspection(self, now: Array) -> Array:
        """Inspections stay on their grid whatever the delays, so overdue ones merge."""
        if self.interval is None:
            return jnp.full_like(now, NEVER)
        return now + fold(jnp.minimum, self.interval - settle(into_period(now, self.interval)))


def _with_alarms(agenda: PolicyState, alarmed: Array, due: Array) -> PolicyState:
    due = jnp.where(fold(jnp.logical_or, alarmed), due, NEVER)
    return agenda._replace(alarm_due=due, alarmed=alarmed)

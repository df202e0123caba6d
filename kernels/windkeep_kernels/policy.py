"""Policy: what work does a running turbine ask for, and what does a visit decide?"""

from typing import NamedTuple

import jax.numpy as jnp
from jax import Array, lax

from windkeep_kernels.arrays import fold, ints, record, row_numbers, settle, static
from windkeep_kernels.clocks import NEVER, Lanes
from windkeep_kernels.draws import Purpose, Quantiles, uniform
from windkeep_kernels.failures.process import Change, Watch


class Agenda(NamedTuple):
    inspection_due: Array  # [lane]
    alarm_due: Array  # [lane]
    last_visit: Array  # [lane]
    visits: Array  # [lane]
    alarmed: Array | None  # [mode, lane]

    @property
    def due(self) -> Array:
        return jnp.minimum(self.inspection_due, self.alarm_due)


class Findings(NamedTuple):
    inspected: Array  # [mode, lane]
    renewed: Array  # [mode, lane]


@record
class Policy:
    """Periodic inspection and condition monitoring, each set per mode. They combine."""

    interval: Array | None  # [mode, 1] ticks, or NEVER
    alarm_level: Array | None  # [mode, 1] 1 where a mode is not monitored
    repair_threshold: Array  # [mode, 1]
    # Damage D is detected with probability ceiling·(1 − exp(−D/scale)).
    detection_ceiling: Array  # [mode, 1]
    detection_scale: Quantiles  # [mode]
    inspection_cost: Array  # [mode, 1]
    findings_need_a_job: bool = static()

    def start(self, lanes: Lanes) -> Agenda:
        zero = jnp.zeros_like(lanes.turbine)
        shape = (len(self.repair_threshold), len(zero))
        alarmed = None if self.alarm_level is None else jnp.zeros(shape, bool)
        return Agenda(self._next_inspection(zero), zero + NEVER, zero, zero, alarmed)

    def watch(self, agenda: Agenda) -> Watch | None:
        if self.alarm_level is None or agenda.alarmed is None:
            return None
        return Watch(self.alarm_level, ~agenda.alarmed & (self.alarm_level < 1))

    def after_change(self, agenda: Agenda, change: Change, where: Array) -> Agenda:
        """Raise an alarm, or clear it because the mode has failed."""
        if agenda.alarmed is None:
            return agenda
        changed = row_numbers(len(agenda.alarmed)) == settle(jnp.where(where, change.mode, -1))
        alarmed = settle((changed & settle(~change.is_failure)) | (~changed & agenda.alarmed))
        raised = jnp.where(where & ~change.is_failure, change.time, NEVER)
        due = jnp.where(fold(jnp.logical_or, alarmed), jnp.minimum(agenda.alarm_due, raised), NEVER)
        return agenda._replace(alarm_due=due, alarmed=alarmed)

    def visit(
        self, agenda: Agenda, lanes: Lanes, now: Array, damage: Array, where: Array
    ) -> tuple[Agenda, Findings]:
        """Inspect what is due or alarmed, and decide what to renew."""
        inspected = jnp.zeros(damage.shape, bool) if agenda.alarmed is None else agenda.alarmed
        if self.interval is not None:
            inspected |= lax.rem(now[None], self.interval) < now - agenda.last_visit
        inspected = settle(inspected & where)

        modes = row_numbers(len(damage))
        bits = lanes.stream.draw(Purpose.INSPECTION, modes, agenda.visits)
        scale = self.detection_scale.at(modes, bits.half(2))
        chance = self.detection_ceiling * (1 - jnp.exp(-damage / scale))
        detected = uniform(bits.first) < chance
        renewed = settle(inspected & detected & (damage >= self.repair_threshold))

        agenda = Agenda(
            inspection_due=jnp.where(where, self._next_inspection(now), agenda.inspection_due),
            alarm_due=jnp.where(where, NEVER, agenda.alarm_due),
            last_visit=jnp.where(where, now, agenda.last_visit),
            visits=agenda.visits + ints(where),
            alarmed=None if agenda.alarmed is None else agenda.alarmed & ~renewed,
        )
        return agenda, Findings(inspected, renewed)

    def _next_inspection(self, now: Array) -> Array:
        """Inspections stay on their grid whatever the delays, so overdue ones merge."""
        if self.interval is None:
            return jnp.full_like(now, NEVER)
        return fold(jnp.minimum, now - lax.rem(now[None], self.interval) + self.interval)

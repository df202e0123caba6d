"""What a failure process must answer."""

from typing import NamedTuple, Protocol, TypeVar, runtime_checkable

import jax.numpy as jnp
from jax import Array

from windkeep_kernels.arrays import floats, row_numbers, settle, take
from windkeep_kernels.clocks import Clock, Lanes, time_after
from windkeep_kernels.draws import Bits, Quantiles
from windkeep_kernels.production import TurbineSums

State = TypeVar("State")


class Change(NamedTuple):
    """The next thing to happen if the turbine keeps running."""

    time: Array  # [lane]
    mode: Array  # [lane]
    is_failure: Array  # [lane] if not, the turbine runs on: a watched level is crossed


class AlarmLevels(NamedTuple):
    """Damage levels whose crossing counts as a change."""

    level: Array  # [mode, 1]
    active: Array  # [mode, lane]


class Renewal(NamedTuple):
    """A failure is mended, one a lane at most, or any modes are replaced while they still work.

    `mode` and `bits` are [lane] for a failure, which is cheaper, or else [mode, 1] and
    [mode, lane]. The last half of `bits` is not the process's to use, except as part of a key.
    """

    now: Array  # [lane]
    mode: Array
    bits: Bits
    where: Array  # [mode, lane]
    after_failure: bool = False


class Inspection(NamedTuple):
    """An inspection."""

    now: Array  # [lane]
    where: Array  # [mode, lane]
    failed: Array | None  # [mode, lane] if it follows a failure; that mode is already renewed
    repair_threshold: Array  # [mode, lane or 1]
    # Damage D that grows steadily is detected with probability ceiling·(1 − exp(−D/scale)).
    detection_ceiling: Array  # [mode, 1]
    detection_scale: Quantiles  # [mode]


class Process(Protocol[State]):
    """Some of a turbine's modes that fail by one law. Modes are numbered from 0 within it."""

    @property
    def modes(self) -> int: ...

    def start(self, lanes: Lanes, bits: Bits) -> State:
        """The state at commissioning, from `bits` [mode, lane]."""

    def next_change(
        self, state: State, lanes: Lanes, now: Array, watch: AlarmLevels | None
    ) -> Change:
        """Look ahead. This draws nothing, so a lane that idles keeps its clocks."""

    def run(self, state: State, lanes: Lanes, now: Array, until: Array) -> State:
        """The state after operating between two times, with no change between them."""

    def renew(self, state: State, lanes: Lanes, renewal: Renewal) -> State: ...


@runtime_checkable
class Inspectable(Protocol[State]):
    """A process with damage that an inspection can see."""

    def inspect(
        self, state: State, lanes: Lanes, look: Inspection, luck: Bits, spare: Bits
    ) -> tuple[State, Array, Array]:
        """Inspect and mend. Returns the stages that each repair undoes, and the damage that was
        detected; both are 0 where there is none.

        `luck` is the inspection's, and `spare` that of the next components. All are [mode, lane].
        """


def per_turbine(table: Array, lanes: Lanes) -> Array:
    """Each lane's column of a table [turbine] or [row, turbine]."""
    if table.ndim == 1:
        return take(table, lanes.turbine)
    return take(table, row_numbers(len(table)) * table.shape[1] + lanes.turbine[None])


def usage(clock: Clock | TurbineSums | None, lanes: Lanes, now: Array, until: Array) -> Array:
    """The steps of a clock between two times; without one, the ticks."""
    if clock is None:
        return settle(floats(until - now))
    if isinstance(clock, TurbineSums):
        return clock.steps(lanes, lanes.turbine, now, until)
    return settle(floats(clock.usage.at(lanes, until) - clock.usage.at(lanes, now)))


def next_time(clock: Clock | TurbineSums | None, lanes: Lanes, now: Array, more: Array) -> Array:
    """When `more` of that usage has passed."""
    if clock is None:
        return time_after(now, more)
    if isinstance(clock, TurbineSums):
        return clock.time_after(lanes, lanes.turbine, now, more)
    return jnp.maximum(clock.time_of(lanes, clock.usage.at(lanes, now), more), now)

"""What a failure process must answer."""

from typing import NamedTuple, Protocol, TypeVar

from jax import Array

from windkeep_kernels.clocks import Lanes
from windkeep_kernels.draws import Bits

State = TypeVar("State")


class Change(NamedTuple):
    """The next thing to happen if the turbine keeps running."""

    time: Array  # [lane]
    mode: Array  # [lane]
    is_failure: Array  # [lane] if not, the turbine runs on: a watched level is crossed


class Watch(NamedTuple):
    """Damage levels whose crossing counts as a change."""

    level: Array  # [mode, 1]
    active: Array  # [mode, lane]


class Process(Protocol[State]):
    """Some of a turbine's modes that fail by one law. Modes are numbered from 0 within it."""

    @property
    def modes(self) -> int: ...

    def start(self, lanes: Lanes, bits: Bits) -> State:
        """The state at commissioning, from `bits` [mode, lane]."""

    def next_change(self, state: State, lanes: Lanes, now: Array, watch: Watch | None) -> Change:
        """Look ahead. This draws nothing, so a lane that idles keeps its clocks."""

    def run(self, state: State, lanes: Lanes, now: Array, until: Array) -> State:
        """The state after operating between two times, with no change between them."""

    def renew(self, state: State, mode: Array, bits: Bits, where: Array) -> State:
        """Fit new components `where` [mode, lane].

        `mode` and `bits` are [lane] to renew at most one a lane, which is cheaper, or else
        [mode, 1] and [mode, lane]. The last half of `bits` is not the process's to use.
        """

    def damage(self, state: State) -> Array:
        """What an inspection could see [mode, lane]: from 0, to 1 at failure."""

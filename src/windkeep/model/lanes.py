"""Which points share calls, and in what shape. A run follows this, and `--plan` counts by it."""

import math
from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple, TypeVar

from windkeep.devices import Device
from windkeep.model.calls import structure_of
from windkeep.model.inputs.model import Inputs
from windkeep.model.sizes import TaskSize, seconds_per_lifetime
from windkeep.model.widths import Load, Shape, shape_for

T = TypeVar("T")

_LEDGER_WORDS = 48  # of a turbine, with its job, before any breakdown
_MODE_WORDS = 8  # of its wear and its policies


class LaneUse(NamedTuple):
    kernel: Hashable  # equal for calls that share their compiled kernels
    shape: Shape
    whole_farms: bool
    calls: int
    used: int  # of the lanes of all those calls
    device_bytes: int

    @property
    def lanes(self) -> int:
        """Of each call."""
        return self.shape.points * self.shape.width


def load_of(inputs: Inputs) -> Load:
    arguments = inputs.model, inputs.sharing, inputs.forecaster, inputs.dispatch
    accounts, sharing = inputs.model.accounts, inputs.sharing
    ledger = _LEDGER_WORDS + 5 * accounts.by_years + 24 * accounts.by_month
    ledger += 5 * accounts.modes * accounts.by_mode + 3 * accounts.by_turbines
    pool_bytes = 0
    if inputs.forecaster is not None and inputs.dispatch is not None:
        rows = len(inputs.dispatch.allowed) * inputs.dispatch.lengths
        pool_bytes = 4 * rows * inputs.forecaster.columns
    structure: Any = structure_of(arguments)
    return Load(
        structure=structure,
        whole_farms=sharing is not None,
        lanes_each=1 if sharing else inputs.scenario.farm.turbines,
        seconds_each=seconds_per_lifetime(inputs.scenario),
        state_bytes=sharing.bytes_per_lane if sharing else 4 * _MODE_WORDS * accounts.modes,
        ledger_bytes=4 * ledger * (sharing.fleet.turns + 1 if sharing else 1),
        pool_bytes=pool_bytes,
        table_bytes=4 * sum(map(math.prod, structure[1])),
    )


def grouped(
    points: Iterable[tuple[Load, T]], count: int, task: TaskSize, device: Device
) -> Iterator[tuple[Load, Shape, list[T]]]:
    """The `count` points of a task by structure, each group as soon as it fills a call."""
    groups: dict[Hashable, tuple[Load, Shape, list[T]]] = {}
    filled: set[Hashable] = set()
    for load, point in points:
        key: Hashable = load.structure, load.lanes_each
        if key not in groups:
            groups[key] = load, shape_for(load, task.points, task, device), []
        first, shape, members = groups[key]
        members.append(point)
        if len(members) == shape.points:
            groups[key] = first, shape, []
            filled.add(key)
            yield first, shape, members
    for key, (load, shape, members) in groups.items():
        if members and key not in filled:
            shape = shape_for(load, math.ceil(len(members) * task.points / count), task, device)
        if members:
            yield load, shape, members


def lane_use(points: Sequence[tuple[Load, range]], task: TaskSize, device: Device) -> list[LaneUse]:
    """Of one task's points, each with its lifetimes."""
    uses = []
    for load, shape, members in grouped(points, len(points), task, device):
        lanes = [len(x) * load.lanes_each for own in members for x in shape.rounds(load, own)]
        longest = (max(lanes[at : at + shape.points]) for at in range(0, len(lanes), shape.points))
        calls = sum(math.ceil(count / shape.width) for count in longest)
        kernel, memory = (load.structure, shape), shape.device_bytes(load)
        uses.append(LaneUse(kernel, shape, load.whole_farms, calls, sum(lanes), memory))
    return uses

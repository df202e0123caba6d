"""Which points share calls, and in what shape. A run follows this, and `--plan` counts by it."""

import math
from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple, TypeVar

from windkeep.devices import Device
from windkeep.model.calls import structure_of
from windkeep.model.inputs.fleet.room import Roominess
from windkeep.model.inputs.model import Inputs
from windkeep.model.sizes import TaskSize, seconds_per_lifetime
from windkeep.model.widths import Load, Shape, shape_for

T = TypeVar("T")

_LEDGER_WORDS = 48  # of a turbine, with its job, before any breakdown
_MODE_WORDS = 8  # of its wear and its policies
_SORTED_CALLS = 4
_WAITING_BYTES = 1 << 30  # of the tables of points that wait for those, if none were shared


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
    rows = len(inputs.dispatch.allowed) * inputs.dispatch.lengths if inputs.dispatch else 0
    pool_bytes = 4 * rows * inputs.forecaster.columns if inputs.forecaster else 0
    plan_bytes = 4 * rows * inputs.site.days if inputs.perfect_forecast else 0
    structure: Any = structure_of(arguments)
    state_bytes = 4 * _MODE_WORDS * accounts.modes
    if sharing is not None:  # without the room to spare, which is never read
        state_bytes = sharing.bytes_per_lane(1 / Roominess.at_first().pool)
    return Load(
        structure=(structure, plan_bytes),
        whole_farms=sharing is not None,
        lanes_each=1 if sharing else inputs.scenario.farm.turbines,
        seconds_each=seconds_per_lifetime(inputs.scenario),
        state_bytes=state_bytes,
        ledger_bytes=4 * ledger * (sharing.fleet.turns + 1 if sharing else 1),
        pool_bytes=pool_bytes,
        table_bytes=4 * sum(map(math.prod, structure[1])) + plan_bytes,
    )


def grouped(
    points: Iterable[tuple[Load, T]], count: int, task: TaskSize, device: Device
) -> Iterator[tuple[Load, Shape, list[T]]]:
    """The `count` points of a task by structure, each group as soon as it fills its calls.

    A call lasts as long as its slowest point, so those of a few calls are sorted by their work.
    """
    groups: dict[Hashable, tuple[Load, Shape, list[tuple[Load, T]]]] = {}
    filled: set[Hashable] = set()
    for load, point in points:
        key: Hashable = load.structure, load.lanes_each
        if key not in groups:
            groups[key] = load, shape_for(load, task.points, task, device), []
        first, shape, members = groups[key]
        members.append((load, point))
        if len(members) == shape.points:
            filled.add(key)
        if len(members) == shape.points * _calls_sorted(first, shape, device):
            groups[key] = first, shape, []
            yield first, shape, _by_work(members)
    for key, (load, shape, members) in groups.items():
        # Spare seats cost a CPU nothing, so a rare structure among few needs no other kernel.
        is_kept = len(groups) * shape.points <= task.points and not device.is_wide(load.whole_farms)
        if members and key not in filled and not is_kept:
            shape = shape_for(load, math.ceil(len(members) * task.points / count), task, device)
        if members:
            yield load, shape, _by_work(members)


def _calls_sorted(load: Load, shape: Shape, device: Device) -> int:
    if shape.points == 1 or device.is_wide(load.whole_farms):
        return 1
    return max(1, min(_SORTED_CALLS, _WAITING_BYTES // (shape.points * load.table_bytes)))


def _by_work(members: list[tuple[Load, T]]) -> list[T]:
    return [point for _, point in sorted(members, key=lambda own: own[0].seconds_each)]


def lane_use(points: Sequence[tuple[Load, range]], task: TaskSize, device: Device) -> list[LaneUse]:
    """Of one task's points, each with its lifetimes."""
    uses = []
    for load, shape, members in grouped(points, len(points), task, device):
        rounds = [x for own in members for x in shape.rounds(load, own)]
        batches = [math.ceil(len(own) * load.lanes_each / shape.width) for own in rounds]
        starts = range(0, len(batches), shape.points)
        calls = sum(math.ceil(sum(batches[at : at + shape.points]) / shape.points) for at in starts)
        used = load.lanes_each * sum(map(len, rounds))
        kernel, memory = (load.structure, shape), shape.device_bytes(load)
        uses.append(LaneUse(kernel, shape, load.whole_farms, calls, used, memory))
    return uses

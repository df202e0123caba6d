"""The shape of a kernel's calls: the device bounds it, and the task chooses within that bound.

Each shape is compiled anew, so shapes come from a few rounded sizes, and all the tasks of a run
choose as its largest does. No shape changes a lifetime's numbers.
"""

import math
from collections.abc import Hashable
from typing import NamedTuple

from windkeep.devices import CPU_FARMS, CPU_TURBINES, Device
from windkeep.model.sizes import GROUP_LIFETIMES, MOST_POINTS_ON_CPU, TaskSize

# Lanes sorted together by start year, so that a batch reads a short stretch of the record.
_SORTED_LANES = 1 << 17
_SORTED_POINTS = 16  # more would fill the cache with their own tables
_FEW_FARMS = 64  # on a GPU
_LARGE_FARM_BYTES = 1 << 16  # of which a whole vector would not stay in the cache
_ROUND_FARMS = 512  # on a CPU, whose tables are copied for each round
_COMPILE_SECONDS = 10.0  # that sharing calls has to save on a CPU
_CPU_TABLE_BYTES = 1 << 28
_INDEXED_BYTES = 1 << 32  # in one array, so that every index fits an int32


class Load(NamedTuple):
    """What a point asks of a device."""

    structure: Hashable  # equal for points that can share their kernels
    whole_farms: bool  # whether a lane is a farm, rather than a turbine
    lanes_each: int  # of a lifetime
    seconds_each: float  # of a CPU
    state_bytes: int  # of a lane
    ledger_bytes: int  # of a lane
    pool_bytes: int  # of the plans of one pool of forecasts; 0 if they do not err
    table_bytes: int  # of its other arguments

    @property
    def lane_bytes(self) -> int:
        """With room for a kernel to work in."""
        return 3 * (self.state_bytes + self.ledger_bytes)


class Shape(NamedTuple):
    points: int  # that share a call. If there are fewer, each takes several seats
    width: int  # lanes for each of them
    pools: int  # of forecasts for each of them; 0 if they do not err

    def device_bytes(self, load: Load) -> int:
        """At most. Tables that differ are there both singly and stacked."""
        tables = 2 * load.table_bytes + 3 * self.pools * load.pool_bytes
        return self.points * (self.width * load.lane_bytes + tables)

    def halved(self) -> "Shape":
        if self.points > 1:
            return self._replace(points=self.points // 2)
        return Shape(1, (self.width + 1) // 2, (self.pools + 1) // 2)

    def rounds(self, load: Load, lifetimes: range) -> list[range]:
        """Cut `lifetimes` into stretches of bounded memory."""
        start, stop = lifetimes.start, lifetimes.stop
        if self.pools:
            origin, size = start - start % GROUP_LIFETIMES, self.pools * GROUP_LIFETIMES
        else:
            batches = max(1, (_ROUND_FARMS if load.whole_farms else _SORTED_LANES) // self.width)
            origin, size = start, max(1, batches * self.width // load.lanes_each)
        return [range(max(at, start), min(at + size, stop)) for at in range(origin, stop, size)]


def shape_for(load: Load, points: int, task: TaskSize, device: Device) -> Shape:
    """For a structure of which a full task has so many `points`."""
    if device.is_wide(load.whole_farms):
        return _fitted_to_task(load, points, task.lifetimes, device)
    if load.whole_farms:  # one vector of them, so there is nothing for points to share
        most = CPU_FARMS // (2 if load.state_bytes > _LARGE_FARM_BYTES else 1)
        width = _power_of_two_within(min(device.most_lanes(whole_farms=True), most))
        return Shape(1, width, min(load.pool_bytes, 1))
    return _fitted_to_cache(load, points, task, device)


def _fitted_to_task(load: Load, points: int, lifetimes: int, device: Device) -> Shape:
    room = device.memory_bytes // 2 if device.is_gpu else _INDEXED_BYTES
    most = min(device.most_lanes(load.whole_farms), _INDEXED_BYTES // load.state_bytes)
    most_pools = _INDEXED_BYTES // (load.pool_bytes or 1)
    pools = math.ceil(lifetimes / GROUP_LIFETIMES) if load.pool_bytes else 0
    one = Shape(1, _rounded_up(lifetimes * load.lanes_each), _rounded_up(pools))
    fit = min(most // one.width, most_pools // (one.pools or 1), room // one.device_bytes(load))
    if min(fit, points) > 1:
        return one._replace(points=_rounded_up(_even_share(points, _rounded_down(fit))))

    if pools:
        lanes = GROUP_LIFETIMES * load.lanes_each
        fit = min(most // lanes, most_pools, room // Shape(1, lanes, 1).device_bytes(load))
        pools = _rounded_up(_even_share(pools, _rounded_down(fit)))
        lifetimes = min(lifetimes, pools * GROUP_LIFETIMES)
    fit = (room - Shape(1, 0, pools).device_bytes(load)) // load.lane_bytes
    most = most if most <= fit else _rounded_down(fit)
    lanes = _even_share(lifetimes, max(1, most // load.lanes_each)) * load.lanes_each
    # A narrower batch than the least would take as long, and be one more to compile.
    least = _FEW_FARMS if load.whole_farms else CPU_TURBINES
    return Shape(1, min(most, max(least, _rounded_up(lanes))), pools)


def _fitted_to_cache(load: Load, points: int, task: TaskSize, device: Device) -> Shape:
    width = device.most_lanes(whole_farms=False)
    pools, lanes = min(load.pool_bytes, 1), task.lifetimes * load.lanes_each
    fit = _power_of_two_within(min(width // lanes, MOST_POINTS_ON_CPU))
    few = points <= MOST_POINTS_ON_CPU // 2  # as in a sweep of many structures, each to compile
    sharing = min(fit, _power_of_two_within(2 * points - 1) if few else _rounded_up(points))
    sharing = min(sharing, _power_of_two_within(_CPU_TABLE_BYTES // (load.pool_bytes or 1)))
    run_seconds = task.run_points * points / task.points * task.lifetimes * load.seconds_each
    # A small point alone reads the whole record in each batch. With others, its lifetimes are
    # spread over several batches, each of which reads only a few years.
    is_small = width // 8 <= lanes <= 4 * width
    is_long = points >= _SORTED_POINTS // 2 and run_seconds > _COMPILE_SECONDS
    if is_small and is_long and not pools and width >= _SORTED_POINTS:
        return Shape(_SORTED_POINTS, width // _SORTED_POINTS, 0)
    idle = math.ceil(lanes / width) * width - width // fit
    if sharing > 1 and run_seconds * idle / lanes > _COMPILE_SECONDS:
        return Shape(sharing, width // fit, pools)
    return Shape(1, width, pools)


def _even_share(count: int, most: int) -> int:
    """Of each of the fewest parts that hold `count`, with at most `most` in any."""
    return math.ceil(count / math.ceil(count / most))


def _rounded_up(count: int) -> int:
    """To 1, 2, … 8, 10, 12, 14, 16, 20, …, which leaves less than a fifth empty."""
    return count + -count % _step(count)


def _rounded_down(count: int) -> int:
    count = max(count, 1)
    return count - count % _step(count)


def _step(count: int) -> int:
    return 1 << max(count.bit_length() - 3, 0)


def _power_of_two_within(count: int) -> int:
    return 1 << max(count.bit_length() - 1, 0)

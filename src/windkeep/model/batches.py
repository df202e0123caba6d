"""Lay lifetimes out on lanes. Nothing here changes a lifetime's numbers."""

import dataclasses
import functools
import os
from collections.abc import Iterator
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from numpy.typing import NDArray

from windkeep.errors import InputError
from windkeep.model.inputs.model import Inputs
from windkeep.model.sizes import GROUP_LIFETIMES
from windkeep.weather.record import HOURS_PER_YEAR
from windkeep_kernels.clocks import Lanes
from windkeep_kernels.draws import Purpose, Stream, threefry
from windkeep_kernels.logistics.day_jobs import DayJobs
from windkeep_kernels.logistics.forecast import forecast_plans
from windkeep_kernels.turbine import Model

Ints = NDArray[np.int64]
Words = NDArray[np.uint32]

# In place of a turbine's number, these key the draws of a whole farm and of a forecast pool.
_FARM, _POOL = 0xFFFFFFFF, 0xFFFFFFFE
# Lanes sorted together by start year, so that a batch reads a short stretch of the record.
_SORTED_LANES = 1 << 17
_CPU_LANES, _CPU_FARMS, _FEW_FARMS = 2560, 512, 64
_PLANS_AT_ONCE = 1 << 28  # 1 GiB, which only a GPU's width reaches


def lane_width(inputs: Inputs, lifetimes: range | None = None) -> int:
    """Lanes in one call of the kernel: what fits a CPU core's cache, or fills a GPU.

    A farm's batch takes seconds however empty it is, so a run of a few `lifetimes` gets a narrow
    one. The last task of a long run does not, since another width is another compile.
    """
    on_cpu, text = jax.default_backend() == "cpu", os.environ.get("WINDKEEP_LANES")
    if text is not None and (not text.isdecimal() or int(text) < 1):
        raise InputError(f"WINDKEEP_LANES: should be a positive whole number, got {text!r}")
    if inputs.sharing is None:
        return int(text) if text else _CPU_LANES if on_cpu else 1 << 18
    few = lifetimes is not None and lifetimes.stop <= 2 * _FEW_FARMS
    farms = int(text) if text else (_FEW_FARMS if few else _CPU_FARMS) if on_cpu else 1 << 14
    # A CPU's budget is its last cache. A GPU's also keeps every index within an int32.
    fit = ((1 << 25) if on_cpu and not text else 1 << 32) // inputs.sharing.bytes_per_lane
    return farms if farms <= fit else 1 << max(fit.bit_length() - 1, 0)


def lanes_of_a_lifetime(inputs: Inputs) -> int:
    return 1 if inputs.sharing else inputs.scenario.farm.turbines


def round_spans(inputs: Inputs, lifetimes: range, width: int) -> list[range]:
    """Cut `lifetimes` into stretches of bounded memory."""
    start, stop = lifetimes.start, lifetimes.stop
    if pools := _pools_at_once(inputs, width):
        origin, size = start - start % GROUP_LIFETIMES, pools * GROUP_LIFETIMES
    else:
        lanes = width if inputs.sharing else max(_SORTED_LANES, width)
        origin, size = start, max(1, lanes // lanes_of_a_lifetime(inputs))
    return [range(max(at, start), min(at + size, stop)) for at in range(origin, stop, size)]


def rounds(inputs: Inputs, lifetimes: range, width: int) -> Iterator[tuple[Model, range]]:
    """Each of `round_spans`, with the plans that it uses."""
    forecaster, pools = inputs.forecaster, np.arange(_pools_at_once(inputs, width))
    for own in round_spans(inputs, lifetimes, width):
        if forecaster is None or inputs.dispatch is None:
            yield inputs.model, own
            continue
        keys = _keys(inputs.scenario.seed, own.start // GROUP_LIFETIMES + pools, _POOL)
        plans = forecast_plans(forecaster, inputs.dispatch, Stream(*map(jnp.asarray, keys)))
        assert isinstance(inputs.model.logistics, DayJobs)
        logistics = dataclasses.replace(
            inputs.model.logistics, plans=plans, members=forecaster.members
        )
        yield dataclasses.replace(inputs.model, logistics=logistics), own


def _pools_at_once(inputs: Inputs, width: int) -> int:
    """Zero where forecasts do not err."""
    forecaster = inputs.forecaster
    if forecaster is None or inputs.dispatch is None:
        return 0
    plans_per_pool = len(inputs.dispatch.allowed) * inputs.dispatch.lengths * forecaster.columns
    # On a CPU that is one pool for a farm of any size, and so one shape of table.
    lanes_per_pool = GROUP_LIFETIMES * lanes_of_a_lifetime(inputs)
    lanes_per_pool = max(lanes_per_pool, 0 if inputs.sharing else _CPU_LANES)
    return max(1, min(width // lanes_per_pool, _PLANS_AT_ONCE // plans_per_pool))


def start_years(inputs: Inputs, lifetimes: range) -> Ints:
    """The year of the record in which each lifetime begins."""
    return (_start_words(inputs.scenario.seed, lifetimes) * inputs.site.weather.years) >> 32


def batches(
    inputs: Inputs, lifetimes: range, place: Ints, turbine: Ints, width: int
) -> Iterator[Lanes]:
    """A lane for each `turbine` of the lifetime at each `place` in one round's `lifetimes`.

    Every batch has `width` lanes, so that no count of lifetimes or turbines needs a new kernel.
    """
    used = np.arange(len(place) + -len(place) % width) < len(place)
    place, turbine = (np.pad(x, (0, -len(x) % width), "edge") for x in (place, turbine))
    seed, lifetime = inputs.scenario.seed, lifetimes.start + place
    pool = lifetime // GROUP_LIFETIMES - lifetimes.start // GROUP_LIFETIMES
    columns = inputs.forecaster.columns if inputs.forecaster else 0
    host: list[Any] = [
        turbine.astype(np.int32),
        (start_years(inputs, lifetimes)[place] * HOURS_PER_YEAR).astype(np.int32),
        *_keys(seed, lifetime, turbine),
        *(word[place] for word in _keys(seed, np.asarray(lifetimes), _FARM)),
        (pool * columns).astype(np.int32),
        used,
    ]
    for first in range(0, len(place), width):
        x = [column[first : first + width] for column in host]
        yield Lanes(x[0], x[1], Stream(x[2], x[3]), Stream(x[4], x[5]), x[6], x[7])


def whole_farms(inputs: Inputs, lifetimes: range, width: int) -> Iterator[Lanes]:
    """Batches of `width` farms, with a lane for each of their turbines and items of plant."""
    assert inputs.sharing is not None
    assets = inputs.sharing.assets.count
    place, asset = np.divmod(np.arange(len(lifetimes) * assets), assets)
    return batches(inputs, lifetimes, place, asset, width * assets)


@functools.lru_cache(maxsize=1)
def _start_words(seed: int, lifetimes: range) -> Ints:
    key = _keys(seed, np.asarray(lifetimes), _FARM)
    zero = np.zeros_like(key[0])
    return threefry(key, zero + np.uint32(Purpose.START_YEAR << 24), zero)[0].astype(np.int64)


def _keys(seed: int, subject: Ints, turbine: Ints | int) -> tuple[Words, Words]:
    key = np.array([seed & 0xFFFFFFFF], np.uint32), np.array([seed >> 32], np.uint32)
    return threefry(key, subject.astype(np.uint32), np.array(turbine, np.uint32, ndmin=1))

"""Lay lifetimes out on lanes. Nothing here changes a lifetime's numbers."""

import dataclasses
import functools
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from jax import Array
from numpy.typing import NDArray

from windkeep.model.calls import made_once
from windkeep.model.inputs.arrays import u32
from windkeep.model.inputs.model import Inputs
from windkeep.model.sizes import GROUP_LIFETIMES
from windkeep.weather.record import HOURS_PER_YEAR
from windkeep_kernels.clocks import Lanes
from windkeep_kernels.draws import Purpose, Stream, threefry
from windkeep_kernels.logistics.day_jobs import DayJobs
from windkeep_kernels.logistics.forecast import forecast_plans
from windkeep_kernels.logistics.plans import perfect_plans
from windkeep_kernels.turbine import Model

Ints = NDArray[np.int64]
Words = NDArray[np.uint32]

# In place of a turbine's number, these key the draws of a whole farm and of a forecast pool.
_FARM, _POOL = 0xFFFFFFFF, 0xFFFFFFFE
_SEEDS = 4  # among points that share a call, whose lifetimes are otherwise the same


class Round(NamedTuple):
    """Some lifetimes of one point, whose forecasts are tabulated together."""

    point: int
    inputs: Inputs
    lifetimes: range


class Seating(NamedTuple):
    order: Ints  # the lifetimes' places in their round, as they lie on the lanes
    batches: list[Lanes]


def models_for(rounds: Sequence[Round], pools: int, together: int = 1) -> list[Model]:
    """Each round's model with its plans: those of `pools` pools of forecasts, if those err.

    Such plans of up to `together` rounds are made in one call.
    """
    inputs = [own.inputs for own in rounds]
    if inputs[0].forecaster is not None:
        arguments = [(x.inputs.forecaster, x.inputs.dispatch, _pools(x, pools)) for x in rounds]
        return list(map(_with_plans, inputs, made_once(forecast_plans, arguments, together)))
    if perfect := [(x.dispatch, *x.perfect_forecast) for x in inputs if x.perfect_forecast]:
        return list(map(_with_plans, inputs, made_once(perfect_plans, perfect)))
    return [own.model for own in inputs]


def _pools(own: Round, count: int) -> Stream:
    numbers = own.lifetimes.start // GROUP_LIFETIMES + np.arange(count)
    return Stream(*map(u32, _keys(own.inputs.scenario.seed, numbers, _POOL)))


def _with_plans(inputs: Inputs, plans: Array) -> Model:
    assert isinstance(inputs.model.logistics, DayJobs)
    members = None if inputs.forecaster is None else inputs.forecaster.members
    logistics = dataclasses.replace(inputs.model.logistics, plans=plans, members=members)
    return dataclasses.replace(inputs.model, logistics=logistics)


def start_years(inputs: Inputs, lifetimes: range) -> Ints:
    """The year of the record in which each lifetime begins."""
    return _start_years(inputs.scenario.seed, inputs.site.weather.years, lifetimes)


def seating(inputs: Inputs, lifetimes: range, width: int) -> Seating:
    """Batches of `width` turbines; or of `width` farms, with a lane for each of their assets.

    Every batch is as wide, so that no count of lifetimes or turbines needs a new kernel.
    """
    scenario, sharing = inputs.scenario, inputs.sharing
    each = sharing.assets.count if sharing else scenario.farm.turbines
    columns = inputs.forecaster.columns if inputs.forecaster else 0
    years, lanes = inputs.site.weather.years, width * each if sharing else width
    return _seating(scenario.seed, years, lifetimes, each, lanes, columns)


@functools.lru_cache(maxsize=_SEEDS)
def _seating(
    seed: int, years: int, lifetimes: range, each: int, width: int, columns: int
) -> Seating:
    start_year = _start_years(seed, years, lifetimes)
    order = np.argsort(start_year, kind="stable")
    place, turbine = np.repeat(order, each), np.tile(np.arange(each), len(order))
    used = np.arange(len(place) + -len(place) % width) < len(place)
    place, turbine = (np.pad(x, (0, -len(x) % width), "edge") for x in (place, turbine))
    lifetime = lifetimes.start + place
    pool = lifetime // GROUP_LIFETIMES - lifetimes.start // GROUP_LIFETIMES
    host: list[Any] = [
        turbine.astype(np.int32),
        (start_year[place] * HOURS_PER_YEAR).astype(np.int32),
        *_keys(seed, lifetime, turbine),
        *(word[place] for word in _keys(seed, np.asarray(lifetimes), _FARM)),
        (pool * columns).astype(np.int32),
        used,
    ]
    parts = ([column[at : at + width] for column in host] for at in range(0, len(place), width))
    batches = [Lanes(x[0], x[1], Stream(*x[2:4]), Stream(*x[4:6]), x[6], x[7]) for x in parts]
    return Seating(order, batches)


@functools.lru_cache(maxsize=_SEEDS)
def _start_years(seed: int, years: int, lifetimes: range) -> Ints:
    key = _keys(seed, np.asarray(lifetimes), _FARM)
    zero = np.zeros_like(key[0])
    word = threefry(key, zero + np.uint32(Purpose.START_YEAR << 24), zero)[0]
    return (word.astype(np.int64) * years) >> 32


def _keys(seed: int, subject: Ints, turbine: Ints | int) -> tuple[Words, Words]:
    key = np.array([seed & 0xFFFFFFFF], np.uint32), np.array([seed >> 32], np.uint32)
    return threefry(key, subject.astype(np.uint32), np.array(turbine, np.uint32, ndmin=1))

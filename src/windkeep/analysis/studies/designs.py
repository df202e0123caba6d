"""What the Sobol and Morris methods share: running a design, and measuring its noise.

A design is made of blocks, whose points are compared with each other. A block's points share a
seed, so that their differences are quiet. Each block has its own, so that what noise is left
averages out over the blocks, and a bootstrap over blocks sees all of it.

That noise still adds to every sum of squares, where it looks like an interaction. So each point's
lifetimes are cut into two independent halves. Their average is the signal plus noise. Half their
difference is noise alone, and just as large: what it gives in a sum of squares is subtracted.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from scipy.special import stdtrit

from windkeep import model
from windkeep.analysis.statistics import SLAB_ENTRIES
from windkeep.analysis.studies.objective import Floats, Interval, Objective
from windkeep.analysis.studies.parameter import Parameter
from windkeep.analysis.studies.settings import Sensitivity
from windkeep.analysis.studies.space import Space
from windkeep.analysis.studies.stages import Stages, points_of
from windkeep.analysis.studies.variables import plain
from windkeep.config.overrides import MAX_POINTS
from windkeep.errors import InputError
from windkeep.io.store.chunks import spans
from windkeep.io.store.schema import LIFETIME

GROUP = "samples"

Problem = dict[str, Any]  # SALib's description of the unit cube


class Outputs(NamedTuple):
    """Arrays are [block, point of the block]."""

    signal: Floats
    noise: Floats

    @classmethod
    def of(cls, halves: Floats, blocks: int) -> "Outputs":
        """From the statistic of each half of the lifetimes [point, half]."""
        first, second = halves.reshape(blocks, -1, 2).transpose(2, 0, 1)
        return cls((first + second) / 2, (first - second) / 2)


class Design(NamedTuple):
    sample: Callable[[Problem, int, int], Floats]  # from the count of blocks and a seed
    default_blocks: int
    passes: int  # a block has this many points for each input, and as many more
    adapt: Callable[[Sequence[Parameter], Floats, int], Floats] | None = None  # to the inputs


class DesignResult(NamedTuple):
    parameters: Sequence[Parameter]
    shares: Floats  # [point, parameter] of each range
    outputs: Outputs
    units: str
    found: xr.Dataset  # what any such study records


def run_design(method: Design, settings: Sensitivity, stages: Stages) -> DesignResult:
    space, objective = stages.problem(settings)
    inputs, blocks = len(space.parameters), settings.samples or method.default_blocks
    if (count := blocks * method.passes * (inputs + 1)) > MAX_POINTS:
        raise InputError(
            f"study.samples: needs {count:,} points, more than the limit of {MAX_POINTS:,}"
        )
    problem = {"num_vars": inputs, "names": space.names, "bounds": [[0, 1]] * inputs}
    shares = plain_shares = method.sample(problem, blocks, stages.seed("design"))
    if method.adapt:
        shares = method.adapt(space.parameters, shares, stages.seed("choices"))
    # A group holds one set of points, and an older store may hold the plain design.
    group = GROUP if np.array_equal(shares, plain_shares) else f"stages/{GROUP}"
    outputs, lifetimes = _simulate(stages, space, objective, shares, blocks, group)
    attrs = {"points": count, "point_lifetimes": lifetimes, "samples_group": group}
    found = frame(space, objective).assign_attrs(attrs)
    return DesignResult(space.parameters, shares, outputs, objective.units, found)


def _simulate(
    stages: Stages, space: Space, objective: Objective, shares: Floats, blocks: int, group: str
) -> tuple[Outputs, int]:
    rows = [
        {p.name: p.at(share) for p, share in zip(space.parameters, row, strict=True)}
        for row in shares.tolist()
    ]
    seeds = np.repeat([stages.seed("block", block) for block in range(blocks)], len(rows) // blocks)
    points = points_of(space, rows, seeds.tolist())

    # Halves that shared a pool of forecasts would hide its noise.
    errs = any(forecast.errs for forecast in points.parts("forecast"))
    unit = 2 * (model.GROUP_LIFETIMES if errs else 1)
    lifetimes = unit * math.ceil(stages.lifetimes / unit)
    samples = stages.simulate(points, lifetimes, group, stages.precision)
    samples = samples.isel({LIFETIME: slice(samples.sizes[LIFETIME] // unit * unit)})
    stages.inspect(samples.drop_vars(space.names))  # a point is named by its number

    halves = []
    for span in spans(len(points), max(1, SLAB_ENTRIES // lifetimes)):
        values = stages.read(samples.isel(point=span), objective.variable)
        halves.append(objective.scores(values.reshape(len(values), 2, -1)).mean(axis=-1))
    return Outputs.of(np.vstack(halves), blocks), samples.sizes[LIFETIME]


def frame(space: Space, objective: Objective) -> xr.Dataset:
    """The findings of a sensitivity study, but for its numbers."""
    ranges = plain("parameter", [p.range_text for p in space.parameters], "Range of the input")
    attrs = {"objective": str(objective), "samples_group": GROUP}
    return xr.Dataset({"range": ranges}, {"parameter": space.names}, attrs)


def bootstrap(
    statistic: Callable[[Any], Floats], blocks: int, resamples: int, seed: int
) -> Interval:
    """`statistic` of the indices of all blocks, with a 95% interval from resampling them."""
    random = np.random.default_rng(seed)
    again = [statistic(random.integers(blocks, size=blocks)) for _ in range(resamples)]
    half_width = stdtrit(blocks - 1, 0.975) * np.std(again, axis=0, ddof=1)
    return Interval(statistic(np.arange(blocks)), half_width)

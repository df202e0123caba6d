"""What the Sobol and Morris methods share: running a design, and measuring its noise.

A design is made of blocks, whose points are compared with each other. A block's points share a
seed, so that their differences are quiet. Each block has its own, so that what noise is left
averages out over the blocks, and a bootstrap over blocks sees all of it.

That noise still adds to every sum of squares, where it looks like an interaction. So each point's
lifetimes are cut into two independent halves. Their average is the signal plus noise. Half their
difference is noise alone, and just as large: what it gives in a sum of squares is subtracted.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from scipy.special import stdtrit

from windkeep import simulation
from windkeep.config.overrides import MAX_POINTS
from windkeep.errors import InputError
from windkeep.statistics import SLAB_ENTRIES
from windkeep.store.chunks import spans
from windkeep.store.schema import LIFETIME
from windkeep.studies.findings import plain
from windkeep.studies.objective import Estimate, Floats, Objective
from windkeep.studies.space import Space
from windkeep.studies.stages import Stages, points_of, read

GROUP = "samples"


class Outputs(NamedTuple):
    """Arrays are [block, point of the block]."""

    signal: Floats
    noise: Floats

    @classmethod
    def of(cls, halves: Floats, blocks: int) -> "Outputs":
        """From the statistic of each half of the lifetimes [point, half]."""
        first, second = halves.reshape(blocks, -1, 2).transpose(2, 0, 1)
        return cls((first + second) / 2, (first - second) / 2)


def unit_problem(space: Space, points: int) -> dict[str, Any]:
    """SALib's description of the unit cube, for a design of so many points."""
    if points > MAX_POINTS:
        raise InputError(
            f"study.samples: needs {points:,} points, more than the limit of {MAX_POINTS:,}"
        )
    count = len(space.parameters)
    return {"num_vars": count, "names": space.names, "bounds": [[0, 1]] * count}


def simulate_design(
    stages: Stages, space: Space, objective: Objective, shares: Floats, blocks: int
) -> tuple[Outputs, xr.Dataset]:
    """Run the points `shares` [point, parameter]. Also returns what any such study records."""
    rows = [
        {p.name: p.at(share) for p, share in zip(space.parameters, row, strict=True)}
        for row in shares.tolist()
    ]
    seeds = np.repeat([stages.seed("block", block) for block in range(blocks)], len(rows) // blocks)
    points = points_of(space, rows, seeds.tolist())

    # Halves that shared a pool of forecasts would hide its noise.
    unit = 2 * (simulation.GROUP_LIFETIMES if any(s.forecast.errs for s in points) else 1)
    lifetimes = unit * math.ceil(stages.lifetimes / unit)
    samples = stages.simulate(points, lifetimes, GROUP, stages.precision)
    samples = samples.isel({LIFETIME: slice(samples.sizes[LIFETIME] // unit * unit)})
    stages.inspect(samples)

    halves = []
    for span in spans(len(points), max(1, SLAB_ENTRIES // lifetimes)):
        values = read(samples.isel(point=span), objective.variable)
        halves.append(objective.scores(values.reshape(len(values), 2, -1)).mean(axis=-1))
    attrs = {"points": len(points), "point_lifetimes": samples.sizes[LIFETIME]}
    return Outputs.of(np.vstack(halves), blocks), frame(space, objective).assign_attrs(attrs)


def frame(space: Space, objective: Objective) -> xr.Dataset:
    """The findings of a sensitivity study, but for its numbers."""
    ranges = plain("parameter", [p.range_text for p in space.parameters], "Range of the input")
    attrs = {"objective": str(objective), "samples_group": GROUP}
    return xr.Dataset({"range": ranges}, {"parameter": space.names}, attrs)


def bootstrap(
    statistic: Callable[[Any], Floats], blocks: int, resamples: int, seed: int
) -> Estimate:
    """`statistic` of the indices of all blocks, with a 95% interval from resampling them."""
    random = np.random.default_rng(seed)
    again = [statistic(random.integers(blocks, size=blocks)) for _ in range(resamples)]
    half_width = stdtrit(blocks - 1, 0.975) * np.std(again, axis=0, ddof=1)
    return Estimate(statistic(np.arange(blocks)), half_width)


def size_line(found: xr.Dataset) -> str:
    return f"{found.attrs['points']:,} points of {found.attrs['point_lifetimes']:,} lifetimes"


def largest_first(found: xr.Dataset, name: str) -> list[xr.Dataset]:
    """The findings of each parameter, by falling `name`."""
    return [found.isel(parameter=i) for i in np.argsort(-found[name].values, kind="stable")]

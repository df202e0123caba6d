"""What every method needs of a run: seeds, stored samples, and a place for its warnings."""

import hashlib
import math
from collections.abc import Mapping, Sequence
from typing import Any, Protocol

import numpy as np
import xarray as xr

from windkeep import model
from windkeep.analysis.derived import check_selection, select
from windkeep.analysis.statistics import relative_half_width
from windkeep.analysis.studies.objective import Floats, Objective
from windkeep.analysis.studies.settings import Optimise, ParameterStudy
from windkeep.analysis.studies.space import Space
from windkeep.analysis.studies.variables import RESERVED_NAMES
from windkeep.config import Config
from windkeep.errors import InputError
from windkeep.execution.points import Label, Points
from windkeep.io.store.schema import GROUP_LIFETIMES
from windkeep.model.cautions import stock_cautions

FEWEST_LIFETIMES = 4  # two halves, each with a variance
Row = Mapping[str, Any]  # values by the parameter's name; a parameter left out is as configured


class Simulator(Protocol):
    """What a study needs of a `Session`."""

    def simulate(
        self, points: Points, lifetimes: int, group: str, precision: float | None
    ) -> xr.Dataset: ...


class Stages:
    def __init__(self, config: Config, session: Simulator) -> None:
        self.config, self.base = config, config.scenario()
        self.lifetimes, self.precision = config.options.lifetimes, config.options.precision
        self.cautions: list[str] = []
        self._session, self._settings = session, self.base.model_dump(mode="json")
        if self.lifetimes < FEWEST_LIFETIMES:
            raise InputError(
                f"lifetimes: a study needs at least {FEWEST_LIFETIMES} to measure its noise, "
                f"got {self.lifetimes}"
            )

    def problem(self, settings: ParameterStudy) -> tuple[Space, Objective]:
        """What is varied, and what is measured."""
        space = Space.of(self.config, settings.parameters)
        space.warn_of_unused(settings.parameters)
        layout = model.layout(self.base)
        for name in space.names:
            if name in layout.variables or name in RESERVED_NAMES or "/" in name or not name:
                raise InputError(
                    f"study.parameters.{name}: the store cannot use this name; choose another, "
                    "and say what it sets under `keys`"
                )
        try:
            check_selection(layout, settings.variable, self._settings)
        except InputError as error:
            raise InputError(f"study.variable: {error}") from None
        units = select(layout, settings.variable, self._settings).attrs["units"]
        goal = settings.goal if isinstance(settings, Optimise) else None
        self.cautions += stock_cautions(space.extremes())
        return space, Objective(settings.variable, settings.statistic, units, goal)

    def seed(self, purpose: str, number: int = 0) -> int:
        """A seed that follows from the run's own, and shares no draws with it."""
        digest = hashlib.sha256(f"{self.base.seed} {purpose} {number}".encode()).digest()
        return int.from_bytes(digest[:6])

    def simulate(
        self, points: Points, lifetimes: int, group: str, precision: float | None = None
    ) -> xr.Dataset:
        samples = self._session.simulate(points, lifetimes, group, precision)
        if precision is not None and not (reached := relative_half_width(samples)) <= precision:
            self.cautions.append(
                f"precision={precision:g} was not reached: after {lifetimes:,} lifetimes a "
                f"point's mean cost is known to {reached:.2g}; raise `lifetimes`"
            )
        return samples

    def read(self, samples: xr.Dataset, variable: str) -> Floats:
        """A variable's values [point, lifetime]."""
        try:
            values = select(samples, variable, self._settings)
        except KeyError:
            raise InputError(f"study.variable: some of its scenarios have no {variable}") from None
        if "." in variable:  # a point without that vessel or mode spends nothing on it
            is_total = not any(word in variable for word in ("availability", "utilisation"))
            values = values.sum(values.dims[-1:], min_count=0 if is_total else 1)
        numbers = values.values.astype(np.float64)
        if not np.isfinite(numbers).all():
            raise InputError(f"study.variable: {variable} is not a finite number in some lifetimes")
        return numbers

    def inspect(self, samples: xr.Dataset, opening: str = "") -> None:
        """Pass on the simulator's own warnings about the samples that a finding rests on."""
        self.cautions += [opening + caution for caution in model.cautions(samples)]


def points_of(
    space: Space,
    rows: Sequence[Row],
    seeds: Sequence[int],
    labels: Sequence[Label] | None = None,
) -> Points:
    """One point for each row, with each parameter as a coordinate."""
    changes = [space.changes(row) | {"seed": seed} for row, seed in zip(rows, seeds, strict=True)]
    dim = "point"
    listed = Points.listed(space.config, changes, dim, labels)
    coords = {dim: listed.coords[dim], "seed": listed.coords["seed"]}
    for parameter in space.parameters:
        name, absent = parameter.name, math.nan if parameter.is_numeric else ""
        coords[name] = dim, [parameter.label(row[name]) if name in row else absent for row in rows]
    return Points(listed.sizes, coords, listed.packed)


def correlated(samples: xr.Dataset) -> int:
    """The longest run of lifetimes that share forecasts."""
    return int(samples[GROUP_LIFETIMES].max())

"""One input at a time, taken to each end of its range, against the scenario as configured."""

import numpy as np
import xarray as xr

from windkeep.analysis.studies.designs import GROUP, frame
from windkeep.analysis.studies.settings import Sensitivity
from windkeep.analysis.studies.stages import Row, Stages, correlated, points_of
from windkeep.analysis.studies.variables import (
    plain,
    with_interval,
)
from windkeep.io.store.schema import LIFETIME

ENDS = ["low", "high"]


def run(settings: Sensitivity, stages: Stages) -> xr.Dataset:
    space, objective = stages.problem(settings)
    rows: list[Row] = [{}]
    for p in space.parameters:
        rows += [{p.name: value} for value in p.ends]
    points = points_of(space, rows, [stages.base.seed] * len(rows))
    samples = stages.simulate(points, stages.lifetimes, GROUP, stages.precision)
    stages.inspect(samples)

    group, units = correlated(samples), objective.units
    scores = (
        objective.scores(stages.read(samples.isel(point=point), objective.variable))
        for point in range(len(rows))
    )
    base = next(scores)
    changes = np.array([(0, 0), *(objective.estimate(own - base, group) for own in scores)])
    ends, texts = [], []
    for p in space.parameters:
        own = [point for point, row in enumerate(rows) if p.name in row]
        if not p.is_numeric:  # choices have no order, so their ends are the extreme results
            own.sort(key=lambda point: changes[point, 0])
        ends.append([own[0], own[-1]])
        texts.append([p.text(rows[point][p.name]) for point in ends[-1]])
    change, half_width = changes[np.array(ends)].transpose(2, 0, 1)

    dims = ("parameter", "end")
    found = frame(space, objective).assign_coords(end=ENDS)
    found.update(with_interval("change", dims, change, half_width, "Paired change", units))
    found.update(
        with_interval("baseline", (), *objective.estimate(base, group), str(objective), units)
    )
    found["setting"] = plain(dims, texts, "Value of the input")
    swing = change.max(axis=1, initial=0) - change.min(axis=1, initial=0)
    found["swing"] = plain("parameter", swing, "Span of both ends and the baseline", units)
    return found.assign_attrs(points=len(rows), point_lifetimes=samples.sizes[LIFETIME])

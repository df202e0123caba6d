"""One input at a time, taken to each end of its range, against the scenario as configured."""

import numpy as np
import xarray as xr

from windkeep.analysis.studies.designs import GROUP, NO_EFFECT, frame, largest_first, size_line
from windkeep.analysis.studies.findings import (
    amount,
    bounds,
    in_units,
    in_words,
    listing,
    plain,
    with_interval,
)
from windkeep.analysis.studies.objective import estimate
from windkeep.analysis.studies.settings import Sensitivity
from windkeep.analysis.studies.stages import Row, Stages, correlated, points_of, read
from windkeep.io.store.schema import LIFETIME
from windkeep.present.terminal.summary import number, table

ENDS = ["low", "high"]


def run(settings: Sensitivity, stages: Stages) -> xr.Dataset:
    space, objective = stages.problem(settings)
    rows: list[Row] = [{}]
    for p in space.parameters:
        rows += [{p.name: value} for value in ((p.at(0), p.at(1)) if p.is_numeric else p.choices)]
    points = points_of(space, rows, [stages.base.seed] * len(rows))
    samples = stages.simulate(points, stages.lifetimes, GROUP, stages.precision)
    stages.inspect(samples)

    group, units = correlated(samples), objective.units
    scores = (
        objective.scores(read(samples.isel(point=point), objective.variable))
        for point in range(len(rows))
    )
    base = next(scores)
    changes = np.array([(0, 0), *(estimate(own - base, group) for own in scores)])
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
    found.update(with_interval("baseline", (), *estimate(base, group), str(objective), units))
    found["setting"] = plain(dims, texts, "Value of the input")
    swing = change.max(axis=1, initial=0) - change.min(axis=1, initial=0)
    found["swing"] = plain("parameter", swing, "Span of both ends and the baseline", units)
    return found.assign_attrs(
        finding=_finding(found), points=len(rows), point_lifetimes=samples.sizes[LIFETIME]
    )


def _finding(found: xr.Dataset) -> str:
    objective, units = in_words(found), found["swing"].attrs["units"]
    named = [
        f"{one['parameter'].item()} (a swing of {amount(one['swing'], units)})"
        for one in largest_first(found, "swing")
        if (one["change_low"] * one["change_high"] > 0).any()
    ]
    if not named:
        return NO_EFFECT.format(objective)
    return f"One at a time, the inputs that move {objective} most are {listing(named[:3])}."


def details(found: xr.Dataset) -> list[str]:
    like, units = float(found["swing"].max()), found["swing"].attrs["units"]
    rows = [["input", "low", "change", "±95%", "high", "change", "±95%", "swing"]]
    for one in largest_first(found, "swing"):
        rows.append([one["parameter"].item()])
        for end in (one.sel(end=name) for name in ENDS):
            change = float(end["change"])
            error = float(end["change_high"]) - change
            rows[-1] += [end["setting"].item(), number(change, like), number(error, like)]
        rows[-1].append(number(float(one["swing"]), like))
    return [
        f"Changes in {found.attrs['objective']}{in_units(units)}, from {size_line(found)}:",
        *table(rows),
        "",
        f"As configured: {amount(found['baseline'], units)} ({bounds(found, 'baseline')})",
    ]

"""The report on a sweep: which point costs least, by how much, and how cost varies."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from windkeep.analysis.statistics import compare, describe, mean_interval
from windkeep.io.store.schema import FINISHED_BY, LIFETIME
from windkeep.present.html import kit
from windkeep.present.html.estimates import Estimate
from windkeep.present.html.inputs import inputs
from windkeep.present.html.kit import Axis, Bars, Column, Page, Section, counted
from windkeep.present.html.kit.blocks import Block
from windkeep.present.html.landscape import Landscape
from windkeep.present.html.scenario import discounting, farm_phrase, in_detail
from windkeep.present.html.source import Source
from windkeep.present.html.wording import key_phrase, labels_of, setting

POINTS_DRAWN = 10
POINTS_LISTED = 20


def sweep_page(source: Source, replay: bool) -> Page:
    result, dims = source.result, source.dims
    shape = [result.sizes[dim] for dim in dims]
    statistics = describe(result[FINISHED_BY])
    cost = Estimate.of(statistics).flat("Mean total cost")
    gap = Estimate.of(compare(result[FINISHED_BY])).flat("Above the best")
    availability = Estimate.mean_of(result["availability_time"]).flat()
    order = np.argsort(cost.value, kind="stable")
    finished = order[~np.isnan(cost.value[order])]
    grid = pd.MultiIndex.from_product([result[dim].values.tolist() for dim in dims], names=dims)
    land = Landscape(grid.to_frame(index=False), int(order[0]))
    best = source.at(_position(source, land.best))
    tied = [int(point) for point in finished[1:] if not gap.low[point] > 0]

    counts = statistics.sel(statistic="count").values.ravel().astype(int)
    columns = [
        *land.columns(order),
        cost[order].column(),
        Column("P90", statistics.sel(statistic="p90").values.ravel()[order], cost.units),
        gap[order].without(0).column(),
        availability[order].flat("Availability").column(interval=False),
    ]
    for name in filter(result.__contains__, ["net_present_value", "levelised_cost_per_kwh"]):
        with np.errstate(invalid="ignore"):  # levelised cost is infinite where nothing is produced
            columns.append(Estimate.mean_of(result[name]).flat()[order].column(interval=False))
    if counts.min() < result.sizes[LIFETIME]:
        columns.append(Column("Lifetimes", counts[order]))
    caption = (
        "Scenarios are compared lifetime by lifetime, on the same random numbers, so a "
        "difference is usually known better than either cost. Each interval is for one pair."
    )
    ranking: list[Block] = [
        _verdict(land, tied, len(finished)),
        *_categories(source, land, finished[:POINTS_DRAWN]),
        kit.table("Scenarios ranked by mean total cost", columns, caption, [0], POINTS_LISTED),
    ]
    sections = [
        Section("Comparison", [*land.charts(cost, availability), *_edges(land)]),
        Section("Ranking", ranking),
        *in_detail(best, f"the best scenario, with {setting(land.point(land.best))}", replay),
    ]
    detail = (
        f"From {counted(int(np.prod(shape)), 'scenario')} that differ in "
        f"{kit.listed([key_phrase(dim) for dim in dims])}, each with "
        f"{counted(result.sizes[LIFETIME], 'simulated lifetime')}"
        + (f" and {setting(source.point)}" if source.point else "")
        + f". The best has {farm_phrase(best)}, for "
        f"{counted(best.config['farm']['years'], 'year')}. {discounting(best)}"
    )
    tiles = [cost[land.best].tile("Lowest mean cost"), availability[land.best].tile()]
    for name, point in {"Next best costs more by": 1, "Worst costs more by": -1}.items():
        if len(finished) > (1 if point == 1 else 2):
            tiles.append(gap[finished[point]].tile(name))
    finding = _finding(land, cost, gap, finished, tied)
    sections.append(inputs(best, "the best scenario"))
    return Page("Comparison of scenarios", finding, sections, detail, tiles)


def _position(source: Source, point: int) -> dict[str, int]:
    at = np.unravel_index(point, [source.result.sizes[dim] for dim in source.dims])
    return dict(zip(source.dims, map(int, at), strict=True))


def _finding(
    land: Landscape, cost: Estimate, gap: Estimate, finished: NDArray[np.intp], tied: list[int]
) -> str:
    best, lowest = setting(land.point(land.best)), cost[land.best].text()
    if len(finished) == 1:
        return f"The only scenario with results so far, with {best}, costs {lowest}."
    if len(tied) == len(finished) - 1:
        return (
            f"No difference in cost between the {len(finished):,} scenarios stands out from "
            f"sampling noise; the lowest mean is {lowest}."
        )
    start = f"Mean cost is lowest with {best}, at {lowest}"
    if tied:
        return f"{start}, but {counted(len(tied), 'other scenario')} cannot be told apart from it."
    return f"{start}, which is {gap[finished[1]].text()} below the next best."


def _verdict(land: Landscape, tied: list[int], finished: int) -> str:
    if finished == 1:
        return "No other scenario has results yet."
    if not tied:
        return "Every other scenario costs more than the best, beyond sampling error."
    return told_apart(land, tied)


def told_apart(land: Landscape, tied: list[int]) -> str:
    names = [setting(land.point(point)) for point in tied[:6]]
    more = f"; and {len(tied) - 6:,} more" * (len(tied) > 6)
    return f"These cannot be told apart from the best: {'; '.join(names)}{more}."


def _edges(land: Landscape) -> Iterator[Block]:
    edges = [
        key_phrase(key)
        for key in filter(land.is_numeric, land.varied)
        if land.keys[key].iloc[land.best] in (land.keys[key].min(), land.keys[key].max())
    ]
    if edges:
        yield kit.Note(
            f"The best scenario is at the end of the range tried for {kit.listed(edges)}, so a "
            "value beyond it may cost less still."
        )


def _categories(source: Source, land: Landscape, points: NDArray[np.intp]) -> Iterator[Block]:
    values = source.result["cost_by_category"]
    means = xr.concat(
        [mean_interval(values.isel(_position(source, int(point)), drop=True)) for point in points],
        "rank",
        coords="minimal",
        compat="override",
    ).sel(statistic="mean")
    parts = zip(labels_of(values, "category"), means.values.T, strict=True)
    series = [Bars(name, part) for name, part in parts if np.nan_to_num(part).any()]
    if series:
        yield kit.bar_chart(
            "Cost by category"
            + f", for the {len(points)} cheapest" * (len(points) < len(land.keys)),
            [land.label(int(point)) for point in points],
            series,
            Axis("Mean discounted cost", values.attrs["units"]),
            land.legend,
            stacked=True,
        )

"""The report on a sweep: which point costs least, by how much, and how cost varies."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import xarray as xr

from windkeep import model
from windkeep.analysis.statistics import mean_interval
from windkeep.io.store.schema import LIFETIME
from windkeep.model.cautions import stock_cautions
from windkeep.present.findings.scenario import cost_terms, farm_phrase
from windkeep.present.findings.sweep import BACKLOG_NOTE, Ranking
from windkeep.present.html import kit
from windkeep.present.html.kit import Axis, Bars, Column, Note, Page, PageSection, Tile
from windkeep.present.html.kit.blocks import Block
from windkeep.present.html.pages.scenario import in_detail
from windkeep.present.html.sections import response
from windkeep.present.html.sections.assumptions import assumptions
from windkeep.present.html.sections.headline import headline, tiles
from windkeep.present.html.sections.outcomes import Outcomes, ReportOptions
from windkeep.present.keys import setting
from windkeep.present.labels import labels_of
from windkeep.present.numbers import counted, listed
from windkeep.present.stored import StoredRun
from windkeep.scenario import Scenario
from windkeep.scenario.fields import parse

POINTS_DRAWN = 10
POINTS_LISTED = 20


def sweep_page(run: StoredRun, options: ReportOptions) -> Page:
    result, ranking = run.result, Ranking(run.result)
    points, money = ranking.points, ranking.points.currency
    best = run.at(ranking.position(points.best))
    outcomes = Outcomes(best, options)
    cautions = model.cautions(result, lambda point: setting(point, money))
    table: list[Block] = [
        ranking.verdict,
        _table(result, ranking),
        *map(Note.caution, cautions),
        *_categories(result, ranking),
    ]
    charts = response.charts(points, ranking.cost, ranking.mean("availability_time"))
    sections = [
        PageSection("Ranking", table),
        PageSection("Comparison", [*charts, *map(Note, filter(None, [ranking.at_an_end]))]),
        *in_detail(outcomes, f"the best scenario, with {points.setting(points.best)}"),
        *assumptions(best, "the best scenario"),
    ]
    detail = (
        f"From {counted(len(points.keys), 'scenario')} that differ in "
        f"{listed([points.term(dim).name for dim in run.dims])}, each with "
        f"{counted(result.sizes[LIFETIME], 'simulated lifetime')}"
        + (f" and {setting(run.point, money)}" if run.point else "")
        + f". The figures below are those of the best, which has {farm_phrase(best.config)} for "
        f"{counted(outcomes.years, 'year')}. {cost_terms(best.config)}"
    )
    figures = tiles(outcomes)
    if len(ranking.finished) > 1 and len(figures) != 4:
        figures.append(Tile.of(ranking.gap[ranking.finished[1]], "Next best costs more by"))
    own = [f"in the best scenario, {text}" for text in model.cautions(best.result)]
    notes = [*own, *stock_cautions(_through_best(run, ranking))]
    notes = [text for text in notes if BACKLOG_NOTE not in text]  # the finding says that
    title, lead = "Comparison of scenarios", headline(outcomes)
    return Page(
        title, ranking.finding, sections, detail, figures, list(map(Note.caution, notes)), lead
    )


def _through_best(run: StoredRun, ranking: Ranking) -> Iterator[Scenario]:
    """The scenarios at both ends of each swept key, with the other keys at their best."""
    for dim in run.dims:
        for end in (0, run.result.sizes[dim] - 1):
            position = ranking.position(ranking.points.best) | {dim: end}
            yield parse(Scenario, run.config_at(position))


def _table(result: xr.Dataset, ranking: Ranking) -> kit.PageTable:
    order, cost = ranking.order, ranking.cost
    counts, p90 = (
        ranking.statistics.sel(statistic=s).values.ravel()[order] for s in ("count", "p90")
    )
    columns = [
        *response.key_columns(ranking.points, order),
        replace(Column.of(cost[order]), interval_on_page=False),  # the gap's interval tells more
        Column("P90", p90, cost.units),
        Column.of(ranking.gap[order].without(0)),
        Column.of(ranking.mean("availability_time")[order].flat("Availability"), interval=False),
    ]
    for name in filter(
        result.__contains__, ["opex", "net_present_value", "levelised_cost_per_kwh"]
    ):
        columns.append(Column.of(ranking.mean(name)[order], interval=False))
    if counts.min() < result.sizes[LIFETIME]:
        columns.append(Column("Lifetimes", counts.astype(int)))
    if (grows := ranking.backlog["grows"][order]).any():
        columns.append(Column("Backlog", np.where(grows, "grows", "steady")))
    caption = (
        "Costs are over the whole life, and nine lifetimes in ten cost no more than P90. Scenarios "
        "are compared lifetime by lifetime, on the same random numbers, so a difference is usually "
        "known better than either cost. Each interval is for one pair."
    )
    return kit.table("Scenarios ranked by mean total cost", columns, caption, [0], POINTS_LISTED)


def _categories(result: xr.Dataset, ranking: Ranking) -> Iterator[Block]:
    values, drawn = result["cost_by_category"], list(map(int, ranking.finished[:POINTS_DRAWN]))
    means = xr.concat(
        [mean_interval(values.isel(ranking.position(point), drop=True)) for point in drawn],
        "rank",
        coords="minimal",
        compat="override",
    ).sel(statistic="mean")
    parts = zip(labels_of(values, "category"), means.values.T, strict=True)
    series = [Bars(name, part) for name, part in parts if np.nan_to_num(part).any()]
    if series:
        some = f", for the {len(drawn)} cheapest" * (len(drawn) < len(ranking.order))
        yield kit.bar_chart(
            f"Cost by category{some}",
            list(map(ranking.points.label, drawn)),
            series,
            Axis("Mean total cost", values.attrs["units"]),
            ranking.points.legend,
            stacked=True,
        )

"""The report on an optimisation: the best setting, its rivals, and the check on a fresh seed."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from windkeep.analysis.studies.optimum import ranking
from windkeep.present.assumptions import leaves
from windkeep.present.estimates import Estimate
from windkeep.present.findings import optimum
from windkeep.present.findings.alternatives import Alternatives
from windkeep.present.findings.objective import in_words, measure
from windkeep.present.findings.scenario import cost_terms, farm_phrase
from windkeep.present.html import kit
from windkeep.present.html.kit import Axis, Bars, Column, Page, PageSection, Tile
from windkeep.present.html.kit.blocks import Block
from windkeep.present.html.pages.scenario import in_detail
from windkeep.present.html.pages.sweep import POINTS_DRAWN
from windkeep.present.html.sections import response
from windkeep.present.html.sections.assumptions import assumptions
from windkeep.present.html.sections.headline import headline, tiles
from windkeep.present.html.sections.outcomes import Outcomes, ReportOptions
from windkeep.present.keys import setting
from windkeep.present.numbers import counted
from windkeep.present.stored import StoredRun

CANDIDATES_LISTED = 40  # about a page

Order = NDArray[np.intp]


def optimum_page(run: StoredRun, options: ReportOptions) -> Page:
    found, winner = run.result, run.winner()
    points, order = optimum.candidates(found), np.array(ranking(found))
    outcomes = Outcomes(winner, options)
    availability = Estimate.stored(found, "availability", "Availability")
    charts = response.charts(points, measure(found, "objective"), availability)
    sections = [
        PageSection("The best and its rivals", [*_rivals(found, points, order), *_remarks(found)]),
        PageSection("Comparison", list(charts)),
        PageSection("Check on fresh lifetimes", list(_check(found, points, order))),
        *in_detail(outcomes, f"the best candidate, with {points.setting(points.best)}"),
        *assumptions(winner, "the best candidate", run),
    ]
    detail = (
        f"From a search of {optimum.search_size(found)}, for {farm_phrase(winner.config)} over "
        f"{counted(outcomes.years, 'year')}. The figures below are those of the best, from "
        f"{counted(outcomes.lifetimes, 'newly simulated lifetime')} of the farm. "
        f"{cost_terms(winner.config)}"
    )
    configured = {".".join(path): value for path, value in leaves(run.config)}
    # A store keeps what an option of a group sets, but not its name.
    own = {key: configured[key] for key in map(str, points.keys) if key in configured}
    detail += " The scenario as configured is the one that the study began from"
    detail += f", which has {setting(own, points.currency)}." if own else "."
    figures = tiles(outcomes)
    if len(figures) != 4:
        figures.append(Tile.of(optimum.gain(found)))
    return Page(
        "Optimisation", optimum.finding(found), sections, detail, figures, (), headline(outcomes)
    )


def _remarks(found: xr.Dataset) -> Iterator[Block]:
    spent = found["candidate_lifetimes"].values
    if spent.min() < spent.max():
        yield (
            f"Candidates were dropped as soon as they were clearly behind: some after "
            f"{spent.min():,} lifetimes, while the closest ran to {spent.max():,}."
        )
    if np.isfinite(floor := float(found["min_availability"])):
        short = int((~found["feasible"]).sum())
        yield (
            f"Availability had to reach {100 * floor:g}%, which rules out {short:,} of the "
            f"{counted(len(spent), 'candidate')}, whatever their {in_words(found)}."
        )


def _rivals(found: xr.Dataset, points: Alternatives, order: Order) -> Iterator[Block]:
    if len(order) == 1:
        return
    yield optimum.rivals(found)
    gap = measure(found, "difference", "Difference from the best", difference=True)
    columns = [
        *response.key_columns(points, order),
        replace(Column.of(measure(found, "objective")[order]), interval_on_page=False),
        Column.of(gap[order].without(0)),
        Column.of(Estimate.stored(found, "availability", "Availability")[order], interval=False),
        Column("Lifetimes", found["candidate_lifetimes"].values[order]),
        Column("Verdict", np.array(optimum.verdicts(found))[order]),
    ]
    caption = "From the search, so a little different from the fresh lifetimes of the first page."
    yield kit.table("Candidates", columns, caption, [0], CANDIDATES_LISTED)
    nearest = order[:POINTS_DRAWN]
    yield kit.dot_chart(
        "The closest candidates",
        [points.label(candidate) for candidate in nearest],
        [Bars.of(gap[nearest])],
        Axis.of(gap),
        f"{points.legend} The 95% intervals are paired, and allow for the number of comparisons.",
        zero=True,
    )


def _check(found: xr.Dataset, points: Alternatives, order: Order) -> Iterator[Block]:
    rows = order[~np.isnan(found["check_objective"].values[order])]
    yield optimum.check(found)
    gap = measure(found, "check_difference", "Difference from the best", difference=True)
    availability = Estimate.stored(found, "check_availability", "Availability")
    columns = [
        *response.key_columns(points, rows),
        Column.of(measure(found, "check_objective")[rows]),
        Column.of(gap[rows].without(0)),
        Column.of(availability[rows], interval=False),
    ]
    yield kit.table("Fresh lifetimes", columns, highlight=[0])

"""The report on an optimisation: the best setting, its rivals, and the check on a fresh seed."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import xarray as xr

from windkeep.analysis.studies.findings import in_words
from windkeep.analysis.studies.optimum_text import ranking
from windkeep.present.html import kit
from windkeep.present.html.estimates import Estimate
from windkeep.present.html.inputs import inputs, leaves
from windkeep.present.html.kit import FRACTION, Column, Page, Section, Tile, amount, counted
from windkeep.present.html.kit.blocks import Block
from windkeep.present.html.landscape import Landscape
from windkeep.present.html.scenario import discounting, farm_phrase, in_detail
from windkeep.present.html.source import Source
from windkeep.present.html.studied import measure
from windkeep.present.html.sweep import POINTS_DRAWN, told_apart
from windkeep.present.html.wording import capital, key_name, setting, with_unit

CANDIDATES_LISTED = 12


def optimum_page(source: Source, replay: bool) -> Page:
    found = source.result
    keys = pd.DataFrame({key: found[key].values.tolist() for key in found["parameter"].values})
    land = Landscape(keys, int(found["best"]))
    order = np.array(ranking(found))
    tied = [int(candidate) for candidate in order[1:] if found["tied"].values[candidate]]
    checked = Source.open(source.store, found.attrs["samples_group"])
    winner = checked.at({"point": checked.result["point"].values.tolist().index(land.best)})

    objective = measure(found, "objective")
    availability = Estimate.stored(found, "availability", "Availability")
    sections = [
        Section("The optimum", [*_remarks(found, land), *land.charts(objective, availability)]),
        Section("Its rivals", list(_rivals(found, land, order, tied))),
        Section("Check on fresh lifetimes", list(_check(found, land, order))),
        *in_detail(winner, f"the best candidate, with {setting(land.point(land.best))}", replay),
        inputs(winner, "the best candidate, with the seed of its check", source),
    ]
    grid = int(found.attrs["grid_size"])
    tried = f"all {grid:,}" if grid == len(keys) else f"{len(keys):,} of {grid:,}"
    detail = (
        f"From a search of {tried} candidates, for {farm_phrase(winner)} over "
        f"{counted(winner.config['farm']['years'], 'year')}. The figures here are from a check on "
        f"{counted(found.attrs['check_lifetimes'], 'fresh lifetime')}. {discounting(winner)}"
    )
    configured = dict(leaves(source.config))
    if all(key in configured for key in keys):
        own = setting({key: configured[key] for key in map(str, keys)})
        detail += f" The scenario as configured has {own}."
    return Page("Optimisation", _finding(found, land, tied), sections, detail, _tiles(found, land))


def _finding(found: xr.Dataset, land: Landscape, tied: list[int]) -> str:
    best, floor = setting(land.point(land.best)), float(found["min_availability"])
    if not found["feasible"].values[land.best]:
        reached = amount(float(found["check_availability"][land.best]), FRACTION, 4)
        return (
            f"No candidate reaches {100 * floor:g}% availability; the nearest is {best}, "
            f"at {reached}."
        )
    extreme = "lowest" if found.attrs["goal"] == "minimise" else "highest"
    name = in_words(found)
    subject = f"For {100 * floor:g}% availability or more, {name}" if floor >= 0 else capital(name)
    value = measure(found, "check_objective")[land.best].text()
    text, saving = f"{subject} is {extreme} with {best}, at {value}", _gain(found)
    if not found["confirmed"]:
        return f"{text}, but fresh lifetimes did not confirm it."
    if saving.low > 0 or saving.high < 0:
        side = "better" if saving.value > 0 else "worse"
        size = amount(abs(float(saving.value)), saving.units)
        text += f", which is {size} {side} than the scenario as configured"
    if tied:
        text += f"; {counted(len(tied), 'other candidate')} cannot be told apart from it"
    return f"{text}."


def _gain(found: xr.Dataset) -> Estimate:
    return measure(found, "saving", "Gain on the configured scenario", difference=True)


def _tiles(found: xr.Dataset, land: Landscape) -> list[Tile]:
    tiles = []
    for index, (key, value) in enumerate(land.point(land.best).items()):
        (name, unit), step = key_name(key), float(found["resolution"][index])
        detail = f"tried in steps of {step:g}" if np.isfinite(step) else ""
        detail = "at the edge of its range" if found["at_edge"].values[index] else detail
        tiles.append(Tile(name, with_unit(value, unit), detail))
    return [
        *tiles,
        measure(found, "check_objective")[land.best].tile(),
        _gain(found).tile(),
        Estimate.stored(found, "check_availability", "Availability")[land.best].tile(),
    ]


def _remarks(found: xr.Dataset, land: Landscape) -> Iterator[Block]:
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


def _rivals(
    found: xr.Dataset, land: Landscape, order: np.ndarray, tied: list[int]
) -> Iterator[Block]:
    if len(order) == 1:
        return
    floored = ", or falls short on availability" * bool(np.isfinite(found["min_availability"]))
    yield told_apart(land, tied) if tied else f"Every other candidate is clearly worse{floored}."
    gap = measure(found, "difference", "Difference from the best", difference=True)
    nearest = order[:POINTS_DRAWN]
    yield kit.dot_chart(
        "The closest candidates",
        [land.label(candidate) for candidate in nearest],
        [gap[nearest].bars()],
        gap.axis(),
        f"{land.legend} The 95% intervals are paired, and allow for the number of comparisons.",
        zero=True,
    )
    verdicts = np.where(found["tied"], "tied", "worse").astype(object)
    verdicts[land.best] = "best"
    verdicts[~found["feasible"].values] = "below floor"
    columns = [
        *land.columns(order),
        measure(found, "objective")[order].column(),
        gap[order].without(0).column(),
        Estimate.stored(found, "availability", "Availability")[order].column(interval=False),
        Column("Lifetimes", found["candidate_lifetimes"].values[order]),
        Column("Verdict", verdicts[order]),
    ]
    yield kit.table("Candidates", columns, highlight=[0], rows_shown=CANDIDATES_LISTED)


def _check(found: xr.Dataset, land: Landscape, order: np.ndarray) -> Iterator[Block]:
    rows = order[~np.isnan(found["check_objective"].values[order])]
    yield (
        "A search flatters its winner, which is picked for looking good. So the best and its "
        "nearest rivals were run again on lifetimes that the search never saw. These "
        f"{'confirm' if found['confirmed'] else 'do not confirm'} the choice."
    )
    columns = [
        *land.columns(rows),
        measure(found, "check_objective")[rows].column(),
        measure(found, "check_difference", "Difference from the best", True)[rows]
        .without(0)
        .column(),
        Estimate.stored(found, "check_availability", "Availability")[rows].column(interval=False),
    ]
    yield kit.table("Fresh lifetimes", columns, highlight=[0])

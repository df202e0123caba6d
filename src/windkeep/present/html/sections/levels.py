"""The levels that a lender asks for, and the spread of outcomes behind them."""

import pandas as pd

from windkeep.analysis.exceedance import LEVELS
from windkeep.present.findings import levels as words
from windkeep.present.html import kit
from windkeep.present.html.kit import PageSection
from windkeep.present.html.kit.blocks import Block
from windkeep.present.html.sections.distributions import histograms
from windkeep.present.html.sections.outcomes import Outcomes


def exceedance_levels(outcomes: Outcomes) -> PageSection:
    rows = list(words.level_rows(outcomes.levels))
    cells = [
        [row.name, row.period, row.scale.unit, row.bound, *map(row.scale.figure, row.values)]
        for row in rows
    ]
    texts = ["Result", "Over", "Unit", "Will be"]
    headings = [(text, "") for text in texts] + [(n, f"{p:.0%} sure") for n, p in LEVELS.items()]
    records = [[row.name, row.period, row.units, row.bound, *row.values] for row in rows]
    caption = words.rough_levels(outcomes.lifetimes)
    if words.has_single_years(outcomes.levels):
        caption.insert(0, "A single year is any one whole year of the life, drawn at random.")
    caption.append(
        "Time-based availability is the share of hours in which turbines can run, and energy-based "
        "the share of the possible energy that they produce."
    )
    table = kit.PageTable(
        "Exceedance levels",
        headings,
        cells,
        [False] * len(texts) + [True] * len(LEVELS),
        pd.DataFrame(records, columns=[*texts, *LEVELS]),
        " ".join(caption),
    )
    blocks: list[Block] = [
        "Failures and delays differ from one simulated lifetime to the next, so the real outcome "
        f"is uncertain. {words.MEANING} The levels take the assumptions as true.",
        table,
        *words.warranty(outcomes.levels, outcomes.warranty),
        *histograms(outcomes),
    ]
    return PageSection("What can be counted on", blocks)

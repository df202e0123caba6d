"""The reports on what drives a result: Sobol indices, Morris effects and tornados."""

import re
from collections.abc import Sequence
from functools import partial

import numpy as np
import xarray as xr

from windkeep.analysis.derived import config_of
from windkeep.present.estimates import Estimate
from windkeep.present.findings import sensitivity
from windkeep.present.findings.objective import in_words, measure
from windkeep.present.findings.scenario import cost_terms, farm_phrase
from windkeep.present.html import kit
from windkeep.present.html.kit import (
    FRACTION,
    Axis,
    Bars,
    Column,
    Page,
    PageSection,
    Tile,
    amount,
    counted,
    listed,
)
from windkeep.present.html.kit.blocks import Block
from windkeep.present.html.sections.assumptions import assumptions
from windkeep.present.html.sections.outcomes import ReportOptions
from windkeep.present.keys import term, with_unit
from windkeep.present.labels import capital, units_of
from windkeep.present.stored import StoredRun

INPUTS_DRAWN = 20
_RANGES = "The ranking depends on the ranges: an input that is varied more widely matters more."


def sobol_page(run: StoredRun, options: ReportOptions) -> Page:
    found, names = _ranked(run.result)
    total, alone = (
        Estimate.stored(found, variable, name, FRACTION)
        for variable, name in [
            ("total_order", "In all"),
            ("first_order", "Alone"),
        ]
    )
    objective, units = (
        in_words(found),
        units_of(found["output_mean"], found.attrs["objective"].split()[1]),
    )
    interacting = [names[at] for at in np.flatnonzero(sensitivity.interacts(found))]
    blocks: list[Block] = [
        f"All inputs were varied together over their ranges, and the variance in {objective} was "
        "shared out among them. “Alone” is what knowing one input exactly would remove (its "
        "first-order Sobol index). “In all” adds its interactions with the others (its total "
        "index).",
        kit.bar_chart(
            f"Share of the variance in {objective}",
            names[:INPUTS_DRAWN],
            [Bars.of(share[:INPUTS_DRAWN], share.name) for share in (total, alone)],
            Axis("Share of the variance", FRACTION),
            "Whiskers are 95% intervals. Within them, sampling can make a share negative, or put "
            "“alone” above “in all”.",
        ),
        *_unsettled(names, total),
        f"The effect of {listed(interacting)} depends on the other inputs."
        if interacting
        else "No interaction between inputs of half a percent or more stands out from the noise.",
        kit.table("Sobol indices", [*_inputs(found), Column.of(total), Column.of(alone)], _RANGES),
    ]
    noise = amount(float(found["noise_share"]), FRACTION, 2)
    tiles = [
        Tile(capital(objective), amount(float(found["output_mean"]), units), "over all the ranges"),
        Tile(
            "Spread due to the inputs",
            amount(float(found["output_std"]), units),
            "standard deviation",
        ),
        Tile("Sampling noise", noise, "of the variance; it is subtracted"),
    ]
    return _page(run, blocks, tiles)


def morris_page(run: StoredRun, options: ReportOptions) -> Page:
    found, names = _ranked(run.result)
    size, mean, spread = (
        measure(found, variable, name, difference=True)
        for variable, name in [
            ("mu_star", "Size (μ*)"),
            ("mu", "Mean (μ)"),
            ("sigma", "Spread (σ)"),
        ]
    )
    clear = sensitivity.stands_out(found)
    objective = in_words(found)
    columns = [*_inputs(found), Column.of(size), *(Column.of(e, False) for e in (mean, spread))]
    blocks: list[Block] = [
        "Each input was moved in turn, from many different starting points (Morris's method). The "
        f"size is the typical change in {objective} across the input's whole range. A large "
        "spread means that the effect is curved, or depends on other inputs.",
        kit.bar_chart(
            f"Effect on {objective}",
            names[:INPUTS_DRAWN],
            [Bars.of(effect[:INPUTS_DRAWN], effect.name) for effect in (size, spread)],
            Axis("Effect across the range", size.units),
            "Whiskers are 95% intervals.",
        ),
        *_unsettled(names, size),
        kit.table(
            "Morris effects",
            [*columns, Column("Above the noise", np.where(clear, "yes", "no"))],
            f"A positive mean is a rise as the input rises. {_RANGES}",
        ),
    ]
    return _page(run, blocks)


def tornado_page(run: StoredRun, options: ReportOptions) -> Page:
    found, names = _ranked(run.result)
    found = found.transpose("parameter", "end", ...)
    change, baseline = measure(found, "change", "Change", True), measure(found, "baseline")
    swing, settings = found["swing"].values, found["setting"].values
    objective = in_words(found)
    columns = [_inputs(found)[0]]
    for end, name in enumerate(["Low", "High"]):
        keys, values = found["parameter"].values, settings[:, end].tolist()
        columns += [
            Column(
                f"{name} end", values, shown=list(map(partial(_with_unit, found), keys, values))
            ),
            Column.of(change[:, end].flat(f"Change at {name.lower()} end")),
        ]
    ends = ["Input at its low end", "Input at its high end"]
    blocks: list[Block] = [
        "Each input was taken to both ends of its range, with all the others as configured. Its "
        "swing is the span of the two results and the configured one.",
        kit.bar_chart(
            f"Change in {objective}, from {baseline.text()}",
            names[:INPUTS_DRAWN],
            [Bars.of(change[:INPUTS_DRAWN, end], name) for end, name in enumerate(ends)],
            Axis(f"Change in {objective}", change.units),
            "Whiskers are 95% intervals of the paired change.",
        ),
        kit.table("Changes", [*columns, Column("Swing", swing, change.units)], _RANGES),
    ]
    tiles = [
        Tile.of(baseline, "As configured"),
        Tile("Largest swing", amount(swing[0], change.units), names[0]),
    ]
    return _page(run, blocks, tiles)


def _ranked(found: xr.Dataset) -> tuple[xr.Dataset, list[str]]:
    found = sensitivity.ranked(found)
    return found, sensitivity.input_names(found)


def _unsettled(names: Sequence[str], ranked: Estimate) -> list[kit.Note]:
    rivals = [names[at] for at in np.flatnonzero(ranked.high > ranked.low[0]).tolist()]
    text = (
        f"The intervals of {listed(rivals)} overlap, so their order is not settled. "
        "More samples would narrow them."
    )
    return [kit.Note(text)] if len(rivals) > 1 else []


def _inputs(found: xr.Dataset) -> list[Column]:
    keys, ranges = (found[name].values.tolist() for name in ("parameter", "range"))
    names = [capital(name) for name in sensitivity.input_names(found)]
    shown = [_with_unit(found, key, text) for key, text in zip(keys, ranges, strict=True)]
    return [Column("Input", keys, shown=names), Column("Range", ranges, shown=shown)]


def _with_unit(found: xr.Dataset, key: str, values: str) -> str:
    """A study stores an input's values as text, with an x before a factor."""
    if re.match(r"x\d", values):
        return f"{values.replace('x', '')} times as configured"
    unit = term(key, config_of(found)["economics"]["currency"]).unit
    if unit == FRACTION:
        return re.sub(r"\d[\d.e-]*", lambda number: with_unit(float(number[0]), unit), values)
    return f"{values} {unit}".strip()


def _page(run: StoredRun, blocks: Sequence[Block], tiles: Sequence[Tile] = ()) -> Page:
    found, config = run.result, run.config
    detail = (
        f"From {counted(found.sizes['parameter'], 'input')}, varied over "
        f"{sensitivity.design_size(found)}, around {farm_phrase(config)} for "
        f"{counted(config['farm']['years'], 'year')}. {cost_terms(config)}"
    )
    sections = [
        PageSection("What matters most", blocks),
        *assumptions(run, "the scenario as configured"),
    ]
    return Page("Sensitivity", sensitivity.finding(found), sections, detail, tiles)

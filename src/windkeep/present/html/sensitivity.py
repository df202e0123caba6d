"""The reports on what drives a result: Sobol indices, Morris effects and tornados."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from windkeep.analysis.studies.findings import in_words
from windkeep.present.html import kit
from windkeep.present.html.estimates import Estimate, largest_first
from windkeep.present.html.inputs import inputs
from windkeep.present.html.kit import (
    FRACTION,
    Axis,
    Column,
    Page,
    Section,
    Tile,
    amount,
    counted,
    listed,
)
from windkeep.present.html.kit.blocks import Block
from windkeep.present.html.scenario import discounting, farm_phrase
from windkeep.present.html.source import Source
from windkeep.present.html.studied import measure
from windkeep.present.html.wording import capital, key_phrase, units_of

INPUTS_DRAWN = 20
_RANGES = "The ranking depends on the ranges: an input that is varied more widely matters more."


def sobol_page(source: Source, replay: bool) -> Page:
    found, names = _ranked(source.result, "total_order")
    total, alone, joint = (
        Estimate.stored(found, variable, name, FRACTION)
        for variable, name in [
            ("total_order", "In all"),
            ("first_order", "Alone"),
            ("interaction", "With others"),
        ]
    )
    objective, units = in_words(found), units_of(found["output_mean"], found.attrs["objective"])
    drivers = [
        f"{names[at]} ({total.value[at]:.0%})" for at in np.flatnonzero(total.low > 0).tolist()
    ]
    interacting = [names[at] for at in np.flatnonzero((joint.low > 0) & (joint.value >= 0.005))]
    blocks: list[Block] = [
        f"All inputs were varied together over their ranges, and the variance in {objective} was "
        "shared out among them. “Alone” is what knowing one input exactly would remove (its "
        "first-order Sobol index). “In all” adds its interactions with the others (its total "
        "index).",
        kit.bar_chart(
            f"Share of the variance in {objective}",
            names[:INPUTS_DRAWN],
            [share[:INPUTS_DRAWN].bars(share.name) for share in (total, alone)],
            Axis("Share of the variance", FRACTION),
            "Whiskers are 95% intervals. Within them, sampling can make a share negative, or put "
            "“alone” above “in all”.",
        ),
        *_unsettled(names, total),
        f"The effect of {listed(interacting)} depends on the other inputs."
        if interacting
        else "No interaction between inputs of half a percent or more stands out from the noise.",
        kit.table("Sobol indices", [*_inputs(found), total.column(), alone.column()], _RANGES),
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
    return _page(source, f"The uncertainty in {objective} comes most from", drivers, blocks, tiles)


def morris_page(source: Source, replay: bool) -> Page:
    found, names = _ranked(source.result, "mu_star")
    size, mean, spread = (
        measure(found, variable, name, difference=True)
        for variable, name in [
            ("mu_star", "Size (μ*)"),
            ("mu", "Mean (μ)"),
            ("sigma", "Spread (σ)"),
        ]
    )
    clear = size.low > found["mu_star_noise"].values
    objective = in_words(found)
    drivers = [f"{names[at]} ({size[at].text()})" for at in np.flatnonzero(clear)]
    columns = [*_inputs(found), size.column(), *(e.column(interval=False) for e in (mean, spread))]
    blocks: list[Block] = [
        "Each input was moved in turn, from many different starting points (Morris's method). The "
        f"size is the typical change in {objective} across the input's whole range. A large "
        "spread means that the effect is curved, or depends on other inputs.",
        kit.bar_chart(
            f"Effect on {objective}",
            names[:INPUTS_DRAWN],
            [effect[:INPUTS_DRAWN].bars(effect.name) for effect in (size, spread)],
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
    return _page(source, f"{capital(objective)} is moved most by", drivers, blocks)


def tornado_page(source: Source, replay: bool) -> Page:
    found, names = _ranked(source.result, "swing")
    found = found.transpose("parameter", "end", ...)
    change, baseline = measure(found, "change", "Change", True), measure(found, "baseline")
    swing, settings = found["swing"].values, found["setting"].values
    objective, clear = in_words(found), (change.low * change.high > 0).any(axis=1)
    drivers = [f"{names[at]} ({amount(swing[at], change.units)})" for at in np.flatnonzero(clear)]
    columns = [_inputs(found)[0]]
    for end, name in enumerate(["Low", "High"]):
        columns += [
            Column(f"{name} end", settings[:, end].tolist()),
            change[:, end].flat(f"Change at {name.lower()} end").column(),
        ]
    ends = ["Input at its low end", "Input at its high end"]
    blocks: list[Block] = [
        "Each input was taken to both ends of its range, with all the others as configured. Its "
        "swing is the span of the two results and the configured one.",
        kit.bar_chart(
            f"Change in {objective}, from {baseline.text()}",
            names[:INPUTS_DRAWN],
            [change[:INPUTS_DRAWN, end].bars(name) for end, name in enumerate(ends)],
            Axis(f"Change in {objective}", change.units),
            "Whiskers are 95% intervals of the paired change.",
        ),
        kit.table("Changes", [*columns, Column("Swing", swing, change.units)], _RANGES),
    ]
    tiles = [
        baseline.tile("As configured"),
        Tile("Largest swing", amount(swing[0], change.units), names[0]),
    ]
    return _page(source, f"{capital(objective)} swings most with", drivers, blocks, tiles)


def _ranked(found: xr.Dataset, by: str) -> tuple[xr.Dataset, list[str]]:
    found = found.isel(parameter=largest_first(found[by]))
    return found, [key_phrase(name) for name in found["parameter"].values.tolist()]


def _unsettled(names: Sequence[str], ranked: Estimate) -> list[kit.Note]:
    rivals = [names[at] for at in np.flatnonzero(ranked.high > ranked.low[0]).tolist()]
    text = (
        f"The intervals of {listed(rivals)} overlap, so their order is not settled. "
        "Raising study.samples narrows them."
    )
    return [kit.Note(text)] if len(rivals) > 1 else []


def _inputs(found: xr.Dataset) -> list[Column]:
    names, ranges = (found[name].values.tolist() for name in ("parameter", "range"))
    return [Column("Input", names), Column("Range", ranges)]


def _page(
    source: Source,
    opening: str,
    drivers: Sequence[str],
    blocks: Sequence[Block],
    tiles: Sequence[Tile] = (),
) -> Page:
    found = source.result
    if drivers:
        finding = f"{opening} {listed(drivers[:3])}."
    else:
        finding = f"No input's effect on {in_words(found)} stands out from sampling noise."
    detail = (
        f"From {counted(found.sizes['parameter'], 'input')}, varied over "
        f"{counted(found.attrs['points'], 'scenario')} of "
        f"{counted(found.attrs['point_lifetimes'], 'lifetime')} each, around "
        f"{farm_phrase(source)} for {counted(source.config['farm']['years'], 'year')}. "
        f"{discounting(source)}"
    )
    sections = [Section("What matters most", blocks), inputs(source, "the scenario as configured")]
    return Page("Sensitivity", finding, sections, detail, tiles)

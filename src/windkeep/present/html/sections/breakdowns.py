"""One scenario's means by category, subassembly, cause or any other label."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import xarray as xr

from windkeep.analysis.derived import SUBTOTALS, UNCLASSED
from windkeep.io.store.schema import LIFETIME
from windkeep.present.estimates import Estimate, largest_first
from windkeep.present.html import kit
from windkeep.present.html.kit import Axis, Bars, Column, PageSection
from windkeep.present.html.kit.blocks import Block
from windkeep.present.html.sections import fuel
from windkeep.present.html.sections.outcomes import Outcomes
from windkeep.present.labels import OUR_LABELS, capital, label_text, labels_of, small, title_of
from windkeep.present.numbers import FRACTION, amount

BARS_SHOWN = 16
_HEADINGS = {"mode": "Component or failure mode", "work": "Kind of work"}
_IN_ORDER = ("year", "month")  # others are sorted by size
_WHOLES = ("category", "cause", "mode", "work", *SUBTOTALS)  # whose labels are parts of a total
_FIRST = ("opex", "lost_production")  # columns, which stand before the total cost that they make
_ELSEWHERE = (*_IN_ORDER, "vessel")
_GLOSSES = {
    "cause": "Waiting for parts or hire includes organising a job, mobilising and closed seasons.",
    "category": "Fixed costs include any yearly charters of vessels, and the holding of spares. "
    "Lost production is income forgone, and no part of OPEX.",
    "state": "Idle is all other time, nights and days of bad weather in port included.",
    **dict.fromkeys(
        ("mode", "work", *SUBTOTALS),
        "“Whole farm” is what belongs to no one component, such as salaries and yearly charters.",
    ),
}


def breakdowns(outcomes: Outcomes) -> list[PageSection]:
    """Costs, downtime and components, and then a section for any other kind of label."""
    known = outcomes.variables
    costs: list[Block] = [*_bars(outcomes, "cost_by_category"), *means_table(outcomes, "category")]
    causes: list[Block] = [
        *_bars(outcomes, "downtime_hours_by_cause"),
        *means_table(outcomes, "cause"),
    ]
    sections = [
        PageSection("Cost by category", [*costs, *means_table(outcomes, "work")]),
        PageSection("Downtime by cause", causes),
        PageSection("Components", [*_components(outcomes), *outcomes.remarks("mode")]),
    ]
    firsts = (str(values.dims[1]) for values in known.values() if values.ndim > 1)
    for dim in (dim for dim in dict.fromkeys(firsts) if dim not in (*_WHOLES, *_ELSEWHERE)):
        blocks = [*means_table(outcomes, dim), *over_several(outcomes, dim)]
        if dim == "part":
            sections.append(PageSection("Spare parts", [*stock_outs(outcomes), *blocks]))
        else:
            sections.append(PageSection(f"By {small(_heading(dim))}", blocks))
    return sections


def stock_outs(outcomes: Outcomes, above: float = 0) -> list[str]:
    """A sentence on the part that is most often missing, if more than that share of requests."""
    if "stock_outs" not in outcomes.variables:
        return []
    missed, asked = (np.nan_to_num(outcomes.mean(n).value) for n in ("stock_outs", "parts_used"))
    shares = missed / np.where(asked > 0, asked, np.inf)
    if not (shares > above).any():
        return []
    worst = int(np.argmax(missed * (shares > above)))
    name = small(labels_of(outcomes.variables["stock_outs"], "part")[worst])
    return [f"The stock for “{name}” is empty at {amount(shares[worst], FRACTION, 2)} of requests."]


def means_table(
    outcomes: Outcomes, dim: str, caption: str = "", more: Sequence[Column] = (), rows: int = 40
) -> list[kit.PageTable]:
    """Every variable over `dim` alone, and `more` columns, without what is zero throughout."""
    variables = [x for x in outcomes.variables.values() if x.dims == (LIFETIME, dim)]
    variables = [x for x in variables if x.name not in fuel.VARIABLES]  # in a table of their own
    variables.sort(key=lambda x: [not str(x.name).startswith(first) for first in _FIRST])
    means = [mean for mean in map(Estimate.mean_of, variables) if np.nan_to_num(mean.value).any()]
    if not means and not more:
        return []
    labels = variables[0][dim].values if variables else np.arange(1, np.size(more[0].values) + 1)
    # A sweep's labels are those of all its points, and NaN marks the ones that this point lacks.
    values = np.array([*(mean.value for mean in means), *(column.values for column in more)], float)
    order = np.arange(len(labels)) if dim in _IN_ORDER else largest_first(values[0])
    kept = ~np.isnan(values) if dim in _IN_ORDER else np.nan_to_num(values) != 0
    order = order[kept.any(axis=0)[order]]

    typed = [
        capital(x.replace("_", " ")) if dim in OUR_LABELS else x for x in labels[order].tolist()
    ]
    columns = [
        Column(_heading(dim), typed, shown=[label_text(dim, x) for x in labels[order].tolist()])
    ]
    for place, mean in enumerate(
        mean[order].flat(mean.name.partition(" by ")[0]) for mean in means
    ):
        columns.append(
            replace(Column.of(mean, place == 0), interval_on_page=False, unitless="count")
        )
        if place == 0 and dim in _WHOLES:
            of = small(mean.name).removeprefix("turbine ").removeprefix("discounted ")
            columns.append(Column(f"Share of {of}", mean.value / np.nansum(mean.value), FRACTION))
        if mean.name == "OPEX" and dim not in _IN_ORDER:
            yearly = mean.value / outcomes.years
            columns.append(Column("OPEX a year", yearly, mean.units))
    columns += [replace(column, values=np.asarray(column.values)[order]) for column in more]
    over = {"year": "in each year", "month": "summed over that month of all years"}.get(
        dim, "over its whole life"
    )
    texts = [f"Means for the whole farm, {over}.", caption, _GLOSSES.get(dim, "")]
    title = f"Means by {small(_heading(dim))}"
    return [kit.table(title, columns, " ".join(filter(None, texts)), rows_shown=rows)]


def over_several(outcomes: Outcomes, dim: str) -> Iterator[Block]:
    """Each variable over `dim` and other labels, as bars along `dim` that the others split."""
    for values in outcomes.variables.values():
        if values.ndim > 2 and values.dims[1] == dim:
            yield from _split_bars(dim, values)


def _heading(dim: str) -> str:
    return _HEADINGS.get(dim, capital(dim.replace("_", " ")))


def _components(outcomes: Outcomes) -> Iterator[Block]:
    known = outcomes.variables
    if "cost_by_mode" not in known:
        return
    cost = "opex" if "opex_by_mode" in known else "cost"
    yield from _bars(outcomes, f"{cost}_by_subassembly", half=True)
    yield from _bars(outcomes, "downtime_hours_by_subassembly", half=True)
    has_classes = known["cost_by_subassembly"].size < known["cost_by_mode"].size
    if has_classes:
        yield from means_table(outcomes, "subassembly")
    if set(known["cost_by_severity"]["severity"].values) - {UNCLASSED, "shared", "planned_work"}:
        yield from means_table(outcomes, "severity")
    yield from means_table(outcomes, "mode", rows=12 if has_classes else 24)


def _bars(outcomes: Outcomes, name: str, half: bool = False) -> Iterator[kit.Chart]:
    values, mean = outcomes.variables[name], outcomes.mean(name)
    order = [at for at in largest_first(mean.value) if mean.value[at] > 0]
    if len(order) > 1:
        labels, drawn = labels_of(values, str(values.dims[-1])), order[:BARS_SHOWN]
        more = f"The largest {BARS_SHOWN} of {len(order):,}." * (len(order) > BARS_SHOWN)
        over, per = "Over the life", 1.0
        if name.startswith("opex"):
            over, per = "In a year", outcomes.years
        elif name.startswith("downtime"):
            over, per = (
                "For one turbine in a year",
                outcomes.years * outcomes.scenario.farm.turbines,
            )
        bars, axis = [Bars("", mean.value[drawn] / per)], Axis(over, mean.units)
        yield kit.bar_chart(mean.name, [labels[at] for at in drawn], bars, axis, more, half=half)


def _split_bars(dim: str, values: xr.DataArray) -> Iterator[Block]:
    mean = Estimate.mean_of(values)
    others = [labels_of(values, str(other)) for other in values.dims[2:]]
    rows = np.flatnonzero(np.nan_to_num(mean.value).reshape(len(mean.value), -1).any(axis=1))
    labels = [labels_of(values, dim)[row] for row in rows]
    parts = [
        replace(
            mean[(rows, *at)],
            name=", ".join(names[i] for names, i in zip(others, at, strict=True)),
        )
        for at in np.ndindex(mean.value.shape[1:])
    ]
    if not (parts := [part for part in parts if np.nan_to_num(part.value).any()]):
        return
    if len(labels) <= 2 * BARS_SHOWN:
        series = [Bars(part.name, part.value) for part in parts]
        axis = Axis("Mean over the life", mean.units)
        yield kit.bar_chart(title_of(values), labels, series, axis, stacked=True)
    columns = [Column(_heading(dim), labels), *(Column.of(part, False) for part in parts)]
    caption = f"Means for the whole farm, over its life. {_GLOSSES.get(str(values.dims[2]), '')}"
    yield kit.table(f"{mean.name}: means", columns, caption.strip())

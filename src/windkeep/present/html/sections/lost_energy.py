"""Where on the layout one scenario loses its energy, and to which causes."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from windkeep.present.estimates import largest_first
from windkeep.present.html import kit
from windkeep.present.html.kit import Axis, Bars, Column, PageSection
from windkeep.present.html.kit.blocks import Block
from windkeep.present.html.kit.maps import Network, network_map
from windkeep.present.html.sections.outcomes import Outcomes
from windkeep.present.labels import labels_of
from windkeep.present.numbers import FRACTION, amount
from windkeep.scenario.layout import Rows, fed_rows, positions_m, turbine_rows

_BY_CAUSE, _BY_TURBINE = "lost_energy_mwh_by_cause", "lost_energy_mwh_by_turbine"


def lost_energy(outcomes: Outcomes) -> PageSection:
    return PageSection("Lost energy", [*_wakes(outcomes), *_causes(outcomes), *_map(outcomes)])


def _wakes(outcomes: Outcomes) -> Iterator[str]:
    if "wake_loss_mwh" not in outcomes.statistics:
        return
    result, lost = outcomes.result, float(outcomes.mean("wake_loss_mwh").value)
    possible = float((result["energy_mwh"] / result["availability_energy"]).mean())
    free = lost + possible / (1 - outcomes.scenario.farm.other_losses)
    share = f", or {amount(lost / free, FRACTION, 2)} of what lone turbines would give" * (free > 0)
    yield (
        f"Wakes take {amount(lost / outcomes.years, 'MWh')} a year{share}. That lowers the energy "
        "that is possible, so it counts in neither availability nor lost production."
    )


def _causes(outcomes: Outcomes) -> Iterator[Block]:
    if _BY_CAUSE not in outcomes.variables:
        return
    mean, labels = outcomes.mean(_BY_CAUSE), labels_of(outcomes.variables[_BY_CAUSE], "cause")
    if order := [at for at in largest_first(mean.value) if mean.value[at] > 0]:
        yield kit.bar_chart(
            "Lost energy by cause",
            [labels[at] for at in order],
            [Bars("", mean.value[order] / outcomes.years)],
            Axis("For the whole farm in a year", mean.units),
            "Where losses overlap, a turbine's own stop comes first, then a cut in the cables, and "
            "then any derating.",
        )


def _map(outcomes: Outcomes) -> Iterator[Block]:
    rows = outcomes.scenario.farm.layout
    if rows is None or _BY_TURBINE not in outcomes.variables:
        return
    turbines = turbine_rows(rows)
    mean = outcomes.mean(_BY_TURBINE)[np.arange(len(turbines))]  # a sweep may have more
    yearly = mean.value / outcomes.years
    margin = float(np.nan_to_num(np.median(mean.high - mean.value))) / outcomes.years
    network = _network(rows)
    caption = "Each turbine's mean, with what it loses to the cables and substations on its way."
    caption += f" It is uncertain by about ±{amount(margin, mean.units, 2)}." * (margin > 0)
    if not network.to_scale:
        caption += " The layout has no positions, so this is a diagram, with the shore on the left."
    yield network_map(
        "Lost energy on the layout",
        network,
        yearly,
        Axis("Lost in a year", mean.units),
        ("Substation", "Cable"),
        caption,
        least_range=8 * margin,
    )
    order = largest_first(yearly)
    columns = [
        Column("Turbine", [rows[turbines[at]].id for at in order]),
        Column("Number", order.tolist()),
        Column("Feeds", [rows[turbines[at]].feeds for at in order]),
        Column("Lost in a year", yearly[order], mean.units),
    ]
    yield kit.table("Turbines that lose most", columns, rows_shown=5)


def _network(rows: Rows) -> Network:
    fed, stated = fed_rows(rows), positions_m(rows)
    is_hub = np.array([row.kind != "turbine" for row in rows])
    links = [(at, onward) for at, onward in enumerate(fed) if onward is not None]
    to_scale = stated is not None and len(set(stated)) > 1
    places = np.array(stated) / 1e3 if to_scale else _diagram(fed)
    places -= places[~is_hub].min(axis=0)
    return Network([row.id for row in rows], places, links, is_hub, to_scale)


def _diagram(fed: list[int | None]) -> NDArray[np.float64]:
    """A line for each string, with each link one step further from the shore."""
    feeders: dict[int | None, list[int]] = {}
    for at, onward in enumerate(fed):
        feeders.setdefault(onward, []).append(at)
    places, order, line = np.zeros((len(fed), 2)), [], 0
    waiting = [(at, 0) for at in reversed(feeders[None])]
    while waiting:
        at, depth = waiting.pop()
        places[at], line = (depth, -line), line + (at not in feeders)
        waiting += [(other, depth + 1) for other in reversed(feeders.get(at, []))]
        order.append(at)
    for at in (at for at in reversed(order) if at in feeders):
        places[at, 1] = places[feeders[at], 1].mean()
    return places

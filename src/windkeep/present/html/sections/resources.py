"""How much one scenario uses its vessels and technicians, and what the vessels cost."""

from collections.abc import Iterator

import numpy as np

from windkeep.present.html import kit
from windkeep.present.html.kit import Axis, Bars, PageSection
from windkeep.present.html.kit.blocks import Block
from windkeep.present.html.sections.breakdowns import means_table, over_several
from windkeep.present.html.sections.outcomes import Outcomes
from windkeep.present.labels import labels_of
from windkeep.present.numbers import FRACTION


def resources(outcomes: Outcomes) -> PageSection:
    blocks = [*_use(outcomes), *_costs(outcomes), *means_table(outcomes, "vessel")]
    return PageSection("Vessels and technicians", [*blocks, *over_several(outcomes, "vessel")])


def _use(outcomes: Outcomes) -> Iterator[Block]:
    shares: list[tuple[str, float]] = []
    if (use := outcomes.variables.get("vessel_utilisation")) is not None:
        shares += zip(
            labels_of(use, "vessel"), outcomes.mean("vessel_utilisation").value, strict=True
        )
    if "technician_utilisation" in outcomes.statistics:
        shares.append(("Technicians", float(outcomes.mean("technician_utilisation").value)))
    if shares := [(name, share) for name, share in shares if share > 0]:
        names, values = zip(*shares, strict=True)
        yield kit.bar_chart(
            "Use of vessels and technicians",
            names,
            [Bars("", values)],
            Axis("Share of the time available", FRACTION),
            "Time at work or under way, as a share of the time for which each is at hand.",
            half=True,
        )


def _costs(outcomes: Outcomes) -> Iterator[Block]:
    """An older store has only the days of use."""
    name = "cost_by_vessel" if "cost_by_vessel" in outcomes.variables else "vessel_days"
    mean = outcomes.mean(name).yearly(outcomes.years)
    if len(used := np.flatnonzero(mean.value > 0)):
        labels = labels_of(outcomes.variables[name], "vessel")
        axis = Axis("Mean", mean.units)
        caption = "With its charter, mobilisation and fuel." * (name == "cost_by_vessel")
        bars = [Bars.of(mean[used])]
        yield kit.bar_chart(mean.name, [labels[at] for at in used], bars, axis, caption, half=True)

"""What one scenario's vessels burn and emit."""

import numpy as np

from windkeep.present.estimates import Estimate
from windkeep.present.findings.scenario import emissions
from windkeep.present.html import kit
from windkeep.present.html.kit import Axis, Bars, Column, PageSection
from windkeep.present.html.kit.blocks import Block
from windkeep.present.html.sections.outcomes import Outcomes
from windkeep.present.labels import labels_of

VARIABLES = ("fuel_t", "co2_t")


def fuel(outcomes: Outcomes) -> list[PageSection]:
    known = outcomes.variables
    if "fuel_t" not in known or not len(used := np.flatnonzero(outcomes.mean("fuel_t").value > 0)):
        return []
    vessels = [labels_of(known["fuel_t"], "vessel")[at] for at in used]
    means: list[Estimate] = [outcomes.mean(x).yearly(outcomes.years)[used] for x in VARIABLES]
    burnt, emitted = (mean.flat(mean.name.partition(" by ")[0]) for mean in means)
    columns = [Column("Vessel", vessels), Column.of(burnt), Column.of(emitted)]
    caption = "Only vessels whose use of fuel is stated."
    blocks: list[Block] = [
        emissions(outcomes.result, outcomes.years),
        kit.bar_chart(
            "CO₂ by vessel", vessels, [Bars.of(emitted)], Axis("Mean", emitted.units), half=True
        ),
        kit.table("Fuel and CO₂ by vessel", columns, caption),
    ]
    return [PageSection("Fuel and emissions", blocks)]

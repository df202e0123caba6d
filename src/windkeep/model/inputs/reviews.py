"""The plans of the risk-based policy, as the kernel's tables."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from windkeep.model.inputs.arrays import f32, i32
from windkeep.model.inputs.site import SiteTables
from windkeep.model.risk.beliefs import COLUMNS, SIZES, size_edge
from windkeep.model.risk.parts import Part, planned_parts
from windkeep.model.risk.prices import PERIODS
from windkeep.scenario import Scenario
from windkeep_kernels.reviews import Load, Reviews, packed_belief, packed_line
from windkeep_kernels.vocabulary import REVIEW_HOURS

# Looking ahead costs in proportion to parts times reviews, and looking too short costs steps.
_PARTS_AHEAD, _VECTOR = 7, 8  # so many parts get one vector of reviews, and fewer get more


def reviews(
    scenario: Scenario, site: SiteTables, seen_at_failure: NDArray[np.bool_] | None
) -> Reviews:
    """Tables run on past the end of life as the weather's do, so that lives share a kernel."""
    parts = planned_parts(scenario, site.weather, seen_at_failure)
    count = (site.wrapped_days - site.days) // 365 * PERIODS
    first_of = {part.exponent: part for part in parts}

    def padded(table: NDArray[Any]) -> NDArray[Any]:
        return np.pad(table, ((0, count - len(table)), (0, 0)))

    beliefs, lines = [part.beliefs for part in parts], []
    for plan, life in ((part.plan, part.beliefs.mean_life) for part in parts):
        start = np.clip(plan.start / life, -1e9, 1e9)
        lines.append(padded(packed_line(start, plan.slope * life, plan.ceiling)).T)
    # Farms of any size share a kernel if their turbines start alike.
    own = slice(None if any(np.ptp(x.first_row) or np.ptp(x.first_load) for x in parts) else 1)
    return Reviews(
        loads=tuple(_load(site, part) for part in first_of.values()),
        lines=i32(lines),
        lives_per_load=f32([[1 / own.mean_life] for own in beliefs]),
        threshold=f32(padded(np.transpose([part.plan.threshold for part in parts]))),
        size_edges=f32(size_edge(np.arange(1, SIZES))),
        columns_per_root=f32([(COLUMNS - 1) / np.sqrt(own.load[:, -1]) for own in beliefs]),
        after_miss=i32(
            [packed_belief(x.after_miss // COLUMNS, x.load.take(x.after_miss)) for x in beliefs]
        ),
        first_row=i32([part.first_row[own] for part in parts]),
        first_load=f32([part.first_load[own] for part in parts]),
        modes=tuple(part.number for part in parts),
        load_of=tuple(list(first_of).index(part.exponent) for part in parts),
        reach=min(_VECTOR * max(_PARTS_AHEAD // len(parts), 1), PERIODS),
        explains=False,
    )


def _load(site: SiteTables, part: Part) -> Load:
    clock, yearly = site.load(part.exponent)
    factors = part.load_factors if np.ptp(part.load_factors) else part.load_factors[:1]
    return Load(
        total=clock.usage,
        at_review=i32(np.asarray(clock.usage.total)[::REVIEW_HOURS]),
        years_per_step=f32(factors * float(clock.usage.unit) / (yearly or np.inf)),
    )

"""The plans of the risk-based policy, as the kernel's tables."""

import jax.numpy as jnp
import numpy as np
from numpy.typing import NDArray

from windkeep.model.inputs.arrays import f32, i32
from windkeep.model.inputs.site import Floats, SiteTables
from windkeep.model.risk.beliefs import COLUMNS, SIZES, size_edge
from windkeep.model.risk.parts import Part, planned_parts
from windkeep.model.risk.prices import PERIODS
from windkeep.scenario import Scenario
from windkeep_kernels.reviews import Load, Reviews
from windkeep_kernels.vocabulary import REVIEW_HOURS

# Looking ahead costs in proportion to parts times reviews, and looking too short costs steps.
_WORTHS_AHEAD, _LEAST_REACH = 42, 4


def reviews(
    scenario: Scenario, site: SiteTables, seen_at_failure: NDArray[np.bool_] | None
) -> Reviews:
    """Tables run on past the end of life as the weather's do, so that lives share a kernel."""
    parts = planned_parts(scenario, site.weather, seen_at_failure)
    count = (site.wrapped_days - site.days) // 365 * PERIODS
    first_of = {part.exponent: part for part in parts}

    def by_review(tables: list[Floats]) -> Floats:
        table = np.stack(tables, axis=1)
        return np.pad(table, [(0, count - len(table)), *[(0, 0)] * (table.ndim - 1)])

    plans, beliefs = [part.plan for part in parts], [part.beliefs for part in parts]
    slope, ceiling = by_review([x.slope for x in plans]), by_review([x.ceiling for x in plans])
    return Reviews(
        loads=tuple(_load(site, part) for part in first_of.values()),
        start_load=f32(by_review([np.clip(plan.start, -1e18, 1e18) for plan in plans])),
        slope_and_ceiling=i32(_half_word(slope) << 16 | _half_word(ceiling)),
        threshold=f32(by_review([plan.threshold for plan in plans])),
        size_edges=f32(size_edge(np.arange(1, SIZES))),
        columns_per_root=f32([(COLUMNS - 1) / np.sqrt(own.load[:, -1]) for own in beliefs]),
        row_after_miss=i32([own.after_miss // COLUMNS for own in beliefs]),
        load_after_miss=f32([own.load.take(own.after_miss) for own in beliefs]),
        first_row=i32([part.first_row for part in parts]),
        first_load=f32([part.first_load for part in parts]),
        modes=tuple(part.number for part in parts),
        load_of=tuple(list(first_of).index(part.exponent) for part in parts),
        reach=min(max(_WORTHS_AHEAD // len(parts), _LEAST_REACH), PERIODS),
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


def _half_word(values: Floats) -> NDArray[np.int32]:
    return values.astype(jnp.bfloat16).view(np.uint16).astype(np.int32)

"""An entry's shares by year, by calendar month and by mode. Arrays are [label, lane]."""

import jax.numpy as jnp
import numpy as np
from jax import Array

from windkeep_kernels.arrays import floats, fold, row_numbers, settle
from windkeep_kernels.clocks import DAY, YEAR
from windkeep_kernels.entries import NONE, Entry

_MONTH_STARTS = DAY * np.cumsum([0, 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31], dtype=np.int32)


def by_year(
    entry: Entry, down_until: Array, discount: Array, new_years: Array, kwh: Array
) -> dict[str, Array]:
    """Downtime and lost energy are split at New Year; other costs fall at the midpoint.

    `kwh` is the energy lost in each year.
    """
    direct = sum(x for name, x in entry.cost.items() if name != "lost_production")
    middle = settle(jnp.minimum((entry.start + entry.end) // 2, new_years[-1] - 1))[None]
    own = (middle >= new_years[:-1]) & (middle < new_years[1:])
    per_kwh = settle(entry.cost["lost_production"] / jnp.maximum(fold(jnp.add, kwh), 1e-9))
    direct = settle(jnp.asarray(direct, jnp.float32))
    return {
        "cost": jnp.where(own, direct, 0) + kwh * per_kwh[None],
        "opex": jnp.where(own, settle(direct / discount), 0),
        "lost_production": kwh * settle(per_kwh / discount)[None],
        "downtime": floats(overlap(entry.start, down_until, new_years)),
        "lost_kwh": kwh,
    }


def by_month(entry: Entry, down_until: Array) -> dict[str, Array]:
    """Downtime is split between months, and costs follow the entry's time."""
    edges = _MONTH_STARTS[:, None]

    def ticks(start: Array, end: Array) -> Array:
        def since_commissioning(time: Array) -> Array:
            years, within = settle(jnp.divmod(time, YEAR))
            return years[None] * (edges[1:] - edges[:-1]) + overlap(0 * within, within, edges)

        return floats(since_commissioning(end) - since_commissioning(start))

    end = jnp.maximum(entry.end, entry.start + 1)
    per_tick = settle(total_cost(entry) / floats(end - entry.start))[None]
    return {"cost": ticks(entry.start, end) * per_tick, "downtime": ticks(entry.start, down_until)}


def by_mode(entry: Entry, down_until: Array, discount: Array, modes: int) -> dict[str, Array]:
    """The last row holds what is tied to no one mode."""

    def padded(rows: Array) -> Array:
        return jnp.pad(floats(rows), ((0, modes + 1 - len(rows)), (0, 0)))

    own = row_numbers(modes + 1) == settle(jnp.where(entry.mode == NONE, modes, entry.mode))[None]
    amounts = {
        "cost": total_cost(entry),
        "downtime": down_until - entry.start,
        "failures": entry.counts.get("failures", jnp.zeros_like(entry.mode)),
    }
    amounts["opex"] = (amounts["cost"] - entry.cost["lost_production"]) / discount
    if entry.parts_by_mode is not None:
        amounts["opex"] -= fold(jnp.add, entry.parts_by_mode)
        parts = entry.parts_by_mode * discount[None]
        amounts["cost"] -= fold(jnp.add, parts)
    shares = {name: jnp.where(own, settle(floats(x)), 0) for name, x in amounts.items()}
    if entry.parts_by_mode is not None:
        shares["cost"] += padded(parts)
        shares["opex"] += padded(entry.parts_by_mode)
    if entry.renewed is not None:
        shares["preventive_repairs"] = padded(entry.renewed)
    return shares


def total_cost(entry: Entry) -> Array:
    return fold(jnp.add, list(entry.cost.values()))


def overlap(start: Array, end: Array, edges: Array | np.ndarray) -> Array:
    """How much of [start, end] lies between each two `edges` [edge, lane or 1]."""
    return jnp.maximum(jnp.minimum(end[None], edges[1:]) - jnp.maximum(start[None], edges[:-1]), 0)

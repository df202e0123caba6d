"""An entry's shares by year, by calendar month and by mode. Arrays are [label, lane]."""

import jax.numpy as jnp
import numpy as np
from jax import Array

from windkeep_kernels.arrays import added_at, floats, fold, row_numbers, settle
from windkeep_kernels.clocks import DAY, YEAR
from windkeep_kernels.entries import NONE, Entry
from windkeep_kernels.vocabulary import DERATING

_MONTH_STARTS = DAY * np.cumsum([0, 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31], dtype=np.int32)


def by_year(
    entry: Entry,
    down_until: Array,
    discount: Array,
    new_years: Array,
    end: Array,
    kwh: tuple[Array, Array],
    income: Array | None,
) -> dict[str, Array]:
    """Downtime and lost energy are split at New Year; other costs fall at the midpoint.

    `new_years` bound some of the years before `end`. `kwh` is the energy lost in each of those, and
    in all; `income` is its worth if prices change by the hour.
    """
    direct = sum(x for name, x in entry.cost.items() if name != "lost_production")
    middle = settle(jnp.minimum((entry.start + entry.end) // 2, end - 1))[None]
    own, (lost, whole) = (middle >= new_years[:-1]) & (middle < new_years[1:]), kwh
    if income is None:
        per_kwh = settle(entry.cost["lost_production"] / jnp.maximum(whole, 1e-9))
        discounted, income = lost * per_kwh[None], lost * settle(per_kwh / discount)[None]
    else:
        discounted = income * discount[None]
    direct = settle(jnp.asarray(direct, jnp.float32))
    return {
        "cost": jnp.where(own, direct, 0) + discounted,
        "opex": jnp.where(own, settle(direct / discount), 0),
        "lost_production": income,
        "downtime": floats(overlap(entry.start, down_until, new_years)),
        "lost_kwh": lost,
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


def with_mode(
    totals: dict[str, Array], entry: Entry, down_until: Array, discount: Array, scatter: bool
) -> dict[str, Array]:
    """`totals` with the entry's shares. Their last row holds what is tied to no one mode."""
    modes = len(totals["cost"]) - 1
    if (loss := entry.loss) is not None:
        cost = with_shared_loss(totals["cost"], loss.modes, loss.kwh_by_mode, total_cost(entry))
        return totals | {"cost": cost}

    def padded(rows: Array) -> Array:
        return jnp.pad(floats(rows), ((0, modes + 1 - len(rows)), (0, 0)))

    row, by_row = settle(jnp.where(entry.mode == NONE, modes, entry.mode)), {}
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
        by_row = {"cost": padded(parts), "opex": padded(entry.parts_by_mode)}
    if entry.renewed is not None:
        by_row["preventive_repairs"] = padded(entry.renewed)

    totals = dict(totals)
    for name, amount in amounts.items():
        amount = settle(floats(amount))
        if scatter:
            totals[name] = added_at(totals[name], row, amount)
        else:
            share = jnp.where(row_numbers(modes + 1) == row[None], amount[None], 0)
            by_row[name] = share + by_row[name] if name in by_row else share
    return totals | {name: totals[name] + share for name, share in by_row.items()}


def by_cause(entry: Entry, lost_kwh: Array) -> dict[str, Array]:
    """A stop's lost energy goes by the hours of each cause."""
    if entry.loss is not None:
        return {DERATING if entry.loss.kwh_by_turbine is None else "balance_of_plant": lost_kwh}
    per_tick = settle(lost_kwh / floats(jnp.maximum(entry.end - entry.start, 1)))
    return {cause: floats(ticks) * per_tick for cause, ticks in entry.downtime.items()}


def with_shared_loss(totals: Array, rows: Array, kwh: Array, amount: Array) -> Array:
    """`totals` [row, lane] with `amount` [lane] shared among `rows` as `kwh` [share, lane] is."""
    shares = kwh * settle(amount / jnp.maximum(kwh.sum(axis=0), 1e-9))[None]
    rows = jnp.where((rows < 0) | (rows >= len(totals)), len(totals) - 1, rows)
    return totals.at[rows, jnp.arange(len(amount))[None]].add(shares, mode="promise_in_bounds")


def total_cost(entry: Entry) -> Array:
    return fold(jnp.add, list(entry.cost.values()))


def overlap(start: Array, end: Array, edges: Array | np.ndarray) -> Array:
    """How much of [start, end] lies between each two `edges` [edge, lane or 1]."""
    return jnp.maximum(jnp.minimum(end[None], edges[1:]) - jnp.maximum(start[None], edges[:-1]), 0)

"""Accounts. Whatever stops a turbine or costs money is an entry; totals and the trace follow."""

from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import Array

from windkeep_kernels.arrays import floats, fold, ints, record, row_numbers, settle, static, take
from windkeep_kernels.clocks import HOUR, YEAR, Lanes, RunningSum
from windkeep_kernels.vocabulary import CATEGORIES, CAUSES, COUNTS, Kind

NONE = -1  # no mode, or no vessel


class Entry(NamedTuple):
    """One stretch of an outage, cut off at the end of life. Arrays are [lane] unless marked.

    Lanes with nothing to enter have the kind NOTHING, equal times and zero amounts. A name that a
    kernel never uses is left out of the dictionaries.
    """

    kind: Array
    mode: Array
    vessel: Array
    start: Array
    end: Array
    vessel_days: Array
    downtime: dict[str, Array]  # ticks by cause, adding up to end − start
    cost: dict[str, Array]  # undiscounted, by category; the accounts add lost production
    counts: dict[str, Array]
    renewed: Array | None = None  # [mode, lane] preventively
    parts_by_mode: Array | None = None  # [mode, lane] the share of `cost` that those parts are


class Row(NamedTuple):
    """An entry as the trace shows it. Arrays gain a leading axis `row`."""

    entry: Entry  # with costs discounted, and every name present
    lost_kwh: Array
    discount: Array


class Ledger(NamedTuple):
    """Totals so far. Arrays are [lane] unless marked; costs are discounted."""

    cost: dict[str, Array]
    downtime: dict[str, Array]  # ticks
    counts: dict[str, Array]
    lost_energy: Array  # in steps of the energy sum
    lost_kwh_discounted: Array
    vessel_days: tuple[Array, ...]  # one for each vessel
    by_year: dict[str, Array]  # [year, lane]
    by_mode: dict[str, Array]  # [mode + 1, lane]; the last row is tied to no one mode
    rows: Array | None  # entries made, which may be more than `trace` could hold
    trace: Row | None


@record
class Accounts:
    energy_kwh: RunningSum  # of one turbine that never stops
    price_per_kwh: Array  # []
    decay_per_tick: Array  # [] ln(1 + interest rate) / YEAR
    vessels: int = static()
    modes: int = static()
    by_mode: bool = static()
    by_years: int = static()  # 0 for no breakdown by year
    trace_rows: int = static()  # 0 for no trace

    def open(self, lanes: Lanes) -> Ledger:
        def zeros(*rows: int, dtype: type = jnp.float32) -> Array:
            return jnp.zeros((*rows, len(lanes.turbine)), dtype)

        by_year = {name: zeros(self.by_years) for name in ("cost", "downtime", "lost_kwh")}
        names = ("cost", "downtime", "failures", "preventive_repairs")
        by_mode = {name: zeros(self.modes + 1) for name in names}
        whole = zeros(dtype=jnp.int32)
        blank = self._completed(Entry(whole, whole, whole, whole, whole, whole, {}, {}, {}))
        return Ledger(
            cost=blank.cost,
            downtime=blank.downtime,
            counts=blank.counts,
            lost_energy=whole,
            lost_kwh_discounted=zeros(),
            vessel_days=(zeros(),) * self.vessels,
            by_year=by_year if self.by_years else {},
            by_mode=by_mode if self.by_mode else {},
            rows=whole if self.trace_rows else None,
            trace=self._repeated(Row(blank, zeros(), zeros())) if self.trace_rows else None,
        )

    def post(self, ledger: Ledger, lanes: Lanes, entry: Entry) -> Ledger:
        """Price an entry's lost production, discount it all, and add it up."""
        energy = self.energy_kwh.at(lanes, entry.start), self.energy_kwh.at(lanes, entry.end)
        lost_kwh = floats(energy[1] - energy[0]) * self.energy_kwh.unit
        discount = self._mean_discount(entry.start, entry.end)
        cost = entry.cost | {"lost_production": lost_kwh * self.price_per_kwh}
        entry = entry._replace(cost={name: amount * discount for name, amount in cost.items()})
        ledger = ledger._replace(
            cost=_added(ledger.cost, entry.cost),
            downtime=_added(ledger.downtime, entry.downtime),
            counts=_added(ledger.counts, entry.counts),
            lost_energy=ledger.lost_energy + (energy[1] - energy[0]),
            lost_kwh_discounted=ledger.lost_kwh_discounted + lost_kwh * discount,
            vessel_days=tuple(
                days + jnp.where(entry.vessel == vessel, floats(entry.vessel_days), 0)
                for vessel, days in enumerate(ledger.vessel_days)
            ),
        )
        if self.by_years:
            shares = self._by_year(lanes, entry, energy, discount)
            ledger = ledger._replace(by_year=_added(ledger.by_year, shares))
        if self.by_mode:
            ledger = ledger._replace(by_mode=_added(ledger.by_mode, self._by_mode(entry, discount)))
        if self.trace_rows:
            ledger = self._traced(ledger, Row(self._completed(entry), lost_kwh, discount))
        return ledger

    def _mean_discount(self, start: Array, end: Array) -> Array:
        """That at the midpoint, times sinh(x)/x, which matters only in outages of years."""
        half_decay = self.decay_per_tick / 2
        x2 = (floats(end - start) * half_decay) ** 2
        return settle(jnp.exp(floats(start + end) * -half_decay) * (1 + x2 / 6 * (1 + x2 / 20)))

    def _by_year(
        self, lanes: Lanes, entry: Entry, energy: tuple[Array, Array], discount: Array
    ) -> dict[str, Array]:
        """Downtime and lost energy are split at New Year; other costs fall at the midpoint."""
        new_years = row_numbers(self.by_years + 1) * YEAR
        at_new_year = take(self.energy_kwh.total, lanes.origin_hour + new_years // HOUR)
        lost_kwh = floats(_overlap(*energy, at_new_year)) * self.energy_kwh.unit
        direct = sum(amount for name, amount in entry.cost.items() if name != "lost_production")
        year = settle(jnp.minimum((entry.start + entry.end) // (2 * YEAR), self.by_years - 1))
        direct = jnp.where(row_numbers(self.by_years) == year, settle(direct), 0)
        return {
            "cost": direct + lost_kwh * (self.price_per_kwh * discount),
            "downtime": floats(_overlap(entry.start, entry.end, new_years)),
            "lost_kwh": lost_kwh,
        }

    def _by_mode(self, entry: Entry, discount: Array) -> dict[str, Array]:
        modes = row_numbers(self.modes + 1)
        own = modes == settle(jnp.where(entry.mode == NONE, self.modes, entry.mode))
        amounts = {
            "cost": fold(jnp.add, list(entry.cost.values())),
            "downtime": entry.end - entry.start,
            "failures": entry.counts.get("failures", jnp.zeros_like(entry.mode)),
        }
        if entry.parts_by_mode is not None:
            parts = entry.parts_by_mode * discount
            amounts["cost"] -= fold(jnp.add, parts)
        shares = {name: jnp.where(own, settle(floats(x)), 0) for name, x in amounts.items()}
        if entry.parts_by_mode is not None:
            shares["cost"] += jnp.pad(parts, ((0, 1), (0, 0)))
        if entry.renewed is not None:
            shares["preventive_repairs"] = jnp.pad(floats(entry.renewed), ((0, 1), (0, 0)))
        return shares

    def _completed(self, entry: Entry) -> Entry:
        """The same entry in the one shape that a trace row has."""
        zero = jnp.zeros_like(entry.start)
        renewed = jnp.zeros((self.modes, len(zero)), bool)
        return entry._replace(
            vessel_days=floats(entry.vessel_days),
            downtime=dict.fromkeys(CAUSES, zero) | entry.downtime,
            cost=dict.fromkeys(CATEGORIES, floats(zero)) | entry.cost,
            counts=dict.fromkeys(COUNTS, zero) | {k: ints(v) for k, v in entry.counts.items()},
            renewed=renewed if entry.renewed is None else entry.renewed,
            parts_by_mode=None,
        )

    def _repeated(self, row: Row) -> Row:
        rows: Row = jax.tree.map(lambda x: jnp.broadcast_to(x, (self.trace_rows, *x.shape)), row)
        return rows

    def _traced(self, ledger: Ledger, row: Row) -> Ledger:
        assert ledger.rows is not None
        happened = row.entry.kind != Kind.NOTHING
        place = jnp.where(happened, ledger.rows, self.trace_rows)
        lane = jnp.arange(len(place))

        def write(column: Array, value: Array) -> Array:
            return column.at[place, ..., lane].set(value.T, mode="drop")

        trace = jax.tree.map(write, ledger.trace, row)
        return ledger._replace(rows=ledger.rows + ints(happened), trace=trace)


def _added(totals: dict[str, Array], amounts: dict[str, Array]) -> dict[str, Array]:
    return totals | {
        name: totals[name] + x.astype(totals[name].dtype) for name, x in amounts.items()
    }


def _overlap(start: Array, end: Array, edges: Array) -> Array:
    """How much of [start, end] lies between each two `edges` [edge, lane or 1]."""
    return jnp.maximum(jnp.minimum(end, edges[1:]) - jnp.maximum(start, edges[:-1]), 0)

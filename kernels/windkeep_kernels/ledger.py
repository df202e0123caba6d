"""Accounts: price each entry, discount it, and add it to the totals and the trace."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax

from windkeep_kernels import breakdowns
from windkeep_kernels.arrays import (
    added_at,
    apart_on_cpu,
    floats,
    fold,
    ints,
    on_cpu,
    record,
    row_numbers,
    static,
    take,
)
from windkeep_kernels.clocks import DAY, YEAR, Lanes, RunningSum, day_of
from windkeep_kernels.draws import Purpose, Quantiles
from windkeep_kernels.entries import NONE, Entry, Looks, within
from windkeep_kernels.points import any_point
from windkeep_kernels.production import Production
from windkeep_kernels.running_costs import RunningCosts
from windkeep_kernels.vocabulary import (
    CATEGORIES,
    CAUSES,
    COUNTS,
    DERATING,
    OPEX_CATEGORIES,
    PORT,
    TOWING,
    VESSEL_USE,
    Kind,
)

_FEW_MODES = 16  # up to which adding to every mode's total beats a scatter


class TraceRow(NamedTuple):
    """An entry as the trace shows it. Arrays gain a leading axis `row`."""

    entry: Entry  # with costs discounted, and every name present
    lost_kwh: Array
    discount: Array


class Ledger(NamedTuple):
    """Totals so far. Arrays are [lane] unless marked; costs are discounted."""

    cost: dict[str, Array]
    opex: dict[str, Array]  # not discounted, and without lost production
    downtime: dict[str, Array]  # ticks; as floats where a lane is a whole farm
    counts: dict[str, Array]
    lost_energy: Array  # in `Production.steps`; as floats too where turbines differ
    lost_kwh_discounted: Array
    lost_kwh_by_cause: dict[str, Array]
    ticks: dict[str, Array]  # that turbines are derated, and that berths are in use
    price_level: dict[str, Array]  # the lifetime's factor on each category that has one
    vessel_days: tuple[Array, ...]  # one for each vessel
    vessel_use: dict[str, Array]  # [vessel, lane]
    by_year: dict[str, Array]  # [year, lane]
    by_month: dict[str, Array]  # [month, lane]
    by_mode: dict[str, Array]  # [mode + 1, lane]
    by_turbine: dict[str, Array]  # [turbine + 1, lane]; the last row is no one turbine's
    rows: Array | None  # entries made, which may be more than `trace` could hold
    trace: TraceRow | None


@record
class PriceIndex:
    """On one category of cost."""

    level: Quantiles  # [1] drawn once for each lifetime
    by_day: RunningSum  # over the days of life, not over hours

    def mean(self, start: Array, end: Array) -> Array:
        """Over the days that a stretch of time touches."""
        first = day_of(start)
        last = jnp.maximum(day_of(end + DAY - 1), first + 1)
        steps = take(self.by_day.total, last) - take(self.by_day.total, first)
        return floats(steps) * self.by_day.unit / floats(last - first)


@record
class Accounts:
    production: Production
    price_factors: dict[str, PriceIndex]
    running_costs: RunningCosts | None
    decay_per_tick: Array  # [] ln(1 + interest rate) / YEAR
    first: Array  # [] the reporting period follows any warm-up
    last: Array  # []
    clips: bool = static()  # whether entries can reach outside that period
    whole_farms: bool = static()  # whether a lane is a farm rather than a turbine
    vessels: int = static()
    modes: int = static()
    # For each of these, 0 or False leaves it out.
    has_ports: bool = static()
    by_cause: bool = static()  # of lost energy, which need not follow downtime
    by_mode: bool = static()
    by_month: bool = static()
    by_years: int = static()
    by_turbines: int = static()  # where a lane is a farm
    trace_rows: int = static()
    trace_looks: bool = static()

    @property
    def midlife(self) -> Array:
        """A whole number of years before the end, so that both fall in one season."""
        years = self.last // YEAR
        return self.last - jnp.where(years > 1, (years + 1) // 2, 0) * YEAR

    @property
    def _port(self) -> tuple[str, ...]:
        return (PORT,) * self.has_ports

    @property
    def _vessel_use(self) -> tuple[str, ...]:
        return VESSEL_USE + (TOWING,) * self.has_ports

    def reports(self, time: Array) -> Array:
        return (time >= self.first) & (time < self.last)

    def open(self, lanes: Lanes) -> Ledger:
        def zeros(*rows: int) -> Array:
            return jnp.zeros((*rows, len(lanes.turbine)), jnp.float32)

        def table(rows: int, *names: str) -> dict[str, Array]:
            return {name: zeros(rows) for name in names if rows}

        whole = ints(zeros())
        blank = self._completed(Entry(whole, whole, whole, whole, whole, whole, {}, {}, {}))
        exact = zeros() if self.whole_farms else whole  # a farm's would overflow an int32
        levels = {
            name: factor.level.at(
                0, lanes.farm_stream.draw(Purpose.PRICE, (*CATEGORIES, PORT).index(name), 0).half(0)
            )
            for name, factor in self.price_factors.items()
        }
        counted, lost = ("cost", "downtime", "failures"), ("lost_kwh",) * self.by_cause
        return Ledger(
            cost=blank.cost,
            opex=dict.fromkeys(OPEX_CATEGORIES + self._port, zeros()),
            downtime=dict.fromkeys(CAUSES, exact),
            counts=blank.counts,
            lost_energy=exact if self.production.is_whole else zeros(),
            lost_kwh_discounted=zeros(),
            lost_kwh_by_cause=dict.fromkeys((*CAUSES, DERATING) * self.by_cause, zeros()),
            ticks=dict.fromkeys(
                ("derated",) * self.by_cause + ("berth",) * self.has_ports, zeros()
            ),
            price_level=levels,
            vessel_days=(zeros(),) * self.vessels,
            vessel_use=table(self.whole_farms * self.vessels, *self._vessel_use, "cost"),
            by_year=table(self.by_years, "cost", "opex", "lost_production", "downtime", "lost_kwh"),
            by_month=table(self.by_month * 12, "cost", "downtime"),
            by_mode=table(self.by_mode * (self.modes + 1), *counted, "opex", "preventive_repairs"),
            by_turbine=table(self.by_turbines and self.by_turbines + 1, *counted, *lost),
            rows=whole if self.trace_rows else None,
            trace=self._repeated(TraceRow(blank, zeros(), zeros())) if self.trace_rows else None,
        )

    def post(self, ledger: Ledger, lanes: Lanes, entry: Entry) -> Ledger:
        if self.running_costs is not None:
            entry = self.running_costs.added_to(entry)
        if self.clips:
            entry = within(entry, self.first, self.last)
        down_until = entry.end
        if entry.stopped is not None:
            down_until = jnp.where(entry.stopped, entry.end, entry.start)
        turbine = lanes.turbine if entry.turbine is None else entry.turbine
        stop = lanes, turbine, entry.start, down_until
        if entry.loss is None:
            lost_steps, lost_kwh = self.production.steps(*stop), self.production.kwh(*stop)
            income = self.production.income(*stop)
        else:
            lost_kwh, income = entry.loss.kwh, entry.loss.income
            lost_steps = lost_kwh / self.production.energy_kwh.unit
        discount = self._mean_discount(entry.start - self.first, entry.end - self.first)
        cost = entry.cost | {"lost_production": income}
        factors = {}
        for name in sorted(cost.keys() & self.price_factors.keys()):
            spent = entry.spent if name in ("vessels", "labour") else None
            start, end = (
                jnp.clip(t, self.first, self.last) for t in spent or (entry.start, entry.end)
            )
            factor = self.price_factors[name].mean(start, end) * ledger.price_level[name]
            factors[name] = factor
            cost[name] = cost[name] * factor
            if name == "parts" and entry.parts_by_mode is not None:
                entry = entry._replace(parts_by_mode=entry.parts_by_mode * factor[None])
        opex = {name: amount for name, amount in cost.items() if name != "lost_production"}
        entry = entry._replace(cost={name: amount * discount for name, amount in cost.items()})

        own_vessel, use = row_numbers(self.vessels) == entry.vessel[None], {}
        if entry.vessel_use is not None:
            paid = [opex[name] for name in ("vessels", "mobilisation", "fixed") if name in opex]
            amounts = apart_on_cpu(entry.vessel_use | {"cost": fold(jnp.add, paid)})
            use = {name: jnp.where(own_vessel, x[None], 0) for name, x in amounts.items()}
        ledger = ledger._replace(
            cost=_added(ledger.cost, entry.cost),
            opex=_added(ledger.opex, opex),
            downtime=_added(ledger.downtime, entry.downtime),
            counts=_added(ledger.counts, entry.counts),
            lost_energy=ledger.lost_energy + lost_steps.astype(ledger.lost_energy.dtype),
            lost_kwh_discounted=ledger.lost_kwh_discounted + lost_kwh * discount,
            vessel_days=tuple(
                days + jnp.where(entry.vessel == vessel, floats(entry.vessel_days), 0)
                for vessel, days in enumerate(ledger.vessel_days)
            ),
            vessel_use=_added(ledger.vessel_use, use),
        )
        if self.by_years:
            shares_of = partial(
                self._by_year, stop, entry, discount, factors.get("lost_production")
            )
            ledger = ledger._replace(by_year=self._with_years(ledger.by_year, shares_of, entry))
        ledger = self._broken_down(ledger, entry, down_until, discount, lost_kwh)
        if self.trace_rows:
            ledger = self._traced(ledger, TraceRow(self._completed(entry), lost_kwh, discount))
        return ledger

    def _mean_discount(self, start: Array, end: Array) -> Array:
        """That at the midpoint, times sinh(x)/x, which matters only in outages of years."""
        half_decay = self.decay_per_tick / 2
        x2 = (floats(end - start) * half_decay) ** 2
        return apart_on_cpu(
            jnp.exp(floats(start + end) * -half_decay) * (1 + x2 / 6 * (1 + x2 / 20))
        )

    def _with_years(
        self, totals: dict[str, Array], shares_of: Callable[[Array], dict[str, Array]], entry: Entry
    ) -> dict[str, Array]:
        """`shares_of` takes the bounds of some years. A CPU's few farms visit only those that the
        entry touches. A wide batch would nearly always have a lane that needs more."""
        if not (self.whole_farms and on_cpu()):
            return _added(totals, shares_of(self.first + row_numbers(self.by_years + 1) * YEAR))
        first, last = (
            jnp.clip(lax.div(time - self.first, YEAR), 0, self.by_years - 1)
            for time in (entry.start, entry.end)
        )

        def add(carry: tuple[Array, dict[str, Array]]) -> tuple[Array, dict[str, Array]]:
            year, totals = carry
            shares = shares_of(self.first + (year[None] + row_numbers(2)) * YEAR)
            return year + 1, {
                name: added_at(x, year, shares[name][0]) for name, x in totals.items()
            }

        return lax.while_loop(lambda x: any_point((x[0] <= last).any()), add, (first, totals))[1]

    def _by_year(
        self,
        stop: tuple[Lanes, Array, Array, Array],
        entry: Entry,
        discount: Array,
        price_factor: Array | None,
        new_years: Array,
    ) -> dict[str, Array]:
        """`stop` is the turbine, and when it stood."""
        end, income = self.first + self.by_years * YEAR, None
        years = entry, stop[-1], discount, new_years, end
        if entry.loss is not None:  # it follows the wind, or in a calm the hours

            def weight(edges: Array) -> Array:
                hours = floats(breakdowns.overlap(entry.start, entry.end, edges))
                return self.production.kwh_within(*stop[:3], entry.end, edges) + 1e-6 * hours

            whole = jnp.maximum(weight(jnp.stack([self.first, end])[:, None]), 1e-9)
            kwh = weight(new_years) * (entry.loss.kwh[None] / whole)
            return breakdowns.by_year(*years, (kwh, entry.loss.kwh), None)
        kwh = apart_on_cpu(self.production.kwh_within(*stop, new_years))
        if self.production.worth is not None:
            income = self.production.income_within(*stop, new_years)
            income = income if price_factor is None else income * price_factor[None]
        whole = self.production.kwh(*stop) if self.whole_farms else fold(jnp.add, kwh)
        return breakdowns.by_year(*years, (kwh, whole), income)

    def _broken_down(
        self, ledger: Ledger, entry: Entry, down_until: Array, discount: Array, lost_kwh: Array
    ) -> Ledger:
        ticks = {}
        if entry.is_berthed is not None:
            ticks["berth"] = jnp.where(entry.is_berthed, entry.end - entry.start, 0)
        if entry.loss is not None and entry.loss.kwh_by_turbine is None:
            ticks["derated"] = entry.end - entry.start
        by_cause = breakdowns.by_cause(entry, lost_kwh) if self.by_cause else {}
        ledger = ledger._replace(
            ticks=_added(ledger.ticks, ticks),
            lost_kwh_by_cause=_added(ledger.lost_kwh_by_cause, by_cause),
        )
        if self.by_month:
            shares = breakdowns.by_month(entry, down_until)
            ledger = ledger._replace(by_month=_added(ledger.by_month, shares))
        if self.by_mode:
            scatter = self.whole_farms and self.modes > _FEW_MODES
            by_mode = breakdowns.with_mode(ledger.by_mode, entry, down_until, discount, scatter)
            ledger = ledger._replace(by_mode=by_mode)
        if self.by_turbines and entry.loss and (kwh := entry.loss.kwh_by_turbine) is not None:
            shared = {"cost": breakdowns.total_cost(entry), "lost_kwh": lost_kwh}
            totals = {
                name: breakdowns.with_shared_loss(
                    ledger.by_turbine[name], row_numbers(len(kwh)), kwh, x
                )
                for name, x in shared.items()
            }
            ledger = ledger._replace(by_turbine=ledger.by_turbine | totals)
        elif self.by_turbines and entry.turbine is not None:
            known = (entry.turbine >= 0) & (entry.turbine < self.by_turbines)
            place = jnp.where(known, entry.turbine, self.by_turbines), jnp.arange(len(discount))
            amounts = {
                "cost": breakdowns.total_cost(entry),
                "downtime": down_until - entry.start,
                "failures": entry.counts.get("failures", jnp.zeros_like(entry.mode)),
            } | ({"lost_kwh": lost_kwh} if self.by_cause else {})
            totals = {
                name: ledger.by_turbine[name].at[place].add(floats(x))
                for name, x in amounts.items()
            }
            ledger = ledger._replace(by_turbine=totals)
        return ledger

    def _completed(self, entry: Entry) -> Entry:
        """The same entry in the one shape that a trace row has."""
        zero = jnp.zeros_like(entry.start)
        renewed = jnp.zeros((self.modes, len(zero)), bool)
        if entry.renewed is not None:
            renewed = renewed.at[: len(entry.renewed)].set(entry.renewed)
        use = dict.fromkeys(self._vessel_use, floats(zero)) | (entry.vessel_use or {})
        return entry._replace(
            vessel_days=floats(entry.vessel_days),
            downtime=dict.fromkeys(CAUSES, zero) | entry.downtime,
            cost=dict.fromkeys(CATEGORIES + self._port, floats(zero)) | entry.cost,
            counts=dict.fromkeys(COUNTS, zero) | {k: ints(v) for k, v in entry.counts.items()},
            renewed=renewed,
            parts_by_mode=None,
            loss=None,
            is_berthed=None,
            looks=self._looks(entry) if self.trace_looks else None,
            turbine=zero + NONE if entry.turbine is None else entry.turbine,
            requested=entry.start if entry.requested is None else entry.requested,
            stopped=None,
            vessel_use=use if self.whole_farms else None,
            spent=(entry.spent or (entry.start, entry.end)) if self.whole_farms else None,
            at_work=(entry.at_work or (entry.start, entry.start)) if self.whole_farms else None,
            phase=(zero + NONE if entry.phase is None else entry.phase)
            if self.whole_farms
            else None,
        )

    def _looks(self, entry: Entry) -> Looks:
        none = jnp.zeros((self.modes, len(entry.start)), jnp.int32)
        if entry.looks is None:
            return Looks(none[0], none, floats(none), floats(none))
        due, *by_mode = entry.looks
        return Looks(due, *(jnp.pad(x, ((0, self.modes - len(x)), (0, 0))) for x in by_mode))

    def _repeated(self, row: TraceRow) -> TraceRow:
        rows: TraceRow = jax.tree.map(
            lambda x: jnp.broadcast_to(x, (self.trace_rows, *x.shape)), row
        )
        return rows

    def _traced(self, ledger: Ledger, row: TraceRow) -> Ledger:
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

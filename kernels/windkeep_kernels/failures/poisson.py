"""Failures at a rate per operating year that does not depend on age."""

from typing import NamedTuple

import jax.numpy as jnp
from jax import Array

from windkeep_kernels.arrays import (
    pick,
    record,
    row_numbers,
    settle,
    smallest,
    static,
    with_rank_of,
)
from windkeep_kernels.clocks import HOUR, YEAR, Clock, Lanes
from windkeep_kernels.draws import Bits, Purpose, Quantiles, exponential
from windkeep_kernels.failures.process import (
    AlarmLevels,
    Change,
    Renewal,
    next_time,
    per_turbine,
    usage,
)


class PoissonState(NamedTuple):
    ticks_left: Array  # [mode, lane] of operation, or steps of the calendar's sum
    mean_ticks: Array | None  # [mode, lane] if they differ between lanes


@record
class Poisson:
    rate_per_year: Array  # [mode]
    # Where rates are uncertain, each lifetime draws a factor on them. Modes that are shares of
    # one rate have the same `source`, and so the same draw.
    rate_factor: Quantiles | None  # [mode]
    source: Array  # [mode]
    load_factor: Array | None  # [turbine]
    calendars: tuple[Clock | None, ...]  # factors on the rates, by the hour of life
    calendar_of: tuple[int, ...] = static()  # [mode]; empty if all share one

    @property
    def modes(self) -> int:
        return len(self.rate_per_year)

    def start(self, lanes: Lanes, bits: Bits) -> PoissonState:
        factor = None
        if self.rate_factor is not None:
            luck = lanes.farm_stream.draw(Purpose.UNCERTAIN_INPUT, self.source[:, None], 0)
            factor = self.rate_factor.at(row_numbers(self.modes), luck.half(0))
        if self.load_factor is not None:
            load = per_turbine(self.load_factor, lanes)[None]
            factor = load * (1 if factor is None else factor)
        mean_ticks = self._mean_ticks(1 if factor is None else factor)
        life = mean_ticks * exponential(bits.first)
        return PoissonState(life, None if factor is None else mean_ticks)

    def next_change(
        self, state: PoissonState, lanes: Lanes, now: Array, watch: AlarmLevels | None
    ) -> Change:
        lanes, times, modes = _from_commissioning(lanes), [], []
        for number, calendar in enumerate(self.calendars):
            own = [mode for mode, its in enumerate(self.calendar_of) if its == number]
            ticks, mode = smallest([state.ticks_left[x] for x in own] or state.ticks_left)
            times.append(next_time(calendar, lanes, now, ticks))
            modes.append(pick(jnp.array(own, jnp.int32), mode) if own else mode)
        if not self.calendar_of:
            return Change(times[0], modes[0], jnp.ones_like(now, bool))
        time, first = smallest(settle(times))
        return Change(time, pick(modes, first), jnp.ones_like(now, bool))

    def run(self, state: PoissonState, lanes: Lanes, now: Array, until: Array) -> PoissonState:
        passed = [usage(x, _from_commissioning(lanes), now, until) for x in self.calendars]
        return state._replace(ticks_left=state.ticks_left - self._by_mode(passed))

    def renew(self, state: PoissonState, lanes: Lanes, renewal: Renewal) -> PoissonState:
        mean_ticks = self._mean_ticks(1) if state.mean_ticks is None else state.mean_ticks
        luck = settle(exponential(renewal.bits.first))
        life = settle(mean_ticks) * with_rank_of(luck, mean_ticks)
        return state._replace(ticks_left=jnp.where(renewal.where, life, state.ticks_left))

    def _mean_ticks(self, factor: Array | int) -> Array:
        rate = self.rate_per_year[:, None] * factor
        if any(self.calendars):
            steps = [x.usage.unit * HOUR if x else jnp.float32(1) for x in self.calendars]
            rate = rate * self._by_mode(steps)[:, None]
        return YEAR / jnp.maximum(rate, 1e-20)

    def _by_mode(self, by_calendar: list[Array]) -> Array:
        """With a leading axis [mode or 1]."""
        return jnp.stack([by_calendar[number] for number in self.calendar_of or [0]])


def _from_commissioning(lanes: Lanes) -> Lanes:
    return lanes._replace(origin_hour=jnp.zeros_like(lanes.origin_hour))

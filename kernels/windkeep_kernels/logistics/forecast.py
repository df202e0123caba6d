"""Forecasts that err, and the plans made on them.

At a lead of t hours the forecast is the truth plus growth·t·z(t), where z is a sum of AR(1)
processes with unit variance in all (Ambühl and Sørensen, 2017, §3.1).

Over one day, z is the decayed state at the day's start plus a part that is independent of it. So a
small library of those parts, with a fresh pick and sign for each day of lead, strings together
paths of any length without drawing each hour's noise. The picks for neighbouring issue days are
neighbouring columns, which makes them a slice rather than a gather.
"""

import math
from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax

from windkeep_kernels.arrays import (
    count_while,
    floats,
    fold,
    ints,
    record,
    row_numbers,
    settle,
    static,
    take,
)
from windkeep_kernels.compiling import compiled
from windkeep_kernels.draws import Bits, Purpose, Stream, normal
from windkeep_kernels.logistics.plans import Dispatch, postponed

TILE_DAYS = 1024  # issue days planned at once; their working set fits a core's cache
CURVE_STEP_MS = 0.01
_LEADS_PER_LIBRARY = 128  # tile-days that use one library before it is drawn afresh


@record
class Error:
    """The forecast error of one variable, and the truth that it blurs."""

    truth: Array  # [hour of day, day + TILE_DAYS + horizon], wrapping round the record
    growth: Array  # [] standard deviation per hour of lead
    weight: Array  # [term] shares of the variance
    memory_hours: Array  # [term]

    def decay(self) -> Array:
        """What is left of each term's state at each hour of the next day [term, hour of day]."""
        return jnp.exp(-jnp.arange(1.0, 25.0) / self.memory_hours[:, None])

    def library(self, bits: Bits) -> Array:
        """Days of noise from a state of zero: their hours, then each term's last value.

        `bits` is [term, 12, TILE_DAYS], and the result [24 + term, 2·TILE_DAYS] holds each twice.
        """
        keep = self.decay()[:, :1]
        kicks = settle(normal(jnp.concatenate(bits, axis=1)))
        size = jnp.sqrt(self.weight[:, None] * (1 - keep**2))

        def step(state: Array, kick: Array) -> tuple[Array, Array]:
            state = keep * state + size * kick
            return state, fold(jnp.add, state)

        last, hours = lax.scan(step, jnp.zeros_like(kicks[:, 0]), kicks.swapaxes(0, 1))
        return jnp.tile(jnp.concatenate([hours, last]), 2)

    def stationary(self, word: Array) -> Array:
        return jnp.sqrt(self.weight)[:, None] * normal(word)

    def next_day(
        self,
        state: Array,
        library: Array,
        word: Array,
        day: Array,
        lead: Array,
        hours: tuple[Array | int, int],
    ) -> tuple[Array, Array]:
        """The state [term, issue] a day on, and the forecast [hour, issue] for some of its hours.

        `hours` is the first of those and their number.

        `day` is that of the record for the first issue, and `lead` is in days.
        """
        first, count = hours
        sign, column = jnp.where(word >> 31 == 0, 1.0, -1.0), ints(word % TILE_DAYS)
        hour = first + row_numbers(count)
        spread, decay = self.growth * floats(24 * lead + hour), self.decay()
        on_noise, on_state, kept, sign, column, day = settle(
            (sign * spread, decay[:, hour] * spread, decay[:, -1:], sign, column, day)
        )

        def part(table: Array, first_row: Array | int, rows: int, column: Array) -> Array:
            start, shape = (first_row, column), (rows, TILE_DAYS)
            return lax.dynamic_slice(table, start, shape, allow_negative_indices=False)

        noise = on_noise * part(library, first, count, column)
        carried = fold(jnp.add, on_state * state[:, None])
        forecast = part(self.truth, first, count, day) + noise + carried
        return kept * state + sign * part(library, 24, len(state), column), settle(forecast)


@record
class Forecaster:
    wave: Error
    wind: Error
    # Limits apply only in the shift, so they look at 12 or 24 hours that cover it.
    first_hour: Array  # []
    off_shift: Array  # [those hours, 1] −inf outside the shift, else 0
    max_wave_m: Array  # [vessel]
    max_wind_ms: Array  # [vessel]
    otherwise_workable: Array | None  # [vessel, day as in `truth`] by limits on other columns
    power_kw: Array  # [step] at multiples of CURVE_STEP_MS, and zero at the last
    members: Array  # [] forecasts of each day in a pool
    columns: int = static()  # the room for a pool in the plan table, in whole tiles
    record_days: int = static()


class _Outlook(NamedTuple):
    """A forecast, day by day. The last axis is the issue day."""

    wave_state: Array  # [term, issue]
    wind_state: Array  # [term, issue]
    run: Array  # [vessel, issue] workable days in a row, up to this one
    longest_run: Array  # [vessel, issue]
    kwh: Array  # [issue] since the issue


@compiled
def forecast_plans(forecaster: Forecaster, dispatch: Dispatch, pools: Stream) -> Array:
    """Plans [vessel set, job days, pool·column] for each of `pools` [pool].

    A pool's columns are the days of the record, once for each member, each with its own forecast.
    """
    if len(pools.first) == 1:
        return _pool(forecaster, dispatch, Stream(pools.first[0], pools.second[0]))
    plans: Array = jax.vmap(lambda pool: _pool(forecaster, dispatch, pool), out_axes=2)(pools)
    return plans.reshape(*plans.shape[:2], -1)


def _pool(forecaster: Forecaster, dispatch: Dispatch, stream: Stream) -> Array:
    blank = jnp.zeros((len(dispatch.allowed), dispatch.lengths, forecaster.columns), jnp.int32)
    columns = forecaster.members * forecaster.record_days
    tiles_per_library = max(1, _LEADS_PER_LIBRARY // dispatch.horizon_days)
    tiles = (columns + TILE_DAYS - 1) // TILE_DAYS

    def with_library(number: Array, plans: Array) -> Array:
        libraries = tuple(
            error.library(_bits(stream, subject, number, (len(error.weight), 12, TILE_DAYS)))
            for subject, error in enumerate((forecaster.wave, forecaster.wind))
        )

        def with_tile(tile: Array, plans: Array) -> Array:
            chosen = _plan_tile(forecaster, dispatch, libraries, stream, tile)
            return lax.dynamic_update_slice_in_dim(plans, settle(chosen), tile * TILE_DAYS, 2)

        first = number * tiles_per_library
        last = jnp.minimum(first + tiles_per_library, tiles)
        filled: Array = lax.fori_loop(first, last, with_tile, plans)
        return filled

    libraries = (tiles + tiles_per_library - 1) // tiles_per_library
    plans = lax.fori_loop(0, libraries, with_library, blank)
    rows: Array = lax.map(lambda row: postponed(row, columns), plans.reshape(-1, blank.shape[-1]))
    return rows.reshape(blank.shape)


def _plan_tile(
    forecaster: Forecaster,
    dispatch: Dispatch,
    libraries: tuple[Array, ...],
    stream: Stream,
    tile: Array,
) -> Array:
    longest_run, kwh = _look_ahead(forecaster, dispatch, libraries, stream, tile)
    horizon, vessels, _ = longest_run.shape
    days = row_numbers(dispatch.lengths)[None] + 1
    issue = jnp.arange(TILE_DAYS, dtype=jnp.int32)
    place = row_numbers(vessels)[:, None] * TILE_DAYS + issue

    def too_short(leads: Array) -> Array:
        return take(longest_run, (leads - 1) * (vessels * TILE_DAYS) + place) < days

    # The lead [vessel, job days, issue] on which each length is first reached, or the horizon.
    if horizon <= 32:
        last_lead = settle(fold(jnp.add, [ints(run[:, None] < days) for run in longest_run]))
    else:
        limit = jnp.full((vessels, dispatch.lengths, TILE_DAYS), horizon, jnp.int32)
        last_lead = count_while(too_short, limit, horizon)
    lost_kwh = take(kwh, jnp.minimum(last_lead, horizon - 1) * TILE_DAYS + issue)
    return dispatch.choose(days[0], last_lead + 1 - days, lost_kwh)


def _look_ahead(
    forecaster: Forecaster,
    dispatch: Dispatch,
    libraries: tuple[Array, ...],
    stream: Stream,
    tile: Array,
) -> tuple[Array, Array]:
    """By each lead, the longest run so far [lead, vessel, issue] and the energy [lead, issue]."""
    wave, wind, off_shift = forecaster.wave, forecaster.wind, forecaster.off_shift
    shift = forecaster.first_hour, len(off_shift)
    first_day = tile * TILE_DAYS % forecaster.record_days
    max_wave_m = forecaster.max_wave_m[dispatch.preference][:, None]
    max_wind_ms = forecaster.max_wind_ms[dispatch.preference][:, None]

    def step(outlook: _Outlook, inputs: tuple[Array, Bits]) -> tuple[_Outlook, tuple[Array, Array]]:
        lead, picks = inputs
        wave_state, wave_m = wave.next_day(
            outlook.wave_state, libraries[0], picks.first, first_day + lead, lead, shift
        )
        wind_state, wind_ms = wind.next_day(
            outlook.wind_state, libraries[1], picks.second, first_day + lead, lead, (0, 24)
        )
        peak_wave_m = settle(fold(jnp.maximum, wave_m + off_shift))
        on_shift = settle(lax.dynamic_slice_in_dim(wind_ms, *shift))
        peak_wind_ms = settle(fold(jnp.maximum, on_shift + off_shift))
        workable = (peak_wave_m <= max_wave_m) & (peak_wind_ms <= max_wind_ms)
        if (others := forecaster.otherwise_workable) is not None:
            ahead = lax.dynamic_slice_in_dim(others, first_day + lead, TILE_DAYS, 1)
            workable &= ahead[dispatch.preference]
        run = settle(jnp.where(workable, outlook.run + 1, 0))
        longest_run = jnp.maximum(outlook.longest_run, run)
        steps = jnp.clip(wind_ms * (1 / CURVE_STEP_MS) + 0.5, 0, len(forecaster.power_kw) - 1)
        kwh = settle(outlook.kwh + fold(jnp.add, take(forecaster.power_kw, ints(steps))))
        return _Outlook(wave_state, wind_state, run, longest_run, kwh), (longest_run, kwh)

    no_run = jnp.zeros((len(max_wave_m), TILE_DAYS), jnp.int32)
    start = _Outlook(
        wave.stationary(_bits(stream, 2, tile, (len(wave.weight), TILE_DAYS)).first),
        wind.stationary(_bits(stream, 3, tile, (len(wind.weight), TILE_DAYS)).first),
        no_run,
        no_run,
        jnp.zeros(TILE_DAYS, jnp.float32),
    )
    leads = jnp.arange(dispatch.horizon_days, dtype=jnp.int32)
    return lax.scan(step, start, (leads, _bits(stream, 4, tile, leads.shape)))[1]


def _bits(stream: Stream, subject: int, tile: Array, shape: tuple[int, ...]) -> Bits:
    """An array of draws that belongs to one tile, or one library."""
    counter = jnp.arange(math.prod(shape), dtype=jnp.int32).reshape(shape)
    return stream.draw(Purpose.FORECAST, 8 * tile + subject, counter)

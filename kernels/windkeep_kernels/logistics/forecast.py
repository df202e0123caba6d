"""Plans made on forecasts that err, for a pool of forecasts of each day."""

import math
from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax

from windkeep_kernels.arrays import (
    apart_on_cpu,
    count_while,
    fold,
    ints,
    record,
    row_numbers,
    settle,
    static,
    take,
)
from windkeep_kernels.compiling import compiled
from windkeep_kernels.draws import Bits, Purpose, Stream
from windkeep_kernels.logistics.forecast_error import TILE_DAYS, ErrorModel, ForecastDay, LeadDay
from windkeep_kernels.logistics.plans import (
    NO_PLAN,
    DispatchRule,
    postponed_beyond,
    postponed_within,
)

CURVE_STEP_MS, CURVE_STEPS = 0.01, 1 << 16
_LEADS_PER_LIBRARY = 128  # tile-days that use one library before it is drawn afresh


@record
class Forecaster:
    wave: ErrorModel
    wind: ErrorModel
    # Limits apply only in the shift, so they look at 12 or 24 hours that cover it.
    first_hour: Array  # []
    off_shift: Array  # [those hours, 1] −inf outside the shift, else 0
    max_wave_m: Array  # [vessel]
    max_wind_ms: Array  # [vessel]
    otherwise_workable: Array | None  # [vessel, day as in `truth`] by limits on other columns
    power_kw: Array  # [CURVE_STEPS] at multiples of CURVE_STEP_MS
    idle_step: Array  # [] one beyond cut-out, so that the rest need never enter the cache
    members: Array  # [] forecasts of each day in a pool
    columns: int = static()  # the room for a pool in the plan table, in whole tiles
    record_days: int = static()

    def energy_kwh(self, wind_ms: Array) -> Array:
        """Of a day [issue]. An index of 16 bits cannot miss the curve, so no bound is checked."""
        steps = jnp.clip(wind_ms * (1 / CURVE_STEP_MS) + 0.5, 0, self.idle_step)
        hourly = apart_on_cpu(ints(steps).astype(jnp.uint16))[..., None]
        numbers, mode = lax.GatherDimensionNumbers((), (0,), (0,)), "promise_in_bounds"
        return fold(
            jnp.add, [lax.gather(self.power_kw, x, numbers, (1,), mode=mode) for x in hourly]
        )


class _Outlook(NamedTuple):
    """A forecast, day by day. The last axis is the issue day."""

    states: list[Array]  # [term, issue] of the waves' error and the wind's
    run: Array  # [vessel, issue] workable days in a row, up to this one
    longest_run: Array  # [vessel, issue]
    kwh: Array  # [issue] since the issue


@compiled
def forecast_plans(forecaster: Forecaster, dispatch: DispatchRule, pools: Stream) -> Array:
    """Plans [vessel set, job days, pool·column] for each of `pools` [pool].

    A pool's columns are the days of the record, once for each member, each with its own forecast.
    """
    if len(pools.first) == 1:
        return _pool(forecaster, dispatch, Stream(pools.first[0], pools.second[0]))
    plans: Array = jax.vmap(lambda pool: _pool(forecaster, dispatch, pool), out_axes=2)(pools)
    return plans.reshape(*plans.shape[:2], -1)


def _pool(forecaster: Forecaster, dispatch: DispatchRule, stream: Stream) -> Array:
    shape = len(dispatch.allowed), dispatch.lengths, forecaster.columns
    columns = forecaster.members * forecaster.record_days
    tiles_per_library = max(1, _LEADS_PER_LIBRARY // dispatch.horizon_days)
    tiles = (columns + TILE_DAYS - 1) // TILE_DAYS

    def with_library(number: Array, plans: Array) -> Array:
        libraries = tuple(
            error.library(_bits(stream, subject, number, (len(error.weight), 12, TILE_DAYS)))
            for subject, error in enumerate((forecaster.wave, forecaster.wind))
        )

        def with_tile(tile: Array, plans: Array) -> Array:
            chosen = settle(_plan_tile(forecaster, dispatch, libraries, stream, tile))
            own = jnp.where(tile * TILE_DAYS + jnp.arange(TILE_DAYS) < columns, chosen, NO_PLAN)
            near = postponed_within(settle(own))
            return lax.dynamic_update_slice_in_dim(plans, near, tile * TILE_DAYS, 2)

        first = number * tiles_per_library
        last = jnp.minimum(first + tiles_per_library, tiles)
        filled: Array = lax.fori_loop(first, last, with_tile, plans)
        return filled

    libraries = (tiles + tiles_per_library - 1) // tiles_per_library
    plans = lax.fori_loop(0, libraries, with_library, jnp.zeros(shape, jnp.int32))
    return postponed_beyond(plans, TILE_DAYS, columns)


def _plan_tile(
    forecaster: Forecaster,
    dispatch: DispatchRule,
    libraries: tuple[Array, ...],
    stream: Stream,
    tile: Array,
) -> Array:
    longest_run, kwh = _look_ahead(forecaster, dispatch, libraries, stream, tile)
    horizon, vessels, _ = longest_run.shape
    days = row_numbers(dispatch.lengths)[None] + 1
    issue = jnp.arange(TILE_DAYS, dtype=jnp.int32)[None, None]
    place = row_numbers(vessels)[:, None] * TILE_DAYS + issue

    def too_short(leads: Array) -> Array:
        return take(longest_run, (leads - 1) * (vessels * TILE_DAYS) + place) < days

    # The lead [vessel, job days, issue] on which each length is first reached, or the horizon.
    if horizon <= 32:
        last_lead = apart_on_cpu(fold(jnp.add, [ints(run[:, None] < days) for run in longest_run]))
    else:
        limit = jnp.full((vessels, dispatch.lengths, TILE_DAYS), horizon, jnp.int32)
        last_lead = count_while(too_short, limit, horizon)
    lost_kwh = take(kwh, jnp.minimum(last_lead, horizon - 1) * TILE_DAYS + issue)
    return dispatch.choose(days[0], last_lead + 1 - days, lost_kwh)


def _look_ahead(
    forecaster: Forecaster,
    dispatch: DispatchRule,
    libraries: tuple[Array, ...],
    stream: Stream,
    tile: Array,
) -> tuple[Array, Array]:
    """By each lead, the longest run so far [lead, vessel, issue] and the energy [lead, issue]."""
    errors, shift = (
        (forecaster.wave, forecaster.wind),
        (forecaster.first_hour, forecaster.off_shift),
    )
    max_wave_m, max_wind_ms = settle(
        [x[dispatch.preference][:, None] for x in (forecaster.max_wave_m, forecaster.max_wind_ms)]
    )
    kept = settle([error.decay()[:, -1:] for error in errors])

    def step(
        outlook: _Outlook, inputs: tuple[Array, list[LeadDay]]
    ) -> tuple[_Outlook, tuple[Array, Array]]:
        day, leads = apart_on_cpu(inputs)
        wave, wind = (
            ForecastDay(errors[n].truth, day, libraries[n], leads[n], outlook.states[n])
            for n in (0, 1)
        )
        wave_m, wind_ms = wave.peak(*shift)[None], wind.peak(*shift)[None]
        workable = (wave_m <= max_wave_m) & (wind_ms <= max_wind_ms)
        if (others := forecaster.otherwise_workable) is not None:
            workable &= lax.dynamic_slice_in_dim(others, day, TILE_DAYS, 1)[dispatch.preference]
        run = settle(jnp.where(workable, outlook.run + 1, 0))
        longest_run = jnp.maximum(outlook.longest_run, run)
        kwh = outlook.kwh
        if len(run) > 1:  # it is half the work, and only chooses between vessels
            kwh = settle(kwh + forecaster.energy_kwh(wind.hours(0, 24)))
        states = [wave.next_state(kept[0]), wind.next_state(kept[1])]
        return _Outlook(states, run, longest_run, kwh), (longest_run, kwh)

    states = [
        error.stationary(_bits(stream, 2 + n, tile, (len(error.weight), TILE_DAYS)).first)
        for n, error in enumerate(errors)
    ]
    no_run = jnp.zeros((len(max_wave_m), TILE_DAYS), jnp.int32)
    start = _Outlook(states, no_run, no_run, jnp.zeros(TILE_DAYS, jnp.float32))
    ahead = jnp.arange(dispatch.horizon_days, dtype=jnp.int32)
    words = _bits(stream, 4, tile, ahead.shape)
    leads = [error.leads(word) for error, word in zip(errors, words, strict=True)]
    return lax.scan(step, start, (tile * TILE_DAYS % forecaster.record_days + ahead, leads))[1]


def _bits(stream: Stream, subject: int, tile: Array, shape: tuple[int, ...]) -> Bits:
    """An array of draws that belongs to one tile, or one library."""
    counter = jnp.arange(math.prod(shape), dtype=jnp.int32).reshape(shape)
    return stream.draw(Purpose.FORECAST, 8 * tile + subject, counter)

"""Plans made on forecasts that err, for a pool of forecasts of each day.

Few plans hang on the far end of a long forecast, which is most of the work. So several members of
a pool share one tail. Each draws its near days backward from the tail's first state, which leaves
every forecast with just the distribution that it would have on its own.
"""

import math
from collections.abc import Callable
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
_MEMBERS_PER_TAIL = 8  # benchmarks/pool_noise.py checks this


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
    near_days: int = static()  # before the tail, if any; tails need one more tile of that room
    record_days: int = static()

    @property
    def errors(self) -> tuple[ErrorModel, ErrorModel]:
        return self.wave, self.wind

    def energy_kwh(self, wind_ms: Array) -> Array:
        """Of a day [issue]. An index of 16 bits cannot miss the curve, so no bound is checked."""
        steps = jnp.clip(wind_ms * (1 / CURVE_STEP_MS) + 0.5, 0, self.idle_step)
        # Added to 2^23, a whole number is a float's last bits. A cast would check for overflow.
        bits = lax.bitcast_convert_type(jnp.floor(steps) + 2.0**23, jnp.uint32)
        hourly = apart_on_cpu(bits.astype(jnp.uint16))[..., None]
        numbers, mode = lax.GatherDimensionNumbers((), (0,), (0,)), "promise_in_bounds"
        return fold(
            jnp.add, [lax.gather(self.power_kw, x, numbers, (1,), mode=mode) for x in hourly]
        )


class _Tile(NamedTuple):
    """The forecasts of neighbouring issue days, over some days of lead."""

    first_column: Array  # []
    days: Array  # [lead]
    libraries: list[Array]  # of the waves' error and the wind's, as are the next two
    leads: list[LeadDay]
    states: list[Array]  # [term, issue] where the errors' paths begin


class _Tally(NamedTuple):
    """Of a forecast, up to one day of lead; or up to each, along a leading axis."""

    longest_run: Array  # [vessel, issue] of workable days
    kwh: Array  # [issue]


class _Outlook(NamedTuple):
    run: Array  # [vessel, issue] workable days in a row, up to this one
    tally: _Tally

    @staticmethod
    def blank(vessels: int) -> "_Outlook":
        no_run = jnp.zeros((vessels, TILE_DAYS), jnp.int32)
        return _Outlook(no_run, _Tally(no_run, jnp.zeros(TILE_DAYS, jnp.float32)))

    def after(self, day: tuple[Array, Array | None]) -> tuple["_Outlook", _Tally]:
        (workable, kwh), before = day, self.tally
        run = settle(jnp.where(workable, self.run + 1, 0))
        kwh = before.kwh if kwh is None else settle(before.kwh + kwh)
        tally = _Tally(jnp.maximum(before.longest_run, run), kwh)
        return _Outlook(run, tally), tally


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
    columns = forecaster.members * forecaster.record_days
    plans = jnp.zeros((len(dispatch.allowed), dispatch.lengths, forecaster.columns), jnp.int32)
    fill = _with_shared_tails if forecaster.near_days else _with_whole_forecasts
    return postponed_beyond(fill(forecaster, dispatch, stream, plans, columns), TILE_DAYS, columns)


def _with_whole_forecasts(
    forecaster: Forecaster, dispatch: DispatchRule, stream: Stream, plans: Array, columns: Array
) -> Array:
    tiles, days = _parts(columns, TILE_DAYS), range(dispatch.horizon_days)
    tiles_per_library = max(1, _LEADS_PER_LIBRARY // dispatch.horizon_days)

    def with_library(number: Array, plans: Array) -> Array:
        libraries = _libraries(forecaster, stream, number)

        def with_tile(tile: Array, plans: Array) -> Array:
            ahead = _look_ahead(
                forecaster, dispatch, _tile(forecaster, stream, tile, days, libraries)
            )
            last_lead = _last_leads(ahead, dispatch.lengths)
            chosen = _chosen(dispatch, last_lead, _kwh_by(ahead, last_lead))
            return _with_postponed(plans, chosen, tile, columns)

        first = number * tiles_per_library
        last = jnp.minimum(first + tiles_per_library, tiles)
        filled: Array = lax.fori_loop(first, last, with_tile, plans)
        return filled

    filled: Array = lax.fori_loop(0, _parts(tiles, tiles_per_library), with_library, plans)
    return filled


def _with_shared_tails(
    forecaster: Forecaster, dispatch: DispatchRule, stream: Stream, plans: Array, columns: Array
) -> Array:
    """The tails fill the first `period` columns, and each serves again that many columns on."""
    near_days, lengths = forecaster.near_days, dispatch.lengths
    period = _parts(forecaster.members, _MEMBERS_PER_TAIL) * forecaster.record_days
    far_days, job_days = range(near_days, dispatch.horizon_days), row_numbers(lengths)[None] + 1

    def with_tail(number: Array, plans: Array) -> Array:
        tail = _tile(forecaster, stream, number, far_days, _libraries(forecaster, stream, number))
        far = _look_ahead(forecaster, dispatch, tail)
        far_lead, runs = _last_leads(far, lengths), far.longest_run[:lengths]
        opening_run = settle(ints(runs > row_numbers(len(runs))[:, None]).sum(axis=0))[:, None]

        def with_member(member: Array, plans: Array) -> Array:
            own = _before(tail, forecaster, stream, number * _MEMBERS_PER_TAIL + member)
            end, near = _look_back(forecaster, dispatch, own)
            near_lead, days_short = _last_leads(near, lengths), job_days - end.run[:, None]
            beyond = jnp.where(days_short <= opening_run, days_short - 1, far_lead)
            is_near = near_lead < near_days
            kwh = _kwh_by(near, near_lead) + jnp.where(is_near, 0, _kwh_by(far, beyond))
            chosen = _chosen(dispatch, jnp.where(is_near, near_lead, near_days + beyond), kwh)
            first = tail.first_column + member * period
            return lax.dynamic_update_slice_in_dim(plans, chosen, first, 2)

        members = _parts(columns - tail.first_column, period)
        filled: Array = lax.fori_loop(0, members, with_member, plans)
        return filled

    def postponed(tile: Array, plans: Array) -> Array:
        chosen = settle(lax.dynamic_slice_in_dim(plans, tile * TILE_DAYS, TILE_DAYS, 2))
        return _with_postponed(plans, chosen, tile, columns)

    plans = lax.fori_loop(0, _parts(period, TILE_DAYS), with_tail, plans)
    filled: Array = lax.fori_loop(0, _parts(columns, TILE_DAYS), postponed, plans)
    return filled


def _with_postponed(plans: Array, chosen: Array, tile: Array, columns: Array) -> Array:
    own = jnp.where(tile * TILE_DAYS + jnp.arange(TILE_DAYS) < columns, chosen, NO_PLAN)
    return lax.dynamic_update_slice_in_dim(
        plans, postponed_within(settle(own)), tile * TILE_DAYS, 2
    )


def _chosen(dispatch: DispatchRule, last_lead: Array, lost_kwh: Array) -> Array:
    job_days = row_numbers(dispatch.lengths) + 1
    return settle(dispatch.choose(job_days, last_lead + 1 - job_days[None], lost_kwh))


def _last_leads(ahead: _Tally, lengths: int) -> Array:
    """The lead [vessel, job days, issue] on which each length is first reached, or else the number
    of leads."""
    leads, vessels, _ = ahead.longest_run.shape
    days = row_numbers(lengths)[None] + 1
    if leads <= 48:
        return apart_on_cpu(fold(jnp.add, [ints(run[:, None] < days) for run in ahead.longest_run]))
    place = row_numbers(vessels)[:, None] * TILE_DAYS + _issues()

    def too_short(count: Array) -> Array:
        return take(ahead.longest_run, (count - 1) * (vessels * TILE_DAYS) + place) < days

    return count_while(too_short, jnp.full((vessels, lengths, TILE_DAYS), leads, jnp.int32), leads)


def _kwh_by(ahead: _Tally, lead: Array) -> Array:
    return take(ahead.kwh, jnp.clip(lead, 0, len(ahead.kwh) - 1) * TILE_DAYS + _issues())


def _look_ahead(forecaster: Forecaster, dispatch: DispatchRule, tile: _Tile) -> _Tally:
    forecast_day = _forecast_day(forecaster, dispatch, tile)

    def step(
        carry: tuple[list[Array], _Outlook], lead: tuple[Array, list[LeadDay]]
    ) -> tuple[tuple[list[Array], _Outlook], _Tally]:
        states, day = forecast_day(carry[0], lead)
        outlook, tally = carry[1].after(day)
        return (states, outlook), tally

    start = tile.states, _Outlook.blank(len(dispatch.preference))
    return lax.scan(step, start, (_record_days(forecaster, tile), tile.leads))[1]


def _look_back(
    forecaster: Forecaster, dispatch: DispatchRule, tile: _Tile
) -> tuple[_Outlook, _Tally]:
    """The same for errors that run backward, with the outlook on the last day."""
    leads = _record_days(forecaster, tile), tile.leads
    _, days = lax.scan(_forecast_day(forecaster, dispatch, tile), tile.states, leads, reverse=True)
    return lax.scan(_Outlook.after, _Outlook.blank(len(dispatch.preference)), days)


def _forecast_day(
    forecaster: Forecaster, dispatch: DispatchRule, tile: _Tile
) -> Callable[..., tuple[list[Array], tuple[Array, Array | None]]]:
    """A step of the errors' states, which gives who can work [vessel, issue] and the energy."""
    errors, shift = forecaster.errors, (forecaster.first_hour, forecaster.off_shift)
    max_wave_m, max_wind_ms = settle(
        [x[dispatch.preference][:, None] for x in (forecaster.max_wave_m, forecaster.max_wind_ms)]
    )
    kept = settle([error.decay()[:, -1:] for error in errors])

    def step(
        states: list[Array], lead: tuple[Array, list[LeadDay]]
    ) -> tuple[list[Array], tuple[Array, Array | None]]:
        day, leads = apart_on_cpu(lead)
        wave, wind = (
            ForecastDay(errors[n].truth, day, tile.libraries[n], leads[n], states[n])
            for n in (0, 1)
        )
        wave_m, wind_ms = wave.peak(*shift)[None], wind.peak(*shift)[None]
        workable = (wave_m <= max_wave_m) & (wind_ms <= max_wind_ms)
        if (others := forecaster.otherwise_workable) is not None:
            workable &= lax.dynamic_slice_in_dim(others, day, TILE_DAYS, 1)[dispatch.preference]
        # The energy is half the work, and only chooses between vessels.
        kwh = forecaster.energy_kwh(wind.hours(0, 24)) if len(workable) > 1 else None
        return [wave.next_state(kept[0]), wind.next_state(kept[1])], (workable, kwh)

    return step


def _tile(
    forecaster: Forecaster, stream: Stream, number: Array, days: range, libraries: list[Array]
) -> _Tile:
    errors, ahead = forecaster.errors, jnp.arange(days.start, days.stop, dtype=jnp.int32)
    states = [
        error.stationary(_bits(stream, 2 + n, number, (len(error.weight), TILE_DAYS)).first)
        for n, error in enumerate(errors)
    ]
    words = _bits(stream, 4, number, ahead.shape)
    leads = [error.leads(word, ahead) for error, word in zip(errors, words, strict=True)]
    return _Tile(number * TILE_DAYS, ahead, libraries, leads, states)


def _before(tail: _Tile, forecaster: Forecaster, stream: Stream, number: Array) -> _Tile:
    """The near days of one of the members that share `tail`."""
    ahead = jnp.arange(forecaster.near_days, dtype=jnp.int32)
    words = zip(forecaster.errors, _bits(stream, 7, number, ahead.shape), strict=True)
    return tail._replace(
        days=ahead,
        libraries=_libraries(forecaster, stream, number, backward=True),
        leads=[error.leads(word, ahead, backward=True) for error, word in words],
    )


def _libraries(
    forecaster: Forecaster, stream: Stream, number: Array, backward: bool = False
) -> list[Array]:
    return [
        error.library(_bits(stream, subject, number, (len(error.weight), 12, TILE_DAYS)), backward)
        for subject, error in enumerate(forecaster.errors, start=5 if backward else 0)
    ]


def _record_days(forecaster: Forecaster, tile: _Tile) -> Array:
    """That the first issue's forecast is of [lead]."""
    return tile.first_column % forecaster.record_days + tile.days


def _issues() -> Array:
    return jnp.arange(TILE_DAYS, dtype=jnp.int32)[None, None]


def _parts(count: Array, size: Array | int) -> Array:
    return (count + size - 1) // size


def _bits(stream: Stream, subject: int, tile: Array, shape: tuple[int, ...]) -> Bits:
    """An array of draws that belongs to one tile, or one library."""
    counter = jnp.arange(math.prod(shape), dtype=jnp.int32).reshape(shape)
    return stream.draw(Purpose.FORECAST, 8 * tile + subject, counter)

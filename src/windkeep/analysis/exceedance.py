"""Levels as lenders state them: P90 is met or bettered with a probability of 90%."""

import math
import warnings
from collections.abc import Callable, Iterator

import numpy as np
import xarray as xr

from windkeep.analysis.derived import completed, config_of, point_dims
from windkeep.analysis.order_statistics import Floats, Rows, quantiles, streamed_quantiles
from windkeep.analysis.statistics import HELD_ENTRIES, SLAB_ENTRIES, count_missing
from windkeep.errors import InputError, WindkeepWarning
from windkeep.io.store.chunks import spans
from windkeep.io.store.schema import FINISHED_BY, LIFETIME

LEVELS = {"P50": 0.5, "P75": 0.75, "P90": 0.9, "P99": 0.99}
PERIODS = ("life", "year")
AVAILABILITIES = ("availability_time", "availability_energy")
BOUNDS = {
    **dict.fromkeys([*AVAILABILITIES, "energy_mwh", "net_present_value"], "at_least"),
    **dict.fromkeys(["opex", "cost_total", "levelised_cost_per_kwh"], "at_most"),
}

Pieces = Callable[[], Iterator[Rows]]  # [lifetime, year], a stretch of lifetimes at a time


def exceedance(result: xr.Dataset, warranted_availability: float | None = None) -> xr.Dataset:
    """P50, P75, P90 and P99 as lenders use them, over `period` and `level`.

    `availability_time_at_least`, `energy_mwh_at_least` and the like are exceeded with the level's
    probability. `opex_at_most` and other costs are not exceeded with it. The period `life` is the
    whole life. The period `year` is any one whole year of it, and needs `breakdown.by_year`.

    Args:
        result: Of one scenario or a sweep.
        warranted_availability: A fraction. It adds `availability_time_below_warranty` and
            `availability_energy_below_warranty`: over `year` the chance that a given year falls
            below it, and over `life` the chance that at least one does.
    """
    check_warranty(warranted_availability)
    if FINISHED_BY not in result or LIFETIME not in result[FINISHED_BY].dims:
        raise InputError("this result has no lifetimes; for a study, open its `samples_group`")
    config = config_of(result)
    if missing := count_missing(result):
        text = f"{missing:,} of {result[FINISHED_BY].size:,} lifetimes are unfinished and left out"
        warnings.warn(text, WindkeepWarning, stacklevel=2)
    # The stored configuration is that of a sweep's first point, so it describes no other.
    if result.attrs.get("point_dims", "[]") == "[]":
        result = completed(result, config)
    years = result.coords.get("farm.years", config["farm"]["years"])
    levels = levels_of(result, years, warranted_availability)
    require_warranty(levels, warranted_availability)
    return levels


def check_warranty(availability: float | None) -> None:
    if availability is not None and not 0 < availability <= 1:
        raise InputError(
            f"warranted availability: should be a fraction, such as 0.95; got {availability:g}"
        )


def require_warranty(levels: xr.Dataset, availability: float | None) -> None:
    """A warranty that was asked about is answered or refused."""
    if availability is not None and "availability_time_below_warranty" not in levels:
        raise InputError(
            "warranted availability: this needs the availability of whole years; run a year or "
            "more with breakdown.by_year=true"
        )


def levels_of(
    result: xr.Dataset, years: float | xr.DataArray, warranty: float | None
) -> xr.Dataset:
    """`exceedance` of whichever variables `result` has. `years` is each point's length of life."""
    dims = point_dims(result)
    shape = [result.sizes[dim] for dim in dims]
    points = xr.DataArray(np.empty(shape), dims=dims)
    lengths = xr.DataArray(years).broadcast_like(points).transpose(*dims).values
    found = {}
    for name in filter(result.__contains__, BOUNDS):
        bound, by_year = BOUNDS[name], result.get(f"{name}_by_year")
        shares = [1 - p if bound == "at_least" else p for p in LEVELS.values()]
        levels = np.full((*shape, len(PERIODS), len(LEVELS)), np.nan)
        below = np.full((*shape, len(PERIODS)), np.nan)
        for point in np.ndindex(*shape):
            at = dict(zip(dims, point, strict=True))
            levels[point][0] = _pooled_quantiles(result[name].isel(at), shares)
            length = float(lengths[point])
            whole = None if by_year is None else _whole_years(by_year.isel(at), length)
            if whole is not None and whole.size:
                levels[point][1] = _pooled_quantiles(whole, shares)
                if warranty is not None and name in AVAILABILITIES:
                    below[point] = _chances_below(whole, warranty)
        own = result[name].attrs
        long_name = f"{own['long_name']}: {bound.replace('_', ' ')} this, with that probability"
        attrs = {"units": own["units"], "long_name": long_name}
        found[f"{name}_{bound}"] = ([*dims, "period", "level"], levels, attrs)
        if not np.isnan(below).all():
            attrs = {"units": "1", "long_name": f"Chance of a year below {warranty:g}"}
            found[f"{name}_below_warranty"] = ([*dims, "period"], below, attrs)
    coords = {dim: result[dim].values for dim in dims}
    coords |= {"period": np.array(PERIODS), "level": np.array(list(LEVELS))}
    return xr.Dataset(found, coords).assign_coords(probability=("level", list(LEVELS.values())))


def _whole_years(by_year: xr.DataArray, years: float) -> xr.DataArray:
    """Without the stub at the end of a life, which is no year to set beside the others."""
    first = by_year.isel({LIFETIME: slice(SLAB_ENTRIES // by_year.sizes["year"])})
    lived = int(first.notnull().any(LIFETIME).sum())
    whole, stub_days = divmod(round(365 * years), 365)
    # Where a sweep over cases hides a point's length of life, its last year may be a stub.
    known = lived in (0, whole + bool(stub_days))
    return by_year.isel(year=slice(whole if known else lived - 1))


def _pieces(values: xr.DataArray) -> Pieces:
    variable = values.variable.transpose(LIFETIME, ...)
    step = max(1, SLAB_ENTRIES // math.prod(variable.shape[1:]))
    return lambda: (variable[span].values for span in spans(len(variable), step))


def _pooled_quantiles(values: xr.DataArray, shares: list[float]) -> Floats:
    pieces = _pieces(values)
    with np.errstate(invalid="ignore"):  # levelised cost is infinite where nothing is produced
        if values.size > HELD_ENTRIES:
            found = streamed_quantiles(lambda: (x.reshape(1, -1) for x in pieces()), shares)
        else:
            found = quantiles(np.hstack([x.reshape(1, -1) for x in pieces()]), shares)
    return found.ravel()


def _chances_below(by_year: xr.DataArray, limit: float) -> Floats:
    """That some year of a life falls below `limit`, and that a given year does."""
    hits, trials = np.zeros(2), np.zeros(2)
    for piece in _pieces(by_year)():
        below, known = piece < limit, ~np.isnan(piece)
        hits += [below.any(axis=1).sum(), below.sum()]
        trials += [known.any(axis=1).sum(), known.sum()]
    return hits / np.where(trials, trials, np.nan)

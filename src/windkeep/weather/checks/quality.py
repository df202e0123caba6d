"""Signs that a record which can be read is still not the site's weather."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from windkeep.weather.checks.hourly import HourlyValues, runs
from windkeep.weather.checks.log import date_text, more
from windkeep.weather.read.values import SourceColumn

Floats = NDArray[np.float64]

# A calm sea given to one decimal can truly keep its value for a day or two.
_FROZEN_HOURS = {"wind_speed": 24, "wave_height": 48}
_SPIKE = {"wind_speed": 20.0, "wave_height": 4.0}
_USUAL_MEANS = {"wind_speed": (3.0, 14.0, "m/s"), "wave_height": (0.1, 3.8, "m")}
_SEASON_HOURS = 2000
# Where wind raises the sea the correlation is 0.6 to 0.85; records of swell alone give under 0.3.
_SWELL_CORRELATION = 0.35
# Tz/√Hs in the roughest tenth of hours is 3.2 to 4.2, and Tp/√Hs is 1.3 times that.
_PEAK_LIKE_RATIO = 4.4


def cautions(
    name: str,
    hourly: dict[str, HourlyValues],
    series: dict[str, Floats],
    columns: dict[str, list[SourceColumn]],
) -> list[str]:
    found: list[str] = []
    for quantity in (quantity for quantity in _FROZEN_HOURS if quantity in hourly):
        if columns[quantity][0].heading == "none":  # the flat sea that the user asked for
            continue
        found += _frozen(quantity, hourly[quantity])
        found += _spikes(quantity, hourly[quantity])
        found += _unusual_mean(quantity, hourly[quantity], columns[quantity])
    if "wave_height" in hourly:
        found += _dropouts(hourly["wave_height"])
    if "wave_height" in hourly and "wind_speed" in hourly:
        found += _swell_only(series)
    if any(column.period_kind is None for column in columns.get("wave_period", [])):
        found += _peak_like(series)
    return [f"{name}: {text}" for text in found]


def _frozen(quantity: str, supplied: HourlyValues) -> Iterator[str]:
    starts, repeats = runs(np.diff(supplied.values) == 0)
    hours = (repeats + 1) * supplied.step_hours
    coarse = np.allclose(supplied.values, supplied.values.round(1))
    frozen = hours >= _FROZEN_HOURS[quantity] * (2 if coarse else 1)
    if frozen.any():
        start = starts[hours.argmax()]
        yield (
            f"the {quantity.replace('_', ' ')} is frozen at {supplied.values[start]:g} for "
            f"{hours.max():,} h from {date_text(60 * supplied.hours[start])}"
            f"{more(frozen.sum(), 'spell')}, as if a sensor had stuck; blank those cells to "
            "treat them as a gap"
        )


def _spikes(quantity: str, supplied: HourlyValues) -> Iterator[str]:
    values, hours = supplied.values, supplied.hours
    above = values[1:-1] - np.maximum(values[:-2], values[2:])
    spikes = 1 + np.flatnonzero((above > _SPIKE[quantity]) & (hours[2:] - hours[:-2] <= 2))
    if len(spikes):
        yield (
            f"the {quantity.replace('_', ' ')} leaps to {values[spikes[0]]:g} for one hour on "
            f"{date_text(60 * hours[spikes[0]])}{more(len(spikes), 'time')}; if that is a code "
            "for no data, add it to site.missing_values"
        )


def _dropouts(waves: HourlyValues) -> Iterator[str]:
    """A sea dies down over hours, so a sudden zero is a logger's way to say nothing."""
    drops = 1 + np.flatnonzero((waves.values[1:] == 0) & (waves.values[:-1] > 0.4))
    if len(drops):
        yield (
            f"the wave height drops to zero on {date_text(60 * waves.hours[drops[0]])}"
            f"{more(len(drops), 'time')}; if that means no data, add 0 to site.missing_values"
        )


def _unusual_mean(
    quantity: str, supplied: HourlyValues, columns: list[SourceColumn]
) -> Iterator[str]:
    low, high, unit = _USUAL_MEANS[quantity]
    if len(supplied.hours) * supplied.step_hours < _SEASON_HOURS:
        low, high = 0, 1.5 * high
    if not low <= supplied.mean <= high and not all(column.unit_stated for column in columns):
        yield (
            f"a mean {quantity.replace('_', ' ')} of {supplied.mean:.1f} {unit} is unusual at sea; "
            f"if the file is in another unit, set site.units.{quantity}"
        )


def _swell_only(series: dict[str, Floats]) -> Iterator[str]:
    both = np.stack([series["wind_speed"], series["wave_height"]])
    both = both[:, np.isfinite(both).all(axis=0)]
    if both.shape[1] < _SEASON_HOURS or not np.ptp(both, axis=1).all():
        return
    correlation = np.corrcoef(both[0], both[1])[0, 1]
    if correlation < _SWELL_CORRELATION:
        yield (
            f"the waves barely follow the wind (correlation {correlation:.2f}), so they may be "
            "swell only, or of another place or time; the total sea would allow less access"
        )


def _peak_like(series: dict[str, Floats]) -> Iterator[str]:
    height = series["wave_height"]
    rough = height > max(np.nanquantile(height, 0.9), 1.5)
    if rough.sum() > 24:
        ratio = np.nanmedian(series["wave_period"][rough] / np.sqrt(height[rough]))
        if ratio > _PEAK_LIKE_RATIO:
            yield (
                "the wave period is long for a zero-crossing period, as which it is taken; "
                "set site.period_kind to peak or zero_crossing"
            )

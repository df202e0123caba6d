"""A farm's wake table, carried with the weather, and its value in each hour."""

import functools
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from windkeep.errors import InputError
from windkeep.weather.read.files import fingerprint
from windkeep.weather.record import DIRECTION, Weather

Floats = NDArray[np.float64]

_DIRECTIONS, _SPEEDS = "wake_directions", "wake_speeds_ms"
_EFFICIENCY, _POWER = "wake_efficiency", "wake_power_kw"
_WIDEST_STEP = 90  # degrees


def with_wakes(weather: Weather, path: str, turbines: int, ids: tuple[str, ...]) -> Weather:
    return _with_wakes(weather, path, turbines, ids, fingerprint([Path(path).expanduser()]))


@functools.lru_cache(maxsize=4)
def _with_wakes(
    weather: Weather, path: str, turbines: int, ids: tuple[str, ...], _: object
) -> Weather:
    from windkeep.io.tables import read_wake_table  # late, since it needs pandas

    try:
        directions, speeds_ms, values, is_power = read_wake_table(path, turbines, ids)
    except InputError as error:
        raise InputError(f"farm.wake_table: {error}") from None
    tables = {
        _DIRECTIONS: directions,
        _SPEEDS: speeds_ms,
        _POWER if is_power else _EFFICIENCY: values,
    }
    return replace(weather, tables={**weather.tables, **tables})


class Wakes:
    """The table that `weather` carries. Without directions in the record, `rose` averages it."""

    def __init__(self, weather: Weather, rose: tuple[float, ...] | None) -> None:
        self._weather, self._rose = weather, rose
        self.directions, self.speeds_ms = weather.tables[_DIRECTIONS], weather.tables[_SPEEDS]
        self.is_power = _POWER in weather.tables
        self.values = weather.tables[_POWER if self.is_power else _EFFICIENCY]

    def wide_step(self) -> tuple[float, float] | None:
        """Two neighbouring directions that are too far apart to interpolate between."""
        steps = np.diff(self.directions, append=self.directions[0] + 360)
        widest = int(steps.argmax())
        if len(steps) == 1 or steps[widest] <= _WIDEST_STEP:
            return None
        return self.directions[widest], self.directions[(widest + 1) % len(steps)]

    def hourly_kw(self, row: int, free_kw: Floats) -> Floats:
        """The power [hour] of the turbine in `row`, from that which it would have alone."""
        wind_ms = self._weather.columns["wind_speed"]
        if DIRECTION not in self._weather.columns:
            return self.mean_kw(row, free_kw, wind_ms)
        cells, weights = self._corners
        values = np.einsum("ch,ch->h", self.values[row].take(cells), weights)
        return self._waked(values, free_kw, wind_ms)

    def mean_kw(self, row: int, free_kw: Floats, wind_ms: Floats) -> Floats:
        """Likewise at each of some free winds, over all directions."""
        values = np.interp(wind_ms, self.speeds_ms, self._direction_shares @ self.values[row])
        return self._waked(values, free_kw, wind_ms)

    def _waked(self, values: Floats, free_kw: Floats, wind_ms: Floats) -> Floats:
        within = (wind_ms >= self.speeds_ms[0]) & (wind_ms <= self.speeds_ms[-1])
        return np.where(within, values if self.is_power else values * free_kw, free_kw)

    @functools.cached_property
    def _corners(self) -> tuple[NDArray[np.int64], Floats]:
        """The four cells of the table around each hour's wind [4, hour], and their weights."""
        ways, way_weights = self._around(self._weather.columns[DIRECTION])
        count = len(self.speeds_ms)
        place = np.interp(self._weather.columns["wind_speed"], self.speeds_ms, np.arange(count))
        below = np.minimum(place.astype(np.int64), count - 2)
        cells = ways[:, None] * count + np.stack([below, below + 1])
        weights = way_weights[:, None] * np.stack([below + 1 - place, place - below])
        return cells.reshape(4, -1), weights.reshape(4, -1)

    def _around(self, degrees: Floats) -> tuple[NDArray[np.int64], Floats]:
        """The table's directions on either side [2, hour], and their weights."""
        first, count = self.directions[0], len(self.directions)
        circle = np.append(self.directions - first, 360)
        place = np.interp((degrees - first) % 360, circle, np.arange(count + 1))
        before = place.astype(np.int64)
        return np.stack([before, before + 1]) % count, np.stack(
            [before + 1 - place, place - before]
        )

    @functools.cached_property
    def _direction_shares(self) -> Floats:
        """Of the time, for each of the table's directions."""
        if DIRECTION in self._weather.columns:
            ways, weights = self._around(self._weather.columns[DIRECTION])
            hours = np.bincount(ways.ravel(), weights.ravel(), len(self.directions))
            return np.asarray(hours / ways.shape[1])
        # Each direction stands for the arc that is nearest to it. The first sector is about north.
        rose, own = np.array(self._rose or [1.0]), self.directions
        middles = (np.append(own[-1] - 360, own) + np.append(own, own[0] + 360)) / 2
        turns, within = np.divmod(middles / 360 + 0.5 / len(rose), 1)
        running = np.append(0, rose.cumsum() / rose.sum())
        shares: Floats = np.diff(
            turns + np.interp(within, np.linspace(0, 1, len(running)), running)
        )
        return shares

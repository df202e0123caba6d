"""When each vessel works, and what the weather leaves of that."""

import datetime
import functools
import itertools
import math
from typing import NamedTuple

import numpy as np

from sequential_farm.network import Network
from windkeep.scenario.layout import hop_km

HOUR = 256  # ticks
DAY = 24 * HOUR
YEAR = 365 * DAY


def ticks(hours):
    return round(hours * HOUR)


def day_of(date):
    return (datetime.date.fromisoformat(f"2001-{date}") - datetime.date(2001, 1, 1)).days


def is_in(season, day):
    first, last, today = day_of(season.start), day_of(season.end), day % 365
    return first <= today <= last if first <= last else not last < today < first


def days_touched(start, end):
    return range(start // DAY, math.ceil(end / DAY))


class Shift(NamedTuple):
    vessel: str
    number: int
    day: int
    start: int
    end: int
    opens: int  # its longest window
    closes: int
    usable: bool


class Site:
    def __init__(self, scenario, weather, start_year):
        self.s, self.vessels = scenario, scenario.vessels
        self.weather = {k: np.roll(x, -8760 * start_year) for k, x in weather.columns.items()}
        self.least_work = max(1, ticks(scenario.crew.min_useful_hours))
        self.network = Network(scenario, self.weather["wind_speed"])
        self.kw = self.network.kw.mean(axis=0)
        self.shift, self.season = functools.cache(self._shift), functools.cache(self._season)
        self._within = functools.cache(self._hours_within)

    def _season(self, day):
        """The first and last hour of the farm's working day, and its head count."""
        month, crew = (datetime.date(2001, 1, 1) + datetime.timedelta(day % 365)).month, self.s.crew
        own = next((x for x in crew.seasons.values() if month in x.months), crew)
        return tuple(
            getattr(crew if getattr(own, key) is None else own, key)
            for key in ("shift_start_hour", "shift_end_hour", "technicians")
        )

    def noticed(self, time):
        day = time // DAY
        starts = self.season(day)[0], 12, 24 + self.season(day + 1)[0]
        return next(t for t in (day * DAY + hour * HOUR for hour in starts) if t >= time)

    def mother(self, name):
        return self.vessels[name].based_on or name

    def is_offshore(self, name):
        return self.vessels[self.mother(name)].stays_offshore

    def is_open(self, name, day):
        owners = self.s.site, self.vessels[name], self.vessels[self.mother(name)]
        return not any(is_in(season, day) for own in owners for season in own.closed)

    def most_knots(self, name, day):
        vessel = self.vessels[name]
        seasons = [*self.s.site.slow, *vessel.slow] * (vessel.kind != "helicopter")
        return min((x.speed_knots for x in seasons if is_in(x, day)), default=math.inf)

    def sailing_hours(self, name, day):
        vessel, miles = self.vessels[name], self.s.farm.distance_to_port_km / 1.852
        hours = miles / vessel.speed_knots if vessel.speed_knots else vessel.travel_hours
        return max(hours, miles / self.most_knots(name, day)) if hours else 0

    def way(self, name, day, crews_before=0):
        """What a crew loses at each end of a window."""
        sailing = 0 if self.is_offshore(name) else self.sailing_hours(name, day)
        return ticks(sailing + self.vessels[name].transfer_hours) + crews_before * self.stop(
            name, day
        )

    def stop(self, name, day):
        """A hop and a transfer."""
        vessel, km = self.vessels[name], hop_km(self.s)
        knots = vessel.field_speed_knots or vessel.speed_knots
        knots = knots and min(knots, self.most_knots(name, day))
        return ticks(vessel.transfer_hours) + (ticks(km / 1.852 / knots) if knots else 0)

    def hours(self, name, day):
        """The first and last hour of each of a vessel's shifts, from that day's midnight."""
        mother = self.vessels[self.mother(name)]
        if mother.shifts:
            own = mother.shifts[:1] if self.vessels[name].based_on else mother.shifts
            return [(x.start_hour, x.start_hour + x.hours) for x in own]
        return [(0, 24) if mother.round_the_clock else self.season(day)[:2]]

    def shifts(self, name, day):
        return [self.shift(name, number, day) for number in range(len(self.hours(name, day)))]

    def next_start(self, name, time):
        starts = (self.shift(name, 0, day).start for day in itertools.count(time // DAY))
        return next(start for start in starts if start >= time)

    def _shift(self, name, number, day):
        first, last = (24 * day + hour for hour in self.hours(name, day)[number])
        fine, window = self._within(name, ("travel", "transfer")), []
        for workable, run in itertools.groupby(
            range(first, last), lambda h: fine[h % len(fine)] and self._at_sea(name, h)
        ):
            window = max(window, list(run), key=len) if workable else window
        opens, closes = (window[0] * HOUR, (window[-1] + 1) * HOUR) if window else (0, 0)
        usable = closes - opens >= self.least_work + 2 * self.way(name, day)
        usable &= self.is_chartered(name, day)
        return Shift(name, number, day, first * HOUR, last * HOUR, opens, closes, usable)

    def runs_on(self, shift):
        """Whether work round the clock can go through the end of this shift."""
        if shift.end - shift.start < DAY or shift.closes < shift.end:
            return False
        following = self.shift(shift.vessel, shift.number, shift.day + 1)
        return following.usable and following.opens == shift.end

    def is_chartered(self, name, day):
        charter = self.vessels[self.mother(name)].charter
        if charter is None or not charter.dates:
            return True
        return any((day - day_of(date)) % 365 < charter.days for date in charter.dates)

    def is_calm(self, name, start, end, *activities):
        fine = self._within(name, activities)
        hours = range(start // HOUR, math.ceil(end / HOUR)) if start < end else ()
        return all(fine[hour % len(fine)] for hour in hours)

    def in_port(self, name, hour):
        mother = self.mother(name)
        if (call := self.vessels[mother].port_call) is None:
            return False
        number, since = divmod(hour - self.hours(mother, 0)[0][0], 24 * call.every_days)
        return number > 0 and since < call.hours

    def shelters(self, name, hour):
        """From high seas, or is still sailing back."""
        mother, waves = self.mother(name), self.weather["wave_height"]
        if (limit := self.vessels[mother].max_wave_to_stay_m) is None:
            return False
        hours = range(hour - math.ceil(self.sailing_hours(mother, hour // 24)), hour + 1)
        return any(waves[h % len(waves)] > limit for h in hours)

    def _at_sea(self, name, hour):
        away = self.in_port(name, hour) or self.shelters(name, hour)
        return self.is_open(name, hour // 24) and not away

    def _hours_within(self, name, activities):
        vessel, fine = self.vessels[name], np.ones(len(self.kw), bool)
        for x in [vessel, *(x for doing, x in vessel.limits_for.items() if doing in activities)]:
            for column, limit in (("wave_height", x.max_wave_m), ("wind_speed", x.max_wind_ms)):
                fine &= limit is None or self.weather[column] <= limit
        return fine.tolist()

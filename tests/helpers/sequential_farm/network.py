"""The layout as a tree, and the turbines and items of plant that stand on it."""

from typing import NamedTuple

import numpy as np


class Item(NamedTuple):
    """Of plant. Its `place` is a row's id with "substation" or "cable", or None off the layout."""

    place: tuple | None
    type: str | None
    rates: dict
    turbines: list  # that depend on it


class Network:
    """Assets are numbered as the product keys their draws: turbines, and then items."""

    def __init__(self, scenario, wind_ms):
        self.s, self.rows = scenario, scenario.farm.layout or ()
        own = [row for row in self.rows if row.kind == "turbine"]
        self.number = {row.id: number for number, row in enumerate(own)}
        self.types = [scenario.turbine_types.get(row.type) for row in own]
        self.types = self.types or [None] * scenario.farm.turbines
        curves = [(x and x.power_curve) or scenario.farm.power_curve for x in self.types]
        self.kw = np.array([np.interp(wind_ms, x.wind_ms, x.power_kw, 0, 0) for x in curves])
        self.ratings = [max(x.power_kw) for x in curves]
        self.items = [*self._counted_items(), *self._laid_out_items()]
        self.asset = {x.place: n for n, x in enumerate(self.items, len(self.types)) if x.place}

    def has(self, turbine, section, name):
        names = self.types[turbine] and getattr(self.types[turbine], section)
        return names is None or name in names

    def feeding(self, name):
        return [row for row in self.rows if row.feeds == name]

    def through(self, row):
        """The turbines whose power leaves by this row's cable."""
        own = [self.number[row.id]] if row.kind == "turbine" else []
        return own + [x for other in self.feeding(row.id) for x in self.through(other)]

    def behind(self, asset):
        if asset >= len(self.types):
            return self.items[asset - len(self.types)].turbines
        return next(self.through(x)[1:] for x in self.rows if self.number.get(x.id) == asset)

    def rating(self, row, part):
        stated = row.cable_rating_mw if part == "cable" else row.rating_mw
        return 1000 * stated if stated else sum(self.ratings[x] for x in self.through(row))

    def _counted_items(self):
        everyone = range(len(self.types))
        for name, fault in self.s.balance_of_plant.items():
            for number in range(0 if fault.on else fault.items):
                stops = everyone if fault.stops == "all" else fault.stops
                if isinstance(stops, int):
                    stops = everyone[number * stops : (number + 1) * stops]
                yield Item(None, None, {name: fault.rate_per_year.mean}, list(stops))

    def _laid_out_items(self):
        faults, planned = self.s.balance_of_plant, self.s.calendar_work | self.s.campaigns
        named = {kind for x in (*faults.values(), *planned.values()) for kind in x.on or ()}
        for row in self.rows:
            parts = {"substation": row.kind == "substation" and row.type, "cable": row.cable}
            for part, kind in parts.items():
                if kind in named:
                    rates = {
                        name: x.rate_per_year.mean
                        if x.rate_per_year
                        else x.rate_per_km_year.mean * row.cable_km
                        for name, x in faults.items()
                        if kind in (x.on or ())
                    }
                    yield Item((row.id, part), kind, rates, self.through(row))

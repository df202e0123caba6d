"""A replacement, laid out from the start of one day's shift."""

import itertools
from typing import NamedTuple

from sequential_farm.site import DAY, HOUR, days_touched, ticks


class Stint(NamedTuple):
    start: int
    end: int
    day: int
    step: object


class Mission:
    def __init__(self, site, phase, day):
        self.site, self.day, [self.carrier] = site, day, phase.carriers
        # It keeps the shift of its first day throughout.
        [(first, last)], way = site.hours(self.carrier, day), site.way(self.carrier, day)
        time, self.stints = day * DAY + first * HOUR + way, []
        for step in phase.steps:
            left = ticks(step.hours)
            while left:
                home_time = time + left if last - first == 24 else day * DAY + last * HOUR - way
                if work := min(left, home_time - time):
                    self.stints.append(Stint(time, time + work, day, step))
                    time, left = time + work, left - work
                else:
                    day += 1
                    time = day * DAY + first * HOUR + way
        self.start, self.end = self.stints[0].start, time
        days = len({x.day for x in self.stints})
        self.crew_ticks = sum(x.end - x.start for x in self.stints) + 2 * way * days

        self.visits = {}  # for each vessel, the stints of each of its stays in the farm
        for name in phase.vessels:
            own = [x for x in self.stints if name in (self.carrier, *(x.step.equipment or ()))]
            by_day = [list(stints) for _, stints in itertools.groupby(own, lambda x: x.day)]
            self.visits[name] = [own] if site.vessels[name].stays_offshore else by_day
        self.afloat = [x for x in phase.vessels if site.vessels[x].kind != "internal_crane"]

    def voyages(self, name):
        way = ticks(
            self.site.sailing_hours(name, self.day) + self.site.vessels[name].transfer_hours
        )
        return [(visit[0].start - way, visit[-1].end + way) for visit in self.visits[name]]

    def span(self, name):
        voyages = self.voyages(name)
        return voyages[0][0], voyages[-1][1]

    def nights(self, name=None):
        """All of them, or those that a vessel spends at the turbine."""
        nights = [(a.end, b.start) for a, b in itertools.pairwise(self.stints) if a.day != b.day]
        if name is None:
            return nights
        stays = [(visit[0].start, visit[-1].end) for visit in self.visits[name]]
        return [(a, b) for a, b in nights if any(x <= a and b <= y for x, y in stays)]

    def is_open(self):
        spans = {name: (own[0][0].start, own[-1][-1].end) for name, own in self.visits.items()}
        spans |= {name: self.span(name) for name in self.afloat}
        return all(self.site.is_open(x, day) for x in spans for day in days_touched(*spans[x]))

    def is_workable(self):
        if not self.is_open():
            return False
        days = ((x, day) for x in self.afloat for v in self.voyages(x) for day in days_touched(*v))
        return all(self.site.is_calm(*limit) for limit in self._limits()) and all(
            day < self.day or self.site.is_chartered(name, day) for name, day in days
        )

    def _limits(self):
        for name, visits in self.visits.items():
            if name not in self.afloat:
                yield from ((name, x.start, x.end, x.step.kind) for x in itertools.chain(*visits))
                continue
            attends = ["transfer"] * (name == self.carrier)
            for visit, (sails, is_home) in zip(visits, self.voyages(name), strict=True):
                yield name, sails, visit[0].start, "travel"
                yield name, visit[-1].end, is_home, "travel"
                for stint, following in itertools.zip_longest(visit, visit[1:]):
                    until = following.start if following else stint.end
                    yield name, stint.start, until, stint.step.kind, *attends
        attended = [night for name in self.afloat for night in self.nights(name)]
        yield from ((self.carrier, *x, "transfer") for x in self.nights() if x not in attended)

"""Work that is spread over as many visits as it takes: one a shift, in its longest window."""

from typing import NamedTuple

import numpy as np

from windkeep.model.outages.costs import carrier_cost
from windkeep.model.outages.outages import Floats, PhaseEnd, WeatherRing
from windkeep.model.workability import SPLIT_WORK, has_run, window_hours
from windkeep.scenario import Scenario
from windkeep.scenario.sharing import shortest_window_hours
from windkeep.scenario.vessels import Vessel
from windkeep.weather.record import MONTH_OF_DAY


class Visits(NamedTuple):
    """Each is [shift], in hours from the record's start."""

    shift_start: Floats
    shift_end: Floats
    begin: Floats  # of work; equal to `end` if nobody goes
    end: Floats
    trip_hours: Floats  # out and back


class SplitWork:
    """Each visit takes the one of `carriers` that gives most work."""

    def __init__(self, scenario: Scenario, ring: WeatherRing, carriers: list[Vessel]) -> None:
        self._scenario, self._ring, self._carriers = scenario, ring, carriers
        each = np.array([_visits(scenario, ring, vessel) for vessel in carriers])
        self._carrier = (each[:, 3] - each[:, 2]).argmax(axis=0)
        self._visits = visits = Visits(*np.take_along_axis(each, self._carrier[None, None], 0)[0])
        self._work = visits.end - visits.begin
        self._goes = self._work > 0
        period = np.diff(visits.shift_start, append=visits.shift_start[0] + ring.hours)
        outside = visits.shift_end - visits.shift_start - self._work - visits.trip_hours
        self._weather = np.where(self._goes, outside, period)

    @property
    def is_possible(self) -> bool:
        return bool(self._goes.any())

    def done(self, ready: Floats, hours: Floats | float, work: str) -> PhaseEnd:
        """For `hours` of a kind of `work` that are `ready` at some times [day]."""
        scenario, visits, shifts = self._scenario, self._visits, len(self._work)
        first, skipped, start = self._first_visit(ready)
        running = np.append(0, np.cumsum(self._work))
        laps, level = np.divmod(_before(self._work, first) + skipped + hours - 1e-6, running[-1])
        place = np.searchsorted(running, level, "right") - 1
        last, left = laps.astype(int) * shifts + place, level - running[place] + 1e-6
        end = laps * self._ring.hours + visits.begin[place] + left

        def over_job(each: np.ndarray) -> Floats:
            return _before(each, last + 1) - _before(each, first)

        cost = np.zeros(len(ready))
        for number, vessel in enumerate(self._carriers):
            own = self._goes & (self._carrier == number)
            days, paid = over_job(own), over_job(own * (self._work + visits.trip_hours))
            paid -= own[first % shifts] * skipped + own[place] * (self._work[place] - left)
            cost += (days > 0) * carrier_cost(scenario, vessel, work, days, paid)
        late = np.maximum(visits.begin - visits.trip_hours / 2 - visits.shift_start, 0)
        weather = over_job(self._weather) - self._weather[place] + late[place]
        weather -= np.minimum(start - self._time(visits.shift_start, first), late[first % shifts])
        crew_hours = hours + over_job(self._goes * visits.trip_hours)
        return PhaseEnd(start, end, weather, over_job(self._goes), crew_hours, cost)

    def _first_visit(self, ready: Floats) -> tuple[np.ndarray, Floats, Floats]:
        """Its shift, the hours of that shift's work that come too early, and when the job starts.

        A vessel from port takes the jobs that are ready as its shift starts. One that is offshore
        also takes those that become ready during it.
        """
        visits, shifts, km = self._visits, len(self._work), self._scenario.farm.distance_to_port_km
        laps, hour = np.divmod(ready, self._ring.hours)
        following = laps.astype(int) * shifts + np.searchsorted(visits.shift_start, hour - 1e-6)
        carrier = self._carrier[(following - 1) % shifts]
        at_hand = np.array([vessel.is_offshore for vessel in self._carriers])[carrier]
        arrival = ready + np.array([vessel.trip_hours(km) for vessel in self._carriers])[carrier]
        begin, end = self._time(visits.begin, following - 1), self._time(visits.end, following - 1)
        carries_on = (self._time(visits.begin, following) == end) & (end > begin)
        least_hours = np.where(carries_on, -np.inf, max(self._scenario.crew.min_useful_hours, 0.01))
        joins = at_hand & (end - np.maximum(arrival, begin) >= least_hours)
        start = np.where(joins, ready, self._time(visits.shift_start, following))
        return following - joins, joins * np.maximum(arrival - begin, 0), start

    def _time(self, each: Floats, shift: np.ndarray) -> Floats:
        laps, place = np.divmod(shift, len(each))
        return np.asarray(laps * self._ring.hours + each[place])


def _visits(scenario: Scenario, ring: WeatherRing, vessel: Vessel) -> Visits:
    bits = window_hours(scenario, ring.weather, vessel, vessel.bounds_for(*SPLIT_WORK))
    window = np.sum([has_run(bits, length) for length in range(1, 25)], axis=0)
    run = (1 << window) - 1
    opens = ring.midnights + np.argmax([(bits >> hour) & run == run for hour in range(24)], axis=0)
    goes, closes = window >= shortest_window_hours(scenario, vessel), opens + window
    # Round the clock, midnight interrupts nothing.
    stays = goes & np.roll(goes, -1) & (closes % ring.hours == np.roll(opens, -1))
    stays &= vessel.round_the_clock
    trip = vessel.trip_hours(scenario.farm.distance_to_port_km) * goes
    out, back = trip * ~np.roll(stays, 1), trip * ~stays
    first, last = np.array(scenario.crew.shifts(vessel), float)[MONTH_OF_DAY[ring.days % 365]].T
    end = np.where(goes, closes - back, opens)
    return Visits(ring.midnights + first, ring.midnights + last, opens + out, end, out + back)


def _before(each: np.ndarray, shift: np.ndarray) -> Floats:
    """The sum of `each` [shift] before some shifts, round the record."""
    running = np.append(0.0, np.cumsum(each))
    laps, place = np.divmod(shift, len(each))
    return np.asarray(laps * running[-1] + running[place])

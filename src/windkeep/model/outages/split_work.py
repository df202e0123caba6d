"""Work that is spread over as many visits as it takes: one a shift, in its longest window."""

from typing import NamedTuple

import numpy as np

from windkeep.model.outages.costs import vessel_cost
from windkeep.model.outages.outages import Amounts, Floats, PhaseEnd, WeatherRing, added
from windkeep.model.workability import (
    SPLIT_WORK,
    has_run,
    shortest_windows,
    trip_hours,
    window_hours,
)
from windkeep.scenario import Scenario
from windkeep.scenario.vessels import Vessel
from windkeep.weather.record import MONTH_OF_DAY
from windkeep.weather.windows import steps_until


class Visits(NamedTuple):
    """Each is [shift], in hours from the record's start."""

    shift_start: Floats
    shift_end: Floats
    begin: Floats  # of work; equal to `end` if nobody goes
    end: Floats
    trip_hours: Floats  # out and back
    sails: Floats  # 1, or 0 if the crew has stayed on from the shift before


class SplitWork:
    """Each visit takes the one of `carriers` that gives most work."""

    def __init__(self, scenario: Scenario, ring: WeatherRing, carriers: list[Vessel]) -> None:
        self._scenario, self._ring, self._carriers = scenario, ring, carriers
        each = np.array([_visits(scenario, ring, vessel) for vessel in carriers])
        self._carrier = (each[:, 3] - each[:, 2]).argmax(axis=0)
        self._visits = visits = Visits(*np.take_along_axis(each, self._carrier[None, None], 0)[0])
        self._work = visits.end - visits.begin
        self._goes = self._work > 0
        self._shifts_to_go = np.minimum(steps_until(self._goes), len(self._goes)).astype(int)
        self._kwh = ring.kwh_between(visits.begin, visits.end)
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

        cost: Amounts = {}
        for number, vessel in enumerate(self._carriers):
            own = self._goes & (self._carrier == number)
            days, paid = over_job(own), over_job(own * (self._work + visits.trip_hours))
            paid -= own[first % shifts] * skipped + own[place] * (self._work[place] - left)
            trips = over_job(own * visits.sails) + (own * (1 - visits.sails))[first % shifts]
            travel = over_job(own * visits.trip_hours)
            if vessel.is_offshore and not vessel.shares_seats:  # it sails once for its job
                trips, travel = np.minimum(days, 1), travel / np.maximum(days, 1)
            use: Amounts = dict(days=days, trips=trips, travel=travel, working=paid - travel)
            cost = added(
                cost, vessel_cost(scenario, vessel, work, use | {"standby": 0}), np.sign(days)
            )
        late = np.maximum(visits.begin - visits.trip_hours / 2 - visits.shift_start, 0)
        weather = over_job(self._weather) - self._weather[place] + late[place]
        weather -= np.minimum(start - self._time(visits.shift_start, first), late[first % shifts])
        crew_hours = hours + over_job(self._goes * visits.trip_hours)
        # The work may begin late in its first shift, and ends early in its last.
        first_going = first + self._shifts_to_go[first % shifts]
        begin = self._time(visits.begin, first_going)
        kwh = over_job(self._kwh) - self._ring.kwh_between(begin, begin + skipped)
        kwh -= self._ring.kwh_between(end, self._time(visits.end, last))
        days = over_job(self._goes)
        return PhaseEnd(start, end, weather, days, crew_hours, cost, begin + skipped, hours, kwh)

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
    day = ring.days % 365
    goes, closes = window >= shortest_windows(scenario, vessel)[day], opens + window
    first, last = np.array(scenario.crew.shifts(vessel), float)[MONTH_OF_DAY[day]].T
    # Round the clock, midnight interrupts nothing.
    stays = goes & np.roll(goes, -1) & (closes % ring.hours == np.roll(opens, -1))
    stays &= (last - first == 24).all()
    trip, sails = trip_hours(scenario, vessel)[day] * goes, 1.0 - np.roll(stays, 1)
    out, back = trip * sails, trip * ~stays
    end = np.where(goes, closes - back, opens)
    return Visits(
        ring.midnights + first, ring.midnights + last, opens + out, end, out + back, sails
    )


def _before(each: np.ndarray, shift: np.ndarray) -> Floats:
    """The sum of `each` [shift] before some shifts, round the record."""
    running = np.append(0.0, np.cumsum(each))
    laps, place = np.divmod(shift, len(each))
    return np.asarray(laps * running[-1] + running[place])

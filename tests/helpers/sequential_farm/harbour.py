"""The units of each vessel, the crews aboard them, and the seat that a job can be offered."""

import math
from dataclasses import dataclass, field

from sequential_farm.site import DAY, ticks


@dataclass(eq=False)
class Unit:
    """For a vessel that is called, one hire of one unit."""

    vessel: str
    number: int = 0
    called: int | None = None
    arrives: float = -math.inf
    first_shift: float = -math.inf
    leaves: float = math.inf  # when its charter ends, until it has really left
    back: float = math.inf  # when it can be called again
    demobilisation: int = 0
    out_until: float = -math.inf
    done_at: float = -math.inf  # its return from the latest job that it has finished
    trips: list = field(default_factory=list)


@dataclass(eq=False)
class Crew:
    unit: Unit
    team: object
    size: int
    until: int
    way: int = 0
    jobs_left: float = 0
    free_at: int = 0


@dataclass
class Trip:
    crew: Crew
    size: int
    departs: int
    start: int  # of the work
    end: int
    returns: int
    place: int = 0  # how many crews were aboard before it
    is_second: bool = False
    is_carried: bool = False  # over from the day before
    stays: bool = False  # into the next
    queued: int = 0  # while its crew finished another job
    # One of these four, unless it is remote work:
    shift: object = None
    mission: object = None
    leg: object = None
    whole_days: list | None = None
    job: object = None
    phase: int = 0
    is_first: bool = False  # of its phase
    is_last: bool = False
    ready: int = 0
    offered: int = 0
    came: dict = field(default_factory=dict)  # since when each of its vessels had been there


def price(vessel, work, name):
    own = vessel.prices_for.get(work, {}).get(name, getattr(vessel, name))
    return price(vessel, work, name.removeprefix("waiting_")) if own is None else own


class Harbour:
    def __init__(self, site, hires):
        self.site, self.hires, self.crews, self.owned = site, hires, [], {}
        for name, vessel in site.vessels.items():
            counts = {"corrective": 0 if vessel.is_called else vessel.count or 0}
            for work, count in (counts | vessel.reserved.model_dump()).items():
                self.owned[name, work] = [Unit(name) for _ in range(count)]

    def come_home(self, now):
        self.crews = [x for x in self.crews if now < x.until and x.unit.back == math.inf]

    def units(self, name, work):
        vessel, own = self.site.vessels[name], self.owned[name, work]
        if vessel.is_called:
            return self.hires[name].on_hire if work == "corrective" else own
        general = self.owned[name, "corrective"]
        if vessel.count is None and all(map(self.aboard, general)):
            general.append(Unit(name))
        if work == "calendar_work":
            return general + own
        return general if vessel.count is None and not own else own

    def aboard(self, unit):
        return [crew for crew in self.crews if crew.unit is unit]

    def team(self, name, shift=0):
        mother = self.site.mother(name)
        if self.site.vessels[name].own_crew or self.site.vessels[mother].own_crew:
            return "own"
        return (mother, shift) if self.site.vessels[mother].shifts else "general"

    def ashore(self, team, now):
        vessels, employed = self.site.vessels, self.site.season(now // DAY)[2]
        if isinstance(team, tuple):
            employed = vessels[team[0]].shifts[team[1]].technicians
        elif team == "own" or employed is None:
            return math.inf
        else:
            employed -= sum(x.technicians for v in vessels.values() for x in v.shifts or ())
        return max(0, employed - sum(crew.size for crew in self.crews if crew.team == team))

    def is_paid_by_use(self, name, work):
        vessel = self.site.vessels[name]
        rates = ["hourly_rate", "fuel_per_trip"] + ["day_rate"] * (vessel.charter is None)
        return vessel.count is None or any(price(vessel, work, rate) for rate in rates)

    def board(self, name, work, size, suits):
        """The unit for a fresh crew, among those with room for it that `suits`."""
        vessel, by_use = self.site.vessels[name], self.is_paid_by_use(name, work)
        most = vessel.max_crews or (math.inf if vessel.kind == "access" and vessel.seats else 1)

        def has_room(unit):
            crews = self.aboard(unit)
            return len(crews) < most and size + sum(x.size for x in crews) <= (vessel.seats or 999)

        def preference(unit):
            return by_use and not self.aboard(unit), len(self.aboard(unit))

        able = (unit for unit in self.units(name, work) if has_room(unit) and suits(unit))
        return min(able, key=preference, default=None)

    def offer(self, shift, job, now):
        """A trip for split work in this shift, or None."""
        return self._fresh_crew(shift, job, now) or self._second_job(shift, job, now)

    def take(self, trip):
        crew = trip.crew
        if not trip.is_second:
            self.crews.append(crew)
        crew.size, crew.free_at, crew.jobs_left = trip.size, trip.end, crew.jobs_left - 1
        crew.unit.out_until = max(crew.unit.out_until, trip.returns)
        crew.unit.trips.append(trip)
        if trip.is_last or trip.leg:
            crew.unit.done_at = max(crew.unit.done_at, trip.returns)

    def there_since(self, name, work, now):
        if name in self.hires and work == "corrective":
            return min(unit.arrives for unit in self.hires[name].on_hire)
        if self.site.vessels[name].charter is None or self.site.vessels[name].is_called:
            return -math.inf
        day = now // DAY
        while self.site.is_chartered(name, day - 1):
            day -= 1
        return day * DAY

    def hold(self, name, work, size, span, now):
        """A crew that keeps its unit throughout `span`, or None."""
        vessel, team, (start, end) = self.site.vessels[name], self.team(name), span
        needed_until = now + 1 if vessel.charter and vessel.charter.finishes_job else end

        def suits(unit):
            is_free = (vessel.kind == "access" and vessel.seats) or unit.out_until <= start
            return is_free and unit.arrives <= start and needed_until <= unit.leaves

        unit = self.board(name, work, size, suits) if size <= self.ashore(team, now) else None
        return unit and Crew(unit, team, size, until=end)

    def _fresh_crew(self, shift, job, now):
        site, name, team = self.site, shift.vessel, self.team(shift.vessel, shift.number)

        def times(unit):
            way = site.way(name, shift.day, len(self.aboard(unit)))
            return (
                now + site.stop(name, shift.day) if now > shift.opens else shift.opens + way
            ), way

        def suits(unit):
            is_there = unit.arrives <= now and (now < unit.leaves or job.is_begun)
            return is_there and self._is_useful(shift, *times(unit))

        if job.size > self.ashore(team, now):
            return None
        if (unit := self.board(name, job.vessel_work, job.size, suits)) is None:
            return None
        start, way = times(unit)
        jobs = site.vessels[name].jobs_per_crew
        if jobs == "auto":
            jobs = None if site.is_offshore(name) else 1
        crew = Crew(unit, team, job.size, shift.end, way, jobs or math.inf)
        carried = job.carried_to == now == shift.opens
        trip = self._trip(shift, job, crew, max(now, shift.opens), now if carried else start)
        trip.place, trip.is_carried = len(self.aboard(unit)), carried
        return trip

    def _second_job(self, shift, job, now):
        name, vessel = shift.vessel, self.site.vessels[shift.vessel]
        one_job = not (vessel.kind == "access" and vessel.seats)
        extra = self.ashore(self.team(name, shift.number), now) if one_job else 0
        units = self.units(name, job.vessel_work)
        for crew in sorted(self.crews, key=lambda crew: crew.free_at):
            if crew.unit not in units or crew.jobs_left <= 0 or crew.size + extra < job.size:
                continue
            if now >= crew.unit.leaves and not job.is_begun:
                continue
            start = max(crew.free_at + ticks(vessel.transfer_hours), now) + self.site.stop(
                name, shift.day
            )
            if self._is_useful(shift, start, crew.way):
                trip = self._trip(shift, job, crew, max(crew.free_at + crew.way, now), start)
                trip.is_second, trip.queued = True, max(0, crew.free_at - max(now, shift.opens))
                return trip
        return None

    def _is_useful(self, shift, start, way):
        if self.site.runs_on(shift):
            return start < shift.end
        return shift.closes - way - start >= self.site.least_work

    def _trip(self, shift, job, crew, departs, start):
        runs_on = self.site.runs_on(shift)
        end = min(start + job.left, shift.closes - (0 if runs_on else crew.way))
        stays = runs_on and end < start + job.left
        size, returns = max(crew.size, job.size), end + (0 if stays else crew.way)
        return Trip(crew, size, departs, start, end, returns, stays=stays, shift=shift)

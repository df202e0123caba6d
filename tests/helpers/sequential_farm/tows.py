"""Tows to port: the two legs, and the berths, quay crews and tugs that a leg in books."""

import itertools
import math
from dataclasses import dataclass

from sequential_farm.harbour import Crew, Trip
from sequential_farm.site import DAY, HOUR, days_touched, is_in, ticks


def whole_hour(time):
    return -(-time // HOUR) * HOUR


def is_open(site, phase, day):
    closed = any(is_in(season, day) for season in site.s.ports[phase.port].closed)
    return site.is_open(phase.vessel, day) and not closed


class Leg:
    def __init__(self, site, phase, outward, start):
        self.site, self.phase, self.outward, self.start = site, phase, outward, start
        self.port, tug = site.s.ports[phase.port], site.vessels[phase.vessel]
        miles, most = self.port.distance_km / 1.852, site.most_knots(phase.vessel, start // DAY)
        parts = [
            ("travel", miles / min(tug.speed_knots, most)),
            ("mooring", phase.reconnect_hours if outward else phase.disconnect_hours),
            ("towing", miles / min(tug.tow_speed_knots, most)),
        ]
        self.parts, self.end = {}, start
        for activity, hours in reversed(parts) if outward else parts:
            self.parts[activity] = self.end, self.end + ticks(hours)
            self.end += ticks(hours)

    def is_open(self):
        days = days_touched(self.start, self.end)
        return all(is_open(self.site, self.phase, day) for day in days)

    def is_workable(self):
        name = self.phase.vessel
        calm = all(self.site.is_calm(name, *span, doing) for doing, span in self.parts.items())
        return calm and self.is_open()

    def first_from(self, time):
        """The same leg at the first whole hour that the weather and the seasons allow."""
        starts = itertools.count(whole_hour(time), HOUR)
        legs = (Leg(self.site, self.phase, self.outward, start) for start in starts)
        return next(leg for leg in legs if leg.is_workable())


@dataclass(eq=False)
class Stay:
    """A turbine's time in port."""

    job: object
    berth: int
    crew: int
    leg_in: Leg
    work: int  # ticks at the quay
    quay_starts: int
    quay_ends: int
    leg_out: Leg = None  # as it is booked, and in the end as it went
    has_left: bool = False


class Ports:
    def __init__(self, farm):
        self.farm, self.site, self.harbour, self.stays = farm, farm.site, farm.harbour, []

    def tow_in(self, job, now):
        """A trip for each tug, if the leg can start now."""
        leg, seen = Leg(self.site, job.phase, False, now), self.farm.seen
        if not leg.is_workable():
            seen["a leg waits for weather" if leg.is_open() else "a closed port"] += 1
            return []
        there, free = self._tugs(job, leg)
        berth, vacant = self._first_free(leg, "berth", leg.port.berths, lambda x: x.leg_out.start)
        wanted = sum(x.phase.tugs for x in self._booked(leg))
        waits = {
            "a leg in waits for tugs": len(free) < job.phase.tugs,
            "tugs are kept for a leg out": len(free) - wanted < job.phase.tugs,
            "a tow waits for a berth": vacant > leg.end,
        }
        if reason := next((name for name, holds in waits.items() if holds), None):
            seen[reason] += 1
            if (
                reason == "tugs are kept for a leg out"
            ):  # until that is due back, even if it is late
                back = min(x.end for x in self._booked(leg))
                job.next_offer = whole_hour(min(back, self._next_chance(job, now)))
            return []

        crews = leg.port.crews or leg.port.berths
        crew, ready = self._first_free(leg, "crew", crews, lambda x: x.quay_ends)
        seen["a wait for the quay's crew"] += ready > leg.end
        starts = max(ready, leg.end)
        ends = self._quay_ends(leg.port, starts, job.left)
        out = Leg(self.site, job.phase, True, ends).first_from(ends)
        while (rivals := self._booked(out)) and sum(x.phase.tugs for x in (out, *rivals)) > there:
            seen["a leg out is booked behind another"] += 1
            out = out.first_from(min(x.end for x in rivals))
        job.stays.append(Stay(job, berth, crew, leg, job.left, starts, ends, out))
        self.stays.append(job.stays[-1])
        return self._trips(job, leg, free, leg.parts["mooring"][0], ends)

    def tow_out(self, job, now):
        """Likewise. If it cannot go, its booking moves to when it will look again."""
        stay = job.stays[-1]
        _, free = self._tugs(job, leg := stay.leg_out)
        if len(free) < job.phase.tugs:
            self.farm.seen["a late leg out"] += 1
            stay.leg_out = leg.first_from(self._next_chance(job, now))
            return []
        stay.has_left = True
        return self._trips(job, leg, free, now, leg.parts["mooring"][1])

    def _tugs(self, job, leg):
        """How many are there for all of the leg, and those of them that are free."""
        name, now = job.phase.vessel, leg.start
        charter = self.site.vessels[name].charter
        needed_until = now + 1 if charter and charter.finishes_job else leg.end
        units = self.harbour.units(name, job.vessel_work)
        there = [x for x in units if x.arrives <= now and needed_until <= x.leaves]
        return len(there), [x for x in there if x.out_until <= now]

    def _next_chance(self, job, now):
        name, times = job.phase.vessel, [(now // DAY + 1) * DAY]
        for unit in self.harbour.units(name, job.vessel_work):
            times += unit.arrives, unit.out_until
        if name in self.farm.hires:
            times += self.farm.hires[name].moments(now)
        return min(time for time in times if time > now)

    def _booked(self, leg):
        """The legs out that will want tugs of its kind while it lasts."""
        legs = (stay.leg_out for stay in self.stays if not stay.has_left)
        legs = (x for x in legs if x.phase.vessel == leg.phase.vessel)
        return [x for x in legs if x.start < leg.end and leg.start < x.end]

    def _first_free(self, leg, what, count, until):
        here = [x for x in self.stays if x.leg_in.port is leg.port and not x.has_left]
        free = [
            max((until(x) for x in here if getattr(x, what) == number), default=-math.inf)
            for number in range(count)
        ]
        return free.index(min(free)), min(free)

    def _quay_ends(self, port, time, left):
        first, last = (
            getattr(self.site.s.crew if getattr(port, key) is None else port, key) * HOUR
            for key in ("shift_start_hour", "shift_end_hour")
        )
        for day in itertools.count(time // DAY):
            start, end = max(time, day * DAY + first), day * DAY + last
            if start < end and not any(is_in(season, day) for season in port.closed):
                if left <= end - start:
                    return start + left
                left -= end - start
        raise AssertionError

    def _trips(self, job, leg, free, start, end):
        crews = (Crew(unit, "own", 0, until=leg.end) for unit in free[: job.phase.tugs])
        return [Trip(crew, 0, leg.start, start, end, leg.end, leg=leg) for crew in crews]

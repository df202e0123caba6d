"""What a failed turbine has waited for, shift by shift (Braam et al., 2011, §6.4.1.2)."""

from collections import Counter

from sequential_farm import whole_days
from sequential_farm.missions import Mission
from sequential_farm.site import DAY
from sequential_farm.tows import is_open


def waits(site, job):
    """Ticks by cause, of a job that has ended.

    None where the shifts that it could have had are not a day apart, since the product then
    shares the wait out pro rata. Nor for a fault that left its turbine running, or a tow
    that met a closed season.
    """
    days = range(job.requested // DAY, job.ended // DAY + 1)
    if len({site.season(day)[:2] for day in days}) > 1:
        return None
    closed = (not is_open(site, x.leg_in.phase, day) for x in job.stays for day in days)
    if not job.stops_output or any(closed):
        return None
    found, since = Counter(logistics=0, weather=0, resources=0), job.requested
    for trip in job.trips:
        phase = job.phases[trip.phase]
        if job.days:
            morning = whole_days.shift(site, whole_days.next_morning(site, trip.ready))[0]
            found["logistics"], found["resources"] = morning - since, job.days_missed * DAY
            found["weather"] = trip.start - morning - found["resources"]
            for day in range(morning // DAY, trip.start // DAY):
                closed = not any(site.is_open(x, day) for x in whole_days.vessels(site, job))
                found.update(logistics=closed * DAY, weather=-closed * DAY)
        elif phase.kind == "remote":
            found["logistics"] += trip.start - since
        elif trip.leg:
            _for_leg(job.stays[-1], trip, since, found)
        elif len(phase.carriers) > 1 or site.vessels[site.mother(phase.vessel)].shifts:
            return None
        elif trip.mission:
            _for_mission(site, phase, trip, since, found)
        elif not _for_shift(site, trip, since, found):
            return None
        since = trip.end if trip.is_last or trip.leg else trip.shift.end
    return found


def _for_mission(site, phase, trip, since, found):
    day = site.next_start(phase.vessel, trip.ready) // DAY
    while any(Mission(site, phase, day).span(x)[0] < time for x, time in trip.came.items()):
        day += 1
    found["logistics"] += site.shift(phase.vessel, 0, day).start - since
    for missed in range(day, trip.mission.day):
        mission = Mission(site, phase, missed)
        found[_cause(mission.is_open(), mission.is_workable())] += DAY


def _for_leg(stay, trip, since, found):
    ready = max(since, *trip.came.values(), since if trip.leg.outward else trip.ready)
    calm = trip.leg.first_from(ready).start
    found.update(logistics=ready - since, weather=calm - ready, resources=trip.departs - calm)
    found["resources"] += 0 if trip.leg.outward else stay.quay_starts - trip.returns


def _cause(is_open, is_workable):
    return "resources" if is_workable else "weather" if is_open else "logistics"


def _for_shift(site, trip, since, found):
    name, shift, [came] = trip.shift.vessel, trip.shift, trip.came.values()
    ready = max(since, trip.ready)
    first = min(site.next_start(name, max(ready, came)), trip.offered)
    if trip.is_first or came > ready:  # a night within a phase counts as work
        found["logistics"] += first - since
    for start in range(first, trip.offered, DAY):
        day = start // DAY
        found[_cause(site.is_open(name, day), site.shift(name, 0, day).usable)] += DAY
    found["weather"] += max(0, shift.opens - trip.offered)
    found["weather"] += 0 if trip.is_last else shift.end - shift.closes
    found["resources"] += trip.queued
    return (trip.offered - first) % DAY == 0

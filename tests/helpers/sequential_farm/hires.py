"""One vessel that has to be called: when a unit is sent for, and when it is let go."""

import math

from sequential_farm.harbour import Unit, price
from sequential_farm.luck import WHOLE_FARM, mean
from sequential_farm.missions import Mission
from sequential_farm.site import DAY, HOUR, ticks
from sequential_farm.tows import Leg, is_open, whole_hour
from windkeep_kernels.draws import Purpose


class Hire:
    def __init__(self, farm, name, number):
        self.farm, self.site, self.name, self.number = farm, farm.site, name, number
        self.vessel = farm.s.vessels[name]
        self.charter = self.vessel.charter
        self.finishes = bool(self.charter and self.charter.finishes_job)
        self.all, self.on_hire, self.charter_ended = [], [], -math.inf
        self._draw_next_call()

    def jobs(self):
        """Those that it has still to be called for."""
        jobs = (job for job in self.farm.jobs if self.name in job.calls and job.left)
        return [job for job in jobs if self._kept_by(job) not in self.on_hire]

    def _kept_by(self, job):
        return job.trips[-1].crew.unit if self.finishes and job.is_begun else None

    def call_time(self, job):
        return max(job.organised, job.wanted - self.mobilisation)

    def deadline(self, jobs, now):
        organised = [job.organised for job in jobs if job.organised <= now]
        if not organised or not self.charter or self.charter.max_wait_days is None:
            return math.inf
        return min(organised) + ticks(24 * self.charter.max_wait_days)

    def moments(self, now):
        """Those at which the need for a unit can change."""
        jobs = self.jobs()
        yield from (time for job in jobs for time in (job.organised, self.call_time(job)))
        yield self.deadline(jobs, now)
        for unit in self.on_hire:
            yield unit.leaves if self.charter else max(unit.arrives, unit.first_shift, unit.done_at)
            if self.finishes and unit.leaves <= now:
                yield from (unit.out_until, unit.done_at, now // DAY * DAY, (now // DAY + 1) * DAY)
        yield from (unit.back for unit in self.all if now <= unit.back < math.inf)

    def review(self, now):
        looks = now in self.moments(now)
        while True:
            for unit in self._leaving(now) if looks or not self.finishes else ():
                unit.leaves, unit.back = now, now + unit.demobilisation
                self.on_hire.remove(unit)
                self.charter_ended = now if self.charter else -math.inf
                looks = True
            jobs = self.jobs()
            due = [job for job in jobs if self.call_time(job) <= now]
            away = [unit for unit in self.all if unit.back > now]
            if self.vessel.count is None:
                away = self.on_hire
            if not (looks and due) or len(away) == self.vessel.count:
                return
            if self._would_miss_the_others(due, now) or not self._wants_another(jobs, due, now):
                return
            number = min(set(range(len(away) + 1)) - {unit.number for unit in away})
            self._call(due, number, now)

    def _leaving(self, now):
        if self.charter:
            over = [x for x in self.on_hire if x.leaves <= now]
            if not self.finishes:
                return over
            begun = [self._kept_by(job) for job in self.farm.jobs]
            return [x for x in over if x.out_until <= now and x not in begun]
        here, jobs = [unit for unit in self.on_hire if unit.arrives <= now], self.jobs()
        idle = [unit for unit in here if max(unit.first_shift, unit.out_until) <= now]
        if not idle:
            return []
        # A unit that is out on a job that will need it again has that ready job to itself.
        engaged = sum(unit.out_until > max(now, unit.done_at) for unit in here)
        kept = max(0, sum(job.ready <= now for job in jobs) - engaged)
        coming = [job.ready - now for job in jobs if job.ready > now]
        if coming and len(idle) > kept:
            stays = self._waiting_is_cheaper(min(coming) / HOUR)
            self.farm.seen["stays for a job" if stays else "leaves before a job"] += 1
            kept += stays
        return idle[kept and max(kept, units_at_once(jobs)) :]

    def _waiting_is_cheaper(self, wait):
        hourly, daily = (
            price(self.vessel, "corrective", f"waiting_{x}_rate") for x in ("hourly", "day")
        )
        revenue = self.site.kw.mean() * self.farm.s.economics.price_per_kwh
        delay = max(0, (self.demobilisation + self.mobilisation) / HOUR - wait)
        return wait * (hourly + daily / 24) <= self.vessel.mobilisation_cost + revenue * delay

    def _at_home(self, now):
        return (self.vessel.count or math.inf) - sum(unit.back > now for unit in self.all)

    def _needed_until(self, due, time):
        return whole_hour(time) + (1 if self.finishes else max(job.engagement for job in due))

    def _would_miss_the_others(self, due, now):
        """Tugs that a leg needs together are called so that they meet."""
        until = self._needed_until(due, now + self.mobilisation)
        staying = sum(unit.leaves >= until for unit in self.on_hire)
        misses = staying + self._at_home(now) < units_at_once(due)
        self.farm.seen["a tug waits to be called with another"] += misses
        return misses

    def _wants_another(self, jobs, due, now):
        needed = self.charter.after_requests if self.charter else 1
        if needed == 1 and self.charter and self.charter.below_level is not None:
            needed = math.inf
        last = max(now, *(job.ready for job in due))
        useful = [unit for unit in self.on_hire if unit.leaves > last]
        if not useful:
            organised = [job.organised for job in jobs if job.organised <= now]
            reasons = {
                "booked ahead": any(job.is_preventive for job in due),
                **{job.urgency: True for job in due if job.urgency},
                "called by gathered jobs" if needed > 1 else "called": len(organised) >= needed,
                "called by the deadline": self.deadline(jobs, now) <= now,
                "called for jobs left over": min(organised) < self.charter_ended,
            }
            reason = next((name for name, holds in reasons.items() if holds), None)
            self.farm.seen[reason or "waits for more jobs"] += 1
            return reason is not None
        until = self._needed_until(due, max(unit.arrives for unit in self.on_hire))
        if max(1, sum(unit.leaves >= until for unit in useful)) < units_at_once(due):
            self.farm.seen["a second tug is called"] += 1
            return True
        # Would a new unit start any job before those on hire have got to it?
        comes = now + self.mobilisation
        free = sum(unit.done_at <= comes for unit in useful)
        time = sum(max(0, min(comes, x.leaves) - max(x.arrives, x.done_at, now)) for x in useful)
        lengths = sorted(job.engagement for job in due)
        team = units_at_once(due)
        teams, time = free // team, time / team
        sooner = needed == 1 and len(due) > teams and (not teams or sum(lengths[:-1]) > time)
        sooner &= (free + self._at_home(now)) // team > teams or self.vessel.count is None
        self.farm.seen["further unit" if sooner else "no further unit"] += 1
        return sooner

    def _call(self, due, number, now):
        site, comes = self.site, now + self.mobilisation
        if any(job.is_preventive for job in due):  # it was booked as soon as it was free
            own = (x for x in self.all if x.number == number and self.vessel.count)
            comes = max([now, *(unit.back + self.mobilisation for unit in own)])
        job = min(due, key=lambda job: (job.wanted, job.stopped_at == math.inf, job.asset))
        if job.phase.steps:
            first_shift = site.next_start(job.phase.carriers[0], comes)
            while not Mission(site, job.phase, first_shift // DAY).is_open():
                first_shift = site.next_start(job.phase.carriers[0], first_shift + 1)
            # It is there in time for its part, whatever the season.
            plans = (Mission(site, job.phase, day) for day in range(15, 365, 30))
            arrives = first_shift + min(
                x.span(self.name)[0] - site.shift(x.carrier, 0, x.day).start for x in plans
            )
        elif job.phase.kind == "tow":
            days = self.charter.days if self.charter else math.inf
            if self._needed_until(due, comes) > (comes // DAY + days) * DAY:
                comes = (comes // DAY + 1) * DAY
            while not is_open(site, job.phase, comes // DAY):
                comes = site.shift(self.name, 0, comes // DAY + 1).start
            arrives = first_shift = comes
        else:
            shift = site.shift(self.name, 0, comes // DAY)
            joins = site.is_offshore(self.name) and shift.start <= comes < shift.end
            arrives = first_shift = comes if joins else site.next_start(self.name, comes)
            while not site.is_open(self.name, arrives // DAY):
                arrives = first_shift = site.next_start(self.name, arrives + 1)
        unit = Unit(self.name, number, arrives - self.mobilisation, arrives, first_shift)
        unit.demobilisation = self.demobilisation
        if self.charter:
            unit.leaves = (arrives // DAY + self.charter.days) * DAY
        self.all.append(unit)
        self.on_hire = sorted([*self.on_hire, unit], key=lambda unit: unit.number)
        self._draw_next_call()

    def _draw_next_call(self):
        luck = self.farm.draw(WHOLE_FARM, Purpose.HIRE, self.number, len(self.all))
        self.mobilisation = luck.ticks(self.vessel.mobilisation_hours, 0)
        self.demobilisation = luck.ticks(self.vessel.demobilisation_hours, 1)


def vessels_to_call(vessels, phase):
    """All that a replacement needs. From a list, the first, unless another is at hand."""
    names = [name for name in phase.vessels if vessels[name].count != 0]
    called = [name for name in names if vessels[name].is_called]
    return called if phase.steps else called[:1] if called == names else []


def units_at_once(jobs):
    return max((job.phase.tugs for job in jobs), default=1)


def engagement(site, phase, names, outward=False):
    """How long a phase keeps a called vessel, by its stated hours in a calm January."""
    if phase.steps:
        return max(end - start for start, end in map(Mission(site, phase, 0).span, names))
    if phase.kind == "tow":
        return Leg(site, phase, outward, 0).end
    [(first, last)] = site.hours(names[0], 0)
    return ticks(mean(phase.work_hours) * 24 / (last - first))

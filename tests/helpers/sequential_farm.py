"""A plain simulator of limited logistics: one failure at a time, in Python lists and loops.

It is written from the model's rules, and shares with the product only the scenario and the random
numbers. Times are in hours, which the scenarios of the tests keep to exact quarters.
"""

import math
from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np

from windkeep.scenario.dates import day_of_year
from windkeep_kernels.draws import Purpose, threefry


@dataclass
class Outage:
    turbine: int
    mode: str
    start: float
    end: float = math.inf
    waits: dict = field(default_factory=lambda: defaultdict(float))
    trips: list = field(default_factory=list)  # (vessel, departure, return, technicians)


@dataclass
class Hire:
    arrives: float = -math.inf
    busy_until: float = -math.inf
    leaves: float = -math.inf


class Over(Exception):
    """The life has ended."""


def unit_exponential(seed, lifetime, turbine, mode, renewal):
    """The kernel's draw for one component's life. `seed` may be an array."""

    def words(*values):
        return tuple(np.array(value, np.uint32, ndmin=1) for value in values)

    key = threefry(words(seed, 0), *words(lifetime, turbine))
    word, _ = threefry(key, *words((Purpose.RENEWAL << 24) + mode, renewal))
    return -np.log(((word >> 9) + 0.5) / 2**23).reshape(np.shape(seed))[()]


class Farm:
    def __init__(self, scenario, weather, lifetime, start_year):
        self.s, self.lifetime = scenario, lifetime
        self.end = scenario.farm.days * 24
        self.weather = {
            name: np.resize(np.roll(x, -8760 * start_year), self.end + 24 * 400)
            for name, x in weather.columns.items()
        }
        self.seats = defaultdict(lambda: defaultdict(int))  # [vessel][hour]
        self.deployed = defaultdict(int)
        self.hires = {n: [Hire() for _ in range(v.count or 0)] for n, v in scenario.vessels.items()}
        self.stock = {
            name: [0.0] * c.spare.stock
            for name, c in scenario.components.items()
            if c.spare and c.spare.stock is not None
        }
        self.mobilisations, self.stock_outs = defaultdict(int), 0
        self.outages, self.planned = [], []

    def run(self):
        names, turbines = list(self.s.components), range(self.s.farm.turbines)
        renewals = [[0] * len(names) for _ in turbines]

        def life(turbine, mode):
            rate = self.s.components[names[mode]].poisson.rate_per_year.mean
            luck = unit_exponential(
                self.s.seed, self.lifetime, turbine, mode, renewals[turbine][mode]
            )
            return 8760 * luck / (rate or 1e-12)

        left = [[life(t, m) for m in range(len(names))] for t in turbines]
        running_since = [0.0 for _ in turbines]
        while True:
            due = []
            for t in turbines:
                mode = int(np.argmin(left[t]))
                time = running_since[t] + round(max(left[t][mode], 0) * 256) / 256
                if time < self.end:
                    due.append(
                        (time // 24, -(self.s.components[names[mode]].priority or 0), time, t, mode)
                    )
            if not due:
                break
            *_, time, t, mode = min(due)
            left[t] = [hours - (time - running_since[t]) for hours in left[t]]
            renewals[t][mode] += 1
            left[t][mode] = life(t, mode)
            outage = Outage(t, names[mode], time)
            self.outages.append(outage)
            try:
                self.repair(outage, self.s.components[names[mode]])
            except Over:
                outage.end = math.inf
            running_since[t] = outage.end
            if self.s.farm.fails_while_stopped and outage.end < math.inf:
                left[t] = [x - (outage.end - time) * (m != mode) for m, x in enumerate(left[t])]
        self.service()
        return self

    def service(self):
        rounds = sorted(
            (365 * year + day_of_year(work.start), number, name, work)
            for number, (name, work) in enumerate(self.s.calendar_work.items())
            for year in range(math.ceil(self.s.farm.years))
        )
        for day, _, name, work in rounds:
            for turbine in range(self.s.farm.turbines if 24 * day < self.end else 0):
                job = Outage(turbine, name, 24 * day)
                self.planned.append(job)
                [phase] = work.phases
                spare = self.s.vessels[phase.vessel].reserved.calendar_work
                try:
                    job.end = self.split(job, phase, self.next_start(phase.vessel, 24 * day), spare)
                except Over:
                    continue

    def repair(self, outage, component):
        phases, now = component.repair.phases, outage.start
        if phases[0].kind != "remote":
            day, hour = divmod(now, 24)
            start = self.s.crew.shift_start_hour
            now = 24 * day + (start if hour <= start else 12 if hour <= 12 else 24 + start)
            outage.waits["logistics"] += now - outage.start
        kinds = [phase.kind for phase in phases]
        wants_spare = next((kinds.index(k) for k in ("replacement", "repair") if k in kinds), None)
        for number, phase in enumerate(phases):
            organised = spare = now + phase.organisation_hours.mean
            if organised >= self.end:
                raise Over
            if number == wants_spare and component.spare:
                spare = self.spare_at(outage.mode, component.spare, organised)
            if phase.kind == "remote":
                outage.waits["logistics"] += spare - now
                now = spare + phase.hours
            elif phase.kind == "replacement":
                now = self.replace(outage, phase, now, organised, spare)
            elif self.s.vessels[phase.vessel].is_called:
                now = self.split_on_hire(outage, phase, now, organised, spare)
            else:
                ready = self.next_start(phase.vessel, spare)
                outage.waits["logistics"] += ready - now
                now = self.split(outage, phase, ready)
        outage.end = now

    def spare_at(self, name, spare, now):
        if spare.stock is None:
            return now + spare.delivery_hours.mean
        arrivals, reordered = self.stock[name], now + spare.reorder_hours.mean
        arrivals.sort()
        arrives = arrivals.pop(0) if arrivals else reordered
        arrivals += [reordered] * (spare.stock - len(arrivals))
        self.stock_outs += arrives > now
        return max(now, arrives) + spare.delivery_hours.mean

    def shift(self, name):
        crew = self.s.crew
        return (
            (0, 24)
            if self.s.vessels[name].round_the_clock
            else (crew.shift_start_hour, crew.shift_end_hour)
        )

    def next_start(self, name, time):
        return 24 * math.ceil((time - self.shift(name)[0]) / 24) + self.shift(name)[0]

    def calm(self, name, start, end, *activities):
        vessel = self.s.vessels[name]
        limits = [vessel, *(x for doing, x in vessel.limits_for.items() if doing in activities)]
        return all(
            bound is None or self.weather[column][hour] <= bound
            for hour in range(math.floor(start), math.ceil(end))
            for x in limits
            for column, bound in (("wave_height", x.max_wave_m), ("wind_speed", x.max_wind_ms))
        )

    def is_free(self, name, hour, technicians, reserved=0):
        vessel, employed = self.s.vessels[name], self.s.crew.technicians
        if employed is not None and self.deployed[hour] + technicians > employed:
            return False
        if vessel.is_called or vessel.count is None:
            return True
        size, wanted = (vessel.seats, technicians) if vessel.kind == "access" else (1, 1)
        return self.seats[name][hour] + wanted <= (vessel.count + reserved) * size

    def book(self, outage, name, start, end, technicians):
        for hour in range(math.floor(start), math.ceil(end)):
            self.seats[name][hour] += technicians if self.s.vessels[name].kind == "access" else 1
            self.deployed[hour] += technicians
        outage.trips.append((name, start, end, technicians))

    def split(self, outage, phase, now, reserved=0):
        now, left = self.work_days(outage, phase, now, phase.hours, self.end, reserved=reserved)
        if left:
            raise Over
        return now

    def work_days(self, outage, phase, now, left, until, not_before=0, reserved=0):
        """The time reached, and the work left then."""
        name, (first, last) = phase.vessel, self.shift(phase.vessel)
        travel = self.s.vessels[name].trip_hours(self.s.farm.distance_to_port_km)
        shortest = self.s.crew.min_useful_hours + 2 * travel
        while now - first < until:
            hours = range(int(now), int(now) + last - first)
            windows = runs([h for h in hours if self.calm(name, h, h + 1, "travel", "transfer")])
            free = [
                (r1, r2, w1, w2)
                for w1, w2 in windows
                for r1, r2 in runs(
                    [
                        h
                        for h in range(w1, w2)
                        if h >= not_before and self.is_free(name, h, phase.technicians, reserved)
                    ]
                )
                if r2 - r1 >= shortest
            ]
            if not free:
                stormy = all(w2 - w1 < shortest for w1, w2 in windows)
                outage.waits["weather" if stormy else "resources"] += 24
            else:
                r1, r2, w1, w2 = max(free, key=lambda x: (x[1] - x[0], -x[0]))
                if left <= r2 - r1 - 2 * travel:
                    outage.waits["weather"] += w1 - now
                    outage.waits["resources"] += r1 - w1
                    self.book(outage, name, r1, r1 + left + 2 * travel, phase.technicians)
                    return r1 + travel + left, 0
                outage.waits["weather"] += (last - first) - (w2 - w1)
                outage.waits["resources"] += (r1 - w1) + (w2 - r2)
                self.book(outage, name, r1, r2, phase.technicians)
                left -= r2 - r1 - 2 * travel
            now += 24
        return now, left

    def offer(self, name, organised, spare):
        """The unit that can serve soonest, whether it must be mobilised, and its two times."""
        vessel, ready = self.s.vessels[name], max(organised, spare)
        mobilisation, options = vessel.mobilisation_hours.mean, []
        for number, unit in enumerate(self.hires[name]):
            on_hire = max(ready, unit.busy_until) < unit.leaves
            if on_hire if vessel.charter else organised <= unit.busy_until:
                times = max(ready, unit.arrives), unit.busy_until
                options.append((max(ready, unit.busy_until), False, number, *times))
            arrives = max(organised + mobilisation, spare)
            free_at = unit.leaves + vessel.demobilisation_hours.mean + mobilisation
            options.append((max(arrives, free_at), True, number, arrives, free_at))
        _, fresh, number, arrives, free_at = min(options)
        return self.hires[name][number], fresh, arrives, free_at

    def mobilise(self, name, unit, arrives):
        vessel = self.s.vessels[name]
        self.mobilisations[name] += arrives - vessel.mobilisation_hours.mean < self.end
        unit.arrives = unit.busy_until = unit.leaves = arrives
        if vessel.charter:
            unit.leaves = 24 * (arrives // 24 + vessel.charter.days)

    def release(self, name, unit, time):
        unit.busy_until = max(time, unit.busy_until)
        if not self.s.vessels[name].charter:
            unit.leaves = unit.busy_until

    def wait(self, outage, cause, now, until):
        outage.waits[cause] += max(0, until - now)
        return max(now, until)

    def split_on_hire(self, outage, phase, now, organised, spare):
        name, left = phase.vessel, phase.hours
        vessel, now = self.s.vessels[name], self.wait(outage, "logistics", now, spare)
        while now < self.end:
            unit, fresh, arrives, free_at = self.offer(name, organised, spare)
            now = self.wait(outage, "logistics", now, self.next_start(name, arrives))
            if fresh:
                now = self.wait(outage, "resources", now, self.next_start(name, max(free_at, 0)))
                self.mobilise(name, unit, now)
            else:
                now = self.wait(
                    outage, "resources", now, 24 * (free_at // 24) + self.shift(name)[0]
                )
            until = min(self.end, unit.leaves) if vessel.charter else self.end
            now, left = self.work_days(outage, phase, now, left, until, unit.busy_until)
            if not left:
                self.release(name, unit, now + vessel.trip_hours(self.s.farm.distance_to_port_km))
                return now
            organised = min(now, unit.leaves) if vessel.charter else now
            self.release(name, unit, organised)
        raise Over

    def replace(self, outage, phase, now, organised, spare):
        """One step, by a crew that goes home at night and a crane that is called and stays."""
        [step], boat = phase.steps, phase.vessel
        [crane], (first, last) = step.equipment, self.shift(boat)
        travel, sailing = (self.s.vessels[name].travel_hours for name in (boat, crane))
        daily = last - first - 2 * travel
        days = math.ceil(step.hours / daily)
        finish = 24 * (days - 1) + travel + step.hours - (days - 1) * daily
        trips = [(24 * d, min(24 * d + last - first, finish + travel)) for d in range(days)]

        unit, fresh, arrives, free_at = self.offer(crane, organised, spare)
        now = self.wait(outage, "logistics", now, self.next_start(boat, arrives))

        def free():
            hours = [h for a, b in trips for h in range(int(now + a), math.ceil(now + b))]
            seats = all(self.is_free(boat, h, phase.technicians) for h in hours if h < self.end)
            return seats and now + travel - sailing >= free_at

        def calm():
            return (
                all(self.calm(boat, now + a, now + b) for a, b in trips)
                and self.calm(crane, now + travel - sailing, now + finish + sailing)
                and self.calm(crane, now + travel, now + finish, step.kind)
            )

        while not free():
            if now - first >= self.end:
                raise Over
            now = self.wait(outage, "resources", now, now + 24)
        if fresh:
            self.mobilise(crane, unit, now + travel - sailing)
        while now - first < self.end and not (calm() and free()):
            now = self.wait(outage, "resources" if calm() else "weather", now, now + 24)
        if now - first >= self.end:
            self.release(crane, unit, now)
            raise Over
        for a, b in trips:
            self.book(outage, boat, now + a, now + b, phase.technicians)
        self.release(crane, unit, now + finish + sailing)
        return now + finish


def runs(hours):
    """Sorted whole hours as (start, end) of each unbroken run."""
    found = []
    for hour in hours:
        if found and found[-1][1] == hour:
            found[-1] = (found[-1][0], hour + 1)
        else:
            found.append((hour, hour + 1))
    return found

"""Downtime and costs, worked out from a finished life. Nothing is discounted."""

import itertools
from collections import Counter

import numpy as np

from sequential_farm.harbour import price
from sequential_farm.jobs import WHOLE_DAYS
from sequential_farm.site import DAY, HOUR, YEAR, day_of, days_touched


def merged(spans):
    found = []
    for start, end in sorted(span for span in spans if span[0] < span[1]):
        if found and start <= found[-1][1]:
            found[-1] = found[-1][0], max(end, found[-1][1])
        else:
            found.append((start, end))
    return found


class Bills:
    def __init__(self, farm):
        self.farm, self.s, self.site = farm, farm.s, farm.site
        self.end = farm.end
        self.trips = [trip for job in farm.all_jobs for trip in job.trips if trip.crew]

    def reported(self, spans):
        return merged((max(start, 0), min(end, self.end)) for start, end in spans)

    def hours(self, spans):
        return sum(end - start for start, end in self.reported(spans)) / HOUR

    def days(self, spans):
        spans = ((max(start, 0), min(end, self.end)) for start, end in spans)
        return len({day for span in spans for day in days_touched(*span)})

    def reports(self, time):
        return 0 <= time < self.end

    def lost_production(self):
        return 1000 * self.farm.losses.mwh.total() * self.s.economics.price_per_kwh

    def parts(self):
        done = (job for job in self.farm.all_jobs if self._has_used_parts(job))
        bought = (x for x in self.farm.faults.values() if x.spare and x.spare.buy_stock)
        return sum(job.source.parts_cost or 0 for job in done) + sum(
            x.spare.stock * x.parts_cost for x in bought
        )

    def fixed(self):
        spares = [x.spare for x in self.farm.faults.values() if x.spare]
        stock = sum(x.yearly_cost + x.yearly_cost_per_part * (x.stock or 0) for x in spares)
        fleet = sum(vessel.yearly_cost * vessel.units for vessel in self.s.vessels.values())
        return (stock + fleet) * self.s.farm.years

    def person_hours(self, trip):
        if trip.whole_days:
            return trip.size * self.hours(trip.whole_days)
        time = trip.mission.crew_ticks if trip.mission else trip.returns - trip.departs
        return trip.size * time / HOUR

    def labour(self):
        crew, trips = self.s.crew, [x for x in self.trips if self.reports(x.departs)]
        employed = np.mean([self.site.season(day)[2] or 0 for day in range(365)])
        cost = (crew.yearly_cost + crew.yearly_cost_per_technician * employed) * self.s.farm.years
        for stay in self.farm.ports.stays:
            hours = stay.work / HOUR * stay.leg_in.phase.technicians
            cost += hours * stay.leg_in.port.wage_per_hour
        for trip in (trip for trip in trips if not trip.leg):
            days = 1 if trip.shift else len(days_touched(trip.offered, trip.end))
            casual = trip.size * crew.yearly_cost_per_technician / 365 * (not employed)
            cost += self.person_hours(trip) * crew.wage_per_hour
            cost += 0 if trip.is_second else days * (crew.cost_per_day + casual)
        return cost

    def in_port(self, port=None):
        """Each turbine's time there."""
        stays = (x for x in self.farm.ports.stays if port is None or x.leg_in.port is port)
        return [(x.leg_in.end, x.leg_out.start if x.has_left else self.end) for x in stays]

    def port(self):
        return sum(
            port.yearly_cost * self.s.farm.years
            + port.day_fee * self.days(self.in_port(port))
            + port.berth_day_fee * sum(self.days([stay]) for stay in self.in_port(port))
            for port in self.s.ports.values()
        )

    def mobilisation(self):
        failures = (x for x in self.farm.all_jobs if x.name in self.s.components)
        cost = sum(x.source.mobilisation_cost or 0 for x in failures if self.reports(x.requested))
        for name, vessel in self.s.vessels.items():
            if name in self.farm.hires:
                count = sum(self.reports(max(x.called, 0)) for x in self.farm.hires[name].all)
            elif vessel.charter and vessel.charter.dates:
                count = vessel.count * sum(self.reports(x) for x, _ in self._charters(vessel))
            else:
                count = 0 if vessel.is_called else 1 if vessel.count is None else vessel.count
            cost += count * vessel.mobilisation_cost
            for work, units in vessel.reserved:
                rounds = {x.requested for x in self._planned(name, work)}
                each = units * price(vessel, work, "mobilisation_cost")
                cost += each * sum(map(self.reports, rounds))
        return cost

    def vessels(self):
        """By vessel."""
        cost = Counter()
        for (name, work), units in self.farm.harbour.owned.items():
            vessel = self.s.vessels[name]
            cost[name] += sum(self._use(unit, work) for unit in units)
            if vessel.is_called and units:  # from a round's opening to the midnight after its end
                stays = [(x.job.requested, x.returns) for unit in units for x in unit.trips]
                stays += [(x.requested, x.ended) for x in self._planned(name, work)]
                stays = [(start, self._midnight(end)) for start, end in stays]
                cost[name] += sum(self._waiting(unit, work, stays) for unit in units)
        for name, hire in self.farm.hires.items():
            for unit in hire.all:
                stay = [(unit.arrives, unit.leaves)]
                cost[name] += self._use(unit, "corrective")
                if hire.charter:  # paid in full, but for the share beyond the period
                    ends = (unit.arrives // DAY + hire.charter.days) * DAY
                    share = self.hours([(unit.arrives, ends)]) * HOUR / (ends - unit.arrives)
                    overtime = self.days(
                        [(ends, self.end if unit in hire.on_hire else unit.leaves)]
                    )
                    cost[name] += (share * hire.charter.days + overtime) * hire.vessel.day_rate
                else:
                    cost[name] += self._waiting(unit, "corrective", stay)
        for name, vessel in self.s.vessels.items():
            if vessel.charter and vessel.charter.dates:
                cost[name] += vessel.count * vessel.day_rate * self.days(self._charters(vessel))
        return cost

    def _has_used_parts(self, job):
        """Work in phases pays at the restart, unless the old part still worked."""
        return job.is_preventive or job.phases == [WHOLE_DAYS] or job.ended <= self.end

    def _midnight(self, time):
        return -(-min(time, self.end) // DAY) * DAY

    def _planned(self, name, work):
        jobs = (job for job in self.farm.all_jobs if job.vessel_work == work)
        return [job for job in jobs if any(name in phase.vessels for phase in job.phases)]

    def _charters(self, vessel):
        for year, date in itertools.product(range(-YEAR, self.end, YEAR), vessel.charter.dates):
            yield year + day_of(date) * DAY, year + (day_of(date) + vessel.charter.days) * DAY

    def _out(self, unit):
        """When it is away from port, and the nights of that which it spends at a turbine."""
        away, nights = [], []
        for trip in unit.trips:
            if trip.mission:
                away += trip.mission.voyages(unit.vessel)
                nights += trip.mission.nights(unit.vessel)
            else:
                away += trip.whole_days or [(trip.departs, trip.returns)]
        return away, nights

    def _use(self, unit, work):
        """A unit's time is paid once, however many crews share it."""
        name, vessel, (away, nights) = unit.vessel, self.s.vessels[unit.vessel], self._out(unit)
        trips = [trip for trip in unit.trips if self.reports(trip.departs)]
        if vessel.kind == "tug":
            sailings = len(trips)
        elif vessel.stays_offshore and vessel.kind != "access":  # it sails once for each job
            sailings = sum(trip.is_first for trip in trips)
        else:
            shifts = {(x.shift.day, x.shift.number) for x in trips if x.shift}
            shifts -= {(x.shift.day, x.shift.number) for x in trips if x.is_carried and not x.place}
            voyages = (span for x in trips if x.mission for span in x.mission.voyages(name))
            voyages = [*voyages, *(span for x in trips for span in x.whole_days or ())]
            sailings = len(shifts | {(start // DAY, 0) for start, _ in voyages})
        hours = self.hours(away) - self.hours(nights)
        if vessel.kind == "helicopter":  # it flies back after the drop, and is paid for flying
            flights = [min(x.returns - x.departs, 4 * x.crew.way) for x in trips if not x.is_second]
            hours, sailings = sum(flights) / HOUR, 2 * sailings
        chartered = vessel.charter and (work == "corrective" or not vessel.is_called)
        day_rate = 0 if chartered else price(vessel, work, "day_rate")
        if vessel.count is None and not vessel.is_called and work == "corrective":
            day_rate += vessel.yearly_cost / 365
        waits = not (vessel.is_called or vessel.charter)  # or else the whole hire's waits are paid
        return (
            hours * price(vessel, work, "hourly_rate")
            + waits * self.hours(nights) * price(vessel, work, "waiting_hourly_rate")
            + self.days(away) * day_rate
            + sailings * price(vessel, work, "fuel_per_trip")
            + sum(trip.is_first for trip in trips) * price(vessel, work, "mission_rate")
        )

    def _waiting(self, unit, work, stays):
        vessel, (away, nights) = self.s.vessels[unit.vessel], self._out(unit)
        hours = self.hours(stays) - self.hours(away) + self.hours(nights)
        days = self.days(stays) - self.days(away)
        return hours * price(vessel, work, "waiting_hourly_rate") + days * price(
            vessel, work, "waiting_day_rate"
        )

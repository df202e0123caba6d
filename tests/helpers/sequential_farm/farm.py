"""A farm's life, instant by instant: what happens, who is called, and then who sails."""

import itertools
import math
from collections import Counter

from sequential_farm import whole_days
from sequential_farm.assets import Asset
from sequential_farm.harbour import Harbour, Trip
from sequential_farm.hires import Hire, engagement, vessels_to_call
from sequential_farm.jobs import WHOLE_DAYS, Job
from sequential_farm.losses import Losses
from sequential_farm.luck import WHOLE_FARM, Draw, mean
from sequential_farm.missions import Mission
from sequential_farm.site import DAY, YEAR, Site, day_of, ticks
from sequential_farm.tows import Ports, whole_hour
from windkeep_kernels.draws import Purpose

# The product keys its draws by a phase's number among all phases, which starts here.
_FIRST_PHASE, _SPARE = 5, 1 << 20


def _numbers_taken(phases):
    return sum(1 + (phase.kind == "tow") for phase in phases)


class Farm:
    """`failure_times` are the product's, by mode: see `Asset.restart`. `seen` counts decisions."""

    def __init__(self, scenario, weather, lifetime, start_year, failure_times):
        self.s, self.lifetime, self.failure_times = scenario, lifetime, failure_times
        self.site = Site(scenario, weather, start_year)
        self.end, self.turbines = scenario.farm.days * DAY, scenario.farm.turbines
        self.jobs, self.closed, self.seen = [], [], Counter()

        components, plant = scenario.components, scenario.balance_of_plant
        self.faults, self.planned = components | plant, scenario.calendar_work | scenario.campaigns
        self.network = self.site.network
        rates = [{k: x.poisson.rate_per_year.mean for k, x in components.items()}] * self.turbines
        rates += [item.rates for item in self.network.items]
        self.assets = [Asset(self, number, own) for number, own in enumerate(rates)]

        phases = {name: x.repair.phases or [WHOLE_DAYS] for name, x in self.faults.items()}
        calling = [*phases.values(), *(x.phases for x in self.planned.values() if x.calls_vessel)]
        self.hires = self._hires([x for own in calling for x in own if x is not WHOLE_DAYS])
        self.harbour = Harbour(self.site, self.hires)
        self.ports = Ports(self)
        phases |= {name: item.phases for name, item in self.planned.items()}
        firsts = itertools.accumulate(map(_numbers_taken, phases.values()), initial=_FIRST_PHASE)
        self.first_phase = dict(zip(phases, firsts, strict=False))
        self.stock = {k: [0] * (x.spare.stock or 0) for k, x in self.faults.items() if x.spare}
        everywhere = itertools.product(self.planned, range(len(self.assets)))
        self.rounds = {key: self._rounds(*key) for key in everywhere}

    def draw(self, asset, purpose, subject, occurrence):
        return Draw(self.s.seed, self.lifetime, asset, purpose, subject, occurrence)

    def run(self):
        for asset in self.assets:
            self._restart(asset, 0)
        for name, turbine in self.rounds:
            self._next_planned(name, turbine, 0)
        now = 0
        while now < self.end:
            self._attend_to_jobs(now)
            for hire in self.hires.values():
                hire.review(now)
            self.harbour.come_home(now)
            self._dispatch(now)
            now = min(time for time in self._moments(now) if time > now)
        for job in self.jobs:
            if job.moves_on == self.end and job.number == len(job.phases) - 1:
                job.ended = self.end
        opened = (job for job in self.closed + self.jobs if job.requested < self.end)
        self.all_jobs = [job for job in opened if job.trips or not job.is_preventive]
        self.losses = Losses(self)
        return self

    def _moments(self, now):
        yield self.end
        yield from (time for asset in self.assets for time in (asset.fails_at, asset.free_at))
        yield from (time for job in self.jobs for time in (job.moves_on, job.next_offer))
        for hire in self.hires.values():
            yield from hire.moments(now)
            yield from (time for unit in hire.on_hire for time in (unit.arrives, unit.out_until))
        for name, day in itertools.product(self.s.vessels, (now // DAY, now // DAY + 1)):
            yield from (shift.start for shift in self.site.shifts(name, day))

    def _hires(self, phases):
        """Numbered as the product keys their draws: those for split work first."""
        phases = sorted(phases, key=lambda x: x.kind in ("replacement", "tow"))
        names = (x for phase in phases for x in phase.vessels)
        called = dict.fromkeys(name for name in names if self.s.vessels[name].is_called)
        return {name: Hire(self, name, number) for number, name in enumerate(called)}

    # Where jobs come from

    def _restart(self, asset, now):
        asset.restart(now)
        if due := asset.next_replacement():
            time, name = max(due[0], now), due[1]
            job = Job(name, self.faults[name], "corrective", asset.number, time, moves_on=time)
            job.is_preventive = True
            self.jobs.append(job)

    def _fail(self, asset, now):
        name, fault = asset.fails_by, self.faults[asset.fails_by]
        self.seen["fails at its restart"] += now == asset.running_since
        asset.pause(now)
        asset.renew(now, name)
        own = [job for job in self.jobs if job.asset == asset.number]
        for job in (job for job in own if job.is_preventive):
            self.seen["failure puts off a replacement"] += job.requested <= now
            self.jobs.remove(job)
        waits = any(job.name == name and job.is_failure for job in own)
        lacks = not asset.is_item and not self.network.has(asset.number, "components", name)
        if lacks or (waits and fault.recurs is False):
            self.seen["a component that is not fitted" if lacks else "does not recur"] += 1
            self._restart(asset, now)
            return
        self.seen["recurs"] += waits
        job = Job(name, fault, "corrective", asset.number, now, asset.is_item)
        job.moves_on = now + (0 if asset.is_item else ticks(24 * (fault.lead_days or 0)))
        self.jobs.append(job)
        if job.stops_output:
            asset.held_by, job.paused_at, job.stopped_at = job, now, now
        else:
            self._restart(asset, now)

    def _level(self):
        """The farm's, by its open faults alone."""
        levels = []
        for asset in self.assets:
            faults = [x for x in self.jobs if x.asset == asset.number and x.is_failure]
            left = math.prod((1 - (x.source.derating or 0)) * (not x.stops_output) for x in faults)
            limits = [x for x in faults if x.source.power_limit is not None]
            taken = sum(
                1 - x.source.power_limit for x in limits if x.is_plant and x.source.limits_add
            )
            levels.append(max(0, min(left, 1 - taken, *(x.source.power_limit for x in limits))))
        for item, level in zip(self.network.items, levels[self.turbines :], strict=True):
            for turbine in item.turbines:
                levels[turbine] *= level
        ratings = self.network.ratings
        return sum(levels[n] * rating for n, rating in enumerate(ratings)) / sum(ratings)

    def _rounds(self, name, turbine):
        """When each of a turbine's jobs opens, or an item's."""
        item, number = self.planned[name], list(self.planned).index(name)
        if turbine >= self.turbines:
            gets_it = self.network.items[turbine - self.turbines].type in (item.on or ())
        else:
            is_listed = self.network.has(turbine, "calendar_work", name)
            gets_it = not item.on and (is_listed or name in self.s.campaigns)
        if not gets_it:
            return
        for year in range(item.first_year - 1, math.ceil(self.end / YEAR), item.every_years or 999):
            opens, listed = year * YEAR + day_of(item.start) * DAY, item.turbines
            if item.on:
                listed = [turbine]
            elif listed is None:
                luck = self.draw(WHOLE_FARM, Purpose.CAMPAIGN, number, opens)
                size = math.floor(luck.value(item.jobs, 0) + 0.5) if item.jobs else self.turbines
                listed = [n % self.turbines for n in range(size)]
            yield from [opens] * listed.count(turbine)

    def _next_planned(self, name, turbine, now):
        if (opens := next(self.rounds[name, turbine], None)) is not None:
            work = "campaigns" if name in self.s.campaigns else "calendar_work"
            job = Job(name, self.planned[name], work, turbine, opens, moves_on=max(opens, now))
            self.jobs.append(job)

    # What needs no crew

    def _attend_to_jobs(self, now):
        while True:
            for asset in self.assets:
                if asset.fails_at == now:
                    self._fail(asset, now)
            if not (moving := [job for job in self.jobs if job.moves_on == now]):
                break
            job = min(moving, key=lambda job: (job.number < len(job.phases) - 1, job.asset))
            (self._next_phase if job.number < len(job.phases) - 1 else self._close)(job, now)
        for job in sorted(self._on_offer(now, remote=True), key=self._tie):
            if self.assets[job.asset].free_at <= now:
                self._worked(job, Trip(None, 0, now, now, now + job.left, now + job.left), now)

    def _next_phase(self, job, now):
        job.number, job.moves_on = job.number + 1, math.inf
        phase, vessels = job.phase, self.s.vessels
        number = self.first_phase[job.name] + _numbers_taken(job.phases[: job.number])
        luck = self.draw(job.asset, Purpose.PHASE, number, now)
        job.organised = job.ready = now
        job.left = luck.ticks(phase.work_hours, 1)
        if (sd := self.s.uncertainty.repair_time_sd) and phase.kind in ("repair", "inspection"):
            job.left = max(1, math.floor(job.left * luck.lognormal(sd, 3) + 0.5))
        job.size, fraction = int(phase.technicians), phase.technicians % 1
        job.size += bool(fraction) and luck.part(2) < round(fraction * 0x10000)
        if job.is_failure:
            start = now if job.number else self._noticed(phase, now)
            job.organised = job.ready = start + luck.ticks(phase.organisation_hours, 0)
            kinds = [x.kind for x in job.phases]
            needs_spare = next((x for x in ("tow", "replacement") if x in kinds), "repair")
            if job.source.spare and kinds.index(needs_spare) == job.number:
                luck = self.draw(job.asset, Purpose.PHASE, number + _SPARE, job.organised)
                job.ready = self._spare(job, luck)
        job.wanted = job.next_offer = job.ready
        if phase is WHOLE_DAYS:
            repair, asset = job.source.repair, self.assets[job.asset]
            job.size = repair.technicians or self.s.crew.size
            factor = asset.luck(job.name, ahead=job.is_preventive).lognormal(repair.cov, 3)
            job.days = max(1, math.floor(repair.mean_days * factor + 0.5))
            self._plan(job, whole_days.next_morning(self.site, job.ready))
        elif job.vessel_work == "corrective":
            job.calls = vessels_to_call(vessels, phase)
            job.urgency = self._urgency(job)
            job.engagement = job.calls and engagement(self.site, phase, job.calls)
        if len(job.calls) > 1 and job.is_failure:
            slowest = max(mean(vessels[name].mobilisation_hours) for name in job.calls)
            job.wanted = max(job.ready, job.organised + ticks(slowest))

    def _urgency(self, job):
        if job.is_plant and not job.source.on:
            return "called for the plant"
        charters = (self.s.vessels[name].charter for name in job.calls)
        levels = [x.below_level for x in charters if x and x.below_level is not None]
        return "called by the level" if levels and self._level() <= max(levels) else None

    def _noticed(self, phase, now):
        if phase is WHOLE_DAYS:
            return (now // DAY + 1) * DAY
        at_once = phase.kind in ("remote", "tow") or any(
            self.site.is_offshore(name) or self.s.vessels[name].round_the_clock
            for name in phase.carriers
        )
        return now if at_once else self.site.noticed(now)

    def _spare(self, job, luck):
        spare, shelf, in_warehouse = job.source.spare, self.stock[job.name], job.organised
        if spare.stock is not None:
            reordered = job.organised + luck.ticks(spare.reorder_hours, 2)
            arrives = shelf.pop(shelf.index(min(shelf))) if shelf else reordered
            shelf += [reordered] * (spare.stock - len(shelf))
            self.seen["stock-out" if arrives > in_warehouse else "part in stock"] += 1
            in_warehouse = max(in_warehouse, arrives)
        return in_warehouse + luck.ticks(spare.delivery_hours, 1)

    def _plan(self, job, today):
        job.plan = whole_days.plan(self.site, job, today)
        job.next_offer = whole_days.shift(self.site, job.plan[0])[0]

    def _close(self, job, now):
        job.ended = now
        self.jobs.remove(job)
        self.closed.append(job)
        if job.work != "corrective":
            self._next_planned(job.name, job.asset, now)
        if (asset := self.assets[job.asset]).held_by is job:
            if self.s.farm.fails_while_stopped:
                asset.stand(now - job.paused_at, job.name)
            self._restart(asset, now)

    # Dispatch

    def _on_offer(self, now, remote=False):
        ready = (job for job in self.jobs if job.next_offer <= now)
        return [job for job in ready if (job.phase.kind == "remote") == remote]

    def _tie(self, job):
        return job.asset, self.first_phase[job.name]

    def _place(self, job, now):
        keeps_vessel = job.is_begun and any(self.hires[name].finishes for name in job.calls)
        return job.place(now, self.s.dispatch.order, keeps_vessel)

    def _dispatch(self, now):
        left_out = []
        for job in sorted(self._on_offer(now), key=lambda x: (self._place(x, now), self._tie(x))):
            trips = len(job.trips)
            if self.assets[job.asset].free_at > now and not job.is_in_port:
                self.seen["another crew is at the turbine"] += 1
            elif job.phase.kind == "tow":
                self._tow(job, now)
            elif job.days:
                self._send_for_days(job, now)
            elif job.phase.steps:
                self._replace(job, now)
            elif shifts := list(self._shifts_for(job, now)):
                self._send_crew(job, shifts, now)
                left_out += [job] * (len(job.trips) == trips)
            if len(job.trips) == trips and job.days:
                job.days_missed += 1
                self._plan(job, now // DAY + 1)
            elif len(job.trips) > trips and job.is_failure:
                rivals = (x for x in left_out if x.phase.carriers == job.phase.carriers)
                self.seen["a smaller crew overtakes"] += any(x.size > job.size for x in rivals)
        for first, second in itertools.pairwise(x for x in left_out if x.is_failure):
            if first.requested > second.requested:
                same = self._place(first, now)[0] == self._place(second, now)[0]
                self.seen["shortest first" if same else "priority first"] += 1

    def _shifts_for(self, job, now):
        """Those that start now, or that are under way offshore when the job or a unit comes."""
        just_ready = now == max(job.next_offer, self.assets[job.asset].free_at)
        for name, day in itertools.product(job.phase.carriers, (now // DAY - 1, now // DAY)):
            hired = self.hires[name].on_hire if name in self.hires else []
            joins = job.vessel_work == "corrective" and any(unit.arrives == now for unit in hired)
            listens = self.site.is_offshore(name) and (just_ready or joins)
            for x in self.site.shifts(name, day) if day >= 0 else ():
                if x.usable and (x.start == now or (listens and x.start < now < x.closes)):
                    yield x

    def _send_crew(self, job, shifts, now):
        if trips := [trip for x in shifts if (trip := self.harbour.offer(x, job, now))]:
            trip = max(trips, key=lambda trip: trip.end - trip.start)
            self.seen["a later vessel of a list gives more work"] += trip is not trips[0]
            self._worked(job, trip, now)

    def _replace(self, job, now):
        if self.site.shift(job.phase.vessel, 0, now // DAY).start != now:
            return
        mission, trips = Mission(self.site, job.phase, now // DAY), []
        for name in mission.afloat:
            size, (start, end) = job.size * (name == mission.carrier), mission.span(name)
            if (crew := self.harbour.hold(name, job.vessel_work, size, (start, end), now)) is None:
                return
            trips.append(Trip(crew, size, start, mission.start, mission.end, end, mission=mission))
        if mission.is_workable():
            self._worked(job, trips[0], now, *trips[1:])
        else:
            self.seen["a replacement waits for weather"] += 1

    def _tow(self, job, now):
        """A leg in is tried at every whole hour, and a leg out at the one that it has booked."""
        if job.is_in_port:
            if trips := self.ports.tow_out(job, now):
                self._worked(job, trips[0], now, *trips[1:])
            else:
                job.next_offer = job.stays[-1].leg_out.start
        elif trips := now == whole_hour(now) and self.ports.tow_in(job, now):
            self._worked(job, trips[0], now, *trips[1:])
            job.organised, job.urgency = now, "called for a leg out"
            job.ready = job.wanted = job.next_offer = job.stays[-1].leg_out.start
            for name in job.calls:
                job.engagement = engagement(self.site, job.phase, job.calls, outward=True)
                self.hires[name].review(now)
        else:
            job.next_offer = max(job.next_offer, whole_hour(now + 1))

    def _send_for_days(self, job, now):
        site, (day, planned) = self.site, job.plan
        shifts = [whole_days.shift(site, x) for x in range(day, day + job.days)]
        others = (x for x in whole_days.vessels(site, job) if whole_days.fits(site, x, day, job))
        for name in (planned, *others):
            if crew := self.harbour.hold(name, job.work, job.size, (now, shifts[-1][1]), now):
                self.seen["another vessel stands in"] += name != planned
                trip = Trip(crew, job.size, now, now, crew.until, crew.until, whole_days=shifts)
                self._worked(job, trip, now)
                return

    def _worked(self, job, trip, now, *equipment):
        asset = self.assets[job.asset]
        if job.is_preventive and not job.trips:
            asset.pause(now)
            asset.renew(now, job.name)
            asset.held_by, job.paused_at, job.stopped_at = job, now, trip.start
        elif job.stopping == "throughout" and asset.held_by is None:
            self.seen["takes hold after another job's restart"] += bool(job.trips)
            asset.pause(now)
            asset.held_by, job.paused_at, job.stopped_at = job, now, trip.start
        if not job.is_in_port:
            job.left = job.left - (trip.end - trip.start) if trip.shift else 0
        for each in (trip, *equipment):
            each.job, each.phase, each.ready, each.offered = job, job.number, job.ready, now
            each.is_first = not job.trips or job.trips[-1].is_last
            each.is_last = not job.left
            if each.crew:
                name = each.crew.unit.vessel
                trip.came[name] = self.harbour.there_since(name, job.vessel_work, now)
                self.harbour.take(each)
        job.trips.append(trip)
        asset.free_at, job.carried_to = trip.end, trip.end if trip.stays else None
        if job.is_in_port:
            asset.free_at = math.inf
        job.next_offer = trip.shift.end if job.is_begun else math.inf
        job.moves_on = math.inf if job.left else trip.end

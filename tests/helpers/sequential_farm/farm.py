"""A farm's life, instant by instant: what happens, who is called, and then who sails."""

import itertools
import math
from collections import Counter
from dataclasses import dataclass, field

from sequential_farm.harbour import Harbour, Trip
from sequential_farm.hires import Hire, engagement, vessels_to_call
from sequential_farm.luck import WHOLE_FARM, Draw, mean
from sequential_farm.missions import Mission
from sequential_farm.site import DAY, YEAR, Site, day_of, ticks
from windkeep_kernels.draws import Purpose

# The product keys its draws by a phase's number among all phases, which starts here.
_FIRST_PHASE, _SPARE = 5, 1 << 20
_MERGED_MODES = 9
_FLOAT32_TICKS = 4


@dataclass(eq=False)
class Job:
    name: str
    source: object  # its component, plant fault or planned work
    work: str  # "corrective", or the kind of planned work
    asset: int  # items of plant are numbered on from the turbines
    requested: int
    is_plant: bool = False
    ended: float = math.inf
    trips: list = field(default_factory=list)
    # Of the phase in hand:
    number: int = -1
    moves_on: float = math.inf  # to the next phase
    organised: int = 0
    ready: float = math.inf
    wanted: int = 0  # when its called vessels could all be there
    next_offer: float = math.inf
    left: int = 0
    size: int = 0
    calls: list = field(default_factory=list)
    engagement: int = 0
    carried_to: int | None = None

    @property
    def phases(self):
        return self.source.repair.phases if self.work == "corrective" else self.source.phases

    @property
    def phase(self):
        return self.phases[self.number]


class Farm:
    """`failure_times` are the product's, by mode. It keeps its clocks in float32, and keys later
    draws by the tick. So its tick is taken for a failure that is due within a minute of it."""

    def __init__(self, scenario, weather, lifetime, start_year, failure_times):
        self.s, self.lifetime, self.failure_times = scenario, lifetime, failure_times
        self.site = Site(scenario, weather, start_year)
        self.end, self.turbines = scenario.farm.simulated_days * DAY, scenario.farm.turbines
        self.jobs, self.closed, self.seen = [], [], Counter()
        self.planned = {
            name: (work, item)
            for work in ("calendar_work", "campaigns")
            for name, item in getattr(scenario, work).items()
        }
        faults = scenario.components | scenario.balance_of_plant
        phases = {name: fault.repair.phases for name, fault in faults.items()}
        self.hires = self._hires(list(itertools.chain(*phases.values())))
        self.harbour = Harbour(self.site, self.hires)
        phases |= {name: item.phases for name, (_, item) in self.planned.items()}
        firsts = itertools.accumulate(map(len, phases.values()), initial=_FIRST_PHASE)
        self.first_phase = dict(zip(phases, firsts, strict=False))
        self.stock = {
            name: [0] * fault.spare.stock
            for name, fault in faults.items()
            if fault.spare and fault.spare.stock is not None
        }
        self.items = [(k, n) for k, x in scenario.balance_of_plant.items() for n in range(x.items)]
        self.free_at = [0] * (self.turbines + len(self.items))  # of crews
        self.renewals, self.clocks, self.next_failure = Counter(), {}, {}
        self.rounds = {
            (name, turbine): self._rounds(name, turbine)
            for name in self.planned
            for turbine in range(self.turbines)
        }

    def draw(self, asset, purpose, subject, occurrence):
        return Draw(self.s.seed, self.lifetime, asset, purpose, subject, occurrence)

    def run(self):
        for asset in range(len(self.free_at)):
            self.clocks[asset] = {name: self._life(asset, name) for name in self._rates(asset)}
            self._restart(asset, 0)
        for name, turbine in self.rounds:
            self._next_planned(name, turbine, 0)
        now = 0
        while now < self.end:
            self._attend_to_jobs(now)
            for hire in self.hires.values():
                hire.review(now)
            self.harbour.come_home(now)
            for job in sorted(self._on_offer(now), key=lambda job: self._place(job, now)):
                if self.free_at[job.asset] <= now:
                    (self._replace if job.phase.steps else self._send_crew)(job, now)
            now = min(time for time in self._moments(now) if time > now)
        for job in self.jobs:
            if job.moves_on == self.end and job.number == len(job.phases) - 1:
                job.ended = self.end
        self.all_jobs = [job for job in self.closed + self.jobs if job.requested < self.end]
        return self

    def _moments(self, now):
        yield self.end
        yield from (time for time, _ in self.next_failure.values())
        for job in self.jobs:
            yield from (job.moves_on, job.next_offer, self.free_at[job.asset])
        for hire in self.hires.values():
            yield from hire.moments(now)
            yield from (time for unit in hire.on_hire for time in (unit.arrives, unit.out_until))
        for name, day in itertools.product(self.s.vessels, (now // DAY, now // DAY + 1)):
            yield from (shift.start for shift in self.site.shifts(name, day))

    # Failures

    def _rates(self, asset):
        """A year, for each of an asset's clocks. Many modes share one, named None."""
        factor = self.s.farm.failure_rate_factor
        if asset >= self.turbines:
            name = self.items[asset - self.turbines][0]
            return {name: factor * self.s.balance_of_plant[name].rate_per_year.mean}
        rates = {k: factor * x.poisson.rate_per_year.mean for k, x in self.s.components.items()}
        merged = len(rates) >= _MERGED_MODES and not self.s.farm.fails_while_stopped
        return {None: sum(rates.values())} if merged else rates

    def _life(self, asset, clock):
        rates = self._rates(asset)
        luck = self.draw(
            asset, Purpose.RENEWAL, list(rates).index(clock), self.renewals[asset, clock]
        )
        return -math.log(luck.uniform) * YEAR / rates[clock] if rates[clock] else math.inf

    def _restart(self, asset, now):
        clocks = self.clocks[asset]
        clock = name = min(clocks, key=clocks.get)
        if clock is None:
            share = self.draw(asset, Purpose.CAUSE, 0, self.renewals[asset, None]).uniform
            rates = {k: x.poisson.rate_per_year.mean for k, x in self.s.components.items()}
            edges = zip(rates, itertools.accumulate(rates.values()), strict=True)
            name = next(k for k, edge in edges if share * sum(rates.values()) <= edge)
        time = now + math.floor(min(max(clocks[clock], 0), self.end) + 0.5)
        near = (x for x in self.failure_times.get(name, ()) if abs(x - time) <= _FLOAT32_TICKS)
        time = min(near, key=lambda x: abs(x - time), default=time) if time > now else now
        self.seen["fails at its restart"] += time == now
        for each in clocks:
            clocks[each] -= time - now
        self.renewals[asset, clock] += 1
        clocks[clock] = self._life(asset, clock)
        self.next_failure[asset] = time, name

    def _fail(self, asset, now):
        name, is_plant = self.next_failure.pop(asset)[1], asset >= self.turbines
        source = (self.s.balance_of_plant if is_plant else self.s.components)[name]
        lead = 0 if is_plant else ticks(24 * (source.lead_days or 0))
        self.jobs.append(Job(name, source, "corrective", asset, now, is_plant, moves_on=now + lead))

    # Jobs

    def _rounds(self, name, turbine):
        """When each of a turbine's jobs opens."""
        item, warm_up = self.planned[name][1], self.s.farm.warm_up_years
        first = warm_up + item.first_year - 1
        if item.every_years and item.first_year == 1:  # it recurs in the warm-up too
            first %= item.every_years
        for year in range(first, math.ceil(self.end / YEAR), item.every_years or 999):
            opens, listed = year * YEAR + day_of(item.start) * DAY, item.turbines
            if listed is None:
                luck = self.draw(
                    WHOLE_FARM, Purpose.CAMPAIGN, list(self.planned).index(name), opens
                )
                size = math.floor(luck.value(item.jobs, 0) + 0.5) if item.jobs else self.turbines
                listed = [number % self.turbines for number in range(size)]
            yield from [opens] * listed.count(turbine)

    def _next_planned(self, name, turbine, now):
        if (opens := next(self.rounds[name, turbine], None)) is not None:
            work, item = self.planned[name]
            self.jobs.append(Job(name, item, work, turbine, opens, moves_on=max(opens, now)))

    def _attend_to_jobs(self, now):
        """All that needs no crew."""
        while True:
            for asset in [asset for asset, (time, _) in self.next_failure.items() if time == now]:
                self._fail(asset, now)
            moving = [job for job in self.jobs if job.moves_on == now]
            if not moving:
                break
            job = min(moving, key=lambda job: (job.number < len(job.phases) - 1, job.asset))
            (self._next_phase if job.number < len(job.phases) - 1 else self._close)(job, now)
        for job in sorted(self._on_offer(now, remote=True), key=lambda x: self.first_phase[x.name]):
            if self.free_at[job.asset] <= now:
                self._worked(job, Trip(None, 0, now, now, now + job.left, now + job.left), job.left)

    def _next_phase(self, job, now):
        job.number, job.moves_on = job.number + 1, math.inf
        phase, vessels = job.phase, self.s.vessels
        number = self.first_phase[job.name] + job.number
        luck = self.draw(job.asset, Purpose.PHASE, number, now)
        at_once = phase.kind == "remote" or any(
            self.site.is_offshore(name) or vessels[name].round_the_clock for name in phase.carriers
        )
        waits = job.work == "corrective" and job.number == 0 and not at_once
        start = self.site.noticed(now) if waits else now
        job.organised = job.ready = start + luck.ticks(phase.organisation_hours, 0)
        job.left = luck.ticks(phase.work_hours, 1)
        job.size, fraction = int(phase.technicians), phase.technicians % 1
        job.size += bool(fraction) and luck.part(2) < round(fraction * 0x10000)
        if job.work == "corrective":
            kinds = [x.kind for x in job.phases]
            needs_spare = "replacement" if "replacement" in kinds else "repair"
            if job.source.spare and kinds.index(needs_spare) == job.number:
                luck = self.draw(job.asset, Purpose.PHASE, number + _SPARE, job.organised)
                job.ready = self._spare(job, luck)
            job.calls = vessels_to_call(vessels, phase)
        job.wanted = job.next_offer = job.ready
        if job.calls:
            job.engagement = engagement(self.site, phase, job.calls)
        if len(job.calls) > 1:
            slowest = max(mean(vessels[name].mobilisation_hours) for name in job.calls)
            job.wanted = max(job.ready, job.organised + ticks(slowest))

    def _spare(self, job, luck):
        spare, in_warehouse = job.source.spare, job.organised
        if spare.stock is not None:
            shelf, reordered = (
                self.stock[job.name],
                in_warehouse + luck.ticks(spare.reorder_hours, 2),
            )
            arrives = shelf.pop(shelf.index(min(shelf))) if shelf else reordered
            shelf += [reordered] * (spare.stock - len(shelf))
            self.seen["stock-out" if arrives > in_warehouse else "part in stock"] += 1
            in_warehouse = max(in_warehouse, arrives)
        return in_warehouse + luck.ticks(spare.delivery_hours, 1)

    def _close(self, job, now):
        job.ended = now
        self.jobs.remove(job)
        self.closed.append(job)
        if job.work != "corrective":
            self._next_planned(job.name, job.asset, now)
            return
        if self.s.farm.fails_while_stopped:
            for name in self.clocks[job.asset].keys() - {job.name}:
                self.clocks[job.asset][name] -= now - job.requested
        self._restart(job.asset, now)

    # Dispatch

    def _on_offer(self, now, remote=False):
        ready = (job for job in self.jobs if job.next_offer <= now)
        return [job for job in ready if (job.phase.kind == "remote") == remote]

    def _place(self, job, now):
        later = sum(mean(phase.work_hours) for phase in job.phases[job.number + 1 :])
        left, tie = job.left + ticks(later), (job.asset, self.first_phase[job.name])
        if job.work != "corrective":
            rank = (3, -job.source.priority) if job.work == "campaigns" else (4, 0)
            if job.trips:
                return (*rank, 0), left, 0, *tie
            listed = job.source.turbines or range(self.turbines)
            return (*rank, 1), job.requested, listed.index(job.asset), *tie
        if job.carried_to == now:
            rank = (0,)
        elif job.is_plant:
            rank = (1,) if job.source.stops else (2, 0, 1)
        else:
            rank = (2, -(job.source.priority or 0), 0)
        return rank, left * (self.s.dispatch.order == "shortest"), job.requested, *tie

    def _shifts_for(self, job, now):
        """Those that start now, or that are under way offshore when the job or a unit comes."""
        just_ready = now == max(job.next_offer, self.free_at[job.asset])
        for name, day in itertools.product(job.phase.carriers, (now // DAY - 1, now // DAY)):
            hired = self.hires[name].on_hire if name in self.hires else []
            joins = job.work == "corrective" and any(unit.arrives == now for unit in hired)
            listens = self.site.is_offshore(name) and (just_ready or joins)
            for shift in self.site.shifts(name, day) if day >= 0 else ():
                if shift.usable and (
                    shift.start == now or (listens and shift.start < now < shift.closes)
                ):
                    yield shift

    def _send_crew(self, job, now):
        offers = [self.harbour.offer(x, job, now, now // DAY) for x in self._shifts_for(job, now)]
        trips = [trip for trip in offers if trip]
        if not trips:
            self.seen["passed over"] += bool(offers)
            return
        trip = max(trips, key=lambda trip: trip.end - trip.start)
        self.seen["a later vessel of the list gives more work"] += trip is not trips[0]
        self.harbour.take(trip)
        self._worked(job, trip, trip.end - trip.start)

    def _replace(self, job, now):
        phase, day = job.phase, now // DAY
        if self.site.shift(phase.carriers[0], 0, day).start != now:
            return
        mission, trips = Mission(self.site, phase, day), []
        for name in mission.afloat:
            size, (start, end) = job.size * (name == mission.carrier), mission.span(name)
            if (crew := self.harbour.hold(name, job.work, size, (start, end), day)) is None:
                return
            trips.append(Trip(crew, size, start, mission.start, mission.end, end, mission=mission))
        if not mission.is_workable():
            self.seen["replacement waits for weather"] += 1
            return
        for trip in trips:
            trip.job, trip.is_first, trip.crew.unit.done_at = job, True, trip.returns
            self.harbour.take(trip)
        self._worked(job, trips[0], job.left)

    def _worked(self, job, trip, work):
        trip.job, trip.phase = job, job.number
        trip.is_first = not job.trips or job.trips[-1].phase != job.number
        job.trips.append(trip)
        job.left, self.free_at[job.asset] = job.left - work, trip.end
        job.carried_to = trip.end if trip.stays else None
        if job.left:
            job.next_offer = trip.shift.end
            return
        job.next_offer, job.moves_on = math.inf, trip.end
        if trip.crew:
            trip.crew.unit.done_at = max(trip.crew.unit.done_at, trip.returns)

    def _hires(self, phases):
        """Numbered as the product keys their draws: those for split work first."""
        names = (x for phase in sorted(phases, key=lambda x: bool(x.steps)) for x in phase.vessels)
        called = dict.fromkeys(name for name in names if self.s.vessels[name].is_called)
        return {name: Hire(self, name, number) for number, name in enumerate(called)}

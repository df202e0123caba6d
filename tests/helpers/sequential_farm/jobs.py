"""An open job, and its place in the queue."""

import math
from dataclasses import dataclass, field

from sequential_farm.luck import mean
from sequential_farm.site import DAY, ticks
from windkeep.scenario.work import Phase

# Stands for the one phase of a job of whole days.
WHOLE_DAYS = Phase(hours=12, vessel="any")
_CARRIED, _PLANT, _TURBINES, _CAMPAIGNS, _CALENDAR = range(5)


@dataclass(eq=False)
class Job:
    name: str
    source: object  # its component, plant fault or planned work
    work: str  # "corrective", "calendar_work" or "campaigns"
    asset: int  # items of plant are numbered on from the turbines
    requested: int
    is_plant: bool = False
    is_preventive: bool = False  # the replacement of a component that still works
    stopped_at: float = math.inf  # from when it keeps its asset stopped until it has ended
    paused_at: float = math.inf  # when that was settled, and the asset's clocks stopped
    ended: float = math.inf
    trips: list = field(default_factory=list)
    # Of the phase in hand:
    number: int = -1
    moves_on: float = math.inf  # to the next phase
    organised: int = 0
    ready: float = math.inf
    next_offer: float = math.inf
    left: int = 0
    size: int = 0
    carried_to: int | None = None
    calls: list = field(default_factory=list)
    wanted: int = 0  # when its called vessels could all be there
    engagement: int = 0
    urgency: str | None = None  # why they come without waiting for more jobs
    stays: list = field(default_factory=list)  # in port
    # Of a job of whole days:
    days: int = 0
    plan: tuple | None = None
    days_missed: int = 0

    @property
    def phases(self):
        if self.work != "corrective":
            return self.source.phases
        return self.source.repair.phases or [WHOLE_DAYS]

    @property
    def phase(self):
        return self.phases[self.number]

    @property
    def is_failure(self):
        return self.work == "corrective" and not self.is_preventive

    @property
    def vessel_work(self):
        """Whose vessels it uses."""
        return "corrective" if self.work == "corrective" or self.source.calls_vessel else self.work

    @property
    def stops_output(self):
        fault = self.source
        if not self.is_failure:
            return False
        says_nothing = fault.derating is None and fault.power_limit is None
        return says_nothing or fault.derating == 1 or fault.power_limit == 0

    @property
    def lowers_output(self):
        runs_on = self.is_failure and not self.stops_output
        return runs_on and bool(self.source.derating or self.source.power_limit)

    @property
    def stopping(self):
        stated = self.source.stops_turbine
        return {None: "throughout", True: "during_work", False: "never"}.get(stated, stated)

    @property
    def is_begun(self):
        """Its split work has been interrupted."""
        return bool(self.trips and self.trips[-1].shift and not self.trips[-1].is_last)

    @property
    def is_in_port(self):
        return bool(self.stays) and not self.stays[-1].has_left

    def stops(self):
        """When its asset stands for it, and since when each stop has been settled."""
        visits = [] if self.stopping == "never" else self.trips
        stops = [(x.offered, x.start, x.end) for x in visits if x.start < self.stopped_at]
        return stops + [(self.paused_at, self.stopped_at, self.ended)] * (
            self.stopped_at < math.inf
        )

    def absences(self):
        """Of its turbine, that cut its string."""
        return [
            (
                x.leg_in.parts["mooring"][0],
                x.leg_out.parts["mooring"][1] if x.has_left else math.inf,
            )
            for x in self.stays
            if x.leg_in.phase.cuts_string
        ]

    def place(self, now, order, keeps_vessel):
        """The smallest goes first."""
        later = sum(mean(phase.work_hours) for phase in self.phases[self.number + 1 :])
        left = self.days * DAY // 2 or self.left + ticks(later)
        holds = self.stopped_at < math.inf
        as_repair = keeps_vessel or (self.trips and self.stopping == "throughout")
        if self.work != "corrective" and not as_repair:
            rank = (_CAMPAIGNS, -self.source.priority) if self.work == "campaigns" else (_CALENDAR,)
            if self.trips:
                return (*rank, 0), left, 0
            listed = self.source.turbines
            return (*rank, 1), self.requested, listed.index(self.asset) if listed else self.asset
        if keeps_vessel or (self.carried_to == now and (holds or self.work == "corrective")):
            rank = (_CARRIED,)
        elif self.work != "corrective":
            rank = (_TURBINES, 0, False)
        elif self.is_plant and self.source.priority is None:
            rank = (_PLANT,) if holds and self.source.stops else (_TURBINES, 0, True)
        else:
            rank = (_TURBINES, -(self.source.priority or 0), not holds)
        return rank, left * (order == "shortest"), self.requested

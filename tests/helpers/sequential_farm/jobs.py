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
    work: str  # whose vessels it uses: "corrective", "calendar_work" or "campaigns"
    asset: int  # items of plant are numbered on from the turbines
    requested: int
    is_plant: bool = False
    is_preventive: bool = False  # the replacement of a component that still works
    stopped_at: float = math.inf  # from when its turbine stands until it has ended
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

    def place(self, now, order):
        """The smallest goes first."""
        later = sum(mean(phase.work_hours) for phase in self.phases[self.number + 1 :])
        left = self.days * DAY // 2 or self.left + ticks(later)
        if self.work != "corrective":
            rank = (_CAMPAIGNS, -self.source.priority) if self.work == "campaigns" else (_CALENDAR,)
            if self.trips:
                return (*rank, 0), left, 0
            listed = self.source.turbines
            return (*rank, 1), self.requested, listed.index(self.asset) if listed else self.asset
        if self.carried_to == now:
            rank = (_CARRIED,)
        elif self.is_plant:
            rank = (_PLANT,) if self.source.stops else (_TURBINES, 0, True)
        else:
            rank = (_TURBINES, -(self.source.priority or 0), self.stopped_at == math.inf)
        return rank, left * (order == "shortest"), self.requested

"""What a farm has to work with, and the work that it can meet. None of it changes in a life."""

from enum import IntEnum
from typing import NamedTuple

from jax import Array

from windkeep_kernels.arrays import record, static, take
from windkeep_kernels.draws import Quantiles
from windkeep_kernels.fleet.seasons import CharterYears, ClosedDays, Pace


class Room(IntEnum):
    """What a farm can run out of, as bits. No result depends on how much of each there is."""

    CREWS = 1  # or units, or bookings in port
    POOL = 2
    FAULTS = 4  # that lower one asset's output
    REQUESTS = 8  # for called vessels


class Stage(IntEnum):
    """What a phase is. Those from REMOTE on need no crew, and are done before any that do."""

    SPLIT = 0  # hourly work that can be interrupted
    MISSION = 1  # a replacement, which cannot
    DAYS = 2  # a job of whole days
    VISIT = 3
    TOW = 4  # one leg
    REMOTE = 5
    COMMISSION = 6
    CHANGE = 7  # a failure or an alarm, where each has a turn
    NEXT_ROUND = 8  # of planned work, where this one has no job for the turbine
    OUTPUT = 9  # an asset's output changes, or a cut of the grid does
    MENDED = 10  # no phase's own: that of any job whose fault has only to be closed


# These have one phase each, the first rows of the table, in this order.
UNSTATED = (Stage.VISIT, Stage.COMMISSION, Stage.CHANGE, Stage.NEXT_ROUND, Stage.OUTPUT)

# What a job needs, as bits. Beyond these flags, each bit is one transport with one size of crew.
ANY_TIME = 1  # it is looked at whenever it is ready, not only when a shift starts
NO_TURBINE = 2  # and even while a crew is at its turbine
ON_HIRE = 4  # its vessels have been asked for. Whatever clears this must withdraw the request
FLAG_BITS, CLASS_BITS = 3, 28  # in each word

# The order of the queue is that of keys. Each rank has a range of them, and these come first.
CUT_KEY = -(2**31) + 1
OFFICE_KEY, DESK_KEY, FIRST_CREWED_KEY = CUT_KEY + 1, CUT_KEY + 2, CUT_KEY + 3
NO_KEY = 2**31 - 2


@record
class Durations:
    """Lengths of time, one a row, in ticks."""

    fixed: Array  # [row]
    uncertain: Quantiles | None

    def at(self, row: Array, half: Array) -> Array:
        return take(self.fixed, row) if self.uncertain is None else self.uncertain.at(row, half)


class Transport(NamedTuple):
    """One kind of vessel, in one of its shifts, for one kind of work. Arrays are [transport]."""

    vessel: Array  # in the scenario's list
    hire: Array  # its row among the vessels that are called, or −1
    team: Array  # whose technicians it carries
    paid_by_use: Array  # so a further unit sails only when it must
    offshore: Array
    one_job: Array  # a unit takes one crew
    flies_back: Array  # it drops the crew and fetches it later
    stands_by: Array  # it is mobilised for a whole round of planned work
    counts_days: Array  # as days of use, which a called charter has done in advance
    round_the_clock: Array
    first_unit: Array
    end_unit: Array
    seats: Array
    max_crews: Array
    transfer: Array  # ticks
    hop: Array
    further_jobs: Array  # that a crew may take in a shift
    travel: Array  # ticks from the start of a trip to the start of work, for the first crew
    day_offset: Array  # ticks from midnight to the start of its day, if a shift can pass midnight
    hourly_rate: Array
    day_rate: Array
    waiting_hourly_rate: Array
    mission_rate: Array
    fuel_per_trip: Array


TRANSPORT_BITS = dict(
    vessel=8,
    hire=7,
    team=10,
    first_unit=16,
    end_unit=16,
    seats=16,
    max_crews=16,
    transfer=16,
    hop=16,
)


class PhaseRow(NamedTuple):
    """Arrays are [phase]. A job's phases lie in a row, and a job of whole days has one."""

    stage: Array
    is_first: Array
    is_last: Array
    is_planned: Array  # calendar work or a campaign
    stops_turbine: Array
    needs_spare: Array
    stocked: Array
    at_once: Array  # organisation starts at the failure, whatever the hour
    mode: Array
    task: Array  # its row among jobs, of which a turbine's tasks are the first
    technicians: Array  # rounded down
    mission: Array  # its row among missions, or among the legs of tows
    transports: tuple[Array, ...]  # of which any one will do; for a mission, all. −1 pads
    calls: Array  # as bits, the vessels that have to be called for it
    one_more: Array  # 16 random bits below this add a technician
    needs: tuple[Array, ...]  # by word
    needs_with_one_more: tuple[Array, ...]
    rules_out: tuple[Array, ...]  # needs that cannot be met either if its own cannot
    key_if_stopped: Array
    key_if_running: Array
    work_after: Array  # ticks, in the job's later phases
    parts_cost: Array
    holds: Array | None  # its asset stands from the first work until the job's end
    keeps_vessel: Array | None  # past its charter, once begun


PHASE_BITS = dict(stage=5, mode=16, task=16, technicians=16, mission=16, transports=16)


class Classes(NamedTuple):
    """The bits of `PhaseRow.needs`."""

    of_transport: Array  # [word, transport] all its bits
    last_key: Array  # [word, bit] no job with that need comes later in the queue
    # [word, team, technicians ashore] those that need more; the last column is for any number
    too_large: Array


@record
class Layers:
    """Each asset has a slot for a job in each layer, so no slot is ever short.

    Layer 0 is the asset's own: the job that has stopped it, or its next change. Work that waits
    behind a slot's job, such as a further round, is a count. Only the pool can run short.
    """

    pooled: int = static()  # so many follow layer 0
    replacement: int | None = static()
    finding: int | None = static()
    visit: int | None = static()
    output: int | None = static()
    first_planned: int = static()  # then one for each activity
    # For each: whether any of its jobs is looked at as it becomes ready, and not with a shift.
    woken: tuple[bool, ...] = static()
    served: tuple[range, ...] = static()  # for each activity, assets beyond which it has no job

    @property
    def count(self) -> int:
        return len(self.woken)

    @property
    def own(self) -> list[int]:
        """All but the pool's."""
        return [0, *range(1 + self.pooled, self.count)]

    def span(self, layer: int, assets: int) -> range:
        """The assets that can have a job in it."""
        activity = layer - self.first_planned
        return range(assets) if activity < 0 else self.served[activity]

    def is_pooled(self, layer: Array) -> Array:
        return (layer > 0) & (layer <= self.pooled)


@record
class Fleet:
    transports: Transport
    phases: PhaseRow
    classes: Classes
    charter_days: Array  # [transport, day of year] since a dated charter began, or −1
    charter_years: CharterYears | None
    closed: ClosedDays | None
    pace: Pace | None
    first_phase: Array  # [job]
    work: Durations  # [phase]
    organisation: Durations  # [phase]
    overrun: Quantiles | None  # [1] real over expected hours of split work
    # [transport + 1, day of year or 1] first hour | last hour << 8; the last row is the office's
    shifts: Array
    head_counts: Array  # [team, day of year]
    key_span: Array  # [] of one rank
    least_work: Array  # [] ticks: a crew does not sail for less
    wage_per_hour: Array  # []
    labour_per_day: Array  # [] for a crew
    labour_per_technician_day: Array  # []
    most_crews: Array  # [] out at once, for which there are enough units
    layers: Layers
    stages: frozenset[Stage] = static()  # those that any job can reach
    split_transports: int = static()  # the first so many serve split work
    has_listeners: bool = static()  # among those: offshore, so they take jobs as they come
    has_second_jobs: bool = static()
    has_fractions: bool = static()  # of technicians
    shortest_first: bool = static()
    has_passengers: bool = static()  # crews with one job of split work in their shift
    # No result depends on these. A farm that needs more says so, and is run again.
    units: int = static()
    crews: int = static()  # rows for those that are not passengers
    turns: int = static()  # jobs offered in one step, at least two

    @property
    def has_holds(self) -> bool:
        return bool(self.stages & {Stage.MISSION, Stage.DAYS, Stage.VISIT, Stage.TOW})


class Need(NamedTuple):
    """One vessel's part in a mission; the first carries the crew.

    Arrays are [mission, period, need], and times count from the midnight before the mission.
    """

    start: Array
    end: Array
    travel: Array  # ticks by state
    working: Array
    standby: Array
    overnight: Array
    paid: Array  # ticks at the working rate
    trips: Array
    working_days: Array


@record
class Missions:
    """Work that cannot be interrupted, laid out over working days for each period."""

    period: Array  # [day of year] its month, or the part of it with one speed limit
    work_starts: Array  # [mission, period]
    work_ends: Array  # [mission, period]
    crew_time: Array  # [mission, period] ticks
    crew_days: Array  # [mission, period]
    days_to_window: Array  # [mission, day of record] until its whole profile is workable
    windows_before: Array  # [mission, day of record] a running count of such days
    needs: Need

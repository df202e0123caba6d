"""The shared resources: what there is (`Fleet`), and what has been booked (`Books`)."""

from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax

from windkeep_kernels.arrays import floats, ints, record, settle, static, take
from windkeep_kernels.clocks import DAY, HOUR, Lanes, day_of, day_of_year
from windkeep_kernels.draws import Quantiles, Stream
from windkeep_kernels.entries import Entry
from windkeep_kernels.fleet import hours
from windkeep_kernels.fleet.calendar import Calendar
from windkeep_kernels.fleet.hire import Engagement, Hires, Unit
from windkeep_kernels.fleet.spares import Spares, Stock
from windkeep_kernels.fleet.task import Durations, Phase, Stage, Task
from windkeep_kernels.fleet.vessels import Vessel
from windkeep_kernels.fleet.windows import Doubt, Windows
from windkeep_kernels.ledger import Accounts, Ledger
from windkeep_kernels.logistics.day_jobs import DayJobs
from windkeep_kernels.turbine import Model


class Need(NamedTuple):
    """One vessel's part in an unsplit mission; the first carries the crew.

    Arrays are [mission, season, need], and times count from the midnight before the mission.
    """

    vessel: Array  # a row of the fleet's `vessels`, or −1 where a mission has fewer needs
    start: Array
    end: Array
    travel: Array  # ticks by state
    working: Array
    standby: Array
    overnight: Array
    paid: Array  # ticks at the working rate
    trips: Array
    working_days: Array


class Missions(NamedTuple):
    """Work that cannot be interrupted, laid out over working days for each season's shift."""

    season: Array  # [day of year]
    work_starts: Array  # [mission, season]
    work_ends: Array  # [mission, season]
    crew_time: Array  # [mission, season] ticks
    crew_days: Array  # [mission, season]
    days_to_window: Array  # [mission, day of record] until its whole profile is workable
    needs: Need
    hours: Array  # [mission, season, need, day] to book, from the day before the mission
    longest_days: Array  # [] of those; the rest is padding


@record
class Fleet:
    vessels: Vessel
    phases: Phase
    organisation: Durations  # [phase]
    overrun: Quantiles | None  # [1] real over expected hours of split work
    calendar: Calendar
    shifts: Array  # [vessel + 1, day of year] working hours; the last row is the farm's own
    weather: Windows | Doubt
    hires: Hires | None
    spares: Spares | None
    missions: Missions | None
    # For visits and jobs of whole days:
    day_job_rows: Array  # [vessel] its row in `vessels`
    fallback: Array | None  # [vessel set, vessel] that set without that vessel, or −1
    visit_crew: Array  # []
    least_work: Array  # [] ticks: a crew does not sail for less
    wage_per_hour: Array  # []
    labour_per_day: Array  # [] for a crew
    labour_per_technician_day: Array  # []
    rivalries: int = static()  # more than any `Phase.rivals`
    stages: frozenset[Stage] = static()  # those that any job can reach

    def shift(self, vessel: Array | int, day: Array) -> Array:
        """The working hours of a vessel of the scenario's list, or with −1 of the farm."""
        row = jnp.where(jnp.asarray(vessel) < 0, len(self.shifts) - 1, vessel)
        return take(self.shifts, row * 365 + day_of_year(day))

    def day_start(self, vessel: Array | int, day: Array) -> Array:
        return settle(day * DAY + hours.first(self.shift(vessel, day)) * HOUR)

    def next_day_start(self, vessel: Array | int, time: Array) -> Array:
        """The first start of a working day at or after `time`."""
        day = day_of(time)
        return self.day_start(vessel, day + ints(self.day_start(vessel, day) < time))

    def labour(self, technicians: Array, ticks: Array, days: Array) -> tuple[Array, Array]:
        """A crew's hours and its pay."""
        person_hours = floats(technicians) * floats(ticks) / HOUR
        per_day = self.labour_per_day + floats(technicians) * self.labour_per_technician_day
        return person_hours, person_hours * self.wage_per_hour + floats(days) * per_day


class Site(NamedTuple):
    """What stays the same throughout a batch of lifetimes."""

    model: Model
    fleet: Fleet
    lanes: Lanes
    windows: Windows

    @property
    def accounts(self) -> Accounts:
        return self.model.accounts

    @property
    def day_jobs(self) -> DayJobs:
        assert isinstance(self.model.logistics, DayJobs)
        return self.model.logistics

    @property
    def has_preventive_work(self) -> bool:
        return bool(self.model.upkeep.policy or self.model.upkeep.replacement)

    @property
    def end_of_life(self) -> Array:
        return self.model.end_of_life


class Books(NamedTuple):
    task: Task
    stream: Stream  # of the task's asset
    held: Engagement
    bookings: Array
    # [lane·rivalry, 2] Bookings only grow, so days once found full for a crew stay so. This is
    # the latest stretch of them, which saves each job in a backlog from trying every one.
    full_days: Array
    units: Unit | None
    stock: Stock | None
    ledger: Ledger

    @staticmethod
    def blank(site: Site) -> "Books":
        fleet, like = site.fleet, site.lanes.origin_hour
        return Books(
            task=Task.idle(like),
            stream=site.lanes.farm_stream,
            held=Engagement.none(like),
            bookings=fleet.calendar.blank(len(like)),
            full_days=jnp.zeros((len(like) * fleet.rivalries, 2), jnp.int32),
            units=None if fleet.hires is None else fleet.hires.none_yet(len(like)),
            stock=None if fleet.spares is None else fleet.spares.full_stock(len(like)),
            ledger=site.accounts.open(site.lanes),
        )

    def posted(self, site: Site, *entries: Entry) -> "Books":
        """Several entries must have one shape. A loop then compiles the accounts once for all."""

        def post(ledger: Ledger, entry: Entry) -> tuple[Ledger, None]:
            return site.accounts.post(ledger, site.lanes, entry), None

        if len(entries) == 1:
            return self._replace(ledger=post(self.ledger, entries[0])[0])
        stacked = jax.tree.map(lambda *values: jnp.stack(values), *entries)
        return self._replace(ledger=lax.scan(post, self.ledger, stacked)[0])

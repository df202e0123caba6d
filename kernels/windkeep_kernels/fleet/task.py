"""The job that a lane is booking, and the tables that describe jobs."""

from enum import IntEnum
from typing import NamedTuple

import jax.numpy as jnp
from jax import Array

from windkeep_kernels.arrays import floats, ints, record, settle, take
from windkeep_kernels.clocks import HOUR
from windkeep_kernels.draws import Quantiles
from windkeep_kernels.entries import NONE, Entry
from windkeep_kernels.fleet.rows import choose
from windkeep_kernels.ledger import Accounts
from windkeep_kernels.vocabulary import VESSEL_USE, Kind


class Stage(IntEnum):
    """What a lane does next. Those from HIRE on are dear and rare, so lanes queue for them."""

    IDLE = 0
    OPEN = 1  # organise a phase
    SPLIT = 2  # try one day of work that can be interrupted
    REMOTE = 3
    DAYS = 4  # make one trip of a job of whole days
    CLOSE = 5
    DONE = 6  # the farm's life is over
    HIRE = 7  # call, join or release a vessel for split work
    MISSION = 8  # book work that cannot be interrupted
    GATHER = 9  # see whether enough requests have gathered to call a charter
    VISIT = 10
    STAND_DOWN = 11  # pay for the stay of the vessels mobilised for a round of planned work


@record
class Durations:
    """Lengths of time, one a row, in ticks."""

    fixed: Array  # [row]
    uncertain: Quantiles | None

    def at(self, row: Array, half: Array) -> Array:
        return take(self.fixed, row) if self.uncertain is None else self.uncertain.at(row, half)


class Phase(NamedTuple):
    """Arrays are [phase]. A job's phases lie in a row."""

    stage: Array  # the first after OPEN and GATHER
    is_last: Array
    needs_spare: Array
    gathers: Array  # the row among called vessels of one that awaits several requests, or −1
    work: Array  # ticks
    technicians: Array
    vessel: Array  # that carries the crew: a row of the fleet's `vessels`
    rivals: Array  # phases with one number want the same of the calendar
    mission: Array  # its row among unsplit missions


class Task(NamedTuple):
    """Arrays are [lane]. Time from `since` to `now` is not yet in the ledger."""

    stage: Array
    kind: Array  # of its next entry
    asset: Array  # a turbine, or past those an item of the balance of plant
    mode: Array
    job: Array
    phase: Array
    stops_turbine: Array
    from_stock: Array  # it follows a failure
    runs_meanwhile: Array  # the turbine is down only while it is worked on
    booked_ahead: Array  # so its vessel needs no time to come
    requested: Array
    parts_cost: Array  # not yet paid
    since: Array
    now: Array
    logistics: Array  # of that time, the waits; the rest is work
    weather: Array
    resources: Array
    organised: Array
    spare_ready: Array
    remaining: Array  # ticks of the phase's work, or expected days
    actual_days: Array
    begun: Array
    finished: Array

    @staticmethod
    def idle(like: Array) -> "Task":
        zero, no = jnp.zeros(like.shape, jnp.int32), jnp.zeros(like.shape, bool)
        task = Task._make([zero] * len(Task._fields))
        flags = (
            "stops_turbine",
            "from_stock",
            "runs_meanwhile",
            "booked_ahead",
            "begun",
            "finished",
        )
        return task._replace(parts_cost=floats(zero), **dict.fromkeys(flags, no))

    @staticmethod
    def nothing_for(asset: Array, now: Array) -> "Task":
        """A task that only puts `asset` back in the queue."""
        task = Task.idle(now)._replace(asset=asset, requested=now, since=now, now=now)
        return task._replace(stage=task.stage + Stage.CLOSE)

    @property
    def is_cut_off(self) -> Array:
        """By the end of life, with waits still to enter."""
        return self.at(Stage.CLOSE) & (self.since < self.now)

    def at(self, *stages: Stage) -> Array:
        here = self.stage == stages[0]
        for stage in stages[1:]:
            here |= self.stage == stage
        return here

    def moved(self, where: Array, stage: Stage | Array) -> "Task":
        return self._replace(stage=jnp.where(where, stage, self.stage))

    def waited(self, cause: str, until: Array, where: Array) -> "Task":
        """Pass the time to `until`, if that is still to come, for one of the three causes."""
        ticks = settle(jnp.where(where, jnp.maximum(until - self.now, 0), 0))
        return self._replace(now=self.now + ticks, **{cause: getattr(self, cause) + ticks})

    def phase_done(self, where: Array, is_last: Array) -> "Task":
        task = self.moved(where, jnp.where(is_last, Stage.CLOSE, Stage.OPEN))
        return task._replace(
            phase=self.phase + ints(where & ~is_last), finished=self.finished | (where & is_last)
        )

    def entered(
        self, accounts: Accounts, where: Array, finishes: Array, pays: Array
    ) -> tuple["Task", Entry]:
        """Move the time not yet accounted for into an entry, with the parts where it `pays`."""
        end = jnp.where(where, self.now, self.since)
        waits = {
            cause: jnp.where(where, getattr(self, cause), 0)
            for cause in ("logistics", "weather", "resources")
        }
        entry = Entry(
            kind=jnp.where(where, self.kind, Kind.NOTHING),
            mode=self.mode,
            vessel=jnp.full_like(end, NONE),
            start=self.since,
            end=settle(end),
            vessel_days=jnp.zeros_like(self.parts_cost),
            downtime=waits | {"work": end - self.since - sum(waits.values())},
            cost={"parts": jnp.where(where & pays, self.parts_cost, 0)},
            counts={
                "failures": where & (self.kind == Kind.FAILURE),
                "unfinished_jobs": (self.since < accounts.last)
                & (end + ints(~finishes) > accounts.last),
                "jobs_open_at_midlife": (self.since < accounts.midlife) & (end >= accounts.midlife),
            },
            turbine=self.asset,
            requested=self.requested,
            stopped=self.stops_turbine,
        )
        zero = jnp.zeros_like(end)
        cleared = self._replace(
            kind=zero + Kind.RESUMED,
            parts_cost=jnp.where(pays, 0, self.parts_cost),
            since=self.now,
            logistics=zero,
            weather=zero,
            resources=zero,
        )
        return choose(where, cleared, self), entry

    def vessel_entry(
        self, where: Array, vessel: Array, start: Array, end: Array, **amounts: Array
    ) -> Entry:
        """A vessel's time on this job's account. `amounts` are costs and names of VESSEL_USE.

        All such entries have one shape, so that several can be posted in a loop.
        """
        zero = jnp.zeros(where.shape, jnp.float32)

        def amount(name: str) -> Array:
            return jnp.where(where, amounts.get(name, zero), zero)

        return Entry(
            kind=jnp.where(where, Kind.VESSEL, Kind.NOTHING),
            mode=self.mode,
            vessel=vessel,
            start=jnp.where(where, start, 0),
            end=jnp.where(where, end, 0),
            vessel_days=amount("days"),
            downtime={},
            cost={"vessels": amount("cost"), "mobilisation": amount("mobilisation_cost")},
            counts={},
            turbine=self.asset,
            requested=self.requested,
            stopped=jnp.zeros_like(where),
            vessel_use={name: amount(name) for name in VESSEL_USE},
        )


def in_hours(ticks: Array) -> Array:
    return floats(ticks) / HOUR


def only_working(entry: Entry, start: Array, end: Array, works: Array) -> Entry:
    """The entry of planned work, for which the turbine runs while the job waits."""
    end = jnp.where(works, end, start)
    waits = dict.fromkeys(entry.downtime, jnp.zeros_like(start))
    return entry._replace(start=start, end=end, downtime=waits | {"work": end - start})

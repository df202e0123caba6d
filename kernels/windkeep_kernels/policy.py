"""Looking for damage: when is a turbine visited, and which modes are inspected?"""

from typing import NamedTuple

import jax.numpy as jnp
from jax import Array, lax

from windkeep_kernels.arrays import fold, ints, record, row_numbers, settle, static, take
from windkeep_kernels.clocks import DAY, NEVER, Lanes, day_of, day_of_year, into_period, time_after
from windkeep_kernels.draws import Purpose, Quantiles, exponential, uniform
from windkeep_kernels.entries import Looks
from windkeep_kernels.failures.process import AlarmLevels, Change, Inspection
from windkeep_kernels.reviews import Beliefs, Reviews
from windkeep_kernels.tasks import Inspected
from windkeep_kernels.vocabulary import ALARMED_ROW, Reason


class PolicyState(NamedTuple):
    inspection_due: Array  # [lane]
    alarm_due: Array  # [lane]
    last_visit: Array  # [lane]
    visits: Array  # [lane]
    alarmed: Array | None  # [mode, lane]
    ran_until: Array | None  # [lane] kept only if inspections are skipped during an outage
    false_alarm: Array | None  # [mode, lane] when the next one comes, or came
    beliefs: Beliefs | None

    @property
    def due(self) -> Array:
        """Of a visit that no review has called."""
        due = jnp.minimum(self.inspection_due, self.alarm_due)
        if self.false_alarm is None:
            return due
        return jnp.minimum(due, fold(jnp.minimum, self.false_alarm))


class Attendance(NamedTuple):
    """What a crew at a turbine does."""

    agenda: PolicyState  # afterwards, but for what it finds
    inspection: Inspection
    false_alarms: Array | None  # [mode, lane] that it checks, and pays for as inspections
    looks: Looks  # as yet without their findings


@record
class Season:
    """The months to which periodic inspections are put off. Tables are [mode, day of year]."""

    days_until: Array  # the season's next day
    days_since: Array  # its latest

    def earliest(self, mode: Array, time: Array) -> Array:
        """The first moment of the season at or after `time`."""
        day = day_of(time)
        wait = take(self.days_until, mode * 365 + day_of_year(day))
        return jnp.where(wait > 0, jnp.minimum((day + wait) * DAY, NEVER), time)

    def latest(self, mode: Array, time: Array) -> Array:
        """The last one at or before it. All that fell due by then has been let through."""
        day = day_of(time)
        since = take(self.days_since, mode * 365 + day_of_year(day))
        return jnp.where(since > 0, jnp.maximum((day - since + 1) * DAY - 1, 0), time)


@record
class Policy:
    """Periodic inspection, condition monitoring and reviews of risk, each set per mode."""

    interval: Array | None  # [mode, 1] ticks, or NEVER
    season: Season | None
    alarm_level: Array | None  # [mode, 1] 1 where a mode is not monitored
    sensor_miss: Array | None  # [mode, 1] the chance that a component never raises its alarm
    false_alarm_ticks: Array | None  # [mode, 1] the mean time to the next
    reviews: Reviews | None
    repair_threshold: Array  # [mode, 1]
    detection_ceiling: Array  # [mode, 1]
    detection_scale: Quantiles  # [mode]
    inspection_cost: Array  # [mode, 1]
    seen_at_failure: Array | None  # [failed mode, mode] inspected while that failure is mended
    failure_waits: Array | None  # [mode] the interval whose end a failure waits for, or 1 tick
    findings_need_a_job: bool = static()
    skip_overdue: bool = static()

    @property
    def interrupts(self) -> bool:
        """Whether a turbine's next change can be something other than a failure."""
        return self.alarm_level is not None or self.reviews is not None

    def start(self, lanes: Lanes) -> PolicyState:
        zero = jnp.zeros_like(lanes.turbine)
        return PolicyState(
            inspection_due=self._next_inspection(zero),
            alarm_due=zero + NEVER,
            last_visit=zero,
            visits=zero,
            alarmed=None if self.alarm_level is None else self._no_mode(zero),
            ran_until=zero if self.skip_overdue else None,
            false_alarm=self._next_false_alarm(lanes, zero, zero),
            beliefs=None if self.reviews is None else self.reviews.start(lanes),
        )

    def watch(self, agenda: PolicyState, lanes: Lanes, fitted: Array) -> AlarmLevels | None:
        """`fitted` [mode, lane] numbers the components, each of which its sensor may miss."""
        if self.alarm_level is None or agenda.alarmed is None:
            return None
        active = ~agenda.alarmed & (self.alarm_level < 1)
        if self.sensor_miss is not None:
            luck = lanes.stream.draw(Purpose.SENSOR, self._modes, fitted)
            active = settle(active & (uniform(luck.first) > self.sensor_miss))
        return AlarmLevels(self.alarm_level, active)

    def run(self, agenda: PolicyState, now: Array, until: Array) -> PolicyState:
        """Drop the inspections that fell in the outage that ends `now`, if those are skipped."""
        if agenda.ran_until is None:
            return agenda
        missed = (agenda.ran_until <= agenda.inspection_due) & (agenda.inspection_due < now)
        return agenda._replace(
            inspection_due=jnp.where(missed, self._next_inspection(now - 1), agenda.inspection_due),
            last_visit=jnp.where(missed, now - 1, agenda.last_visit),
            ran_until=until,
        )

    def after_change(self, agenda: PolicyState, change: Change, where: Array) -> PolicyState:
        """Raise an alarm, or forget what was known of a mode that has failed."""
        if not self.interrupts:
            return agenda
        changed = self._modes == settle(jnp.where(where, change.mode, -1))[None]
        if self.reviews is not None and agenda.beliefs is not None:
            failed = changed & change.is_failure[None]
            agenda = agenda._replace(beliefs=self.reviews.after_renewal(agenda.beliefs, failed))
        if agenda.alarmed is None:
            return agenda
        new = changed & settle(~change.is_failure)[None]
        alarmed, calls = settle(new | (~changed & agenda.alarmed)), where & ~change.is_failure
        # A repair may leave the level crossed, and visits may be instant: allow one a day.
        rested = jnp.maximum(change.time, jnp.where(agenda.visits > 0, agenda.last_visit + DAY, 0))
        if self.reviews is not None and agenda.beliefs is not None:
            agenda = agenda._replace(beliefs=self.reviews.after_alarm(agenda.beliefs, new, rested))
            calls = fold(jnp.logical_or, self._unreviewed(new))
        raised = jnp.where(calls, rested, NEVER)
        return self._with_alarms(agenda, alarmed, jnp.minimum(agenda.alarm_due, raised))

    def after_look(self, agenda: PolicyState, look: Inspection, damage: Array) -> PolicyState:
        if self.reviews is None or agenda.beliefs is None:
            return agenda
        return agenda._replace(beliefs=self.reviews.after_look(agenda.beliefs, look.where, damage))

    def after_mending(self, agenda: PolicyState, mended: Array) -> PolicyState:
        if self.reviews is not None and agenda.beliefs is not None:
            agenda = agenda._replace(beliefs=self.reviews.after_renewal(agenda.beliefs, mended))
        if agenda.alarmed is None:
            return agenda
        return self._with_alarms(agenda, settle(agenda.alarmed & ~mended), agenda.alarm_due)

    def visit(self, agenda: PolicyState, lanes: Lanes, now: Array, where: Array) -> Attendance:
        """Inspect what is due, alarmed or worth a look, and check the false alarms."""
        reasons, due, checked = {}, agenda.due, None
        if self.interval is not None:
            until, since = self._let_through(now), self._let_through(agenda.last_visit)
            reasons[Reason.INTERVAL] = settle(into_period(until, self.interval)) < until - since
        if agenda.alarmed is not None:
            reasons[Reason.ALARM] = self._unreviewed(agenda.alarmed)
        visits = agenda.visits + ints(where)
        false_alarm, following = agenda.false_alarm, self._next_false_alarm(lanes, now, visits)
        if false_alarm is not None and following is not None:
            checked = settle(where[None] & (false_alarm <= now[None]))
            false_alarm = jnp.where(checked, following, false_alarm)
        agenda = agenda._replace(
            inspection_due=jnp.where(where, self._next_inspection(now), agenda.inspection_due),
            alarm_due=jnp.where(where, NEVER, agenda.alarm_due),
            last_visit=jnp.where(where, now, agenda.last_visit),
            visits=visits,
            false_alarm=false_alarm,
        )
        attendance = self._attendance(agenda, now, where[None], reasons, checked, None)
        if agenda.beliefs is not None:
            due = jnp.minimum(due, agenda.beliefs.called)
        return attendance._replace(
            looks=attendance.looks._replace(due=jnp.where(where, jnp.minimum(due, now), 0))
        )

    def at_failure(self, agenda: PolicyState, now: Array, mode: Array, where: Array) -> Attendance:
        """Inspect what the crew that mends `mode` [lane] can reach. The schedule stays as it is."""
        assert self.seen_at_failure is not None
        modes = self._modes
        reached = take(self.seen_at_failure, mode[None] * len(modes) + modes) & where[None]
        agenda = agenda._replace(visits=agenda.visits + ints(where))
        reasons = {Reason.AT_FAILURE: self._unreviewed(reached)}
        return self._attendance(
            agenda, now, reached, reasons, None, (modes == mode[None]) & where[None]
        )

    def account_of(self, attendance: Attendance, damage: Array) -> Inspected:
        """`damage` [mode, lane] is what its inspection detected."""
        paid, counts = attendance.inspection.where, {}
        if attendance.false_alarms is not None:
            paid |= attendance.false_alarms
            counts["false_alarms"] = fold(jnp.add, ints(attendance.false_alarms))
        return Inspected(
            cost=fold(jnp.add, jnp.where(paid, self.inspection_cost, 0)),
            counts=counts | {"inspections": fold(jnp.add, ints(paid))},
            looks=attendance.looks._replace(damage=damage),
        )

    def unnoticed_ticks(self, now: Array, mode: Array) -> Array:
        """How long a failure of `mode` [lane] stands before it is attended to."""
        assert self.failure_waits is not None
        interval = take(self.failure_waits, mode)
        if self.season is None:
            return lax.rem(interval - lax.rem(now, interval), interval)
        past = self.season.latest(mode, jnp.maximum(now - 1, 0))
        due = self.season.earliest(mode, past - lax.rem(past, interval) + interval)
        return jnp.where(interval > 1, due - now, 0)

    @property
    def _modes(self) -> Array:
        return row_numbers(len(self.repair_threshold))

    def _no_mode(self, like: Array) -> Array:
        return jnp.zeros((len(self.repair_threshold), like.shape[-1]), bool)

    def _unreviewed(self, modes: Array) -> Array:
        """Those of `modes` [mode, lane] that are not left to the reviews."""
        if self.reviews is None:
            return modes
        return self.reviews.among_modes(self.reviews.of_parts(self._no_mode(modes)), modes)

    def _attendance(
        self,
        agenda: PolicyState,
        now: Array,
        reached: Array,
        reasons: dict[Reason, Array],
        false_alarms: Array | None,
        failed: Array | None,
    ) -> Attendance:
        """Of the modes `reached` [mode or 1, lane]: those with `reasons`, or worth a look."""
        none, threshold = self._no_mode(now), self.repair_threshold
        worth, reached = jnp.zeros(none.shape, jnp.float32), reached | none
        if (reviews := self.reviews) is not None and (beliefs := agenda.beliefs) is not None:
            own, came = reviews.worth(beliefs, now), fold(jnp.logical_or, reviews.of_parts(reached))
            alarmed = (own > 0) & (beliefs.row == ALARMED_ROW)
            reasons = reasons | {
                Reason.RISK: reviews.among_modes(own > 0, none),
                Reason.RISK_AFTER_ALARM: reviews.among_modes(alarmed, none),
            }
            threshold = reviews.among_modes(reviews.thresholds(now), threshold)
            if beliefs.called_worth is not None:
                own = jnp.where((beliefs.called < NEVER)[None], beliefs.called_worth, own)
            worth = jnp.where(reached, reviews.among_modes(own, worth), 0)
            agenda = agenda._replace(beliefs=reviews.answered(beliefs, now, came))
        inspected = settle(fold(jnp.logical_or, [none, *reasons.values()]) & reached)
        if false_alarms is not None:
            reasons = {Reason.FALSE_ALARM: false_alarms} | reasons
        reason = ints(none)
        for code, modes in reasons.items():
            reason = jnp.where(modes & reached, code, reason)
        detection = self.detection_ceiling, self.detection_scale
        inspection = Inspection(now, inspected, failed, threshold, *detection)
        looks = Looks(jnp.zeros_like(now), reason, worth, jnp.zeros_like(worth))
        return Attendance(agenda, inspection, false_alarms, looks)

    def _let_through(self, now: Array) -> Array:
        """The time [mode or 1, lane] up to which periodic inspections have fallen due."""
        return now[None] if self.season is None else self.season.latest(self._modes, now[None])

    def _next_inspection(self, now: Array) -> Array:
        """Inspections stay on their grid whatever the delays, so overdue ones merge."""
        if self.interval is None:
            return jnp.full_like(now, NEVER)
        past = self._let_through(now)
        wait = self.interval - settle(into_period(past, self.interval))
        if self.season is None:
            return now + fold(jnp.minimum, wait)
        return fold(jnp.minimum, self.season.earliest(self._modes, past + wait))

    def _next_false_alarm(self, lanes: Lanes, now: Array, visits: Array) -> Array | None:
        if self.false_alarm_ticks is None:
            return None
        luck = exponential(lanes.stream.draw(Purpose.FALSE_ALARM, self._modes, visits).first)
        return time_after(now[None] + 1, self.false_alarm_ticks * luck)

    def _with_alarms(self, agenda: PolicyState, alarmed: Array, due: Array) -> PolicyState:
        due = jnp.where(fold(jnp.logical_or, self._unreviewed(alarmed)), due, NEVER)
        return agenda._replace(alarm_due=due, alarmed=alarmed)

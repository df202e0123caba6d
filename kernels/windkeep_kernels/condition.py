"""One turbine's condition, and the steps that change it. They know nothing of any logistics.

A loop looks ahead, chooses when to stop, and then calls `advance`, and `attend` if visitors have
come. Lanes that take no part in a step are left as they were.
"""

from typing import NamedTuple

import jax.numpy as jnp
from jax import Array

from windkeep_kernels.arrays import record, settle, smallest, take
from windkeep_kernels.clocks import Lanes
from windkeep_kernels.failures.process import Change
from windkeep_kernels.failures.wear import Wear, WearState
from windkeep_kernels.policy import Attendance, Policy, PolicyState
from windkeep_kernels.replacement import VISIT, Replacement, ReplacementState
from windkeep_kernels.reviews import Calls
from windkeep_kernels.sensor_bills import SensorBills
from windkeep_kernels.tasks import Findings, TaskTable, WorkRequest


class Condition(NamedTuple):
    """Every leaf is a 32-bit or bool array with lanes last."""

    wear: WearState
    agenda: PolicyState | None
    schedule: ReplacementState | None


class ReplacementDue(NamedTuple):
    """The next planned replacement. Arrays are [lane]."""

    time: Array
    mode: Array
    task: Array
    half: Array  # 16 random bits for its length


class NextEvents(NamedTuple):
    """What lies ahead if the turbine keeps running. What is due may be overdue."""

    change: Change
    visit_due: Array | None  # [lane]
    replacement: ReplacementDue | None
    calls: Calls | None = None  # of the next few reviews
    only_review: Array | None = None  # [lane] the change is no mode's: it is the end of `calls`


@record
class Maintenance:
    """How a turbine wears, and the policies that look after it."""

    wear: Wear
    policy: Policy | None
    replacement: Replacement | None
    tasks: TaskTable
    sensor_bills: SensorBills | None

    def start(self, lanes: Lanes) -> Condition:
        return Condition(
            self.wear.start(lanes),
            None if self.policy is None else self.policy.start(lanes),
            None if self.replacement is None else self.replacement.start(lanes),
        )

    def look_ahead(self, condition: Condition, lanes: Lanes, now: Array) -> NextEvents:
        """For a turbine that runs from `now`. This uses up no draws."""
        wear, agenda, schedule = condition
        watch = visit_due = due = None
        if self.policy is not None and agenda is not None:
            watch = self.policy.watch(agenda, lanes, wear.renewals)
            visit_due = self.policy.run(agenda, now, now).due
        if self.replacement is not None and schedule is not None:
            time, mode = smallest(self.replacement.due(schedule, now))
            task = take(self.tasks.planned[:, 0], mode)
            due = ReplacementDue(time, mode, task, self.wear.job_bits(wear, lanes, mode))
        change = self.wear.next_change(wear, lanes, now, watch)
        reviews = None if self.policy is None else self.policy.reviews
        if reviews is None or agenda is None or agenda.beliefs is None or visit_due is None:
            return NextEvents(change, visit_due, due)
        calls = reviews.look_ahead(agenda.beliefs, lanes, now)
        only_review = settle(calls.ends < change.time)
        time = settle(jnp.minimum(calls.ends, change.time))
        change = Change(time, change.mode, change.is_failure & ~only_review)
        return NextEvents(change, jnp.minimum(visit_due, calls.due), due, calls, only_review)

    def advance(
        self,
        condition: Condition,
        lanes: Lanes,
        outlook: NextEvents,
        now: Array,
        until: Array,
        changed: Array,
        replaced: Array,
    ) -> tuple[Condition, WorkRequest]:
        """Run from `now` to `until`, and there apply the outlook's change or begin its replacement,
        in the lanes so marked. A lane that stands still has `until` equal to `now`."""
        (wear, agenda, schedule), change, policy = condition, outlook.change, self.policy
        failed = settle(changed & change.is_failure)
        wear = self.wear.run(wear, lanes, now, until)
        wear, half = self.wear.mend_failure(wear, lanes, until, change.mode, failed)
        delay = self._delay(until, change.mode, failed)
        request = WorkRequest(failed, None, change.mode, change.mode, half, delay, None)

        if self.replacement is not None and schedule is not None:
            renewed = self.replacement.renewed_by(change.mode, failed)
            schedule = self.replacement.run(schedule, now, until)
            schedule = self.replacement.after_mending(schedule, until, renewed)
        if policy is not None and agenda is not None:
            if policy.reviews is not None:
                assert agenda.beliefs and outlook.calls and outlook.only_review is not None
                moves = (until > now) | changed | replaced
                beliefs = policy.reviews.run(
                    agenda.beliefs, lanes, outlook.calls, now, until, moves
                )
                agenda, changed = agenda._replace(beliefs=beliefs), changed & ~outlook.only_review
            agenda = policy.after_change(policy.run(agenda, now, until), change, changed)
        condition, findings = Condition(wear, agenda, schedule), None

        if policy is not None and agenda is not None and policy.seen_at_failure is not None:
            attendance = policy.at_failure(agenda, until, change.mode, failed)
            condition, findings = self._inspect(condition, lanes, attendance)
        if (due := outlook.replacement) is not None:
            request = request._replace(
                planned=replaced,
                mode=jnp.where(replaced, due.mode, request.mode),
                task=settle(jnp.where(replaced, due.task, request.task)),
                half=jnp.where(replaced, due.half, request.half),
            )
            condition, findings = self._replace(
                condition, lanes, until, request.task, replaced, request.made, findings
            )
        return condition, request._replace(findings=findings)

    def attend(
        self, condition: Condition, lanes: Lanes, now: Array, where: Array
    ) -> tuple[Condition, Findings]:
        """A visit to a turbine that has been advanced to `now`: inspect, and mend what is found.

        The findings need a job of their own if the policy says so.
        """
        assert self.policy is not None and condition.agenda is not None
        attendance = self.policy.visit(condition.agenda, lanes, now, where)
        condition, findings = self._inspect(condition, lanes, attendance)
        if self.replacement is None or self.replacement.window is None:
            return condition, findings
        task, planned = jnp.full_like(now, VISIT), jnp.zeros_like(where)
        return self._replace(condition, lanes, now, task, planned, where, findings)

    def renew(self, condition: Condition, lanes: Lanes, now: Array, where: Array) -> Condition:
        """Leave the modes `where` [mode, lane] as new, along with some other repair."""
        wear, _ = self.wear.replace(condition.wear, lanes, now, where)
        return self._after_mending(condition._replace(wear=wear), now, where)

    def _delay(self, now: Array, mode: Array, failed: Array) -> Array | None:
        delays = [] if self.tasks.lead_ticks is None else [take(self.tasks.lead_ticks, mode)]
        if self.policy is not None and self.policy.failure_waits is not None:
            delays.append(self.policy.unnoticed_ticks(now, mode))
        return settle(jnp.where(failed, sum(delays), 0)) if delays else None

    def _inspect(
        self, condition: Condition, lanes: Lanes, attendance: Attendance
    ) -> tuple[Condition, Findings]:
        assert self.policy is not None and condition.agenda is not None
        look, number = attendance.inspection, condition.agenda.visits
        wear, stages, half, damage = self.wear.inspect(condition.wear, lanes, look, number)
        account = self.policy.account_of(attendance, damage)
        findings = Findings(stages > 0, self.tasks.undoing(stages), half, account)
        agenda = self.policy.after_look(attendance.agenda, look, damage)
        condition = Condition(wear, agenda, condition.schedule)
        return self._after_mending(condition, look.now, findings.mended), findings

    def _replace(
        self,
        condition: Condition,
        lanes: Lanes,
        now: Array,
        task: Array,
        planned: Array,
        present: Array,
        found: Findings | None,
    ) -> tuple[Condition, Findings]:
        """Add replacements to what has been `found`."""
        assert self.replacement is not None and condition.schedule is not None
        where = self.replacement.wanted(condition.schedule, now, task, planned, present)
        if found is not None:
            where &= ~found.mended
        wear, half = self.wear.replace(condition.wear, lanes, now, where)
        condition = self._after_mending(condition._replace(wear=wear), now, where)
        tasks = self.tasks.planned[:, :1]
        if found is None:
            return condition, Findings(where, tasks, half, None)
        return condition, found._replace(
            mended=found.mended | where,
            task=jnp.where(where, tasks, found.task),
            half=jnp.where(where, half, found.half),
        )

    def _after_mending(self, condition: Condition, now: Array, mended: Array) -> Condition:
        wear, agenda, schedule = condition
        if self.policy is not None and agenda is not None:
            agenda = self.policy.after_mending(agenda, mended)
        if self.replacement is not None and schedule is not None:
            schedule = self.replacement.after_mending(schedule, now, mended)
        return Condition(wear, agenda, schedule)

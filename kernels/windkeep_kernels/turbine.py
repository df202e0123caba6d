"""The event loop for turbines that share nothing but the weather: one turbine a lane."""

from typing import NamedTuple

import jax.numpy as jnp
from jax import Array, lax

from windkeep_kernels.arrays import floats, fold, ints, record, row_numbers, settle, smallest
from windkeep_kernels.clocks import NEVER, Lanes
from windkeep_kernels.compiling import compiled
from windkeep_kernels.failures.wear import Wear, WearState
from windkeep_kernels.ledger import Accounts, Ledger
from windkeep_kernels.logistics.day_jobs import DayJobs, Job
from windkeep_kernels.policy import Agenda, Policy

# A visit looks at every mode and costs several ordinary steps, so lanes queue for it until this
# share of those still alive are waiting. Results do not depend on it.
_VISIT_QUORUM = 0.5


@record
class Model:
    wear: Wear
    policy: Policy | None
    logistics: DayJobs
    accounts: Accounts
    end_of_life: Array  # [] a midnight


class Turbine(NamedTuple):
    now: Array  # [lane]
    wear: WearState
    agenda: Agenda | None
    awaits_visit: Array  # [lane] the visitors have arrived
    job: Job
    ledger: Ledger


@compiled
def live(model: Model, lanes: Lanes) -> Ledger:
    """Simulate each lane from commissioning to the end of life."""

    def alive(turbine: Turbine) -> Array:
        return jnp.sum(ints(turbine.now < model.end_of_life))

    def below_quorum(turbine: Turbine) -> Array:
        return floats(jnp.sum(ints(turbine.awaits_visit))) < _VISIT_QUORUM * floats(alive(turbine))

    def step(turbine: Turbine) -> Turbine:
        return run_and_repair(model, lanes, turbine)

    def steps_then_visit(turbine: Turbine) -> Turbine:
        return visit(model, lanes, lax.while_loop(below_quorum, step, turbine))

    body = step if model.policy is None else steps_then_visit
    return lax.while_loop(lambda turbine: alive(turbine) > 0, body, commission(model, lanes)).ledger


def commission(model: Model, lanes: Lanes) -> Turbine:
    return Turbine(
        now=jnp.where(lanes.used, 0, model.end_of_life),
        wear=model.wear.start(lanes),
        agenda=None if model.policy is None else model.policy.start(lanes),
        awaits_visit=jnp.zeros_like(lanes.used),
        job=model.logistics.no_job(lanes),
        ledger=model.accounts.open(lanes),
    )


def run_and_repair(model: Model, lanes: Lanes, turbine: Turbine) -> Turbine:
    """Run to the next change or visit unless stopped; then make a trip for any job in hand."""
    policy, agenda, now = model.policy, turbine.agenda, turbine.now
    running = ~turbine.job.in_hand & ~turbine.awaits_visit

    watch, visit_time = None, jnp.full_like(now, NEVER)
    if policy is not None and agenda is not None:
        watch = policy.watch(agenda)
        visit_time = settle(model.logistics.visit_time(lanes, jnp.maximum(agenda.due, now)))
    change = model.wear.next_change(turbine.wear, lanes, now, watch)
    stop = jnp.minimum(jnp.minimum(change.time, visit_time), model.end_of_life)
    stop = settle(jnp.where(running, stop, now))
    reached = running & (stop < model.end_of_life)
    changed = reached & (change.time == stop)
    failed = settle(changed & change.is_failure)

    wear = model.wear.run(turbine.wear, lanes, now, stop)
    wear, job_bits = model.wear.renew_one(wear, lanes, change.mode, failed)
    awaits_visit = turbine.awaits_visit
    if policy is not None and agenda is not None:
        agenda = policy.after_change(agenda, change, changed)
        awaits_visit |= reached & ~changed

    job = model.logistics.order(turbine.job, change.mode, job_bits, failed)
    job, entry = model.logistics.work(job, lanes, stop, model.end_of_life, failed)
    ledger = model.accounts.post(turbine.ledger, lanes, entry)
    return Turbine(entry.end, wear, agenda, awaits_visit, job, ledger)


def visit(model: Model, lanes: Lanes, turbine: Turbine) -> Turbine:
    """Inspect the turbines that await it, and renew what is found."""
    policy, logistics, where = model.policy, model.logistics, turbine.awaits_visit
    assert policy is not None and turbine.agenda is not None
    damage = model.wear.damage(turbine.wear)
    agenda, found = policy.visit(turbine.agenda, lanes, turbine.now, damage, where)
    wear, job_bits = model.wear.renew(turbine.wear, lanes, found.renewed)

    job = turbine.job
    if policy.findings_need_a_job:
        # The visit is the first day of the longest repair, and the others fit inside it.
        days = logistics.expected_days.at(row_numbers(model.wear.modes), job_bits)
        least, mode = smallest(settle(jnp.where(found.renewed, 1 - days, 0)))
        job = Job(
            jnp.where(where, mode, job.mode),
            jnp.where(where, -least, job.expected_days),
            job.actual_days,
        )

    entry = logistics.visit(turbine.now, model.end_of_life, where, where & job.in_hand)
    parts = jnp.where(found.renewed, logistics.parts_cost[:, None], 0)
    inspection = fold(jnp.add, jnp.where(found.inspected, policy.inspection_cost, 0))
    entry = entry._replace(
        end=settle(entry.end),
        cost=entry.cost | {"parts": fold(jnp.add, parts), "inspection": inspection},
        counts=entry.counts | {"preventive_repairs": fold(jnp.add, ints(found.renewed))},
        renewed=found.renewed,
        parts_by_mode=parts,
    )
    ledger = model.accounts.post(turbine.ledger, lanes, entry)
    return Turbine(entry.end, wear, agenda, jnp.zeros_like(where), job, ledger)

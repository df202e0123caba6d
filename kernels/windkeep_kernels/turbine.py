"""The event loop for turbines that share nothing but the weather: one turbine a lane."""

from typing import Any, NamedTuple

import jax.numpy as jnp
from jax import Array, lax

from windkeep_kernels.arrays import floats, ints, record, settle
from windkeep_kernels.clocks import Lanes
from windkeep_kernels.compiling import compiled
from windkeep_kernels.condition import Condition, Maintenance
from windkeep_kernels.ledger import Accounts, Ledger
from windkeep_kernels.logistics.protocol import JobState, Logistics
from windkeep_kernels.points import sum_of_points

# A visit looks at every mode and costs several ordinary steps, so lanes queue for it until this
# share of those still alive are waiting. Results do not depend on it.
_VISIT_QUORUM = 0.5


@record
class Model:
    maintenance: Maintenance
    logistics: Logistics[Any]
    accounts: Accounts
    end_of_life: Array  # [] a midnight


class TurbineState(NamedTuple):
    now: Array  # [lane]
    condition: Condition
    awaits_visit: Array  # [lane] the visitors have arrived
    job: JobState
    ledger: Ledger


@compiled
def live(model: Model, lanes: Lanes) -> Ledger:
    """Simulate each lane from commissioning to the end of life."""

    def alive(turbine: TurbineState) -> Array:
        return sum_of_points(jnp.sum(ints(turbine.now < model.end_of_life)))

    def below_quorum(turbine: TurbineState) -> Array:
        waiting = sum_of_points(jnp.sum(ints(turbine.awaits_visit)))
        return floats(waiting) < _VISIT_QUORUM * floats(alive(turbine))

    def step(turbine: TurbineState) -> TurbineState:
        return run_and_repair(model, lanes, turbine)

    def steps_then_visit(turbine: TurbineState) -> TurbineState:
        return visit(model, lanes, lax.while_loop(below_quorum, step, turbine))

    body = step if model.maintenance.policy is None else steps_then_visit
    return lax.while_loop(lambda turbine: alive(turbine) > 0, body, commission(model, lanes)).ledger


def commission(model: Model, lanes: Lanes) -> TurbineState:
    ledger, bills = model.accounts.open(lanes), model.maintenance.sensor_bills
    return TurbineState(
        now=jnp.where(lanes.used, 0, model.end_of_life),
        condition=model.maintenance.start(lanes),
        awaits_visit=jnp.zeros_like(lanes.used),
        job=model.logistics.no_job(lanes),
        ledger=ledger if bills is None else bills.pay(model.accounts, lanes, ledger),
    )


def run_and_repair(model: Model, lanes: Lanes, turbine: TurbineState) -> TurbineState:
    """Run to the next change, replacement or visit unless stopped; then work on any job in hand."""
    maintenance, logistics, now = model.maintenance, model.logistics, turbine.now
    running = ~turbine.job.in_hand & ~turbine.awaits_visit

    outlook = maintenance.look_ahead(turbine.condition, lanes, now)
    stop = start = jnp.minimum(outlook.change.time, model.end_of_life)
    if (due := outlook.replacement) is not None:
        earliest = jnp.maximum(due.time, now)
        start = settle(logistics.replacement_time(lanes, earliest, due.task, due.half))
        stop = jnp.minimum(stop, start)
    if outlook.visit_due is not None:
        arrival = settle(logistics.visit_time(lanes, jnp.maximum(outlook.visit_due, now)))
        stop = jnp.minimum(stop, arrival)
    stop = settle(jnp.where(running, stop, now))
    reached = running & (stop < model.end_of_life)
    changed = reached & (outlook.change.time == stop)
    replaced = reached & ~changed & (start == stop)
    awaits_visit = turbine.awaits_visit
    if outlook.visit_due is not None:
        awaits_visit |= reached & ~changed & ~replaced

    condition, request = maintenance.advance(
        turbine.condition, lanes, outlook, now, stop, changed, replaced
    )
    job = logistics.order(turbine.job, request)
    job, entry = logistics.work(job, lanes, stop, model.end_of_life, request)
    ledger = model.accounts.post(
        turbine.ledger, lanes, maintenance.tasks.with_request(entry, request)
    )
    return TurbineState(entry.end, condition, awaits_visit, job, ledger)


def visit(model: Model, lanes: Lanes, turbine: TurbineState) -> TurbineState:
    """Inspect the turbines that await it, and mend what is found."""
    maintenance, now, where = model.maintenance, turbine.now, turbine.awaits_visit
    assert maintenance.policy is not None
    condition, findings = maintenance.attend(turbine.condition, lanes, now, where)
    to_mend = findings if maintenance.policy.findings_need_a_job else None
    job, entry = model.logistics.visit(turbine.job, now, model.end_of_life, where, to_mend)
    entry = maintenance.tasks.with_findings(entry._replace(end=settle(entry.end)), findings)
    ledger = model.accounts.post(turbine.ledger, lanes, entry)
    return TurbineState(entry.end, condition, jnp.zeros_like(where), job, ledger)

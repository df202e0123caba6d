"""Enter each turn in the ledger, so that every turbine-hour counts once.

A job that has stopped its turbine enters all the time since its last entry. Other work enters its
hours at the turbine, up to any failure. A cut of the grid enters what both have left, and a
derating what all three have.
"""

import functools

import jax
import jax.numpy as jnp
from jax import Array, lax

from windkeep_kernels.arrays import floats, on_cpu, take
from windkeep_kernels.clocks import DAY, NEVER, Lanes, day_of
from windkeep_kernels.entries import NONE, Entry
from windkeep_kernels.fleet.assets import Asset, Stops
from windkeep_kernels.fleet.in_use import if_any
from windkeep_kernels.fleet.output import cut_offs, derated
from windkeep_kernels.fleet.progress import Progress, Turn, VesselUse, in_hours, vessel_entry
from windkeep_kernels.fleet.rows import greatest, least, look_up
from windkeep_kernels.fleet.state import Batch, FarmState
from windkeep_kernels.fleet.tables import Stage
from windkeep_kernels.ledger import Accounts, Ledger
from windkeep_kernels.tasks import Findings
from windkeep_kernels.vocabulary import TOWING, Kind

WAITS = ("logistics", "weather", "resources")


def post(
    batch: Batch,
    farm: FarmState,
    turn: Turn,
    assets: tuple[Asset, Asset],
    progress: Progress,
    findings: Findings | None,
    parts: list[VesselUse],
    taken: Array,
    own_slot: Array,
    closes: Array,
) -> tuple[FarmState, Asset]:
    """`assets` are each turn's before it and after it. A job has its asset's `own_slot` here if it
    has stopped the asset, wherever it is filed."""
    (before, asset), accounts, lanes = assets, batch.accounts, batch.turn_lanes
    entry, halts = _entry(batch, turn, before, progress, taken, own_slot, closes)
    if findings is not None:
        entry = batch.maintenance.tasks.with_findings(entry, findings)
    ledger = accounts.post(farm.trips, lanes, entry)
    if parts:
        account = turn.phase.mode, turn.asset, turn.job.requested
        entries = [
            vessel_entry(
                account,
                x.vessel,
                (x.departs, x.returns),
                x.vessel >= 0,
                days=floats(x.days),
                cost=x.cost,
                **x.hours,
            )
            for x in parts
        ]
        ledger = posted(accounts, ledger, lanes, entries)
    if progress.towed is not None:
        ledger = accounts.post(ledger, lanes, progress.towed.stay)
        parts = parts + progress.towed.tugs
    if farm.cuts is not None:
        ledger = posted(accounts, ledger, lanes, cut_offs(farm, turn, before, taken))
    if (faults := batch.sharing.assets.faults) is not None and faults.places:
        ledger = accounts.post(ledger, lanes, derated(batch, farm, turn, before, taken))
    if (stops := asset.stops) is not None:
        began = jnp.where(own_slot, jnp.minimum(before.stops_at, entry.start), entry.start)
        down = halts & (entry.start < entry.end)
        latest = [
            jnp.where(down, *pair) for pair in zip((began, entry.end), stops[:2], strict=True)
        ]
        by = down | (own_slot & (entry.kind != Kind.NOTHING) & (asset.stops_at < NEVER))
        if progress.towed is not None:  # even if another job has stopped the turbine
            by |= progress.towed.inward
        mode = None if stops.mode is None else jnp.where(by, entry.mode, stops.mode)
        asset = asset._replace(stops=Stops(latest[0], latest[1], turn.now, mode))

    farm, hires = farm._replace(trips=ledger), batch.sharing.hires
    if hires is not None and farm.hired is not None:
        uses = [progress.use._replace(unit=jnp.where(taken, progress.use.unit, NONE)), *parts]
        columns = [(x.unit, x.ticks, x.days, jnp.where(progress.done, x.returns, 0)) for x in uses]
        used = [jnp.concatenate(x).reshape(-1, len(farm.now)) for x in zip(*columns, strict=True)]
        farm = farm._replace(hired=hires.used(farm.hired, *used))
    return _pay_stays(batch, farm, turn, progress, taken), asset


def posted(accounts: Accounts, ledger: Ledger, lanes: Lanes, entries: list[Entry]) -> Ledger:
    """They must have one shape. A loop then compiles the accounts once for all."""

    def post_one(ledger: Ledger, entry: Entry) -> tuple[Ledger, None]:
        happens = entry.kind != Kind.NOTHING
        return if_any(happens, lambda x: accounts.post(x, lanes, entry), ledger), None

    if len(entries) == 1 or not on_cpu():
        return functools.reduce(lambda *x: post_one(*x)[0], entries, ledger)
    return lax.scan(post_one, ledger, jax.tree.map(lambda *x: jnp.stack(x), *entries))[0]


def _entry(
    batch: Batch,
    turn: Turn,
    asset: Asset,
    progress: Progress,
    taken: Array,
    own_slot: Array,
    closes: Array,
) -> tuple[Entry, Array]:
    """Also returns whether the asset stands for it, as an item of plant does too."""
    job, phase, end_of_life, layers = turn.job, turn.phase, batch.end_of_life, batch.fleet.layers
    # A visit or a replacement that never began is no job, nor is anything done at a desk.
    is_job = (phase.stage <= Stage.REMOTE) & (own_slot | (turn.layer >= layers.first_planned))
    if layers.pooled:
        is_job |= (phase.stage <= Stage.REMOTE) & layers.is_pooled(turn.layer)
    if layers.finding is not None:
        is_job |= turn.layer == layers.finding
    enters = taken & ((progress.enters & (own_slot | progress.worked)) | (is_job & turn.closing))
    halts = own_slot | turn.stops_for_work()
    stops_turbine = halts & (turn.asset < batch.sharing.assets.turbines)

    start = jnp.where(own_slot, job.since, progress.work_start)
    unbroken = jnp.where(halts, jnp.minimum(progress.work_end, asset.stops_at), progress.work_end)
    end = jnp.maximum(jnp.where(own_slot, progress.until, unbroken), start)
    start, end = [jnp.where(enters, jnp.minimum(x, end_of_life), 0) for x in (start, end)]
    downtime, left, use, towing = {}, end - start, progress.use, {}
    if (towed := progress.towed) is not None:
        progress = progress._replace(resources=progress.resources + towed.quay_wait)
        towing = {TOWING: towed.towing_hours}
    for cause in WAITS:
        waited = jnp.where(own_slot, getattr(progress, cause), 0)
        downtime[cause] = jnp.clip(waited, 0, left)
        left -= downtime[cause]

    closes &= is_job
    ended = jnp.where(progress.done & ~turn.closing, progress.until, NEVER)
    finished, midlife = closes & (ended <= end_of_life), batch.accounts.midlife
    failure = enters & (job.kind == Kind.FAILURE)
    counts = {
        "failures": failure,
        "aborted_trips": enters & progress.aborted,
        "capped_jobs": enters & progress.capped,
        "unfinished_jobs": closes & ~finished,
        "jobs_open_at_midlife": closes
        & (job.requested < midlife)
        & (ended > midlife)
        & ~turn.at(Stage.VISIT),
    }
    if (planned := batch.sharing.planned) is not None:
        activity = jnp.maximum(turn.layer - layers.first_planned, 0)
        due = planned.due(activity, job.requested)
        counted = closes & phase.is_planned & batch.accounts.reports(job.requested)
        counts |= {
            "planned_jobs": counted & finished,
            "late_jobs": counted & (due <= end_of_life) & (ended > due),
        }

    # A job of whole days pays for its parts when it is asked for, and any other when it ends.
    begins = enters & (job.requested >= batch.accounts.first)
    pays = job.pays & jnp.where(turn.at(Stage.DAYS), begins, finished)
    cost = {
        "parts": jnp.where(pays, phase.parts_cost, 0),
        "vessels": use.cost,
        "labour": progress.labour,
    }
    if (prices := batch.maintenance.tasks.mobilisation_cost) is not None:
        price = take(prices, jnp.minimum(phase.task, len(prices) - 1))
        cost["mobilisation"] = jnp.where(failure & stops_turbine, price, 0)
    sails = use.vessel >= 0
    entry = Entry(
        kind=jnp.where(enters, job.kind, Kind.NOTHING),
        mode=phase.mode,
        vessel=use.vessel,
        start=start,
        end=end,
        vessel_days=floats(use.days),
        downtime=downtime | {"work": left},
        cost=cost,
        counts=counts,
        turbine=turn.asset,
        requested=job.requested,
        stopped=stops_turbine,
        vessel_use=use.hours | towing | {"person_hours": progress.person_hours},
        spent=(jnp.where(sails, use.departs, start), jnp.where(sails, use.returns, end)),
        at_work=(progress.work_start, progress.work_end),
        phase=job.phase,
    )
    return entry, halts


def _pay_stays(
    batch: Batch, farm: FarmState, turn: Turn, progress: Progress, taken: Array
) -> FarmState:
    """A reserved vessel is on hire from a round's opening to the midnight after its last job."""
    planned, first = batch.sharing.planned, batch.fleet.layers.first_planned
    if planned is None or planned.stays is None or farm.stays_paid is None:
        return farm
    stays, entries, paid, shape = planned.stays, [], [], (-1, len(farm.now))
    works = taken & turn.phase.is_planned & (progress.worked | turn.closing)
    midnight = (
        day_of(jnp.maximum(progress.work_end, progress.use.returns * progress.worked) + (DAY - 1))
        * DAY
    )
    for number, paid_until in enumerate(farm.stays_paid):
        here = (works & look_up(stays.serves[number], jnp.maximum(turn.layer - first, 0))).reshape(
            shape
        )
        opens = least(jnp.where(here, turn.job.requested.reshape(shape), NEVER))
        end, mode = (
            greatest(jnp.where(here, x.reshape(shape), 0)) for x in (midnight, turn.phase.mode)
        )
        start, none = jnp.maximum(opens, paid_until), jnp.full_like(opens, NONE)
        hours = stays.units[number] * in_hours(end - start)
        vessel, cost = jnp.full_like(opens, stays.vessel[number]), hours * stays.hourly_rate[number]
        entries.append(
            vessel_entry(
                (mode, none, opens), vessel, (start, end), end > start, waiting=hours, cost=cost
            )
        )
        paid.append(jnp.maximum(paid_until, end))
    office = posted(batch.accounts, farm.office, batch.lanes, entries)
    return farm._replace(office=office, stays_paid=jnp.stack(paid))

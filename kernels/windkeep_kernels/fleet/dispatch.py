"""The common step: offer crews to the first few ready jobs, in order, and then move time on.

A lane stays at one instant until nothing more can be done in it. The next is the start of a shift,
or the moment at which a job becomes ready for something that would take it at once.
"""

from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax

from windkeep_kernels.arrays import fold, ints, on_cpu, row_numbers, take
from windkeep_kernels.clocks import NEVER, day_of, day_of_year
from windkeep_kernels.fleet import day_trips, split
from windkeep_kernels.fleet.crews import Harbour, Seat, Trip
from windkeep_kernels.fleet.missions import Mission
from windkeep_kernels.fleet.offers import Ask, Offer, offers
from windkeep_kernels.fleet.outcomes import conclude
from windkeep_kernels.fleet.output import is_unmetered
from windkeep_kernels.fleet.progress import Progress, Turn, VesselUse, ask_for
from windkeep_kernels.fleet.queue import Needs, Turns, after_any, meets
from windkeep_kernels.fleet.roster import ONE_CREW, Afloat, Passengers, Roster
from windkeep_kernels.fleet.rows import choose, greatest, least, own, total
from windkeep_kernels.fleet.shifts import Shifts
from windkeep_kernels.fleet.state import Batch, FarmState, for_each_turn
from windkeep_kernels.fleet.tables import ANY_TIME, DESK_KEY, NO_KEY, OFFICE_KEY, Fleet, Stage
from windkeep_kernels.fleet.tows import Tow


class _Bid(NamedTuple):
    """A turn's part in sending out crews. Arrays are [turn, lane]."""

    offers: list[Offer]
    work: Array
    needs_all: Array | None
    allowed: Array
    has_sibling: Array
    needs_nobody: Array  # and so goes whatever is free
    only_asks: Array | None  # whether it could go; it takes its crew in the next step


def dispatch(batch: Batch, farm: FarmState) -> FarmState:
    now, count = farm.now, batch.fleet.turns
    closing = now >= batch.end_of_life
    shifts = _shifts(batch, farm)
    starting, listening = _on_offer(batch, shifts, farm)
    offered = [
        tuple(x & ~refused for x, refused in zip(mask, farm.refused, strict=True))
        for mask in (starting, listening)
    ]
    offered[0] = tuple(jnp.where(closing, -1, x) for x in offered[0])
    turns = farm.queue.turns(
        now,
        offered[0],
        offered[1] if batch.fleet.has_listeners else None,
        count,
        batch.fleet.layers,
    )

    # Work at a desk comes first. Crews wait for it, and for the office to review its vessels.
    head, review_due = turns.key[0], jnp.zeros_like(closing)
    if farm.hired is not None:
        review_due = least(farm.hired.review_at) <= now
    at_desk = turns.key <= DESK_KEY
    allowed = (turns.key != OFFICE_KEY) & (at_desk == at_desk[:1]) & (at_desk | ~review_due[None])
    allowed = (turns.key < NO_KEY) & (allowed | closing[None])
    if turns.repeats is not None:
        allowed &= ~turns.repeats
    slot, orders, unmetered = turns.slot, (head == OFFICE_KEY) & ~closing, is_unmetered(batch, farm)
    if farm.metered is not None:
        farm = farm._replace(metered=jnp.where(unmetered, farm.metered, now))
        allowed, orders = allowed & ~unmetered[None], orders & ~unmetered
    # A review follows all of an instant's orders, and may share the last one's visit to the office.
    last_order = orders & (turns.key[1] > DESK_KEY) & ~turns.has_sibling[0]
    all_done = jnp.where(closing, head == NO_KEY, head > DESK_KEY)
    farm = farm._replace(
        order=jnp.where(orders, slot[0], -1),
        awaits_review=last_order | (review_due & all_done),
    )

    row = (jnp.arange(len(now))[None] * farm.queue.assets + turns.asset).ravel()
    asset, job = batch.asset_records.read(farm.assets, row), farm.queue.job(slot)
    number, phase = turns.asset.ravel(), batch.phases.at(job.phase)
    if batch.sharing.assets.faults is not None:
        phase = phase._replace(stage=jnp.where(job.mended, Stage.MENDED, phase.stage))
    if batch.sharing.ports is not None:  # a tow's bookings bear on the next
        allowed &= ~after_any([x[None] for x in (phase.stage == Stage.TOW).reshape(slot.shape)])
    turn = Turn(
        *for_each_turn((now, closing), count),
        asset=number,
        layer=turns.layer.ravel(),
        slot=slot.ravel(),
        just_ready=turns.just_ready.ravel(),
        job=job,
        phase=phase,
        lanes=batch.sharing.assets.lanes(batch.turn_lanes, number, asset),
        first_place=batch.turn_first_place,
    )
    farm, progress, parts, taken, cut_short = _work(batch, farm, shifts, turns, turn, allowed)
    passed_over = taken & (turn.at(Stage.SPLIT) & ~progress.worked).reshape(taken.shape)
    farm, ready_now = conclude(batch, farm, turn, asset, row, progress, parts, taken.ravel())

    refused = _refused(farm.refused, turn, passed_over, turns.just_ready, offered)
    more = cut_short | (total(taken) < total(turns.key < NO_KEY)) | (turns.following < NO_KEY)
    last_key = greatest(jnp.where(taken, turns.key, OFFICE_KEY))
    open_needs = [(a | b) & ~c for a, b, c in zip(starting, listening, refused, strict=True)]
    more &= closing | meets(open_needs, _needs_from(batch, last_key))
    stays = more | ready_now | review_due | unmetered | (closing & (head < NO_KEY))
    farm = farm._replace(
        quiet_until=jnp.where(
            stays, farm.quiet_until, _next_instant(batch, farm, shifts, listening)
        ),
        is_over=closing & ~stays,
        refused=tuple(jnp.where(stays, x, 0) for x in refused),
    )
    return farm.moved_on(~stays)


def _shifts(batch: Batch, farm: FarmState) -> Shifts | None:
    count, hires, now = batch.fleet.split_transports, batch.sharing.hires, farm.now
    if not count:
        return None
    present, arriving = jnp.ones((count, len(now)), bool), jnp.zeros((count, len(now)), bool)
    if hires is not None and farm.hired is not None:
        arrives, hire = hires.by_vessel(farm.hired.units.arrives), batch.fleet.transports.hire
        row = jnp.broadcast_to(hire[:count, None], present.shape)
        here, just = (
            fold(jnp.logical_or, x)
            for x in (arrives <= now[None, None], arrives == now[None, None])
        )
        present = (row < 0) | own(here, jnp.maximum(row, 0))
        arriving = (row >= 0) & own(just, jnp.maximum(row, 0))
    return batch.hours.at(batch.first_place, now, present, arriving)


def _on_offer(batch: Batch, shifts: Shifts | None, farm: FarmState) -> tuple[Needs, Needs]:
    """The needs that a shift now starting can meet, and those that one under way can."""
    none = jnp.zeros_like(farm.now)

    def needs(transports: Array | None) -> list[Array]:
        return [
            none if transports is None else total(jnp.where(transports, bits[:, None], 0))
            for bits in batch.fleet.classes.of_transport
        ]

    first, *others = needs(shifts and shifts.starts_now)
    return (first | ANY_TIME, *others), tuple(needs(shifts and shifts.listens))


def _work(
    batch: Batch, farm: FarmState, shifts: Shifts | None, turns: Turns, turn: Turn, allowed: Array
) -> tuple[FarmState, Progress, list[VesselUse], Array, Array]:
    """Also returns the vessels' parts in missions, the turns [turn, lane] that were taken, and the
    lanes that must look at their queue again before any later turn."""
    fleet, missions = batch.fleet, batch.sharing.missions
    asks: dict[Stage, Ask] = {}
    needs_nobody, only_asks = turn.at(Stage.REMOTE) & ~turn.closing, None
    if shifts is not None:
        asks[Stage.SPLIT] = split.ask(batch, shifts, turn)
    if missions is not None:
        mission = Mission(batch, missions, turn)
        asks[Stage.MISSION] = mission.ask()
    if batch.sharing.ports is not None:
        tow = Tow(batch, batch.sharing.ports, farm, turn)
        asks[Stage.TOW] = tow.ask()
    if Stage.DAYS in fleet.stages:
        day_job = day_trips.DayJob(batch, turn)
        asks[Stage.DAYS] = day_job.ask()
        needs_nobody |= turn.at(Stage.DAYS) & day_job.is_remote
        if fleet.layers.replacement is not None:
            only_asks = turn.at(Stage.DAYS) & (turn.layer == fleet.layers.replacement)
    if Stage.VISIT in fleet.stages:
        asks[Stage.VISIT] = day_trips.ask_to_visit(batch, turn)
    ask = ask_for(fleet, turn, [], None)
    for stage, own_ask in asks.items():
        ask = choose(turn.at(stage), own_ask, ask)

    offered = offers(fleet, batch.transports, shifts, ask, turn.now) if asks else []
    if batch.sharing.hires is not None and batch.sharing.hires.terms.finishes is not None:
        offered = [offer._replace(begun=turn.job.begun) for offer in offered]
    bids = _Bid(
        offered, ask.work, ask.needs_all, allowed, turns.has_sibling, needs_nobody, only_asks
    )
    bids = jax.tree.map(lambda x: x.reshape(allowed.shape), bids)
    farm, taken, goes, trips, cut_short = _send_crews(batch, farm, bids)
    goes, trips = jax.tree.map(lambda x: x.ravel(), (goes, trips))

    progress, towed = _at_desk(turn, goes), None
    parts: list[VesselUse] = []
    for stage in asks:
        here = goes & turn.at(stage)
        if stage == Stage.SPLIT:
            assert shifts is not None
            own_progress = split.progress(batch, farm, shifts, turn, trips[0], here)
        elif stage == Stage.MISSION:
            own_progress, parts = mission.progress(farm, trips, here)
        elif stage == Stage.TOW:
            farm, own_progress, towed = tow.progress(
                farm, trips, taken.ravel() & turn.at(stage), here
            )
        elif stage == Stage.DAYS:
            sails = here if only_asks is None else here & ~only_asks
            own_progress = day_job.progress(trips[0], sails)
            own_progress = own_progress._replace(worked=here)
        else:
            own_progress = day_trips.visit(batch, turn, trips[0], here)
        progress = choose(turn.at(stage), own_progress, progress)
    return farm, progress._replace(towed=towed), parts, taken, cut_short


def _send_crews(
    batch: Batch, farm: FarmState, bids: _Bid
) -> tuple[FarmState, Array, Array, list[Trip], Array]:
    fleet, now, hires = batch.fleet, farm.now, batch.sharing.hires
    units = hires.among(farm.hired, fleet.units, now) if hires and farm.hired else None
    in_use = jnp.int32(0) if (crews := farm.afloat.crews) is None else crews.rows_in_use(now)
    harbour = Harbour(fleet, units, now, in_use + fleet.turns * len(bids.offers))
    teams = row_numbers(len(fleet.head_counts))
    head_counts = take(fleet.head_counts, teams * 365 + day_of_year(day_of(now))[None])

    def offer(
        carry: tuple[Roster, Array, Array], bid: _Bid
    ) -> tuple[tuple[Roster, Array, Array], tuple[Array, Array, list[Trip]]]:
        roster, is_open, cut_short = carry
        taken, trips = is_open & bid.allowed, []
        fits, seats = jnp.zeros_like(taken), list[Seat]()
        if bid.offers:
            fits, seats = harbour.seats(roster, bid.offers, bid.work, bid.needs_all)
        sails = taken & fits
        asks_only = jnp.zeros_like(sails) if bid.only_asks is None else sails & bid.only_asks
        for seat in seats:
            roster, trip = harbour.take(roster, seat, sails & ~asks_only)
            trips.append(trip)
        goes = sails | (taken & bid.needs_nobody)
        # A job that leaves its turbine free lets the turbine's next job in, ahead of later turns.
        stops = (taken & ~goes & bid.has_sibling) | asks_only
        return (roster, taken & ~stops, cut_short | stops), (taken, goes, trips)

    roster = farm.afloat.roster(now, head_counts, farm.overflows)
    start = roster, jnp.ones_like(farm.is_over), jnp.zeros_like(farm.is_over)
    (roster, _, cut_short), (taken, goes, trips) = lax.scan(offer, start, bids, unroll=not on_cpu())
    if (passengers := farm.afloat.passengers) is not None:
        crew = trips[0]
        new = Passengers(crew.until, ONE_CREW + crew.size, crew.team)
        passengers = passengers.joined(now, jnp.where(crew.has_row, -1, crew.unit), new)
    farm = farm._replace(
        afloat=Afloat(roster.crews, passengers, roster.out_until),
        refused=_too_large(fleet, farm.refused, roster.ashore),
        overflows=roster.overflows | (total(roster.load >> 16) > fleet.most_crews),
    )
    return farm, taken, goes, trips, cut_short


def _too_large(fleet: Fleet, refused: Needs, ashore: Array) -> Needs:
    """With the needs for more technicians than are left `ashore` [team, lane]."""
    return tuple(
        before
        | fold(
            jnp.bitwise_or,
            [take(x, jnp.clip(n, 0, len(x) - 1)) for x, n in zip(teams, ashore, strict=True)],
        )
        for before, teams in zip(refused, fleet.classes.too_large, strict=True)
    )


def _at_desk(turn: Turn, goes: Array) -> Progress:
    """Remote work takes its hours at once. All else is done on the spot."""
    remote = turn.at(Stage.REMOTE)
    until = turn.now + jnp.where(goes, turn.job.left, 0)
    return Progress.none(turn)._replace(
        moved=jnp.ones_like(goes),
        enters=remote,
        worked=remote & goes,
        done=~remote | goes,
        work_end=until,
        until=until,
        logistics=jnp.maximum(turn.now - turn.job.since, 0),
    )


def _refused(
    refused: Needs, turn: Turn, passed_over: Array, just_ready: Array, offered: list[Needs]
) -> Needs:
    """Crews and seats only grow fewer within an instant, so a need that was not met rules out the
    same with a larger crew."""
    words = []
    for word, before in enumerate(refused):
        ruled_out = turn.phase.rules_out[word]
        ruled_out &= ~jnp.where(turn.job.one_more, turn.phase.needs[word], 0)
        tried = offered[0][word][None] | jnp.where(just_ready, offered[1][word][None], 0)
        new = jnp.where(passed_over, ruled_out.reshape(tried.shape) & tried, 0)
        words.append(before | fold(jnp.bitwise_or, new))
    return tuple(words)


def _needs_from(batch: Batch, key: Array) -> list[Array]:
    """Those that any job from `key` on can have."""
    return [
        total(ints(last[:, None] >= key[None]) << row_numbers(len(last)))
        for last in batch.fleet.classes.last_key
    ]


def _next_instant(batch: Batch, farm: FarmState, shifts: Shifts | None, listening: Needs) -> Array:
    """Apart from reviews."""
    now, fleet = farm.now, batch.fleet
    until = now
    if shifts is not None:
        until = greatest(jnp.where(shifts.listens, shifts.latest(fleet.least_work) + 1, 0))
    ready, wanted = farm.queue.next_ready(
        now, listening if fleet.has_listeners else None, until, fleet.layers
    )
    times = [jnp.minimum(ready, batch.end_of_life)]
    if shifts is not None:
        # A called vessel's shift is passed over if no job is left for it.
        idle = ~meets([x[None] for x in wanted], list(fleet.classes.of_transport[..., None]))
        idle &= fleet.transports.hire[: fleet.split_transports, None] >= 0
        times.append(least(jnp.where(idle, NEVER, shifts.next_start)))
    if farm.hired is not None:
        arrives = farm.hired.units.arrives
        times.append(least(jnp.where(arrives > now[None], arrives, NEVER)))
    return jnp.maximum(fold(jnp.minimum, times), now)

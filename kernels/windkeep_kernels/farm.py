"""A farm's life where its turbines share vessels, technicians or spares: one farm a lane.

`fleet/__init__.py` maps the parts.
"""

from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax

from windkeep_kernels.arrays import ints, on_cpu, row_numbers
from windkeep_kernels.clocks import NEVER, Lanes, day_of
from windkeep_kernels.compiling import compiled
from windkeep_kernels.entries import NONE
from windkeep_kernels.fleet.assets import Asset
from windkeep_kernels.fleet.dispatch import dispatch
from windkeep_kernels.fleet.grid import Cuts, Flow
from windkeep_kernels.fleet.jobs import Job
from windkeep_kernels.fleet.office import has_office, office, waits
from windkeep_kernels.fleet.pool import Pool
from windkeep_kernels.fleet.queue import Queue, stored
from windkeep_kernels.fleet.records import Packed, Records
from windkeep_kernels.fleet.roster import Afloat, Crews, Passengers
from windkeep_kernels.fleet.shifts import WorkingHours
from windkeep_kernels.fleet.standing import pay_standing_costs
from windkeep_kernels.fleet.state import Batch, FarmState, Sharing, for_each_turn
from windkeep_kernels.fleet.tables import (
    ANY_TIME,
    CUT_KEY,
    DESK_KEY,
    NO_TURBINE,
    PHASE_BITS,
    TRANSPORT_BITS,
    UNSTATED,
    Room,
    Stage,
)
from windkeep_kernels.fleet.windows import UncertainWindows
from windkeep_kernels.ledger import Ledger
from windkeep_kernels.points import any_point
from windkeep_kernels.turbine import Model

# Between two openings of the office, and two looks at whether any lane is still alive.
_STEPS = 4
_OFFICES_A_STEP = 3  # roughly, in a CPU's time


class Lives(NamedTuple):
    trips: Ledger  # with a lane for each turn of each farm, [turn·lane]
    office: Ledger
    stock: dict[str, Array]  # [part, lane]
    overflows: Array  # [lane] the `Room` that it has run out of; unless that is 0, results are void


@compiled
def live_together(model: Model, sharing: Sharing, everyone: Lanes) -> Lives:
    """`everyone` has a lane for each turbine and item of plant, farm by farm."""
    maintenance, fleet = sharing.assets.maintenance(model.maintenance), sharing.fleet
    lanes: Lanes = jax.tree.map(lambda x: x[:: sharing.assets.count], everyone)
    windows, first_place = sharing.weather, lanes.origin_hour // 24
    if isinstance(windows, UncertainWindows):
        first_place = jnp.arange(len(first_place)) * windows.days
        windows = windows.windows(lanes)
    assets = sharing.assets.commission(maintenance, everyone)
    batch = Batch(
        model=model,
        sharing=sharing,
        maintenance=maintenance,
        hours=WorkingHours.of(fleet, windows, sharing.port_calls, day_of(model.end_of_life) + 1),
        phases=Packed(fleet.phases, PHASE_BITS),
        transports=Packed(fleet.transports, TRANSPORT_BITS),
        asset_records=Records(assets),
        lanes=lanes,
        first_place=first_place,
        turn_lanes=for_each_turn(lanes, fleet.turns),
        turn_first_place=for_each_turn(first_place, fleet.turns),
    )

    def steps_then_office(farm: FarmState) -> FarmState:
        farm = _steps(batch, farm)
        return office(batch, farm) if has_office(batch) else farm

    def goes_on(farm: FarmState) -> Array:
        return any_point(~farm.is_over.all()) & ~any_point(_lacking(farm).any())

    farm = lax.while_loop(goes_on, steps_then_office, _commission(batch, assets))
    ledger = pay_standing_costs(model.accounts, sharing.standing, lanes, farm.office)
    stock = {} if farm.stock is None else farm.stock._asdict()
    stock.pop("arrivals", None)
    return Lives(farm.trips, ledger, stock, _lacking(farm))


def _steps(batch: Batch, farm: FarmState) -> FarmState:
    """Until the office opens: on a CPU, once waiting has cost about as much as opening it. A GPU
    would have to tell the host of each step."""
    if not (on_cpu() and has_office(batch)):
        stepped: FarmState = lax.fori_loop(0, _STEPS, lambda _, farm: dispatch(batch, farm), farm)
        return stepped

    def step(carry: tuple[FarmState, Array]) -> tuple[FarmState, Array]:
        farm = dispatch(batch, carry[0])
        return farm, carry[1] + waits(batch, farm).sum()

    def goes_on(carry: tuple[FarmState, Array]) -> Array:
        farm, waited = carry
        can_step = ~(waits(batch, farm) | farm.is_over) & (_lacking(farm) == 0)
        return any_point(can_step.any() & (waited * _OFFICES_A_STEP < len(farm.now)))

    return lax.while_loop(goes_on, step, (farm, waits(batch, farm).sum()))[0]


def _lacking(farm: FarmState) -> Array:
    return Room.CREWS * ints(farm.overflows) | farm.lacks


def _commission(batch: Batch, assets: Asset) -> FarmState:
    sharing, fleet, lanes = batch.sharing, batch.fleet, len(batch.lanes.turbine)
    queue, no = _first_jobs(batch), jnp.zeros(lanes, bool)

    def zeros(*rows: int) -> Array:
        return jnp.zeros((*rows, lanes), jnp.int32)

    hires, stays = sharing.hires, sharing.planned.stays if sharing.planned else None
    whole, weakens = jnp.ones((queue.assets, lanes)), sharing.grid and sharing.grid.weakened
    return FarmState(
        now=jnp.where(batch.lanes.used, 0, batch.end_of_life),
        is_over=no,
        queue=queue,
        assets=batch.asset_records.table(assets),
        afloat=Afloat(
            Crews(*[zeros(fleet.crews)] * 4) if fleet.crews else None,
            Passengers(*[zeros(fleet.units)] * 3) if fleet.has_passengers else None,
            zeros(fleet.units),
        ),
        refused=(zeros(),) * len(queue.needs),
        overflows=no,
        lacks=zeros(),
        order=zeros() - 1,
        awaits_review=no,
        quiet_until=zeros(),
        hired=hires.none_yet(len(queue.ready), lanes) if hires else None,
        stock=sharing.spares.full_stock(lanes) if sharing.spares else None,
        cuts=Cuts.none(zeros(queue.assets)) if sharing.grid else None,
        flow=Flow(whole, whole, zeros(queue.assets) + NONE) if weakens else None,
        metered=zeros() if weakens else None,
        levels=(whole, zeros(queue.assets)) if hires and hires.below_level is not None else None,
        in_port=sharing.ports.empty(lanes) if sharing.ports else None,
        stays_paid=zeros(len(stays.units)) if stays else None,
        trips=batch.accounts.open(batch.turn_lanes),
        office=batch.accounts.open(batch.lanes),
    )


def _first_jobs(batch: Batch) -> Queue:
    """Each asset is commissioned, and each turbine looks for its first round of planned work."""
    assets, planned, layers = batch.sharing.assets, batch.sharing.planned, batch.fleet.layers
    layer, number = jnp.divmod(row_numbers(layers.count * assets.count), assets.count)
    stage = jnp.full_like(layer, UNSTATED.index(Stage.COMMISSION))
    exists, key, requested = (layer == 0) & (number < assets.size), layer * 0 + DESK_KEY, layer * 0
    if layers.output is not None:
        stage = jnp.where(layer == layers.output, UNSTATED.index(Stage.OUTPUT), stage)
        key = jnp.where(layer == layers.output, CUT_KEY, key)
    if planned is not None:
        activity, is_planned = (
            jnp.maximum(layer - layers.first_planned, 0),
            layer >= layers.first_planned,
        )
        stage = jnp.where(is_planned, UNSTATED.index(Stage.NEXT_ROUND), stage)
        exists |= is_planned & (planned.jobs[activity, number] != 0)
        before = planned.activities.first_opens - planned.activities.every
        requested = jnp.where(is_planned, before[activity], 0)
    exists, lanes = exists & batch.lanes.used[None], len(batch.lanes.used)
    jobs = Job.new(stage[:, 0], layer[:, 0] * 0)._replace(requested=requested[:, 0])
    zero = jnp.zeros(exists.shape, jnp.int32)
    needs = jnp.where(exists, ANY_TIME | NO_TURBINE, 0)
    dense = (
        jnp.where(exists, 0, NEVER),
        (zero + key, *[zero] * batch.fleet.shortest_first),
        (needs, *[zero] * (len(batch.fleet.phases.needs) - 1)),
        zero[: assets.count],
    )
    all_jobs = jax.tree.map(lambda x: jnp.tile(x, lanes), jobs)
    pool = Pool.empty(layers.pooled * assets.count, lanes) if layers.pooled else None
    return Queue(stored(all_jobs), *dense, pool)

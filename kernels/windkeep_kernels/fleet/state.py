"""What stays the same throughout a batch of lifetimes (`Batch`), and what changes (`FarmState`)."""

import math
from typing import NamedTuple, TypeVar

import jax
import jax.numpy as jnp
from jax import Array

from windkeep_kernels.arrays import record
from windkeep_kernels.clocks import NEVER, Lanes
from windkeep_kernels.condition import Maintenance
from windkeep_kernels.fleet.assets import Asset, Assets
from windkeep_kernels.fleet.grid import Cuts, Flow, Grid
from windkeep_kernels.fleet.hires import Hired, Hires
from windkeep_kernels.fleet.planned import Planned
from windkeep_kernels.fleet.ports import InPort, Ports
from windkeep_kernels.fleet.queue import Needs, Queue
from windkeep_kernels.fleet.records import Packed, Records
from windkeep_kernels.fleet.roster import Afloat
from windkeep_kernels.fleet.rows import least
from windkeep_kernels.fleet.shifts import PortCalls, WorkingHours
from windkeep_kernels.fleet.spares import Spares, Stock
from windkeep_kernels.fleet.standing import Standing
from windkeep_kernels.fleet.tables import Fleet, Missions, PhaseRow, Transport
from windkeep_kernels.fleet.windows import UncertainWindows, Windows
from windkeep_kernels.ledger import Accounts, Ledger
from windkeep_kernels.logistics.day_jobs import DayJobs
from windkeep_kernels.turbine import Model

T = TypeVar("T")


@record
class Sharing:
    """What a farm has beyond the model of each of its turbines."""

    fleet: Fleet
    assets: Assets
    grid: Grid | None
    ports: Ports | None
    weather: Windows | UncertainWindows
    port_calls: PortCalls | None
    missions: Missions | None
    hires: Hires | None
    spares: Spares | None
    planned: Planned | None
    standing: Standing
    # For jobs of whole days:
    day_transport: Array  # [vessel] or −1
    alone: Array | None  # [vessel set, option] each of its vessels as a set of its own, or −1

    def place_of(self, layer: Array, asset: Array) -> Array | int:
        """Within its round, of a job of planned work."""
        first = self.fleet.layers.first_planned
        if self.planned is None:
            return 0
        place = self.planned.place_of(jnp.maximum(layer - first, 0), asset)
        return jnp.where(layer >= first, place, 0)

    def bytes_per_lane(self, pool_used: float) -> int:
        """Roughly: its slots, with that share of the pool's, its assets, its crews and any windows
        of its own."""
        layers = len(self.fleet.layers.own) + math.ceil(pool_used * self.fleet.layers.pooled)
        words = self.assets.count * (16 * layers + 32) + 16 * self.fleet.crews
        if isinstance(self.weather, UncertainWindows):
            words += 8 * self.weather.days * len(self.weather.vessel)
        return 4 * words


class Batch(NamedTuple):
    model: Model
    sharing: Sharing
    maintenance: Maintenance
    hours: WorkingHours
    phases: Packed[PhaseRow]
    transports: Packed[Transport]
    asset_records: Records[Asset]
    lanes: Lanes
    first_place: Array  # [lane] in the windows
    turn_lanes: Lanes  # the same for each turn, [turn·lane]
    turn_first_place: Array

    @property
    def fleet(self) -> Fleet:
        return self.sharing.fleet

    @property
    def accounts(self) -> Accounts:
        return self.model.accounts

    @property
    def day_jobs(self) -> DayJobs:
        assert isinstance(self.model.logistics, DayJobs)
        return self.model.logistics

    @property
    def end_of_life(self) -> Array:
        return self.model.end_of_life


class FarmState(NamedTuple):
    """Arrays end in [lane]. Each lane keeps its own time."""

    now: Array
    is_over: Array
    queue: Queue
    assets: Array  # [lane·asset, word]
    afloat: Afloat
    refused: Needs  # that cannot be met any more at this instant
    overflows: Array  # it has needed more crews or units than there is room for
    lacks: Array  # any other `Room`
    order: Array  # the slot of the job that waits for the office, or −1
    awaits_review: Array
    quiet_until: Array  # before this, nothing but reviews is due
    hired: Hired | None
    stock: Stock | None
    cuts: Cuts | None
    flow: Flow | None  # where plant can be weakened
    metered: Array | None  # until when its losses are in the ledger
    # [asset, lane] output by faults alone, and when it was last restored, where that calls a vessel
    levels: tuple[Array, Array] | None
    in_port: InPort | None
    stays_paid: Array | None  # [stay, lane] until when
    trips: Ledger  # with a lane for each turn of each farm
    office: Ledger

    def moved_on(self, where: Array) -> "FarmState":
        """To the end of the quiet, or to a review before that, which then needs no step."""
        review_at = NEVER if self.hired is None else least(self.hired.review_at)
        now = jnp.where(
            where, jnp.maximum(jnp.minimum(review_at, self.quiet_until), self.now), self.now
        )
        return self._replace(now=now, awaits_review=self.awaits_review | (now < self.quiet_until))


def for_each_turn(values: T, turns: int) -> T:
    """Arrays [lane] as [turn·lane]."""
    spread: T = jax.tree.map(lambda x: jnp.tile(x, turns), values)
    return spread

"""Faults that need not stop their turbine or item of plant, and the output that they leave."""

import itertools
from typing import NamedTuple

import jax.numpy as jnp
from jax import Array

from windkeep_kernels.arrays import pick, record, row_numbers, static, take
from windkeep_kernels.entries import NONE
from windkeep_kernels.fleet.records import Packed

NO_LIMIT = 1e9  # times the rating
_NOTHING_LEFT = 1e-6  # of a rating, after limits that add up to all of it


class Effect(NamedTuple):
    """Arrays are [mode], and the last row is that of no fault."""

    stops: Array
    lowers: Array  # output, without stopping it
    blocks: Array  # its mode from failing again while it waits
    lasts: Array  # its mending changes something, so takes a turn of its own
    adds: Array  # its limit takes its share off what others of the kind leave
    left: Array  # share of output
    limit: Array  # share of the rating


class OpenFaults(NamedTuple):
    """Of one asset. Arrays end in [lane]."""

    broken: Array  # a failure has stopped it
    lowering: Array | None  # [place, lane] their modes in order of onset, and then NONE
    blocked: Array | None  # [mode, lane]


class Share(NamedTuple):
    """What a fault and all earlier ones leave. Arrays are [lane]."""

    mode: Array
    left: Array
    limit: Array


@record
class Faults:
    effects: Effect
    rating_kw: Array  # [asset]
    # [mode, mode] the second is as new once a failure of the first is mended
    renews: Array | None
    places: int = static()  # for an asset's faults that lower output. One that needs more says so
    has_limits: bool = static()  # on turbines
    has_blocks: bool = static()

    @property
    def modes(self) -> int:
        return len(self.effects.stops) - 1

    def effect(self, mode: Array) -> Effect:
        return Packed(self.effects, {}).at(jnp.where(mode < 0, self.modes, mode))

    def none(self, like: Array) -> OpenFaults:
        no = jnp.zeros(like.shape, bool)
        return OpenFaults(
            no,
            jnp.full((self.places, len(no)), NONE, jnp.int32) if self.places else None,
            jnp.tile(no, (self.modes, 1)) if self.has_blocks else None,
        )

    def is_blocked(self, faults: OpenFaults, mode: Array) -> Array:
        return (
            jnp.zeros_like(faults.broken) if faults.blocked is None else pick(faults.blocked, mode)
        )

    def opened(self, faults: OpenFaults, mode: Array, where: Array) -> tuple[OpenFaults, Array]:
        """Also returns the lanes that have no place for it."""
        effect, (broken, lowering, blocked) = self.effect(mode), faults
        overflows = jnp.zeros_like(where)
        if lowering is not None:
            empty, listed = lowering == NONE, where & effect.lowers
            first = empty & jnp.concatenate([jnp.ones_like(empty[:1]), ~empty[:-1]])
            lowering = jnp.where(first & listed[None], mode[None], lowering)
            overflows = listed & ~empty[-1]
        if blocked is not None:
            blocked |= self._rows(mode, where & effect.blocks)
        return OpenFaults(broken | (where & effect.stops), lowering, blocked), overflows

    def closed(self, faults: OpenFaults, mode: Array, where: Array) -> OpenFaults:
        """Of several of one mode, the oldest goes."""
        broken, lowering, blocked = faults
        if lowering is not None:
            gone, rows = jnp.zeros_like(where), []
            for own, behind in zip(lowering, [*lowering[1:], NONE], strict=True):
                gone |= where & (own == mode)
                rows.append(jnp.where(gone, behind, own))
            lowering = jnp.stack(rows)
        if blocked is not None:
            blocked &= ~self._rows(mode, where)
        return OpenFaults(broken & ~(where & self.effect(mode).stops), lowering, blocked)

    def renewed(self, mended: Array, modes: Array, where: Array) -> Array:
        """Which of `modes` [row, lane or 1] the mending of mode `mended` [lane] leaves as new."""
        assert self.renews is not None
        place = jnp.maximum(mended, 0)[None] * self.modes + jnp.maximum(modes, 0)
        return take(self.renews, place) & where[None] & (modes >= 0)

    def shares(self, faults: OpenFaults) -> list[Share]:
        """One for each place. They are worked out afresh, so that no factor is ever undone."""
        left = jnp.ones(faults.broken.shape, jnp.float32)
        if faults.lowering is None:
            return []
        effects, shares, limit, together = self.effect(faults.lowering), [], left * NO_LIMIT, left
        for place, mode in enumerate(faults.lowering):
            adds, own = effects.adds[place], effects.limit[place]
            together -= jnp.where(adds, 1 - own, 0)
            own = jnp.where(adds, jnp.where(together < _NOTHING_LEFT, 0, together), own)
            left, limit = left * effects.left[place], jnp.minimum(limit, own)
            shares.append(Share(mode, left, limit))
        return shares

    def _rows(self, mode: Array, where: Array) -> Array:
        return row_numbers(self.modes) == jnp.where(where, mode, NONE)[None]


def lost_to_each(shares: list[Share], kwh: Array, rated_kwh: Array) -> list[Array]:
    """Each fault takes its share of what the earlier ones left of `kwh` [slice, lane]."""
    outputs = [kwh, *(jnp.minimum(kwh * x.left[None], rated_kwh * x.limit[None]) for x in shares)]
    return [before - after for before, after in itertools.pairwise(outputs)]

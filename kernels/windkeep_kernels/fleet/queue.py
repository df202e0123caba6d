"""Which of a farm's turbines is next. Two levels keep the cost near the root of their number."""

from typing import NamedTuple

import jax.numpy as jnp
from jax import Array

from windkeep_kernels.arrays import fold, row_numbers, settle, smallest
from windkeep_kernels.fleet.rows import read, write

NOBODY = 2**31 - 1


class Queue(NamedTuple):
    keys: Array  # [lane·group, member]
    least: Array  # [group, lane]

    @staticmethod
    def of(keys: Array) -> "Queue":
        """From each asset's key [lane, asset]. The least is served first; on a tie, the first."""
        lanes, assets = keys.shape
        members = 1 << (assets.bit_length() // 2)
        keys = jnp.pad(keys, ((0, 0), (0, -assets % members)), constant_values=NOBODY)
        return Queue(keys.reshape(-1, members), keys.reshape(lanes, -1, members).min(axis=2).T)

    def all_keys(self, assets: int) -> Array:
        return self.keys.reshape(self.least.shape[1], -1)[:, :assets]

    def head(self) -> tuple[Array, Array]:
        """The least key [lane], and whose it is."""
        key, group = smallest(self.least)
        _, member = smallest(read(self.keys, self._row(group)))
        return key, group * self.keys.shape[1] + member

    def with_key(self, asset: Array, key: Array, where: Array) -> "Queue":
        members = self.keys.shape[1]
        group, member = asset >> (members.bit_length() - 1), asset & (members - 1)
        member, key = settle((jnp.where(where, member, -1), key))
        old = read(self.keys, self._row(group))
        new = settle([jnp.where(member == place, key, other) for place, other in enumerate(old)])
        own = row_numbers(len(self.least)) == group
        least = jnp.where(own, settle(fold(jnp.minimum, new)), self.least)
        return Queue(write(self.keys, self._row(group), new), least)

    def _row(self, group: Array) -> Array:
        groups, lanes = self.least.shape
        return jnp.arange(lanes, dtype=jnp.int32) * groups + group

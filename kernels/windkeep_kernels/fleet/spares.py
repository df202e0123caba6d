"""When a spare part reaches the harbour (Braam et al., 2011, §6.7.1)."""

from typing import NamedTuple

import jax.numpy as jnp
from jax import Array

from windkeep_kernels.arrays import fold, ints, record, row_numbers, smallest, take
from windkeep_kernels.clocks import NEVER
from windkeep_kernels.draws import Bits
from windkeep_kernels.fleet.rows import read, write
from windkeep_kernels.fleet.tables import Durations


class Stock(NamedTuple):
    arrivals: Array  # [lane·part, slot] when each slot's part is in the warehouse
    # [part, lane] within the reporting period
    used: Array
    stock_outs: Array
    lowest: Array


@record
class Spares:
    delivery: Durations  # [job] from the warehouse to the harbour
    reorder: Durations  # [job]
    part: Array  # [job] its row in the stock, or −1 for a part without stock control
    slots: Array | None  # [part, slot] true for as many as the stock holds

    def full_stock(self, lanes: int) -> Stock | None:
        if self.slots is None:
            return None
        size = jnp.broadcast_to(ints(self.slots).sum(axis=1)[:, None], (len(self.slots), lanes))
        arrivals = jnp.tile(jnp.where(self.slots, 0, NEVER), (lanes, 1))
        return Stock(arrivals, jnp.zeros_like(size), jnp.zeros_like(size), size)

    def request(
        self, stock: Stock | None, job: Array, now: Array, bits: Bits, where: Array, counted: Array
    ) -> tuple[Stock | None, Array]:
        """Ask for a job's part, and learn when it is at the harbour."""
        delivery = self.delivery.at(job, bits.half(1))
        if stock is None:
            return None, now + delivery
        part, parts = take(self.part, job), len(stock.used)
        row = jnp.arange(len(now), dtype=jnp.int32) * parts + jnp.maximum(part, 0)
        arrivals = read(stock.arrivals, row)
        soonest, slot = smallest(arrivals)
        where = where & (part >= 0)
        replaced = jnp.minimum(now + self.reorder.at(job, bits.half(2)), NEVER - 1)
        # A stock of none has no slot to refill: each request waits for its own order.
        stocked = soonest < NEVER
        refilled = row_numbers(len(arrivals)) == jnp.where(where & stocked, slot, -1)[None]
        new = jnp.where(refilled, replaced[None], arrivals)
        in_warehouse = jnp.where(
            where, jnp.where(stocked, jnp.maximum(soonest, now), replaced), now
        )

        own = row_numbers(parts) == jnp.where(where & counted, part, -1)[None]
        level = fold(jnp.add, [ints(x <= now) for x in new])
        stock = Stock(
            write(stock.arrivals, row, new, where),
            stock.used + ints(own),
            stock.stock_outs + ints(own & (soonest > now)[None]),
            jnp.where(own, jnp.minimum(stock.lowest, level[None]), stock.lowest),
        )
        return stock, in_warehouse + delivery

"""What one turbine's sensors cost, where turbines share nothing. A farm has standing costs."""

import jax.numpy as jnp
from jax import Array, lax

from windkeep_kernels.arrays import floats, record
from windkeep_kernels.clocks import Lanes
from windkeep_kernels.entries import NONE, Entry
from windkeep_kernels.ledger import Accounts, Ledger
from windkeep_kernels.vocabulary import Kind


@record
class SensorBills:
    start: Array  # [bill]
    end: Array  # [bill]
    amount: Array  # [bill]
    count: Array  # [] of bills; the rest is padding

    def pay(self, accounts: Accounts, lanes: Lanes, ledger: Ledger) -> Ledger:
        def each(value: Array | int) -> Array:
            return jnp.where(lanes.used, value, 0)

        def pay_one(bill: Array, ledger: Ledger) -> Ledger:
            none = jnp.full_like(lanes.turbine, NONE)
            entry = Entry(
                kind=each(Kind.STANDING),
                mode=none,
                vessel=none,
                start=each(self.start[bill]),
                end=each(self.end[bill]),
                vessel_days=floats(each(0)),
                downtime={},
                cost={"fixed": each(self.amount[bill])},
                counts={},
                stopped=jnp.zeros_like(lanes.used),
            )
            return accounts.post(ledger, lanes, entry)

        paid: Ledger = lax.fori_loop(0, self.count, pay_one, ledger)
        return paid

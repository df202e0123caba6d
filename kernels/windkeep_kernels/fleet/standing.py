"""Costs that fall due whatever fails."""

from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax

from windkeep_kernels.arrays import floats, record
from windkeep_kernels.clocks import Lanes
from windkeep_kernels.entries import NONE, Entry
from windkeep_kernels.ledger import Accounts, Ledger
from windkeep_kernels.vocabulary import Kind


class Bill(NamedTuple):
    """Arrays are [bill]."""

    start: Array
    end: Array
    vessel: Array
    mobilisations: Array
    cost: dict[str, Array]  # by category


@record
class Standing:
    bills: Bill
    count: Array  # [] of bills; the rest is padding


def pay_standing_costs(
    accounts: Accounts, standing: Standing, lanes: Lanes, ledger: Ledger
) -> Ledger:
    none = jnp.full_like(lanes.turbine, NONE)

    def pay(number: Array, ledger: Ledger) -> Ledger:
        bill: Bill = jax.tree.map(lambda x: jnp.full(none.shape, x[number]), standing.bills)
        entry = Entry(
            kind=jnp.full_like(none, Kind.STANDING),
            mode=none,
            vessel=bill.vessel,
            start=bill.start,
            end=bill.end,
            vessel_days=floats(jnp.zeros_like(none)),
            downtime={},
            cost=bill.cost,
            counts={},
            turbine=none,
            stopped=jnp.zeros_like(none, bool),
            vessel_use={"mobilisations": bill.mobilisations},
        )
        return accounts.post(ledger, lanes, entry)

    paid: Ledger = lax.fori_loop(0, standing.count, pay, ledger)
    return paid

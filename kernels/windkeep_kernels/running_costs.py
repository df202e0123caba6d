"""Costs that follow from an entry's use of its vessel, such as fuel."""

import jax.numpy as jnp
from jax import Array

from windkeep_kernels.arrays import floats, pick, record
from windkeep_kernels.entries import Entry


@record
class RunningCosts:
    # [vessel] by category, the price of an entry's "days" and of each name in its `vessel_use`
    rates: dict[str, dict[str, Array]]

    def added_to(self, entry: Entry) -> Entry:
        use, cost = (
            {"days": floats(entry.vessel_days), **(entry.vessel_use or {})},
            dict(entry.cost),
        )
        for category, rates in self.rates.items():
            for name in sorted(rates.keys() & use.keys()):
                amount = jnp.where(
                    entry.vessel >= 0, use[name] * pick(rates[name], entry.vessel), 0
                )
                cost[category] = cost.get(category, 0) + amount
        return entry._replace(cost=cost)

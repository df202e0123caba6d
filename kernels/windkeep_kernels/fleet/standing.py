"""Costs that fall due whatever fails, and the demobilisations that close the books."""

from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax

from windkeep_kernels.arrays import floats, record
from windkeep_kernels.entries import NONE, Entry
from windkeep_kernels.fleet.books import Books, Site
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


def pay_standing_costs(site: Site, standing: Standing, books: Books) -> Books:
    none = jnp.full_like(books.task.mode, NONE)

    def pay(number: Array, books: Books) -> Books:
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
        return books.posted(site, entry)

    books = lax.fori_loop(0, standing.count, pay, books)
    hires, units = site.fleet.hires, books.units
    if hires is None or units is None:
        return books
    nobody = books.task._replace(mode=none, asset=none)

    def demobilise(row: Array, books: Books) -> Books:
        return books.posted(site, hires.last_demobilisation(units, nobody, row))

    closed: Books = lax.fori_loop(0, len(units.leaves), demobilise, books)
    return closed

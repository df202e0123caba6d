"""Charters that are called only once several jobs want them. Until then the jobs are set aside."""

from typing import NamedTuple

import jax.numpy as jnp
from jax import Array

from windkeep_kernels.arrays import ints, take
from windkeep_kernels.draws import Purpose
from windkeep_kernels.fleet.books import Books, Site
from windkeep_kernels.fleet.rows import look_up
from windkeep_kernels.fleet.task import Stage


class Waiting(NamedTuple):
    """Arrays are [lane, asset]."""

    hire: Array  # the called vessel that the asset's job is set aside for, or −1
    turn: Array  # how many were waiting before it
    wakes: Array

    @staticmethod
    def nobody(lanes: int, assets: int) -> "Waiting":
        zero = jnp.zeros((lanes, assets), jnp.int32)
        return Waiting(zero - 1, zero, zero)

    def of(self, asset: Array) -> tuple[Array, Array]:
        """When each lane's `asset` wakes, and its turn."""
        place = jnp.arange(len(asset), dtype=jnp.int32) * self.hire.shape[1] + asset
        return take(self.wakes, place), take(self.turn, place)


def gather(
    site: Site, books: Books, waiting: Waiting, may_wait: Array
) -> tuple[Books, Waiting, Array, Array]:
    """Also returns the lanes whose job is set aside, and the assets [lane, asset] now woken."""
    fleet, task = site.fleet, books.task
    assert fleet.hires is not None and books.units is not None
    where = task.at(Stage.GATHER)
    phase = look_up(fleet.phases, task.phase)
    hire = jnp.maximum(phase.gathers, 0)
    terms = look_up(fleet.hires.terms, hire)
    bits = books.stream.draw(Purpose.HIRE, task.phase, task.organised)
    calls = where & fleet.hires.offer(books.units, hire, task, bits).fresh

    # `begun` marks a job that has waited once. The one that completes the number is set aside too,
    # so that all are served in the order in which they asked.
    waits = calls & may_wait & ~task.begun & (task.organised < site.end_of_life)
    own = task.asset[:, None] == jnp.arange(waiting.hire.shape[1])
    others = (waiting.hire == hire[:, None]) & ~own
    turn = ints(others).sum(axis=1)
    deadline = jnp.minimum(task.organised + terms.longest_wait, site.end_of_life)
    joins = own & waits[:, None]
    enough = calls & (~waits | (turn + 1 >= terms.requests_to_call))
    woken = (others | joins) & enough[:, None]
    wakes = jnp.where(joins, deadline[:, None], waiting.wakes)
    waiting = Waiting(
        hire=jnp.where(
            woken | (own & where[:, None] & ~joins),
            -1,
            jnp.where(joins, hire[:, None], waiting.hire),
        ),
        turn=jnp.where(joins, turn[:, None], waiting.turn),
        wakes=jnp.where(woken, jnp.minimum(wakes, task.organised[:, None]), wakes),
    )
    task = task.moved(where, phase.stage)._replace(begun=task.begun & ~where)
    return books._replace(task=task.moved(waits, Stage.CLOSE)), waiting, waits, woken

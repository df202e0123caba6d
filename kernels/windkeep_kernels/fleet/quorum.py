"""Run lanes that are at different stages of their jobs."""

import functools
from collections.abc import Callable, Mapping
from typing import TypeVar

import jax.numpy as jnp
from jax import Array, lax

from windkeep_kernels.arrays import floats, ints
from windkeep_kernels.fleet.task import Stage, Task

State = TypeVar("State")

# Every lane pays for a stage that any lane is at. So the rare, dear ones run only once this share
# of the unfinished lanes waits for them. Results do not depend on it.
_QUORUM = 0.15


def until_done(
    state: State,
    task_of: Callable[[State], Task],
    step: Callable[[State], State],
    rare: Mapping[Stage, Callable[[State], State]],
) -> State:
    def count(where: Array) -> Array:
        return floats(jnp.sum(ints(where)))

    def unfinished(state: State) -> Array:
        return count(~task_of(state).at(Stage.DONE))

    def below_quorum(state: State) -> Array:
        return count(task_of(state).stage > Stage.DONE) < _QUORUM * unfinished(state)

    def anyone_at(stage: Stage, state: State) -> Array:
        return task_of(state).at(stage).any()

    def steps_then_rare(state: State) -> State:
        state = lax.while_loop(below_quorum, step, state)
        for stage, handle in rare.items():
            # A loop, unlike a conditional, updates the calendar in place.
            state = lax.while_loop(functools.partial(anyone_at, stage), handle, state)
        return state

    return lax.while_loop(lambda s: unfinished(s) > 0, steps_then_rare if rare else step, state)

"""Branches, and tables of which only some rows are in use, against NumPy."""

import jax.numpy as jnp
import numpy as np
import pytest
from jax import lax

from windkeep.compiler.graph import UnsupportedError
from windkeep.compiler.program import Program
from windkeep_kernels.fleet.in_use import if_any, up_to, with_up_to
from windkeep_kernels.fleet.ranking import first_few
from windkeep_kernels.fleet.tables import NO_KEY

pytestmark = pytest.mark.as_shipped

every_width = pytest.mark.parametrize("lanes", [1, 4, 16])


def each(function, table, values):
    """Its results with each of `values` as its second argument."""
    values = [np.asarray(x) for x in values]
    return list(Program(function, (table, values[0]), table.shape[-1]).each((table,), values))


def random(*shape, high=1000):
    return np.random.default_rng(1).integers(1, high, shape, np.int32)


@every_width
def test_a_reduction_stops_at_the_rows_in_use(lanes):
    table, counts = random(20, lanes), np.array([1, 7, 20, 21, 3], np.int32)

    def sums(table, count):
        own = up_to(count, table)
        return (2 * own + table[0][None]).sum(axis=0), own.max(), table.sum(axis=0)

    for count, (some, most, whole) in zip(counts, each(sums, table, counts), strict=True):
        np.testing.assert_array_equal(some, (2 * table[:count] + table[0]).sum(axis=0))
        np.testing.assert_array_equal(whole, table.sum(axis=0))
        assert most == table[:count].max()


@every_width
def test_rows_in_use_change_in_place_after_all_who_read_them(lanes):
    table, counts = random(12, lanes), np.array([0, 2, 9], np.int32)

    def steps(table, first, up_to=up_to, with_up_to=with_up_to, loop=lax.fori_loop):
        def step(n, state):
            table, total = state
            own, turned = up_to(first + n, (table, table[::-1]))
            table = with_up_to(first + n, table, 2 * own + 1)
            table = with_up_to(first + n, table, up_to(first + n, table) + turned)
            return table, total + own.sum(axis=0)

        return loop(1, 4, step, (table, 0 * table[0]))

    def plain_loop(first, end, step, state):
        for n in range(first, end):
            state = step(n, state)
        return state

    def cut(count, tables):
        return tuple(x[:count] for x in tables) if isinstance(tables, tuple) else tables[:count]

    def joined(count, table, new):
        return np.concatenate([new, table[count:]])

    for count, ours in zip(counts, each(steps, table, counts), strict=True):
        for x, y in zip(ours, steps(table, count, cut, joined, plain_loop), strict=True):
            np.testing.assert_array_equal(x, y)


@every_width
def test_a_branch_runs_only_if_some_lane_needs_it(lanes):
    table = random(5, lanes)

    def steps(table, limit):
        def step(n, state):
            outside = state[0] * 3

            def change(state):
                inner = if_any(state[1] > 1, lambda x: x + outside[::-1], state[0])
                return inner.at[n].add(outside[0]), state[1] + 1

            table, runs = if_any(jnp.arange(lanes) + n < limit, change, state)
            return table + outside[::-1] % 2, runs

        return lax.fori_loop(0, 5, step, (table, jnp.int32(0)))

    limits = np.array([0, 1, 4], np.int32)
    for limit, (ours, runs) in zip(limits, each(steps, table, limits), strict=True):
        expected = table.copy()
        for n in range(5):
            outside = expected * 3
            if n < limit:
                expected += outside[::-1] * (n > 1)
                expected[n] += outside[0]
            expected += outside[::-1] % 2
        np.testing.assert_array_equal(ours, expected)
        assert runs == limit


def test_a_choice_of_three_branches_is_refused():
    with pytest.raises(UnsupportedError, match="more than two branches"):
        each(
            lambda x, n: lax.switch(n, [jnp.abs, jnp.negative, jnp.square], x),
            random(4),
            [np.int32(0)],
        )


@pytest.mark.parametrize("rows", [32, 256, 1056])
def test_the_first_few_are_those_of_a_sort_of_the_rows_in_use(rows):
    order, counts = random(2, rows, 8, high=40), np.array([16, rows - 16, rows], np.int32)
    order[0, 2:, 0] = NO_KEY

    def first(order, used):
        return first_few(list(order), 3, used)

    for used, (key, row, following) in zip(counts, each(first, order, counts), strict=True):
        expected = np.lexsort(order[::-1, :used], axis=0)[:4]
        keys = np.take_along_axis(order[0], expected, 0)
        np.testing.assert_array_equal([*key, following], keys)
        np.testing.assert_array_equal(row, np.where(keys < NO_KEY, expected, 0)[:3])


def test_a_loop_may_count_down_from_the_rows_in_use():
    def both(table, count):
        rows = jnp.minimum(jnp.maximum(count, 1), len(table))
        last = lax.while_loop(lambda n: n > 1, lambda n: n - 1, rows)
        return (up_to(count, table) + last).sum(axis=0)

    [ours] = each(both, table := random(12, 4), [np.int32(9)])
    np.testing.assert_array_equal(ours, (table[:9] + 1).sum(axis=0))

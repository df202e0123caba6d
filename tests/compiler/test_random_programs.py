"""Programs of nested loops that swap, share and change their arrays, against NumPy.

What goes wrong in a compiler is an array that is overwritten while something still needs it.
"""

import random

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from jax import lax

from marks import partly_slow
from windkeep.compiler import schedule
from windkeep.compiler.program import Program

pytestmark = pytest.mark.as_shipped

SHAPES = (4, 16), (5, 27), (3, 32), (7, 3), (9, 17)  # most end within a vector


class InJax:
    xp, scan, while_loop = jnp, staticmethod(lax.scan), staticmethod(lax.while_loop)

    @staticmethod
    def put(table, place, values):
        return table.at[place].set(values)


class InNumpy:
    xp = np

    @staticmethod
    def put(table, place, values):
        table = table.copy()
        table[place] = values
        return table

    @staticmethod
    def while_loop(goes_on, body, carry):
        while goes_on(carry):
            carry = body(carry)
        return carry

    @staticmethod
    def scan(body, carry, rows, reverse):
        made = [None] * len(rows)
        for n in range(len(rows))[:: -1 if reverse else 1]:
            carry, made[n] = body(carry, rows[n])
        return carry, np.stack(made)


def grown(lib, seed, arrays, depth):
    """`arrays` [row, column], and more that are made of them."""
    xp, luck, arrays, (rows, columns) = lib.xp, random.Random(seed), list(arrays), arrays[0].shape
    column = np.arange(columns)
    for _ in range(luck.randint(0, 7)):
        a, b, c = (luck.choice(arrays[luck.choice([0, -4]) :]) for _ in range(3))
        kind, row = luck.randrange(10 + 4 * (depth < 2)), luck.randrange(rows)
        if kind >= 10:
            arrays += looped(lib, luck.random(), arrays, depth + 1)
            continue
        choices = [
            lambda a, b, c, row: a + b * 3 + 1,
            lambda a, b, c, row: xp.where(a > b, c, a ^ 5),
            lambda a, b, c, row: a[::-1] - b[row][None],
            lambda a, b, c, row: xp.roll(a, 1, axis=row % 2),
            lambda a, b, c, row: a + b.min(axis=0)[None] + c.max(),
            lambda a, b, c, row: xp.concatenate([a[:row] + 1, b[row:]]),
            lambda a, b, c, row: a[b % rows, column[None]],
            lambda a, b, c, row: lib.put(a, (b[row] % rows, column), c[0] + 2),
            lambda a, b, c, row: lib.put(a.T, (column + b[0, 0] % 9) % columns, c.T).reshape(
                a.shape
            ),
            lambda a, b, c, row: a.reshape(columns, rows)[b[row] % columns].T,
        ]
        arrays.append(choices[kind](a, b, c, row))
    return arrays


def looped(lib, seed, outer, depth):
    luck = random.Random(seed)
    first, rows, inner = (
        luck.choices(outer, k=luck.randint(1, 4)),
        luck.choice(outer),
        luck.random(),
    )

    def following(carry):
        arrays, picks = grown(lib, inner, [outer[0], *carry], depth), random.Random(inner)
        return [picks.choice(arrays[picks.choice([0, -3]) :]) for _ in carry]

    if luck.random() < 0.5:
        start = rows[0, 0] & 3, first
        return lib.while_loop(lambda x: x[0] > 0, lambda x: (x[0] - 1, following(x[1])), start)[1]

    def step(carry, row):
        return following(carry), carry[-1][1] + row

    last, made = lib.scan(step, first, rows, reverse=luck.random() < 0.5)
    return [*last, made]


def results(lib, seeds, given):
    made = []
    for seed in seeds:
        arrays = grown(lib, seed, grown(lib, -seed, given, 0), 0)
        made.append([arrays[-1], *random.Random(seed).sample(arrays, 2)])
    return made


def check(monkeypatch, batch):
    monkeypatch.setattr(schedule, "_MOST_NODES", (3, 300)[batch % 2])
    seeds, lanes = range(1 + 10 * batch, 11 + 10 * batch), (16, 8, 4, 16, 1, 8, 2)[batch % 7]
    shape = 3, *SHAPES[batch % len(SHAPES)]
    given = list(np.random.default_rng(batch).integers(-99, 99, shape, "i4"))
    program = Program(lambda x: results(InJax, seeds, x), (given,), lanes)
    for ours in program.each((), [given, given]):
        jax.tree.map(np.testing.assert_array_equal, ours, results(InNumpy, seeds, given))


@pytest.mark.parametrize("batch", partly_slow(range(6), quick=3))
def test_random_programs(monkeypatch, batch):
    check(monkeypatch, batch)


@pytest.mark.slow
def test_many_more_random_programs(monkeypatch):
    for batch in range(6, 60):
        check(monkeypatch, batch)

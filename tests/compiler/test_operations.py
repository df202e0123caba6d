"""Each of JAX's operations, against XLA's results or against float64."""

import jax
import jax.numpy as jnp
import numpy as np
import pytest
import scipy.special
from jax import lax

from windkeep.compiler.graph import UnsupportedError
from windkeep.compiler.program import Program

LOW, HIGH = -(2**31), 2**31 - 1
INTEGERS = np.array([LOW, LOW + 1, -6144, -33, -7, -1, 0, 1, 2, 5, 31, 32, 33, 6144, HIGH], "i4")
FLOATS = np.array(
    [-np.inf, -3e9, -2.5, -0.5, -0.0, 0, 0.3, 0.5, 1, 1.5, 7e4, 3e9, 5e9, np.inf], "f4"
)
VALUES = {
    "float32": FLOATS,
    "int32": INTEGERS,
    "uint32": INTEGERS.view("u4"),
    "int16": INTEGERS.astype("i2"),
    "uint8": INTEGERS.astype("u1"),
    "bool": np.array([False, True]),
}
every_width = pytest.mark.parametrize("lanes", [1, 4, 16])


def compiled(function, *args, lanes=16):
    [result] = Program(function, args, lanes).each(args[:-1], [args[-1]])
    return result


def assert_as_xla(function, *args, lanes=16):
    ours, expected = compiled(function, *args, lanes=lanes), jax.jit(function)(*args)
    for (path, x), y in zip(
        jax.tree.leaves_with_path(ours), jax.tree.leaves(expected), strict=True
    ):
        np.testing.assert_array_equal(x, np.asarray(y), jax.tree_util.keystr(path), strict=True)


@pytest.mark.parametrize("dtype", VALUES)
def test_every_pair_of_awkward_values(dtype):
    names = ["eq", "ne", "lt", "le", "gt", "ge", "min", "max"]
    names += ["add", "sub", "mul", "div"] * (dtype != "bool")
    names += ["bitwise_and", "bitwise_or", "bitwise_xor"] * (dtype != "float32")
    names += ["rem"] * ("int" in dtype)
    names += ["shift_left", "shift_right_logical", "shift_right_arithmetic"] * ("int32" in dtype)

    def results(a, b):
        return {name: getattr(lax, name)(a, b) for name in names}

    assert_as_xla(results, *np.meshgrid(VALUES[dtype], VALUES[dtype]))


@pytest.mark.parametrize("dtype", VALUES)
def test_conversions_and_operations_on_one_value(dtype):
    def results(x):
        made = {name: x.astype(name) for name in VALUES}
        if dtype == "float32":
            made |= {f.__name__: f(x) for f in (jnp.floor, jnp.ceil, jnp.rint, lax.round, jnp.sqrt)}
            made |= {"finite": jnp.isfinite(x), "powers": [x**2, x**-1, x**0]}
        if dtype in ("float32", "int32"):
            made |= {"signs": [-x, abs(x), jnp.sign(x)], "bits": x.view(jnp.uint32)}
        if "int32" in dtype:
            made |= {
                "ones": lax.population_count(x),
                "not": ~x,
                "fixed": [x // 6144, x % 7, x >> 3],
            }
        return made

    assert_as_xla(
        results, np.append(FLOATS, np.float32("nan")) if dtype == "float32" else VALUES[dtype]
    )


@pytest.mark.parametrize(
    ("ours", "exact", "low", "high", "last_places"),
    [
        (jnp.exp, np.exp, -87, 88.7, 1.5),
        (jnp.expm1, np.expm1, -3, 3, 4),
        (jnp.expm1, np.expm1, -1e-6, 1e-6, 1),
        (jnp.log, np.log, 0, 1, 1.5),
        (jnp.log, np.log, 1, 1e38, 1.5),
        (jnp.log1p, np.log1p, -0.999, 3, 3),
        (jnp.log1p, np.log1p, -1e-6, 1e-6, 3),
        (lax.erf_inv, scipy.special.erfinv, -1, 1, 6),
        (lax.erf_inv, scipy.special.erfinv, 0.999, 0.9999998, 6),
        (lax.erfc, scipy.special.erfc, -5, 9, 1),
        (lambda x: x**x, lambda x: x**x, 0, 9, 1),
        (jnp.sin, np.sin, -9, 9, 1),
        (jnp.arcsinh, np.arcsinh, -90, 90, 1),
    ],
)
def test_functions_are_right_to_their_last_places(ours, exact, low, high, last_places):
    x = np.random.default_rng(1).uniform(low, high, 50_000).astype("f4")
    expected = exact(x.astype(float))
    error = np.abs(compiled(ours, x) - expected) / np.spacing(np.abs(expected).astype("f4"))
    assert error.max() <= last_places


def test_functions_at_the_ends_of_their_ranges():
    def results(x):
        return [f(x) for f in (jnp.exp, jnp.expm1, jnp.log, jnp.log1p, lax.erf_inv)]

    x = np.array([-np.inf, -1e30, -200, -1, -0.0, 0, 1, 200, 1e30, np.inf, np.nan], "f4")
    np.testing.assert_allclose(compiled(results, x), np.array(results(x)), rtol=3e-7)


def block(*shape):
    return np.random.default_rng(2).integers(-99, 99, shape, "i4")


@every_width
def test_moving_data_about(lanes):
    def results(x, y):
        return [
            *(x.T, x[1:, ::2], x[::-1, 2], x.reshape(-1, 5)[3], jnp.roll(x, -1, axis=0)),
            *(jnp.tile(y, (2, 3)), jnp.repeat(y, 2, axis=1), x[:0], *jnp.split(x, [1, 4], axis=1)),
            *(jnp.stack([x[0], x[1] + 1], axis=1), jnp.concatenate([x.ravel(), y.ravel() * 2])[7:]),
            lax.pad(y, x[0, 0, 0], [(1, -1, 2), (-1, 2, 0)]),
            lax.broadcasted_iota(jnp.float32, (3, 16), 0) + y[:1, :1],
            y[np.array([2, 0, 0])],
            jnp.zeros((2, 3)),
            x,
            x,
        ]

    assert_as_xla(results, block(3, 5, 16), block(3, 7), lanes=lanes)


@every_width
def test_reductions(lanes):
    def results(x):
        return [
            [f(own, axis=axis) for own in (x, x.astype("f4"), x.astype("u4"), x > 80)]
            for f in (jnp.sum, jnp.min, jnp.max)
            for axis in (0, 1, 2, (0, 1), None)
        ] + [x.argmax(0), x.argmin(2), x.cumsum(0), x[0].T.astype("f4") @ x[1].astype("f4")]

    assert_as_xla(results, block(9, 2, 16), lanes=lanes)


@every_width
@pytest.mark.parametrize("count", [1, 5, 32])
def test_reading_and_writing_at_places_in_range_and_out_of_it(lanes, count):
    def results(table, values, at):
        lane, row = jnp.arange(count) % 7, jnp.arange(count) * 2 - 3
        return [
            [table.at[index].get(mode=mode) for mode in ("clip", "fill")]
            for index in (at, (at, lane), (at[:, None], lane[None]), (slice(2, 9), at))
        ] + [
            table.ravel()[30:90].at[at].get(mode="clip"),
            table.T[at % 7],
            jnp.take_along_axis(table, values // 2, axis=0),
            jax.vmap(lambda x, n: x.at[n].set(1))(values, at // 5),
            table.at[row + at[0] % 2].set(values, mode="drop", wrap_negative_indices=False),
            table.at[at].add(values, mode="drop"),
            table.astype("f4").at[at, lane].add(values[:, 0].astype("f4"), mode="clip"),
            table.at[2:4].set(at[0]),
            table.reshape(-1, 20).at[at[0] % 5 + jnp.arange(3)].set(9),
            lax.dynamic_slice(table, (at[0], at[-1]), (4, 3)),
            lax.dynamic_update_slice(table.ravel(), jnp.arange(32), (at[0],)),
        ]

    assert_as_xla(results, block(40, 7), block(count, 7) + 1, block(count) // 2, lanes=lanes)


def test_a_batch_leaves_nothing_behind_for_the_next():
    def changed(table, at):
        return lax.fori_loop(0, 3, lambda n, x: x.at[at + n].add(1), table)

    table, batches = block(16), [np.int32([0]), np.int32([5])]
    results = Program(changed, (table, batches[0]), 16).each((table,), batches)
    np.testing.assert_array_equal(results, [changed(table, at) for at in batches])


@pytest.mark.parametrize(
    ("function", "named"),
    [(jnp.sort, "sort"), (lambda x: x.astype("f2"), "float16")],
)
def test_what_it_does_not_know_is_refused_by_name(function, named):
    with pytest.raises(UnsupportedError, match=named):
        compiled(function, block(4))

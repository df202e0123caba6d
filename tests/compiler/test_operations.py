"""Each of JAX's operations, against XLA's results or against float64."""

import gc
import platform
from concurrent.futures import ThreadPoolExecutor

import jax
import jax.numpy as jnp
import llvmlite.binding as llvm
import numpy as np
import pytest
import scipy.special
from jax import lax

from windkeep.compiler.graph import UnsupportedError
from windkeep.compiler.program import Program

pytestmark = pytest.mark.as_shipped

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


@every_width
def test_a_repeated_shuffle_that_ends_within_a_row(lanes):
    def results(x):
        return jnp.tile(x[:lanes][::-1], 12)[:-1]

    assert_as_xla(results, block(40), lanes=lanes)


def test_short_integers_wrap_in_sums_and_widen_in_products():
    def results(x):
        wide = lax.dot(x.T, x, preferred_element_type=jnp.int32)
        return wide, jnp.sum(x, 0, jnp.int8) > 0, jnp.sum(x.astype("i2") * 300, 0, jnp.int16) > 0

    assert_as_xla(results, block(9, 16).astype("i1"))


def test_unsigned_places_far_beyond_the_end():
    def results(table, at):
        far = np.uint32([2**31, 3])
        numbers = lax.GatherDimensionNumbers((), (0,), (0,))
        return (
            lax.dynamic_slice(table, (at,), (4,)),
            lax.gather(table, far[:, None], numbers, (1,), mode="clip"),
        )

    window, words = compiled(results, table := block(40), np.uint32(2**31))
    np.testing.assert_array_equal(window, table[-4:])
    np.testing.assert_array_equal(words, table[[-1, 3]])


@every_width
def test_empty_arrays_and_loops_that_never_run(lanes):
    def results(x, none):
        def body(carry):
            return carry[0] + 1, carry[1].at[x[0]].set(x[1] // x[2]), carry[2] * 2

        return [
            lax.while_loop(lambda carry: carry[0] < x[0] - 200, body, (x[0], x, none)),
            lax.scan(lambda total, row: (total + row.sum(), row), x[0], none),
            lax.scan(lambda total, row: (total + 1, row * 2), x[0], none.T),
            *(none.sum(0), none.sum(1), none.max(1), (none > 0).all(), x[none], none + x[None, :3]),
            *(x.at[none].set(1), jnp.concatenate([none.ravel(), x]), jnp.pad(none, 1)),
        ]

    assert_as_xla(results, block(20), block(0, 3), lanes=lanes)


def test_threads_share_a_program_that_outlives_others():
    def changed(x):
        return lax.fori_loop(0, 20_000, lambda n, x: x.at[n % 32].add(x[0] + n), x)

    program, *others = (Program(changed, (block(32),), 16) for _ in range(3))
    del others
    gc.collect()
    batches = [block(32) + n for n in range(8)]
    with ThreadPoolExecutor(4) as threads:
        results = list(threads.map(lambda x: next(program.each((), [x])), batches))
    np.testing.assert_array_equal(results, [jax.jit(changed)(x) for x in batches])


@pytest.mark.skipif(platform.machine() != "x86_64", reason="runs code for the first x86-64")
def test_a_cpu_without_avx_gives_the_same(monkeypatch):
    def results(x, at):
        rounded = jnp.floor(x), jnp.ceil(x), x.astype("u4"), at.astype("u4").astype("f4")
        return *rounded, jnp.exp(x), jnp.sin(x), x[:20][at], at // at[::-1], x.at[at].add(x)

    args = block(64).astype("f4") / 7, block(64)
    expected = compiled(results, *args)
    monkeypatch.setattr(llvm, "get_host_cpu_name", lambda: "x86-64")
    monkeypatch.setattr(llvm, "get_host_cpu_features", llvm.FeatureMap)
    np.testing.assert_array_equal(compiled(results, *args), expected)


def test_a_batch_leaves_nothing_behind_for_the_next():
    def changed(table, at):
        return lax.fori_loop(0, 3, lambda n, x: x.at[at + n].add(1), table)

    table, batches = block(16), [np.int32([0]), np.int32([5])]
    results = list(Program(changed, (table, batches[0]), 16).each((table,), batches))
    np.testing.assert_array_equal(results, [changed(table, at) for at in batches])


@pytest.mark.parametrize(
    ("function", "named"),
    [
        (jnp.sort, "sort"),
        (lambda x: x.astype("f2"), "float16"),
        (lambda x: jax.random.bits(jax.random.key(x[0])), "key"),
        (lambda x: x.at[x].apply(jnp.negative), "scatter"),
        (jax.vmap(lambda x: lax.while_loop(lambda n: n < 9, lambda n: n + 2, x)), "several tests"),
    ],
)
def test_what_it_does_not_know_is_refused_by_name(function, named):
    with pytest.raises(UnsupportedError, match=named):
        compiled(function, block(4))


def test_lanes_are_a_power_of_two():
    with pytest.raises(UnsupportedError, match="12 lanes"):
        compiled(jnp.negative, block(24), lanes=12)

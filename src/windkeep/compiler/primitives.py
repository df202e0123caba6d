"""A jaxpr as a graph: calls are inlined, and moving data about costs nothing until it is read."""

import functools
import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import jax
import numpy as np
from numpy.typing import NDArray

from windkeep.compiler import indexing
from windkeep.compiler.elementwise import elementwise, instruction, wrapped
from windkeep.compiler.graph import Graph, Node, Scope, UnsupportedError, as_words
from windkeep.compiler.indexing import numbered, slice_at
from windkeep.compiler.maths import IN_SIMPLER_TERMS

Params = Mapping[str, Any]

_TYPES = {"float32", "int32", "uint32", "int16", "uint16", "int8", "uint8", "bool"}
_CALLS = {
    "jit": "jaxpr",
    "closed_call": "call_jaxpr",
    "custom_jvp_call": "call_jaxpr",
    "custom_vmap_call": "call",
}
_UNCHANGED = {"optimization_barrier", "squeeze", "copy"}
# Marked functions of `windkeep_kernels.fleet.in_use`.
_BY_ROWS: dict[str, Callable[..., Node]] = {
    "first_rows": Graph.limited,
    "with_first_rows": indexing.write_first_rows,
}
_REDUCTIONS = {"sum": "add", "min": "min", "max": "max", "and": "and", "or": "or"}


class Translation:
    def __init__(self, graph: Graph) -> None:
        self._graph, self._scope = graph, graph.top

    def call(self, closed: Any, args: Sequence[Node]) -> list[Node]:
        graph, jaxpr = self._graph, closed.jaxpr
        given = zip(closed.consts, jaxpr.constvars, strict=True)
        consts = [graph.constant(np.asarray(x, var.aval.dtype)) for x, var in given]
        known = dict(zip([*jaxpr.constvars, *jaxpr.invars], [*consts, *args], strict=True))

        def read(atom: Any) -> Node:
            if hasattr(atom, "val"):
                return graph.constant(np.asarray(atom.val, atom.aval.dtype))
            return known[atom]

        for eqn in jaxpr.eqns:
            for dtype in (x.aval.dtype for x in (*eqn.invars, *eqn.outvars)):
                if dtype.name not in _TYPES:
                    raise UnsupportedError(f"the type {dtype}")
            try:
                results = self._results(eqn, [read(x) for x in eqn.invars])
            except KeyError as error:  # a later JAX may name its parameters otherwise
                raise UnsupportedError(f"this form of {eqn.primitive.name}") from error
            known.update(zip(eqn.outvars, results, strict=True))
        return [read(x) for x in jaxpr.outvars]

    def _results(self, eqn: Any, args: list[Node]) -> list[Node]:
        graph, name, params = self._graph, eqn.primitive.name, eqn.params
        given, wanted = ([x.aval for x in atoms] for atoms in (eqn.invars, eqn.outvars))
        if name == "jit" and params["name"] in _BY_ROWS and given[0].shape[1:] == (graph.lanes,):
            *arrays, count = args
            extent = graph.op("smin", graph.op("smax", count, 1), given[0].shape[0])
            return [_BY_ROWS[params["name"]](graph, *arrays, extent)]
        if name in _CALLS:
            return self.call(params[_CALLS[name]], args)
        if name in _UNCHANGED or (name == "reshape" and params["dimensions"] is None):
            return args
        if name in IN_SIMPLER_TERMS:
            types = tuple(jax.ShapeDtypeStruct(x.shape, x.dtype) for x in given)
            return self.call(_in_simpler_terms(name, types, tuple(params.items())), args)
        if name == "pad":
            return [_padded(graph, args, given[0].shape, params)]
        if name in _MOVES:
            joined, places = graph.join(args)
            shaped = [x.reshape(aval.shape) for x, aval in zip(places, given, strict=True)]
            return [graph.view(joined, x) for x in _MOVES[name](shaped, params)]
        if name == "while":
            return self._while(args, params)
        if name == "cond":
            return self._cond(args, params)
        if name == "scan":
            return self._scan(args, params, wanted)
        return [self._result(eqn, args, given, wanted[0])]

    def _result(self, eqn: Any, args: list[Node], given: list[Any], wanted: Any) -> Node:
        graph, name, params = self._graph, eqn.primitive.name, eqn.params
        if name == "iota":
            axis = params["dimension"]
            numbers = graph.constant(np.arange(wanted.shape[axis], dtype=wanted.dtype))
            return graph.view(numbers, _broadcast(numbered([numbers.size]), wanted.shape, [axis]))
        if name == "gather":
            return indexing.gather(graph, args, eqn)
        if name == "scatter" and params["update_jaxpr"] is None:
            return indexing.scatter(graph, args, eqn, None)
        if name == "scatter-add" and wanted.dtype.itemsize == 4:
            return indexing.scatter(graph, args, eqn, instruction("add", wanted.dtype))
        if name == "dynamic_slice":
            window = indexing.window_at(graph, args[1:], given[1:], given[0].shape, wanted.shape)
            return indexing.read(graph, args[0], window)
        if name == "dynamic_update_slice":
            window = indexing.window_at(graph, args[2:], given[2:], wanted.shape, given[1].shape)
            return indexing.write(graph, args[0], window, args[1])
        if name.startswith("reduce_") and (kind := name.removeprefix("reduce_")) in _REDUCTIONS:
            total = _reduced(graph, _REDUCTIONS[kind], args[0], given[0], params["axes"])
            return wrapped(graph, total, wanted.dtype)
        spreads = all(
            n in (1, m) for x in given for n, m in zip(x.shape, wanted.shape, strict=False)
        )
        if not args or not spreads or (name == "pow" and given[0].dtype != given[1].dtype):
            raise UnsupportedError(f"the operation {name}")
        operands = [
            x
            if x.size in (1, wanted.size) or aval.ndim != wanted.ndim
            else graph.view(x, np.broadcast_to(numbered(aval.shape), wanted.shape))
            for x, aval in zip(args, given, strict=True)
        ]
        if (result := elementwise(graph, name, operands, given[0].dtype, wanted.dtype)) is None:
            raise UnsupportedError(f"the operation {name}")
        return result

    def _loop(self, first: list[Node], body: Callable[[list[Node]], list[Node]]) -> list[Node]:
        """The first carry says whether to go on. The others are returned."""
        graph, outer = self._graph, self._scope
        self._scope = scope = Scope(outer.depth + 1)
        scope.carries = [graph.new("carry", (), x.size, scope, n) for n, x in enumerate(first)]
        scope.results = body(scope.carries[1:])
        if any(x.is_partial for x in scope.results):
            raise UnsupportedError("a loop that carries on rows that are not set")
        self._scope, loop = outer, graph.new("loop", first, 0, outer, scope)
        return [graph.new("result", [loop], x.size, outer, n) for n, x in enumerate(first) if n]

    def _while(self, args: list[Node], params: Params) -> list[Node]:
        if params["cond_jaxpr"].out_avals[0].shape:  # as `vmap` may leave it
            raise UnsupportedError("a loop with several tests")
        for_test, for_body, first = _split(args, params["cond_nconsts"], params["body_nconsts"])

        def tested(carry: list[Node]) -> list[Node]:
            return self.call(params["cond_jaxpr"], for_test + carry) + carry

        return self._loop(
            tested(first), lambda carry: tested(self.call(params["body_jaxpr"], for_body + carry))
        )

    def _cond(self, args: list[Node], params: Params) -> list[Node]:
        """The first branch always runs, and the second may then replace its results."""
        graph, outer, (index, *given) = self._graph, self._scope, args
        if len(params["branches"]) != 2:
            raise UnsupportedError("a choice of more than two branches")
        first = self.call(params["branches"][0], given)

        def body(carry: list[Node]) -> list[Node]:
            in_place = dict(zip(first, carry, strict=True))
            own = [x if x.op == "fill" else in_place.get(x, x) for x in given]
            with graph.branch(outer, self._scope):
                return [graph.fill(0, 1), *self.call(params["branches"][1], own)]

        return self._loop([graph.op("sgt", index, 0), *first], body)

    def _scan(self, args: list[Node], params: Params, wanted: list[Any]) -> list[Node]:
        """Never unrolled. Each turn's outputs are padded to whole rows until all are done."""
        graph, length, (fixed, count) = self._graph, params["length"], _scan_counts(params)
        consts, first, inputs = _split(args, fixed, count)
        if not length:
            return first + [graph.fill(0, 0) for _ in wanted[count:]]
        sizes = [math.prod(x.shape[1:]) for x in wanted[count:]]

        def body(carry: list[Node]) -> list[Node]:
            [done], state, outputs = _split(carry, 1, count)
            turn = graph.op("sub", length - 1, done) if params["reverse"] else done

            def part_of(whole: Node) -> indexing.Windows:
                size = whole.size // length
                return slice_at(graph.op("mul", turn, size), size)

            own = [indexing.read(graph, x, part_of(x)) for x in inputs]
            state, made, _ = _split(self.call(params["jaxpr"], consts + state + own), count, None)
            outputs = [
                indexing.write(graph, whole, part_of(whole), x)
                for whole, x in zip(outputs, made, strict=True)
            ]
            done = graph.op("add", done, 1)
            return [graph.op("slt", done, length), done, *state, *outputs]

        blank = [graph.fill(0, length * graph.padded(size)) for size in sizes]
        results = self._loop([graph.fill(-1, 1), graph.fill(0, 1), *first, *blank], body)
        _, state, outputs = _split(results, 1, count)
        return state + [
            graph.view(x, numbered((length, graph.padded(size)))[:, :size])
            for x, size in zip(outputs, sizes, strict=True)
        ]


def _scan_counts(params: Params) -> tuple[int, int]:
    """Of its constants and its carries."""
    if "num_carry" in params:  # as in JAX 0.10
        return params["num_consts"], params["num_carry"]
    consts, carries, _ = params["ft_in"].unpack()
    return len(consts), len(carries)


def _split(nodes: list[Node], first: int, second: int | None) -> tuple[list[Node], ...]:
    end = len(nodes) if second is None else first + second
    return nodes[:first], nodes[first:end], nodes[end:]


@functools.lru_cache(256)
def _in_simpler_terms(name: str, types: tuple[Any, ...], params: tuple[Any, ...]) -> Any:
    return jax.make_jaxpr(functools.partial(IN_SIMPLER_TERMS[name], **dict(params)))(*types)


def _reduced(graph: Graph, name: str, values: Node, aval: Any, axes: Sequence[int]) -> Node:
    """Always from first to last, so that a sum's rounding does not depend on the lanes."""
    dtype, terms = aval.dtype, math.prod(aval.shape[axis] for axis in axes)
    size = math.prod(n for axis, n in enumerate(aval.shape) if axis not in axes)
    places = np.moveaxis(numbered(aval.shape), axes, range(len(axes))).reshape(terms, size)
    if (combine := instruction(name, dtype)) is None:
        raise UnsupportedError(f"reducing {aval} by {name}")
    low, high = (-np.inf, np.inf) if dtype.kind == "f" else (False, True)
    if dtype.kind in "iu":
        low, high = np.iinfo(dtype).min, np.iinfo(dtype).max
    start = np.asarray({"min": high, "max": low, "and": -1}.get(name, 0)).astype(dtype)
    if not places.size:
        return graph.fill(int(as_words(start)), size)
    if size == 1 < graph.lanes and not terms % graph.lanes and dtype.kind != "f":
        by_row = jax.ShapeDtypeStruct((terms // graph.lanes, graph.lanes), dtype)
        return graph.node("across", [_reduced(graph, name, values, by_row, [0])], 1, combine)
    if terms <= graph.rows(size):
        rows = (graph.view(values, x) for x in places)
        return functools.reduce(functools.partial(graph.op, combine), rows)
    detail = combine, int(as_words(start))
    places = np.pad(places, ((0, 0), (0, graph.padded(size) - size)), constant_values=-1)
    parts = [
        graph.node("reduce", [graph.view(values, x)], graph.lanes, detail)
        for x in np.split(places, graph.rows(size), axis=1)
    ]
    return graph.view(graph.join(parts)[0], np.arange(size))


def _broadcast(places: NDArray[Any], shape: Sequence[int], axes: Sequence[int]) -> NDArray[Any]:
    lengths = dict(zip(axes, places.shape, strict=True))
    return np.broadcast_to(places.reshape([lengths.get(n, 1) for n in range(len(shape))]), shape)


def _sliced(places: NDArray[Any], params: Params) -> NDArray[Any]:
    steps = params["strides"] or [1] * places.ndim
    return places[*map(slice, params["start_indices"], params["limit_indices"], steps)]


def _padded(graph: Graph, args: list[Node], shape: Sequence[int], params: Params) -> Node:
    """With a whole row of the filler, so that rows of padding are read as the others are."""
    joined, (inner, filler) = graph.join([args[0], graph.spread(args[1], graph.lanes)])
    places: NDArray[Any] = inner.reshape(shape)
    for axis, (before, after, between) in enumerate(params["padding_config"]):
        count = places.shape[axis]
        length = before + count + max(count - 1, 0) * between + after
        at = before + np.arange(count) * (between + 1)
        kept, old = (at >= 0) & (at < length), np.moveaxis(places, axis, 0)
        new = np.full((length, *old.shape[1:]), -1)
        new[at[kept]] = old[kept]
        places = np.moveaxis(new, 0, axis)
    return graph.view(joined, np.where(places < 0, np.resize(filler, places.shape), places))


# What each does to the places of its operands' words.
_MOVES: dict[str, Callable[[list[NDArray[Any]], Params], Sequence[NDArray[Any]]]] = {
    "broadcast_in_dim": lambda x, p: [_broadcast(x[0], p["shape"], p["broadcast_dimensions"])],
    "concatenate": lambda x, p: [np.concatenate(x, p["dimension"])],
    "reshape": lambda x, p: [x[0].transpose(p["dimensions"])],
    "rev": lambda x, p: [np.flip(x[0], p["dimensions"])],
    "slice": lambda x, p: [_sliced(x[0], p)],
    "split": lambda x, p: np.split(x[0], np.cumsum(p["sizes"])[:-1], p["axis"]),
    "stack": lambda x, p: [np.stack(x, p["axis"])],
    "tile": lambda x, p: [np.tile(x[0], p["reps"])],
    "transpose": lambda x, p: [x[0].transpose(p["permutation"])],
    "unstack": lambda x, p: list(np.moveaxis(x[0], p["axis"], 0)),
}

"""JAX's elementwise operations as instructions on words, with XLA's results at the edges."""

from typing import Any

import numpy as np

from windkeep.compiler.graph import TRUE, Graph, Node

DType = np.dtype[Any]

# For a float, a signed and an unsigned integer, and a flag.
_BY_KIND: dict[str, tuple[str | None, ...]] = {
    "add": ("fadd", "add", "add", "or"),
    "sub": ("fsub", "sub", "sub", None),
    "mul": ("fmul", "mul", "mul", "and"),
    "min": ("fmin", "smin", "umin", "and"),
    "max": ("fmax", "smax", "umax", "or"),
    "abs": ("fabs", "abs", None, None),
    "div": ("fdiv", None, None, None),
    "eq": ("oeq", "eq", "eq", "eq"),
    "ne": ("une", "ne", "ne", "ne"),
    "lt": ("olt", "slt", "ult", "ult"),
    "le": ("ole", "sle", "ule", "ule"),
    "gt": ("ogt", "sgt", "ugt", "ugt"),
    "ge": ("oge", "sge", "uge", "uge"),
    **{name: (None, name, name, name) for name in ("and", "or", "xor")},
    **{
        name: (name, None, None, None)
        for name in ("floor", "ceil", "sqrt", "pow", "sin", "asinh", "erfc")
    },
}
_SHIFTS = {"shift_left": "shl", "shift_right_logical": "lshr", "shift_right_arithmetic": "ashr"}
_SIGN = -(2**31)


def instruction(name: str, dtype: DType) -> str | None:
    """The one that does JAX's `name`, if one does."""
    return _BY_KIND[name]["fiub".index(dtype.kind)] if name in _BY_KIND else None


def elementwise(
    graph: Graph, name: str, args: list[Node], given: DType, wanted: DType
) -> Node | None:
    """From operands of which the first is of the type `given`. None if `name` is not such."""
    op, is_float = graph.op, given.kind == "f"
    if single := instruction(name, given):
        result = op(single, *args)
    elif name == "convert_element_type":
        result = _converted(graph, args[0], given, wanted)
    elif name == "bitcast_convert_type" and given.itemsize == wanted.itemsize:
        result = args[0]
    elif name == "select_n" and given.kind == "b":
        return op("select", args[0], args[2], args[1])
    elif name == "not":
        result = op("xor", args[0], TRUE)
    elif name == "neg":
        result = op("xor", args[0], _SIGN) if is_float else op("sub", 0, args[0])
    elif name in ("div", "rem") and not is_float:
        result = _divided(graph, name, args[0], args[1], "s" if given.kind == "i" else "u")
    elif name in _SHIFTS and given.itemsize == 4:
        result = _shifted(graph, _SHIFTS[name], *args)
    elif name == "population_count" and given.itemsize == 4:
        result = op("ctpop", args[0])
    else:
        return None
    return wrapped(graph, result, wanted)


def wrapped(graph: Graph, word: Node, dtype: DType) -> Node:
    """A short integer is kept in a whole word."""
    spare = 32 - 8 * dtype.itemsize
    if not spare or dtype.kind == "b":
        return word
    return graph.op("ashr" if dtype.kind == "i" else "lshr", graph.op("shl", word, spare), spare)


def _converted(graph: Graph, word: Node, given: DType, wanted: DType) -> Node:
    op = graph.op
    if given == wanted or (word.op == "fill" and not word.detail):
        return word
    if wanted.kind == "b":
        return op("une" if given.kind == "f" else "ne", word, 0)
    if given.kind == "b":
        return op("and", word, 1.0 if wanted.kind == "f" else 1)
    if wanted.kind == "f":
        return op("uitofp" if given == np.uint32 else "sitofp", word)
    if given.kind != "f":
        return word
    # It stops at either end of the range, and NaN is 0.
    limits = np.iinfo(wanted)
    whole = op("fptoui" if wanted == np.uint32 else "fptosi", op("fmax", word, float(limits.min)))
    whole = op("select", op("oge", word, float(limits.max)), int(limits.max), whole)
    return op("and", whole, op("oeq", word, word))


def _divided(graph: Graph, name: str, top: Node, bottom: Node, sign: str) -> Node:
    op = graph.op
    if bottom.op == "fill" and bottom.detail > 0:
        quotient = op(f"{sign}div", top, bottom)  # which LLVM turns into a product
    else:
        quotient = op("select", op("eq", bottom, 0), -1, op(f"{sign}quotient", top, bottom))
    return quotient if name == "div" else op("sub", top, op("mul", quotient, bottom))


def _shifted(graph: Graph, name: str, word: Node, bits: Node) -> Node:
    op = graph.op
    if bits.op == "fill" and 0 <= bits.detail < 32:
        return (
            op(name, word, bits) if bits.detail else graph.spread(word, max(word.size, bits.size))
        )
    if name == "ashr":
        return op(name, word, op("umin", bits, 31))
    return op("select", op("ult", bits, 32), op(name, word, bits), 0)

"""A function as nodes, each a flat array of 32-bit words. A true flag has all its bits set.

A row is as many words as a vector holds. Every array is padded to whole rows, with anything.
"""

import contextlib
import dataclasses
import itertools
from collections.abc import Hashable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

Places = NDArray[np.int32]  # within a flat array; −1 ends a row early

TRUE = -1
# The operand that leaves the other as it is, and the one that settles the result.
_NEUTRAL = {"add": 0, "mul": 1, "and": TRUE, "or": 0, "xor": 0}
_ABSORBING = {"mul": 0, "and": 0, "or": TRUE}


class UnsupportedError(Exception):
    """The function uses something that this compiler does not know."""


@dataclasses.dataclass(eq=False, repr=False)
class Scope:
    """The whole function, or the body of a loop, which runs while its first carry is true."""

    depth: int
    carries: list["Node"] = dataclasses.field(default_factory=list)
    results: list["Node"] = dataclasses.field(default_factory=list)


@dataclasses.dataclass(eq=False, repr=False, slots=True)
class Node:
    """`op` is one of `instructions.ELEMENTWISE`, or one of these, with its args and its `detail`.

    input                             its number
    constant                          its words
    fill                              the one word that it holds throughout
    view     (array)                  the places that it shows
    copy     (array)
    join     (copies)                 they lie one after another, each padded
    reduce   (array)                  how to combine its rows into one, and the word to start from
    across   (row)                    how to combine its words into one, in any order
    take     (table, index)           a `Reach`; with several words, the result is [word, index]
    put      (table, index, words)    a `Reach`; it changes the table in place
    loop     (first values)           its scope
    carry                             its number within that
    result   (loop)                   the number of the carry

    With an `extent`, a single word, its pass stops after so many rows.
    """

    op: str
    args: tuple["Node", ...]
    size: int
    scope: Scope
    detail: Any = None
    extent: "Node | None" = None

    @property
    def is_partial(self) -> bool:
        """Whether its rows beyond the extent hold anything."""
        return self.extent is not None and self.op not in ("reduce", "put")

    @property
    def source(self) -> "Node":
        return self.args[0] if self.op == "view" else self


@dataclasses.dataclass(frozen=True)
class Reach:
    """What an index stands for. One beyond the table reads its end, and writes nothing."""

    first: int  # of the part of the table that is indexed
    size: int
    words: int = 1  # that lie together from each index
    whole_rows: bool = False  # each row of the index counts up from its first
    own_rows: bool = False  # it has no index: each row is written to the same row of the table
    combine: str | None = None  # with what is there already


class Graph:
    """Each node follows its args, and lies in the outermost scope in which they are known."""

    def __init__(self, lanes: int) -> None:
        self.lanes, self.top = lanes, Scope(0)
        self.nodes: list[Node] = []
        self._known: dict[Hashable, Node] = {}
        self._branches: dict[Scope, Scope] = {}  # that are being made, by the scope around each

    @contextlib.contextmanager
    def branch(self, outer: Scope, scope: Scope) -> Iterator[None]:
        """Meanwhile, what would lie in `outer` lies in `scope`, which runs once at most."""
        self._branches[outer] = scope
        yield
        del self._branches[outer]
        self._known = {key: x for key, x in self._known.items() if x.scope is not scope}

    def rows(self, size: int) -> int:
        return -(-size // self.lanes)

    def padded(self, size: int) -> int:
        return self.rows(size) * self.lanes

    def new(self, op: str, args: Sequence[Node], size: int, scope: Scope, detail: Any) -> Node:
        by_row = () if op in ("view", "join", "loop") else args[op in ("take", "put") :]
        extent = next((x.extent for x in by_row if x.is_partial), None)
        self.nodes.append(Node(op, tuple(args), size, scope, detail, extent))
        return self.nodes[-1]

    def node(self, op: str, args: Sequence[Node], size: int, detail: Any = None) -> Node:
        key = op, *args, size, detail.tobytes() if isinstance(detail, np.ndarray) else detail
        if key not in self._known:
            self._known[key] = self.new(op, args, size, self._scope_of(args), detail)
        return self._known[key]

    def fill(self, value: float, size: int) -> Node:
        word = np.float32(value) if isinstance(value, float) else np.int64(value).astype(np.int32)
        return self.node("fill", (), size, int(word.view(np.int32)))

    def constant(self, values: NDArray[Any]) -> Node:
        words = as_words(values).ravel()
        if (words == words[:1]).all():
            return self.fill(int(words[0]) if len(words) else 0, len(words))
        return self.node("constant", (), len(words), words)

    def view(self, node: Node, places: NDArray[Any]) -> Node:
        places = places.astype(np.int32).ravel()
        if node.op == "fill" or not len(places):
            return self.fill(node.detail if len(places) else 0, len(places))
        if len(places) == node.size and (places == np.arange(node.size)).all():
            return node
        if node.op == "view":
            return self.view(node.args[0], np.where(places < 0, -1, node.detail[places]))
        if node.op == "constant" and len(places) <= node.size:
            return self.constant(node.detail[places])
        if node.op == "join":
            low, high = places[places >= 0].min(), places.max()
            for first, part in zip(self.starts(node.args), node.args, strict=True):
                if first <= low and high < first + part.size:
                    return self.view(part.args[0], np.maximum(places - first, -1))
        return self.node("view", (node,), len(places), places)

    def limited(self, node: Node, extent: Node) -> Node:
        """A view of it, of which only the first rows are wanted."""
        if node.op == "fill" or (node.is_partial and node.extent is extent):
            return node
        if (key := ("limited", node, extent)) not in self._known:
            places = node.detail if node.op == "view" else np.arange(node.size, dtype=np.int32)
            scope = self._scope_of([node, extent])
            self._known[key] = self.new("view", [node.source], node.size, scope, places)
            self._known[key].extent = extent
        return self._known[key]

    def spread(self, node: Node, size: int) -> Node:
        """To `size`, if it is a single word."""
        return node if node.size == size else self.view(node, np.zeros(size, np.int32))

    def starts(self, parts: Sequence[Node]) -> list[int]:
        """Of each part of a join."""
        return [0, *itertools.accumulate(self.padded(x.size) for x in parts[:-1])]

    def join(self, parts: Sequence[Node]) -> tuple[Node, list[Places]]:
        """Also returns where each part lies in it."""
        starts = self.starts(parts)
        places = [np.arange(x.size, dtype=np.int32) + n for n, x in zip(starts, parts, strict=True)]
        filled = [x for x in parts if x.size]
        if len(filled) <= 1:
            return (filled or parts)[0], places
        size, scope = starts[-1] + parts[-1].size, self._scope_of(parts)
        if all(x.op == "fill" and x.detail == filled[0].detail for x in filled):
            return self.fill(filled[0].detail, size), places
        if (key := ("join", *filled)) not in self._known:
            copies = [self.new("copy", [x], x.size, scope, None) for x in filled]
            self._known[key] = self.new("join", copies, size, scope, None)
        return self._known[key], places

    def op(self, name: str, *operands: Node | float) -> Node:
        """Elementwise. A number or a single word stands for all."""
        size = next((x.size for x in operands if isinstance(x, Node) and x.size != 1), 1)
        args = [
            self.spread(x, size) if isinstance(x, Node) else self.fill(x, size) for x in operands
        ]
        if not size:
            return self.fill(0, 0)
        return _simplified(name, args) or self._once(name, args) or self.node(name, args, size)

    def _once(self, name: str, args: list[Node]) -> Node | None:
        """Where all of `args` repeat their sources alike, work on those and repeat the result."""
        if any(x.op not in ("view", "fill") for x in args):
            return None
        views = [x for x in args if x.op == "view"]
        widest = max(views, key=lambda x: x.source.size, default=None)
        if widest is None or (size := widest.source.size) >= widest.size:
            return None
        for x in views:
            alike = x.source.size == size and np.array_equal(x.detail, widest.detail)
            if x.source.size > 1 and not alike:
                return None
        sources = [x.source if x.op == "view" else self.fill(x.detail, size) for x in args]
        return self.view(self.op(name, *sources), widest.detail)

    def _scope_of(self, args: Sequence[Node]) -> Scope:
        scope = max((x.scope for x in args), key=lambda x: x.depth, default=self.top)
        while args and scope in self._branches:
            scope = self._branches[scope]
        return scope


def _simplified(name: str, args: list[Node]) -> Node | None:
    if name == "select":
        where, new, old = args
        if where.op == "fill" or new is old:
            return new if new is old or where.detail else old
    elif name == "ne" and args[1].op == "fill" and not args[1].detail:
        if args[0].op == "ashr" and args[0].args[1].op == "fill" and args[0].args[1].detail == 31:
            return args[0]  # which is a flag already
    elif name in _NEUTRAL:
        for one, other in (args, args[::-1]):
            if one.op == "fill" and one.detail == _NEUTRAL[name]:
                return other
            if one.op == "fill" and one.detail == _ABSORBING.get(name):
                return one
    return None


def as_words(values: NDArray[Any]) -> NDArray[np.int32]:
    if values.dtype == bool:
        return np.where(values, np.int32(TRUE), np.int32(0))
    return values.view(np.int32) if values.dtype.itemsize == 4 else values.astype(np.int32)


def from_words(words: NDArray[np.int32], dtype: np.dtype[Any]) -> NDArray[Any]:
    """A copy."""
    return words.view(dtype).copy() if dtype.itemsize == 4 else words.astype(dtype)

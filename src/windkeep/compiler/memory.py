"""Where each array lies in one block of memory, which is reused so that it stays in the cache."""

import collections
import dataclasses
import math
from collections.abc import Iterator, Sequence

from windkeep.compiler.graph import Graph, Node, UnsupportedError
from windkeep.compiler.schedule import Loop, Pass, comes_by_row, operands

LINE = 16  # words, to which the block is aligned
_SPARE = 1024  # words at its end, which reads may run into


@dataclasses.dataclass(eq=False)
class _Buffer:
    words: int
    first: float = math.inf  # the steps between which it is in use
    last: float = -math.inf
    start: int = 0


class Memory:
    """Only an array that is read outside its own pass has a place."""

    def __init__(self, graph: Graph, program: Loop) -> None:
        self._graph, self._clock = graph, 0
        self._homes: dict[Node, _Buffer] = {}
        self._same: dict[Node, tuple[Node, int]] = {}  # it lies so far within another
        self.overwrites: dict[Node, Node] = {}  # a carry, row by row, in the pass that reads that
        self._spare: dict[Node, int] = {}  # words after a table, for the writes that are dropped
        self._share(program)
        self._carry_over(program)
        self._follow(program)
        self.given = [x for x in graph.nodes if x.op in ("input", "constant") and self.has(x)]
        for node in (*self.given, *program.results):
            self._touch(node, math.inf)
        for node in self.given:
            self._touch(node, -1)
        for node, words in self._spare.items():
            root = self._root(node)[0]
            buffer = self._homes[root]
            buffer.words = max(buffer.words, graph.padded(root.size + words))
        self.words = _placed(list(self._homes.values())) + _SPARE
        if self.words >= 2**29:
            raise UnsupportedError("over 2 GiB of arrays")

    def has(self, node: Node) -> bool:
        return self._root(node)[0] in self._homes

    def start(self, node: Node) -> int:
        root, offset = self._root(node)
        return self._homes[root].start + offset

    def _root(self, node: Node) -> tuple[Node, int]:
        offset = 0
        while node in self._same:
            node, more = self._same[node]
            offset += more
        return node, offset

    def _share(self, loop: Loop) -> None:
        """Note what is changed in place, and the parts of joins."""
        for step in loop.steps:
            if isinstance(step, Loop):
                self._same |= {x: (y, 0) for x, y in zip(step.carries, step.first, strict=True)}
                self._share(step)
            else:
                for node in (x for x in step.nodes if x.op == "put"):
                    self._same[node] = node.args[0], 0
                    self._spare[node] = max(node.detail.words, self._graph.lanes)
        if loop.carries:
            return
        for node in self._graph.nodes:
            if node.op == "result":
                self._same[node] = node.args[0].detail.carries[node.detail], 0
            elif node.op == "join":
                starts = self._graph.starts(node.args)
                self._same |= {x: (node, n) for x, n in zip(node.args, starts, strict=True)}

    def _carry_over(self, loop: Loop) -> None:
        """Make each carry's next value in its place if nothing reads it later, or else copy it."""
        carries, written, last_read = set(loop.carries), dict[Node, int](), dict[Node, int]()
        scattered = set[tuple[Node, int]]()  # read in that step other than row by row

        def root(node: Node) -> Node:
            while node in self._same and node not in carries:
                node = self._same[node][0]
            return node

        for number, step in enumerate(loop.steps):
            if isinstance(step, Loop):
                self._carry_over(step)
            for x, by_row in _reads(step):
                last_read[root(x)] = number
                if not (by_row and x in carries):
                    scattered.add((root(x), number))
            for x in step.nodes if isinstance(step, Pass) else ():
                written.setdefault(root(x), number)
        roots = [root(x) for x in loop.results]
        early, late = list[Node](), list[Node]()
        for carry, result, own in zip(loop.carries, loop.results, roots, strict=False):
            if own is carry:
                continue
            if own in carries:  # whose place is about to be overwritten too
                early.append(result := Node("copy", (result,), result.size, result.scope))
            elif carry not in roots:
                made, read = written[own], last_read.get(carry, -1)
                in_step = own.op != "join" and comes_by_row(own) and (carry, made) not in scattered
                if made > read or (made == read and in_step):
                    self._same[own] = carry, 0
                    self.overwrites |= {own: carry} if made == read else {}
                    continue
            late.append(Node("copy", (result,), result.size, result.scope))
            self._same[late[-1]] = carry, 0
        loop.steps += [*self._passes(early), *self._passes(late)]

    def _passes(self, copies: Sequence[Node]) -> list[Pass]:
        by_rows = collections.defaultdict[int, list[Node]](list)
        for node in copies:
            by_rows[self._graph.rows(node.size)].append(node)
        return [Pass(rows, nodes) for rows, nodes in by_rows.items()]

    def _follow(self, loop: Loop) -> None:
        """Find when each buffer is in use."""
        made: dict[Node, int] = {}
        for step in loop.steps:
            self._clock += 1
            begins, own = self._clock, set(step.nodes if isinstance(step, Pass) else ())
            if isinstance(step, Loop):
                self._follow(step)
            made |= dict.fromkeys(own, begins)
            for x, _ in _reads(step):
                if x not in own and x.op != "fill":
                    self._touch(x, begins)
                    self._touch(x, self._clock)
        for node, time in made.items():
            if self.has(node) or node in loop.results or node in self._same:
                self._touch(node, time)

    def _touch(self, node: Node, time: float) -> None:
        root = self._root(node)[0]
        words = self._graph.padded(root.size)
        buffer = self._homes.setdefault(root, _Buffer(words))
        buffer.first, buffer.last = min(buffer.first, time), max(buffer.last, time)


def _reads(step: Pass | Loop) -> Iterator[tuple[Node, bool]]:
    if isinstance(step, Loop):
        return ((x, False) for x in (*step.first, *step.reads))
    return (pair for node in step.nodes for pair in operands(node))


def _placed(buffers: list[_Buffer]) -> int:
    """Each takes the place that one of its size left last. Returns the end of them all."""
    free, end = collections.defaultdict[int, list[int]](list), 0
    events = [(x.first, False, x) for x in buffers] + [(x.last, True, x) for x in buffers]
    for _, is_over, buffer in sorted(events, key=lambda x: x[:2]):
        if is_over:
            free[buffer.words].append(buffer.start)
        elif free[buffer.words]:
            buffer.start = free[buffer.words].pop()
        else:
            buffer.start, end = end, end + buffer.words
    return end

"""Which nodes share a pass over the rows, and the order of the passes."""

import bisect
import collections
import dataclasses
import heapq
from collections.abc import Iterator, Sequence

import numpy as np

from windkeep.compiler.graph import Graph, Node, Scope

# Of a pass. LLVM takes longer over each, and keeps fewer in registers, the more there are.
_MOST_NODES = 64
_GIVEN = ("input", "constant", "fill", "view", "carry")  # which take no work
_APART = ("join", "loop", "result")  # which are in no pass

_Length = tuple[int, Node | None]  # of a pass: its rows, and its extent


@dataclasses.dataclass(eq=False, repr=False)
class Pass:
    rows: int
    nodes: list[Node]
    extent: Node | None = None


@dataclasses.dataclass(eq=False, repr=False)
class Loop:
    """A scope in order. The whole function is one too, with no carries."""

    carries: list[Node]
    first: list[Node]  # their values, which it changes in place
    results: list[Node]  # their next values
    steps: list["Pass | Loop"]
    reads: list[Node]  # from outside


def scheduled(graph: Graph, outputs: Sequence[Node]) -> Loop:
    needed, by_scope = _needed(outputs), collections.defaultdict[Scope, list[Node]](list)
    for node in graph.nodes:
        if node in needed and node.op not in _GIVEN:
            by_scope[node.scope].append(node)

    def in_order(scope: Scope, carries: list[Node], results: list[Node]) -> Loop:
        loops = {}
        for node in (x for x in by_scope[scope] if x.op == "loop"):
            live = [x for x in node.detail.carries if x in needed]
            loops[node] = in_order(node.detail, live, [node.detail.results[x.detail] for x in live])
            node.args = (*(node.args[x.detail] for x in live), *loops[node].reads)
        nodes, results = _with_copies(scope, by_scope[scope], loops, results)
        steps: list[Pass | Loop] = []
        for group in _groups(graph, nodes, loops):
            if (node := group[0]) in loops:
                loops[node].first = list(node.args[: len(loops[node].carries)])
                steps.append(loops[node])
            elif node.op not in _APART:
                steps.append(Pass(rows_of(graph, node), _in_few_registers(group), node.extent))
        used = dict.fromkeys(x for node in nodes for x, _ in operands(node))
        outside = [x for x in used if x.scope is not scope and x.op != "fill"]
        return Loop(carries, [], results, steps, outside)

    return in_order(graph.top, [], list(outputs))


def rows_of(graph: Graph, node: Node) -> int:
    """Of the pass that it needs."""
    along = {"reduce": 0, "take": 1, "put": 1}.get(node.op)
    return graph.rows(node.size if along is None else node.args[along].size)


def comes_by_row(node: Node) -> bool:
    """Whether each row of a pass makes the same row of it."""
    return node.op not in ("reduce", "put") and (node.op != "take" or node.detail.words == 1)


def operands(node: Node) -> Iterator[tuple[Node, bool]]:
    """Each array that it reads, and whether each row of its pass reads only that row."""
    for number, x in enumerate(node.args):
        is_table = number == 0 and node.op in ("take", "put")
        yield x.source, x.op != "view" and not is_table and node.op not in _APART
    if node.extent is not None:
        yield node.extent, False


def _needed(outputs: Sequence[Node]) -> set[Node]:
    """A carry that no result depends on is left out."""
    needed, loops, left = set[Node](), dict[Scope, Node](), list(outputs)
    while left:
        if (node := left.pop()) in needed:
            continue
        needed.add(node)
        if node.op == "result":
            scope = node.args[0].detail
            loops[scope] = node.args[0]
            needed.add(node.args[0])
            left += [scope.carries[0], scope.carries[node.detail]]
        elif node.op == "carry":
            left += [loops[node.scope].args[node.detail], node.scope.results[node.detail]]
        else:
            left += [*node.args, *filter(None, [node.extent])]
    return needed


def _changed_in_place(node: Node, loops: dict[Node, Loop]) -> int:
    """So many of its first args."""
    return len(loops[node].carries) if node in loops else int(node.op == "put")


def _with_copies(
    scope: Scope, nodes: list[Node], loops: dict[Node, Loop], results: list[Node]
) -> tuple[list[Node], list[Node]]:
    """Whatever is changed in place or returned gets an array of its own, if it has to."""
    reads = collections.Counter(x.source for node in nodes for x in node.args)
    reads.update(x.extent for x in nodes if x.extent)  # which are thus never changed in place
    reads.update(x.source for x in results)
    made: list[Node] = []

    def own(x: Node, shared: bool) -> Node:
        if not shared and x.scope is scope and x.op not in ("input", "constant", "fill", "view"):
            return x
        made.append(Node("copy", (x,), x.size, scope, None, x.extent if x.is_partial else None))
        return made[-1]

    for node in nodes:
        count, given = _changed_in_place(node, loops), node.args
        node.args = (*(own(x, reads[x] > 1) for x in given[:count]), *given[count:])
        reads.subtract(x.source for x in given)
        made.append(node)
    return made, [own(x, reads[x] > 1) for x in results]


def _groups(graph: Graph, nodes: list[Node], loops: dict[Node, Loop]) -> list[list[Node]]:
    """Working backwards, each pass takes all that it can of the length that lies furthest from the
    inputs, so that values are made shortly before they are used."""
    place = {node: n for n, node in enumerate(nodes)}
    kinds = {x: x if x.op in _APART else (rows_of(graph, x), x.extent) for x in nodes}
    before, depth = _dependencies(kinds, loops), dict[Node, int]()
    for node in nodes:
        depth[node] = max((depth[x] + apart for x, apart in before[node]), default=0)
    users = collections.Counter(x for node in nodes for x, _ in before[node])
    ready: dict[_Length, list[int]] = collections.defaultdict(list)
    alone: list[Node] = []

    def release(node: Node) -> None:
        users[node] -= 1
        if users[node] > 0:
            return
        if isinstance(rows := kinds[node], tuple):
            heapq.heappush(ready[rows], -place[node])
        else:
            alone.append(node)

    for node in [x for x in nodes if not users[x]]:
        release(node)
    groups = []
    while alone or any(ready.values()):
        group = [alone.pop()] if alone else []
        if not group:
            heap = max(ready.values(), key=lambda x: max((depth[nodes[-n]] for n in x), default=-1))
            while heap and len(group) < _MOST_NODES:
                group.append(nodes[-heapq.heappop(heap)])
                for x in (x for x, apart in before[group[-1]] if not apart):
                    release(x)
        for x in (x for node in group for x, apart in before[node] if apart):
            release(x)
        groups.append(sorted(group, key=place.__getitem__))
    return groups[::-1]


def _dependencies(
    kinds: dict[Node, Node | _Length], loops: dict[Node, Loop]
) -> dict[Node, list[tuple[Node, bool]]]:
    """The nodes that must come before each, and whether in an earlier pass."""
    before: dict[Node, list[tuple[Node, bool]]] = {}
    readers = collections.defaultdict[Node, list[Node]](list)
    for node, kind in kinds.items():
        before[node] = [
            (x, not (by_row and comes_by_row(x) and kinds[x] == kind))
            for x, by_row in operands(node)
            if x in kinds
        ]
        for table in node.args[: _changed_in_place(node, loops)]:
            in_step = node.op == "put" and node.detail.own_rows
            before[node] += [
                (x, not (in_step and kinds[x] == kind and _reads_own_rows(x, table)))
                for x in readers[table]
            ]
        for x in node.args:
            readers[x.source].append(node)
    return before


def _reads_own_rows(node: Node, table: Node) -> bool:
    views = (x.detail for x in node.args if x.op == "view" and x.source is table)
    return node.op not in ("take", "put") and all((x == np.arange(len(x))).all() for x in views)


def _in_few_registers(nodes: list[Node]) -> list[Node]:
    """In their order, but for those that can end as many values as they begin, which come first."""
    place, users = {x: n for n, x in enumerate(nodes)}, collections.defaultdict(list)
    args = {x: {y for y in x.args if y.op != "fill"} for x in nodes}
    for node in nodes:
        for x in args[node]:
            users[x].append(node)
    uses = {x: len(own) for x, own in users.items()}
    waits = {x: len(args[x] & place.keys()) for x in nodes}
    ready, held, ordered = [x for x in nodes if not waits[x]], set[Node](), []

    def is_free(node: Node) -> bool:
        ends = sum((uses[x] == 1) - (x not in held) for x in args[node])
        return ends >= (node in uses)

    while ready:
        ready.remove(node := next(filter(is_free, ready), ready[0]))
        ordered.append(node)
        held |= {node, *args[node]}
        for x in args[node]:
            uses[x] -= 1
        for user in users.get(node, ()):
            waits[user] -= 1
            if not waits[user]:
                bisect.insort(ready, user, key=place.__getitem__)
    return ordered

"""A scheduled graph in LLVM's language: a function for each pass, and `run`, which calls them."""

import itertools

import numpy as np
from numpy.typing import NDArray

from windkeep.compiler.graph import Node, Places, Reach
from windkeep.compiler.instructions import ZERO, Instructions, splat
from windkeep.compiler.memory import Memory
from windkeep.compiler.schedule import Loop, Pass

_HEAD = "(ptr noalias %memory) noinline nounwind"
_MANY_ROWS = 8
_SMALL_TABLE = 32  # words, up to which permuting them beats a load for each lane


class Module:
    def __init__(self, lanes: int, memory: Memory) -> None:
        self.lanes, self.memory = lanes, memory
        self.declared = set[str]()
        self._tables: dict[bytes, str] = {}
        self._parts: list[str] = []
        self._numbers = itertools.count()

    def text(self, program: Loop) -> str:
        body = "\n".join(self._calls(program))
        run = f"define void @run{_HEAD} {{\n{body}\nret void\n}}"
        return "\n".join([*sorted(self.declared), *self._parts, run])

    def table(self, values: NDArray[np.int32]) -> str:
        if (key := values.tobytes()) not in self._tables:
            self._tables[key] = name = f"@table{len(self._tables)}"
            data = "\\" + key.hex("\\")
            self._parts.append(f'{name} = private constant [{len(key)} x i8] c"{data}", align 4')
        return self._tables[key]

    def _calls(self, loop: Loop) -> list[str]:
        lines = []
        for step in loop.steps:
            n = next(self._numbers)
            if isinstance(step, Loop):
                flag = self.memory.start(step.carries[0])
                lines += [
                    f"br label %test{n}\ntest{n}:",
                    f"%at{n} = getelementptr i32, ptr %memory, i64 {flag}",
                    f"%flag{n} = load i32, ptr %at{n}\n%again{n} = icmp ne i32 %flag{n}, 0",
                    f"br i1 %again{n}, label %body{n}, label %end{n}\nbody{n}:",
                    *self._calls(step),
                    f"br label %test{n}\nend{n}:",
                ]
            elif step.rows:
                lines.append(self._call(step, f"@pass{n}"))
        return lines

    def _call(self, step: Pass, name: str) -> str:
        body = _PassText(self, step).text()
        self._parts.append(f"define dso_local void {name}{_HEAD} {{\n{body}\n}}")
        return f"call void {name}(ptr %memory)"


class _PassText:
    def __init__(self, module: Module, step: Pass) -> None:
        self._module, self._step, self._memory = module, step, module.memory
        self._lanes, self._code = module.lanes, Instructions(module.lanes, module.declared)
        self._values: dict[Node, str] = {}
        self._row = "%row" if step.rows > 1 else "0"

    def text(self) -> str:
        code, totals, phis = self._code, list[Node](), list[str]()
        before = self._same_in_every_row() if self._step.rows >= _MANY_ROWS else []
        before += self._rows()
        for node in self._step.nodes:
            if node.op == "reduce":
                (combine, start), so_far = node.detail, f"%total{len(totals)}"
                self._values[node] = code.elementwise(combine, [so_far, self._value(node.args[0])])
                sources = f"[{splat(start)}, %entry], [{self._values[node]}, %each]"
                phis.append(f"{so_far} = phi {code.words} {sources}")
                totals.append(node)
            elif node.op == "put" and node.detail.own_rows:
                self._overwrite(node)
            elif node.op == "put":
                self._put(node)
            elif node.op == "take" and node.detail.words > 1:
                self._take_records(node)
            else:
                self._make(node)
        if self._step.rows == 1 and not totals:
            return "\n".join([*code.lines, "ret void"])
        code.lines += [
            "%next = add nuw nsw i64 %row, 1\n%more = icmp ult i64 %next, %rows",
            "br i1 %more, label %each, label %end\nend:",
        ]
        for node in totals:
            self._store(self._values[node], self._at("%memory", self._memory.start(node)))
        head = "br label %each\neach:\n%row = phi i64 [0, %entry], [%next, %each]"
        return "\n".join(["entry:", *before, head, *phis, *code.lines, "ret void"])

    def _rows(self) -> list[str]:
        """The lines that find how many rows there are to do."""
        if (extent := self._step.extent) is None:
            return [f"%rows = zext i32 {self._step.rows} to i64"]
        return [
            f"%extent = getelementptr i32, ptr %memory, i64 {self._memory.start(extent)}",
            "%count = load i32, ptr %extent\n%rows = zext i32 %count to i64",
        ]

    def _same_in_every_row(self) -> list[str]:
        """The lines that load those views, once."""
        for node in self._step.nodes:
            for x in node.args:
                if x.op == "view" and self._repeats(x):
                    self._value(x)
        lines, self._code.lines = self._code.lines, []
        return lines

    def _repeats(self, view: Node) -> bool:
        """Whether each of its rows is the same."""
        return np.array_equal(view.detail[self._lanes :], view.detail[: -self._lanes])

    def _make(self, node: Node) -> None:
        if node.op == "take":
            value = self._take(node)
        elif node.op == "across":
            value = self._code.across(node.detail, self._value(node.args[0]))
        else:
            value = self._code.elementwise(node.op, [self._value(x) for x in node.args])
        self._values[node] = value
        if in_place := node in self._memory.overwrites:
            self._value(self._memory.overwrites[node])  # while it is still there
        if self._memory.has(node):
            # Or a select becomes a masked store, which is many times slower on AMD's cores.
            self._store(value, self._own_row(node), "volatile " * in_place + self._code.words)

    def _value(self, node: Node) -> str:
        """This row of it."""
        if node.op == "fill":
            return splat(node.detail)
        if node not in self._values:
            is_view = node.op == "view"
            self._values[node] = self._viewed(node) if is_view else self._load(self._own_row(node))
        return self._values[node]

    def _viewed(self, node: Node) -> str:
        code, first, lanes = self._code, self._memory.start(node.source), self._lanes
        places = np.pad(node.detail, (0, -node.size % lanes), constant_values=-1).reshape(-1, lanes)
        steps, is_free = places - places[:, :1], places < 0
        if ((steps == np.arange(lanes)) | is_free).all():
            return self._load(self._by_row(places[:, 0], first))
        if ((steps == 0) | is_free).all():
            word = self._load(self._by_row(places[:, 0], first), "i32")
            return code.shuffled(code.built([word]), "poison", lanes, [0] * lanes)
        table = self._module.table(np.maximum(places, 0))
        index = self._load(self._at(table, self._times_row(0 if self._repeats(node) else lanes)))
        return code.built([self._load(x, "i32") for x in self._pointers(index, first)])

    def _take(self, node: Node) -> str:
        (index, first), reach = self._readable(node), node.detail
        if reach.whole_rows:
            return self._load(self._pointers(index, first)[0])
        if reach.size <= _SMALL_TABLE and self._lanes >= 8:
            at = (self._at("%memory", first + n) for n in range(0, reach.size, 8))
            return self._code.looked_up([self._load(x, "<8 x i32>") for x in at], index)
        return self._code.built([self._load(x, "i32") for x in self._pointers(index, first)])

    def _take_records(self, node: Node) -> None:
        code, pointers, size = self._code, self._pointers(*self._readable(node)), node.args[1].size
        for first in range(0, node.detail.words, 4):
            runs = [self._load(self._at(x, first), "<4 x i32>") for x in pointers]
            columns = code.transposed([code.joined(runs[n::4], 4) for n in range(4)])
            for word, column in zip(range(first, node.detail.words), columns, strict=False):
                self._store(column, self._at(self._own_row(node), word * size))

    def _readable(self, node: Node) -> tuple[str, int]:
        """Its index, within range, and the word from which that counts."""
        (table, index), reach = node.args, node.detail
        last, first = splat(reach.size - reach.words), self._memory.start(table) + reach.first
        return self._code.elementwise("umin", [self._value(index), last]), first

    def _overwrite(self, node: Node) -> None:
        table, values = node.args
        for other in (x for x in self._step.nodes if x is not node):
            for x in (x for x in other.args if x.source is table):
                self._value(x)  # while it is still there
        self._store(self._value(values), self._own_row(node), "volatile " + self._code.words)

    def _put(self, node: Node) -> None:
        code, reach, first = self._code, node.detail, self._memory.start(node)
        index, *words = (self._value(x) for x in node.args[1:])
        # What is out of range goes to the spare words after the table.
        index = code.elementwise("umin", [index, splat(reach.size)])
        pointers = self._pointers(index, first)
        if reach.words > 1:
            self._put_records(pointers, words)
        elif reach.whole_rows:
            self._store(self._combined(reach, words[0], pointers[0], code.words), pointers[0])
        else:
            for pointer, word in zip(pointers, code.each(words[0]), strict=True):
                self._store(self._combined(reach, word, pointer, "i32"), pointer, "i32")

    def _combined(self, reach: Reach, value: str, pointer: str, kind: str) -> str:
        if reach.combine is None:
            return value
        code, number = self._code, kind.replace("i32", "float") if reach.combine == "fadd" else kind
        old, new = self._load(pointer, number), code.let(f"bitcast {kind} {value} to {number}")
        total = code.let(f"{reach.combine} {number} {old}, {new}")
        return code.let(f"bitcast {number} {total} to {kind}")

    def _put_records(self, pointers: list[str], words: list[str]) -> None:
        blocks = [words[n : n + 4] for n in range(0, len(words), 4)]
        for number, block in enumerate(blocks):
            rows = self._code.transposed((block + [ZERO] * 3)[:4])
            for lane, pointer in enumerate(pointers):
                run = range(lane - lane % 4, lane - lane % 4 + len(block))
                own = self._code.shuffled(rows[lane % 4], "poison", self._lanes, run)
                self._store(own, self._at(pointer, 4 * number), f"<{len(block)} x i32>")

    def _pointers(self, index: str, first: int) -> list[str]:
        """To the word that each lane's `index` counts from `first`."""
        wide = (self._code.let(f"zext i32 {x} to i64") for x in self._code.each(index))
        return [self._at(self._at("%memory", x), first) for x in wide]

    def _own_row(self, node: Node) -> str:
        row = self._at("%memory", self._times_row(self._lanes))
        return self._at(row, self._memory.start(node))

    def _by_row(self, starts: Places, first: int) -> str:
        """A pointer to the word at this row's entry of `starts`, counted from `first`."""
        offsets = starts - starts[0]
        stride = int(offsets[1]) if len(offsets) > 1 else 0
        if (offsets == stride * np.arange(len(offsets))).all():
            offset = self._times_row(stride)
        else:
            entry = self._at(self._module.table(offsets), self._row)
            offset = self._code.let(f"sext i32 {self._code.let(f'load i32, ptr {entry}')} to i64")
        return self._at(self._at("%memory", offset), first + int(starts[0]))

    def _times_row(self, stride: int) -> str:
        return self._code.let(f"mul nsw i64 {self._row}, {stride}") if stride else "0"

    def _at(self, pointer: str, words: int | str) -> str:
        return self._code.let(f"getelementptr i32, ptr {pointer}, i64 {words}")

    def _load(self, pointer: str, kind: str | None = None) -> str:
        return self._code.fresh(f"load {kind or self._code.words}, ptr {pointer}, align 4")

    def _store(self, value: str, pointer: str, kind: str | None = None) -> None:
        self._code.lines.append(f"store {kind or self._code.words} {value}, ptr {pointer}, align 4")

"""LLVM's instructions on vectors of 32-bit words, as text. Floats are never reordered or fused."""

from collections.abc import Sequence

_INTEGER = {"add", "sub", "mul", "and", "or", "xor", "shl", "lshr", "ashr", "sdiv", "udiv"}
_INTEGER_TESTS = {"eq", "ne", "slt", "sle", "sgt", "sge", "ult", "ule", "ugt", "uge"}
_INTEGER_CALLS = {"smin", "smax", "umin", "umax", "ctpop"}
_FLOAT = {"fadd", "fsub", "fmul", "fdiv"}
_FLOAT_TESTS = {"oeq", "une", "olt", "ole", "ogt", "oge"}
_FLOAT_CALLS = {"fabs", "floor", "ceil", "sqrt"}
_C_LIBRARY = {"pow", "sin", "asinh", "erfc"}


class Instructions:
    """Appends to `lines`. Each method returns the name of its value."""

    def __init__(self, lanes: int, declared: set[str]) -> None:
        self.lanes, self._declared = lanes, declared
        self.lines: list[str] = []
        self.words = self.vector("i32")
        self._known: dict[str, str] = {}
        self._count = 0

    def vector(self, kind: str) -> str:
        return f"<{self.lanes} x {kind}>"

    def fresh(self, text: str) -> str:
        self._count += 1
        self.lines.append(f"%v{self._count} = {text}")
        return f"%v{self._count}"

    def let(self, text: str) -> str:
        """For what is the same however often it is asked."""
        if text not in self._known:
            self._known[text] = self.fresh(text)
        return self._known[text]

    def elementwise(self, op: str, args: Sequence[str]) -> str:
        words, floats = self.words, self.vector("float")
        if op == "copy":
            return args[0]
        if op in _INTEGER:
            return self.let(f"{op} {words} {args[0]}, {args[1]}")
        if op in _INTEGER_TESTS:
            return self._flags(self.let(f"icmp {op} {words} {args[0]}, {args[1]}"))
        if op in _INTEGER_CALLS:
            return self._call(f"llvm.{op}.v{self.lanes}i32", words, args)
        if op == "abs":
            return self.elementwise("smax", [args[0], self.let(f"sub {words} {ZERO}, {args[0]}")])
        if op == "select":
            return self._select(self.let(f"icmp slt {words} {args[0]}, {ZERO}"), words, *args[1:])
        if op in ("squotient", "uquotient"):
            return self._quotient(op[0], args)
        if op in ("sitofp", "uitofp"):
            return self._as_words(self.let(f"{op} {words} {args[0]} to {floats}"))
        args = [self.let(f"bitcast {words} {x} to {floats}") for x in args]
        if op in ("fptosi", "fptoui"):
            return self.let(f"freeze {words} " + self.let(f"{op} {floats} {args[0]} to {words}"))
        if op in _FLOAT_TESTS:
            return self._flags(self.let(f"fcmp {op} {floats} {args[0]}, {args[1]}"))
        return self._as_words(self._on_floats(op, args))

    def across(self, op: str, vector: str) -> str:
        """All its words combined, in every lane."""
        name = f"i32 @llvm.vector.reduce.{op}.v{self.lanes}i32"
        self._declared.add(f"declare {name}({self.words})")
        word = self.let(f"call {name}({self.words} {vector})")
        return self.shuffled(self.built([word]), "poison", self.lanes, [0] * self.lanes)

    def _on_floats(self, op: str, args: Sequence[str]) -> str:
        floats = self.vector("float")
        if op in _FLOAT:
            return self.let(f"{op} {floats} {args[0]}, {args[1]}")
        if op in _FLOAT_CALLS:
            return self._call(f"llvm.{op}.v{self.lanes}f32", floats, args)
        if op in ("fmin", "fmax"):  # no kernel relies on their passing a NaN on
            test = "olt" if op == "fmin" else "ogt"
            return self._select(
                self.let(f"fcmp {test} {floats} {args[0]}, {args[1]}"), floats, *args
            )
        assert op in _C_LIBRARY, op
        doubles = self.vector("double")
        wide = [self.each(self.let(f"fpext {floats} {x} to {doubles}"), "double") for x in args]
        each = [self._call(op, "double", x) for x in zip(*wide, strict=True)]
        return self.let(f"fptrunc {doubles} {self.built(each, 'double')} to {floats}")

    def _quotient(self, sign: str, args: Sequence[str]) -> str:
        """No CPU divides vectors of integers, but doubles hold them exactly."""
        doubles = self.vector("double")
        top, bottom = (self.let(f"{sign}itofp {self.words} {x} to {doubles}") for x in args)
        ratio = self.let(f"fdiv {doubles} {top}, {bottom}")
        whole = self.let(f"fpto{sign}i {doubles} {ratio} to {self.words}")
        return self.let(f"freeze {self.words} {whole}")

    def each(self, vector: str, kind: str = "i32", lanes: int | None = None) -> list[str]:
        text = f"extractelement <{lanes or self.lanes} x {kind}> {vector}"
        return [self.let(f"{text}, i32 {lane}") for lane in range(lanes or self.lanes)]

    def built(self, values: Sequence[str], kind: str = "i32", lanes: int | None = None) -> str:
        vector, text = "poison", f"insertelement <{lanes or self.lanes} x {kind}>"
        for lane, x in enumerate(values):
            vector = self.let(f"{text} {vector}, {kind} {x}, i32 {lane}")
        return vector

    def shuffled(self, first: str, second: str, length: int, picks: Sequence[int]) -> str:
        """From two vectors of `length`."""
        mask, kind = ", ".join(f"i32 {n}" for n in picks), f"<{length} x i32>"
        return self.let(
            f"shufflevector {kind} {first}, {kind} {second}, <{len(picks)} x i32> <{mask}>"
        )

    def joined(self, parts: Sequence[str], length: int) -> str:
        """Vectors of `length`, end to end."""
        while len(parts) > 1:
            pairs = zip(parts[::2], parts[1::2], strict=True)
            parts = [self.shuffled(*pair, length, range(2 * length)) for pair in pairs]
            length *= 2
        return parts[0]

    def looked_up(self, table: Sequence[str], index: str) -> str:
        """In vectors of eight words, by a pattern that LLVM knows for a permutation."""
        within, found = self.elementwise("and", [index, splat(7)]), ""
        eights = [range(first, first + 8) for first in range(0, self.lanes, 8)]
        places = [
            self.each(self.shuffled(within, "poison", self.lanes, x), lanes=8) for x in eights
        ]
        for number, words in enumerate(table):
            text = f"extractelement <8 x i32> {words}, i32"
            parts = [self.built([self.let(f"{text} {x}") for x in own], lanes=8) for own in places]
            beyond, new = self.elementwise("sge", [index, splat(8 * number)]), self.joined(parts, 8)
            found = self.elementwise("select", [beyond, new, found]) if number else new
        return found

    def transposed(self, four: Sequence[str]) -> list[str]:
        """Within each run of four lanes, the four vectors' rows as columns."""

        def mixed(pair: Sequence[str], pattern: Sequence[int]) -> str:
            picks = [n % 4 + run + n // 4 * self.lanes for run in runs for n in pattern]
            return self.shuffled(pair[0], pair[1], self.lanes, picks)

        runs = range(0, self.lanes, 4)
        halves = [[mixed(four[n : n + 2], x) for n in (0, 2)] for x in ((0, 4, 1, 5), (2, 6, 3, 7))]
        return [mixed(pair, x) for pair in halves for x in ((0, 1, 4, 5), (2, 3, 6, 7))]

    def _flags(self, test: str) -> str:
        return self.let(f"sext {self.vector('i1')} {test} to {self.words}")

    def _select(self, test: str, kind: str, new: str, old: str) -> str:
        return self.let(f"select {self.vector('i1')} {test}, {kind} {new}, {kind} {old}")

    def _as_words(self, floats: str) -> str:
        return self.let(f"bitcast {self.vector('float')} {floats} to {self.words}")

    def _call(self, name: str, kind: str, args: Sequence[str]) -> str:
        self._declared.add(f"declare {kind} @{name}({', '.join([kind] * len(args))})")
        return self.let(f"call {kind} @{name}({', '.join(f'{kind} {x}' for x in args)})")


def splat(word: int) -> str:
    return f"splat (i32 {word})"


ZERO = splat(0)

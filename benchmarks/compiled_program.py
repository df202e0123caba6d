"""Launches, host reads and traffic to memory, from the text of a program compiled for a GPU."""

import math
import re
from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

LOOP_NAME = r"counted_\w+?_\d+"  # a scope round each loop whose length is not known in advance
SECTOR_BYTES = 32  # that a GPU moves to reach one scattered value

_NO_WORK = ("parameter", "constant", "tuple", "get-tuple-element", "bitcast", "opt-barrier")
_OPERATION = re.compile(r"\s*(?:ROOT )?%?(\S+) = (.*?) ([a-z][\w-]*)\((.*?)\)(?:,|$)")


class Work(NamedTuple):
    launches: float = 0
    host_reads: float = 0
    bytes_moved: float = 0

    def plus(self, other: "Work", times: float = 1) -> "Work":
        return Work(*(own + times * more for own, more in zip(self, other, strict=True)))


class _Operation(NamedTuple):
    kind: str
    results: list[int]  # the bytes of each
    operands: list[str]
    line: str


def work_of(program: str, turns: Mapping[str, float]) -> Work:
    """`turns` are those of each named loop in all. Any other of unknown length runs once.

    A launch is any operation that the device runs. The host reads a flag on each turn of a loop
    of unknown length, and at each branch, of which both sides are counted.
    """
    computations, sizes, name = defaultdict[str, list[_Operation]](list), {}, ""
    for line in program.splitlines():
        if heading := re.fullmatch(r"(ENTRY )?%?(\S+) .*\{", line):
            name = "ENTRY" if heading[1] else heading[2]
        elif found := _OPERATION.match(line):
            sizes[found[1]] = results = _bytes(found[2])
            operands = re.findall(r"%([\w.-]+)", found[4])
            computations[name].append(_Operation(found[3], results, operands, line))
    counted: list[tuple[Work, float]] = []

    def work(computation: str) -> Work:
        total = Work()
        for kind, results, operands, line in computations[computation]:
            called = re.search(r"(?:body|condition|to_apply|calls|_computations?)=.*", line)
            names = re.findall(r"%([\w.-]+)", called[0].split("metadata")[0]) if called else []
            if kind in ("while", "call", "conditional"):
                known = re.search(r'"known_trip_count":\{"n":"(\d+)', line)
                inside = Work(host_reads=kind != "call" and not known)
                for own in names:
                    inside = inside.plus(work(own))
                loop = re.search(rf'({LOOP_NAME})\)*/while"', line)
                if loop and not known and loop[1] in turns:
                    counted.append((inside, turns[loop[1]]))
                else:
                    total = total.plus(inside, int(known[1]) if known else 1)
            elif kind not in _NO_WORK and not kind.endswith("-done"):
                kinds = {kind, *(x.kind for own in names for x in computations[own])}
                read = [size for own in operands for size in sizes.get(own, [])]
                total = total.plus(Work(1, 0, _traffic(kinds, read, results)))
        return total

    total = work("ENTRY")
    for inside, times in counted:
        total = total.plus(inside, times)
    return total


def _traffic(kinds: set[str], read: list[int], written: list[int]) -> int:
    """Every array in full, but for a table of which only some values are read or written."""
    most = max(written, default=0)
    if kinds & {"scatter", "dynamic-update-slice"}:
        changes = sum(size for size in read if size < most)
        return changes + min(most, changes * (SECTOR_BYTES // 4 if "scatter" in kinds else 1))
    if kinds & {"gather", "slice", "dynamic-slice"}:
        read = [min(size, most * SECTOR_BYTES // 4) for size in read]
    return sum(read) + sum(written)


def _bytes(shapes: str) -> list[int]:
    return [
        math.prod(map(int, filter(None, lengths.split(",")))) * max(int(bits or 8) // 8, 1)
        for bits, lengths in re.findall(r"[a-z]+(\d*)\[([\d,]*)\]", shapes)
    ]

"""Compile a function for this CPU, and call it."""

import ctypes
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import jax
import llvmlite.binding as llvm
import numpy as np
from numpy.typing import NDArray

from windkeep.compiler.graph import Graph, UnsupportedError, as_words, from_words
from windkeep.compiler.llvm_text import Module
from windkeep.compiler.memory import LINE, Memory
from windkeep.compiler.primitives import Translation
from windkeep.compiler.schedule import scheduled


class Program:
    """`function` for arguments of the shapes of `like`, in rows of `lanes`, a power of two."""

    def __init__(self, function: Callable[..., Any], like: tuple[Any, ...], lanes: int) -> None:
        if lanes.bit_count() != 1:
            raise UnsupportedError(f"rows of {lanes} lanes")
        closed, results = jax.make_jaxpr(lambda *x: function(*x), return_shape=True)(*like)
        graph = Graph(lanes)
        inputs = [graph.node("input", (), x.size, n) for n, x in enumerate(closed.in_avals)]
        steps = scheduled(graph, Translation(graph).call(closed, inputs))
        memory = Memory(graph, steps)
        self._types = [x.dtype for x in closed.in_avals]
        self._inputs = {x.detail: memory.start(x) for x in memory.given if x.op == "input"}
        self._constants = [(memory.start(x), x.detail) for x in memory.given if x.op == "constant"]
        self._results, self._tree = jax.tree.flatten(results)
        self._starts, self._words = [memory.start(x) for x in steps.results], memory.words
        self._code = _machine_code(Module(lanes, memory).text(steps))
        self._run = ctypes.CFUNCTYPE(None, ctypes.c_void_p)(self._code[0]["run"])

    def each(self, common: tuple[Any, ...], batches: Iterable[Any]) -> Iterator[Any]:
        """Its results with each of `batches` as the last argument."""
        block = np.zeros(self._words + LINE, np.int32)
        memory = block[-block.ctypes.data // 4 % LINE :]
        for start, words in self._constants:
            memory[start : start + len(words)] = words
        count = self._fill(memory, 0, common)
        for batch in batches:
            self._fill(memory, count, batch)
            self._run(memory.ctypes.data)
            leaves = (
                from_words(memory[start : start + x.size], x.dtype).reshape(x.shape)
                for start, x in zip(self._starts, self._results, strict=True)
            )
            yield jax.tree.unflatten(self._tree, leaves)

    def _fill(self, memory: NDArray[np.int32], first: int, arguments: Any) -> int:
        leaves = jax.tree.leaves(arguments)
        for number, leaf in enumerate(leaves, first):
            if (start := self._inputs.get(number)) is not None:
                words = as_words(np.asarray(leaf, self._types[number]).ravel())
                memory[start : start + len(words)] = words
        return len(leaves)


def _machine_code(text: str) -> tuple[Any, Any]:
    """Its symbols, and their owner, which has to outlive them.

    JITLink keeps the code and its constants together. MCJIT may put them over 2 GiB apart, and
    code that allows for that is slower.
    """
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    module = llvm.parse_assembly(text, llvm.create_context())
    module.verify()  # or a fault in the text would abort the process
    try:
        cpu = llvm.get_host_cpu_name(), llvm.get_host_cpu_features().flatten()
        target = llvm.Target.from_default_triple()
        machine = target.create_target_machine(*cpu, reloc="pic", codemodel="small")
        code = machine.emit_object(module)
        owner = llvm.create_lljit_compiler(use_jit_link=True, suppress_errors=True)
        library = llvm.JITLibraryBuilder().add_object_img(code).add_current_process()
        return library.export_symbol("run").link(owner, "kernel"), owner
    except RuntimeError as error:
        raise UnsupportedError(f"this system ({error})") from error

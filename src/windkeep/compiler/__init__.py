"""A compiler from a traced JAX function to one piece of machine code for this CPU.

XLA runs a kernel as hundreds of separate loops, each with one result. That suits the turbine's
loop, whose batches are wide. A farm's step has too many results and too much state for that, so
here a few farms fill one vector, and their state stays in the nearest caches.

In the order in which they run:

primitives  JAX's operations as nodes, with `elementwise`, `maths` and `indexing`
graph       the nodes: flat arrays of 32-bit words, with nothing computed twice
schedule    which nodes share a pass over the rows, and the order of the passes
memory      where each array lies
llvm_text   the passes as LLVM's language, with `instructions`
program     compile that, and call it
"""

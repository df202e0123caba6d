"""Work, as a turbine asks for it and a logistics receives it.

A task is a row of a logistics' tables. Task m mends a failure of mode m. Planned work that differs
from it has tasks of its own, which follow those.
"""

from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import Array

from windkeep_kernels.arrays import fold, ints, record, row_numbers, take
from windkeep_kernels.entries import Entry, Looks
from windkeep_kernels.vocabulary import Kind


class Inspected(NamedTuple):
    """The account of an inspection. All is 0 in lanes that had none."""

    cost: Array  # [lane]
    counts: dict[str, Array]  # [lane]
    looks: Looks

    def plus(self, other: "Inspected | None") -> "Inspected":
        """With one that was made in other lanes."""
        if other is None:
            return self
        counts = other.counts | {
            name: x + other.counts.get(name, 0) for name, x in self.counts.items()
        }
        return Inspected(
            self.cost + other.cost, counts, jax.tree.map(jnp.add, self.looks, other.looks)
        )


class Findings(NamedTuple):
    """Work on modes that have not failed. They are already mended in the turbine's state."""

    mended: Array  # [mode, lane]
    task: Array  # [mode, lane or 1]
    half: Array  # [mode, lane] 16 random bits for the length of that task
    inspected: Inspected | None


class WorkRequest(NamedTuple):
    """A job that begins with the turbine stopping. Arrays are [lane]."""

    failed: Array
    planned: Array | None  # a replacement, which is also among the findings
    mode: Array
    task: Array
    half: Array  # 16 random bits for its length
    delay: Array | None  # ticks for which a failed turbine stands before work can be planned
    findings: Findings | None  # done in the same job

    @property
    def made(self) -> Array:
        return self.failed if self.planned is None else self.failed | self.planned


@record
class TaskTable:
    """What is the same about each task under any logistics."""

    parts_cost: Array  # [task]
    mobilisation_cost: Array | None  # [task] a job pays the highest among its tasks
    lead_ticks: Array | None  # [mode] after a failure
    planned: Array  # [mode, n] the task that undoes n stages; the first column replaces it
    mode: Array | None  # [task] if there are more tasks than modes

    def undoing(self, stages: Array) -> Array:
        """The tasks [mode, lane or 1] of repairs that undo `stages` [mode, lane]."""
        columns = self.planned.shape[1]
        if columns == 1:
            return self.planned
        return take(self.planned, row_numbers(len(stages)) * columns + stages)

    def with_request(self, entry: Entry, request: WorkRequest) -> Entry:
        """Complete the entry of a job's trip, whose `mode` a logistics gives as the job's task."""
        kind = jnp.where(request.failed, Kind.FAILURE, entry.kind)
        if request.planned is not None:
            kind = jnp.where(request.planned, Kind.REPLACEMENT, kind)
        cost = {"parts": jnp.where(request.failed, take(self.parts_cost, request.task), 0)}
        if self.mobilisation_cost is not None:
            mobilisation = take(self.mobilisation_cost, request.task)
            cost["mobilisation"] = jnp.where(request.failed, mobilisation, 0)
        entry = entry._replace(
            kind=kind,
            mode=entry.mode if self.mode is None else take(self.mode, entry.mode),
            cost=entry.cost | cost,
            counts=entry.counts | {"failures": request.failed},
        )
        return entry if request.findings is None else self.with_findings(entry, request.findings)

    def with_findings(self, entry: Entry, findings: Findings) -> Entry:
        """Add their parts, mobilisation and inspection to an entry."""
        parts = jnp.where(findings.mended, take(self.parts_cost, findings.task), 0)
        cost = entry.cost | {"parts": entry.cost.get("parts", 0) + fold(jnp.add, parts)}
        if self.mobilisation_cost is not None:
            each = jnp.where(findings.mended, take(self.mobilisation_cost, findings.task), 0)
            cost["mobilisation"] = jnp.maximum(cost.get("mobilisation", 0), fold(jnp.maximum, each))
        counts = entry.counts | {"preventive_repairs": fold(jnp.add, ints(findings.mended))}
        if (inspected := findings.inspected) is not None:
            cost["inspection"], entry = inspected.cost, entry._replace(looks=inspected.looks)
            counts |= inspected.counts | {"visits": entry.kind == Kind.VISIT}
        return entry._replace(
            cost=cost, counts=counts, renewed=findings.mended, parts_by_mode=parts
        )

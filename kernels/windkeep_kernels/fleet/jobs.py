"""An open job, and how each of its phases is organised (Braam et al., 2011, §6.4)."""

from typing import NamedTuple

import jax.numpy as jnp
from jax import Array

from windkeep_kernels.arrays import floats, ints
from windkeep_kernels.clocks import NEVER
from windkeep_kernels.draws import Bits, Purpose, Stream
from windkeep_kernels.fleet.spares import Spares
from windkeep_kernels.fleet.tables import UNSTATED, Fleet, PhaseRow, Stage

_SPARE = 1 << 20  # keeps the draws for a phase's spare apart from its others


class Job(NamedTuple):
    """Arrays are [lane]."""

    kind: Array  # of its next entry
    failed: Array  # it mends a failure
    pays: Array  # its parts are not yet paid for
    ahead: Array  # it was booked ahead, so waits for neither organisation nor mobilisation
    to_order: Array  # the office has still to ask for its spare or its vessels
    begun: Array  # the phase in hand
    carried: Array  # over midnight, with a crew at work
    keeps: Array  # a vessel on fixed dates, which stays on for it
    one_more: Array  # technician
    holds: Array  # it keeps its asset stopped from a slot other than the asset's own
    mended: Array  # its work is done, and its fault has only to be closed
    phase: Array
    left: Array  # ticks of the phase's work, or expected days
    since: Array  # its time before this is in the ledger
    supplied: Array  # when it has all that it needs but vessels and crews
    requested: Array
    tally: Array  # the days that it really needs; or in planned work, the turbine's jobs to go

    @staticmethod
    def new(phase: Array, now: Array) -> "Job":
        zero, no = jnp.zeros_like(now), jnp.zeros_like(now, bool)
        return Job(zero, no, no, no, no, no, no, no, no, no, no, phase, zero, now, now, now, zero)

    @staticmethod
    def of_stage(stage: Stage, time: Array) -> "Job":
        return Job.new(jnp.full_like(time, UNSTATED.index(stage)), time)


JOB_BITS = dict(kind=5, phase=17)


def opened(
    fleet: Fleet,
    spares: Spares | None,
    stream: Stream,
    job: Job,
    phase: PhaseRow,
    organising: Array,
) -> Job:
    """Begin `job.phase`, which is `phase`, with its organisation starting at `organising`."""
    bits = stream.draw(Purpose.PHASE, job.phase, job.since)
    organisation = jnp.where(job.ahead, 0, fleet.organisation.at(job.phase, bits.half(0)))
    supplied = jnp.minimum(organising + organisation, NEVER)
    to_order = (phase.calls != 0) | (phase.stocked & job.failed)
    if spares is not None:
        delivery = spares.delivery.at(phase.task, spare_bits(stream, job.phase, supplied).half(1))
        supplied += jnp.where(phase.needs_spare & job.failed & ~to_order, delivery, 0)
    work = fleet.work.at(job.phase, bits.half(1))
    if fleet.overrun is not None:
        drawn = ints(floats(work) * fleet.overrun.at(0, bits.half(3)) + 0.5)
        work = jnp.where(phase.stage == Stage.SPLIT, jnp.maximum(drawn, 1), work)
    no = jnp.zeros_like(to_order)
    return job._replace(
        to_order=to_order,
        begun=no,
        carried=no,
        keeps=no,
        one_more=bits.half(2) < phase.one_more if fleet.has_fractions else no,
        left=jnp.where(phase.stage == Stage.DAYS, job.left, work),
        supplied=jnp.minimum(supplied, NEVER),
    )


def spare_bits(stream: Stream, phase: Array, organised: Array) -> Bits:
    return stream.draw(Purpose.PHASE, phase + _SPARE, organised)

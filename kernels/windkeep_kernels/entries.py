"""Whatever stops a turbine or costs money is an entry. Totals and the trace follow from them."""

from typing import NamedTuple

import jax.numpy as jnp
from jax import Array

from windkeep_kernels.arrays import apart_on_cpu, floats
from windkeep_kernels.vocabulary import CAUSES, Kind

NONE = -1  # no mode, vessel or turbine


class Looks(NamedTuple):
    """What was inspected and why, for the trace. All is 0 where nothing was."""

    due: Array  # [lane] when the visit was called
    reason: Array  # [mode, lane] a `Reason`
    worth: Array  # [mode, lane] of a look, as a share of a visit's cost, when a review called it
    damage: Array  # [mode, lane] that was detected


class Loss(NamedTuple):
    """Production that is lost without a stop, all of it within the reporting period."""

    kwh: Array  # [lane]
    income: Array  # [lane]
    modes: Array  # [fault, lane] or NONE
    kwh_by_mode: Array  # [fault, lane]
    kwh_by_turbine: Array | None  # [asset, lane] if it is the plant's loss, and no one turbine's


class Entry(NamedTuple):
    """One stretch of an outage, or of a vessel's hire. Arrays are [lane] unless marked.

    Lanes with nothing to enter have the kind NOTHING, equal times and zero amounts. A name that a
    kernel never uses is left out of the dictionaries.
    """

    kind: Array
    mode: Array
    vessel: Array
    start: Array
    end: Array
    vessel_days: Array
    downtime: dict[str, Array]  # ticks by cause, adding up to end − start
    cost: dict[str, Array]  # undiscounted, by category; the accounts add lost production
    counts: dict[str, Array]
    renewed: Array | None = None  # [mode, lane] preventively
    parts_by_mode: Array | None = None  # [mode, lane] the share of `cost` that those parts are
    looks: Looks | None = None
    # Only where a lane is a whole farm:
    turbine: Array | None = None
    requested: Array | None = None  # when its job was asked for, which tells jobs apart
    stopped: Array | None = None  # if not, no turbine is down for it
    vessel_use: dict[str, Array] | None = None
    spent: tuple[Array, Array] | None = None  # when its vessel and crew were out, if not throughout
    at_work: tuple[Array, Array] | None = None  # when its crew was at the turbine
    phase: Array | None = None
    loss: Loss | None = None
    is_berthed: Array | None = None


def within(entry: Entry, first: Array, last: Array) -> Entry:
    """The part of an entry that falls in the reporting period (Braam et al., 2011, §7).

    Time is paid pro rata, a mobilisation when it begins, and parts at restart.
    """

    def clip(time: Array) -> Array:
        return jnp.clip(time, first, last)

    downtime, time = {}, entry.start
    for cause in CAUSES:
        if cause in entry.downtime:
            downtime[cause] = clip(time + entry.downtime[cause]) - clip(time)
            time += entry.downtime[cause]
    if entry.stopped is not None:
        downtime = {cause: jnp.where(entry.stopped, x, 0) for cause, x in downtime.items()}

    begins = apart_on_cpu((jnp.maximum(entry.start, 0) >= first) & (entry.start < last))
    reaches = apart_on_cpu((entry.end > first) | (entry.start >= first))
    ends = reaches & (entry.end <= last)
    out, back = entry.spent or (entry.start, entry.end)
    share = floats(clip(back) - clip(out)) / floats(jnp.maximum(back - out, 1))
    share = apart_on_cpu(jnp.where(back > out, share, floats((out >= first) & (out < last))))
    special = {"parts": ends, "mobilisation": begins}
    kept = reaches & ((entry.start < last) | ends)
    # Mid-life may lie in the warm-up.
    counted: dict[str, Array | int] = {"failures": begins, "jobs_open_at_midlife": 1}
    return entry._replace(
        kind=jnp.where(kept, entry.kind, Kind.NOTHING),
        start=apart_on_cpu(clip(entry.start)),
        end=apart_on_cpu(clip(entry.end)),
        vessel_days=entry.vessel_days * share,
        downtime=downtime,
        cost={name: x * special.get(name, share) for name, x in entry.cost.items()},
        counts={name: x * counted.get(name, kept) for name, x in entry.counts.items()},
        renewed=None if entry.renewed is None else entry.renewed & ends[None],
        parts_by_mode=None if entry.parts_by_mode is None else entry.parts_by_mode * ends[None],
        vessel_use=entry.vessel_use
        and {
            name: x * (begins if name == "mobilisations" else share)
            for name, x in entry.vessel_use.items()
        },
    )

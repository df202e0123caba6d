"""Run the kernels over stretches of lifetimes, of any number of points."""

import itertools
import re
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from operator import itemgetter
from typing import Any

import jax
import numpy as np

from windkeep.devices import current_device
from windkeep.errors import WindkeepError
from windkeep.model.batches import Ints, Round, models_for, seating, start_years
from windkeep.model.calls import forget_tables, shared_calls
from windkeep.model.farms import lives_of
from windkeep.model.inputs.model import Inputs, inputs_for, room_lacked, with_more_room
from windkeep.model.lanes import grouped, load_of
from windkeep.model.layout import Results, layout
from windkeep.model.sizes import Stretch, TaskSize
from windkeep.model.totals import totals
from windkeep.model.widths import Load, Shape
from windkeep_kernels.farm import Lives, live_together
from windkeep_kernels.ledger import Ledger
from windkeep_kernels.turbine import live

_STOCK = {"used": "parts_used", "stock_outs": "stock_outs", "lowest": "lowest_stock"}
_NO_MEMORY = re.compile("RESOURCE_EXHAUSTED|out of memory", re.IGNORECASE)

# What this process has learnt of each structure, so that later points need not learn it again.
_fitting: dict[tuple[Hashable, Shape], Shape] = {}
_outgrown: dict[Hashable, int] = {}  # the `Room` that it has lacked


def simulate(stretches: Iterable[Stretch], count: int, task: TaskSize) -> Iterator[Results]:
    """The results of `count` stretches, a round at a time and in any order."""
    rounds = (
        Round(point, inputs_for(scenario, weather), lifetimes)
        for point, (scenario, weather, lifetimes) in enumerate(stretches)
    )
    return _simulate(rounds, count, task)


def _simulate(rounds: Iterable[Round], count: int, task: TaskSize) -> Iterator[Results]:
    for load, wanted, left in grouped(map(_with_load, rounds), count, task, current_device()):
        shape = _fitting.get((load.structure, wanted), wanted)
        left = _cut(left, load, shape)
        while left:
            try:
                results = _run(left[: shape.points], shape)
            except (MemoryError, jax.errors.JaxRuntimeError) as error:
                shape = _fitting[load.structure, wanted] = _smaller(shape, error)
                left = _cut(left, load, shape)
                continue
            if isinstance(results, int):
                _outgrown.update({(load.structure, own.inputs.room): results for own in left})
                yield from _simulate(left, count, task)
                break
            yield from results
            del left[: shape.points]


def _with_load(own: Round) -> tuple[Load, Round]:
    """A farm gets more room at once, if one of its structure has run out of it."""
    while lacking := _outgrown.get(((load := load_of(own.inputs)).structure, own.inputs.room)):
        own = own._replace(inputs=with_more_room(own.inputs, lacking))
    return load, own


def _cut(rounds: list[Round], load: Load, shape: Shape) -> list[Round]:
    return [x._replace(lifetimes=own) for x in rounds for own in shape.rounds(load, x.lifetimes)]


def _smaller(shape: Shape, error: Exception) -> Shape:
    """The shape to try after `error`, if that was a lack of memory."""
    if not isinstance(error, MemoryError) and not _NO_MEMORY.search(str(error)):
        raise error
    if shape.halved() == shape:
        raise WindkeepError(
            f"the {current_device().name} has too little memory free for even one lane; run fewer "
            "workers on it"
        ) from None
    forget_tables()
    return shape.halved()


def _run(rounds: Sequence[Round], shape: Shape) -> list[Results] | int:
    """Or else the `Room` that a farm has run out of."""
    models = models_for(rounds, shape.pools, shape.points if current_device().is_gpu else 1)
    seatings = [seating(own.inputs, own.lifetimes, shape.width) for own in rounds]
    whole_farms = rounds[0].inputs.sharing is not None
    calls = [
        [(model, own.inputs.sharing, x) if whole_farms else (model, x) for x in seats.batches]
        for own, model, seats in zip(rounds, models, seatings, strict=True)
    ]
    outputs: list[list[Any]] = _outputs(live_together if whole_farms else live, calls, shape.points)
    if whole_farms and (lacking := room_lacked(itertools.chain(*outputs))):
        return lacking
    results = []
    for (point, inputs, lifetimes), seats, parts in zip(rounds, seatings, outputs, strict=True):
        if whole_farms:
            ledger, stock = _farms(parts, seats.order, shape.width)
        else:
            ledger, stock = _turbines_summed(inputs, parts, seats.order), {}
        values = totals(inputs, start_years(inputs, lifetimes), ledger) | stock
        results.append(Results(point, lifetimes, layout(inputs.scenario), values))
    return results


def _outputs(
    kernel: Callable[..., Any], calls: list[list[tuple[Any, ...]]], points: int
) -> list[list[Any]]:
    """On the host, for each batch of each round."""
    if points == 1 and kernel is live_together:
        model, sharing, _ = calls[0][0]
        return [lives_of(model, sharing, [lanes for *_, lanes in calls[0]])]
    if points == 1:
        return [[jax.tree.map(np.asarray, kernel(*arguments)) for arguments in calls[0]]]
    # All points go through the record together, so that a call reads a short stretch of it.
    places = [(n, at) for n, own in enumerate(calls) for at in range(len(own))]
    places.sort(key=lambda place: place[1] / len(calls[place[0]]))
    lasts = [(n, calls[n][at][-1]) for n, at in places]
    last, lanes = lasts[-1]
    lasts += [(last, lanes._replace(used=np.zeros_like(lanes.used)))] * (-len(lasts) % points)
    outputs = list(shared_calls(kernel, [own[0][:-1] for own in calls], lasts, points))
    by_round = np.argsort([n for n, _ in places], kind="stable")
    seats = jax.tree.map(lambda *x: np.concatenate(x)[by_round], *outputs)
    spans = itertools.pairwise([0, *itertools.accumulate(map(len, calls))])
    if kernel is live_together:
        return [[jax.tree.map(itemgetter(n), seats) for n in range(*span)] for span in spans]
    # A turbine's batches can be joined, for all points at once.
    leaves, tree = jax.tree.flatten(seats)
    leaves, width = list(map(_end_to_end, leaves)), len(lanes.used)
    parts = ([x[..., start * width : stop * width] for x in leaves] for start, stop in spans)
    return [[jax.tree.unflatten(tree, own)] for own in parts]


def _end_to_end(batches: Any) -> Any:
    """[batch, ..., lane] as [..., lane]."""
    return np.moveaxis(batches, 0, -2).reshape(*batches.shape[1:-1], -1)


def _turbines_summed(inputs: Inputs, parts: list[Ledger], order: Ints) -> Ledger:
    """Lifetimes in place of lanes, in float64."""
    turbines, unsorted = inputs.scenario.farm.turbines, np.argsort(order)

    def by_turbine(batches: Sequence[Any]) -> Any:
        lanes = batches[0] if len(batches) == 1 else np.concatenate(batches, -1)
        used = np.asarray(lanes)[..., : len(order) * turbines]
        return used.reshape(*used.shape[:-1], -1, turbines)

    # As one table, since a small point would spend longer on starting each sum than on doing it.
    leaves, tree = jax.tree.flatten(parts[0])
    tables = [np.vstack(jax.tree.leaves(own), dtype=float) for own in parts]
    sums = np.einsum("...t->...", by_turbine(tables)).take(unsorted, -1)
    ends = itertools.accumulate(len(x) if x.ndim > 1 else 1 for x in leaves)
    rows = zip(leaves, ends, strict=True)
    ledger: Ledger = jax.tree.unflatten(
        tree, (sums[n - len(x) : n] if x.ndim > 1 else sums[n - 1] for x, n in rows)
    )
    each = {}
    if inputs.scenario.breakdown.by_turbine:
        kinds = {
            "cost": [list(part.cost.values()) for part in parts],
            "downtime": [list(part.downtime.values()) for part in parts],
            "failures": [[part.counts["failures"]] for part in parts],
        }
        each = {
            name: by_turbine(x).sum(axis=0, dtype=float)[unsorted].T for name, x in kinds.items()
        }
    levels = {name: x / turbines for name, x in ledger.price_level.items()}
    return ledger._replace(by_turbine=each, price_level=levels)


def _farms(parts: list[Lives], order: Ints, width: int) -> tuple[Ledger, dict[str, Any]]:
    """Their ledgers in float64, and their use of stock."""

    def summed(turns: Any, office: Any) -> Any:
        return office + turns.reshape(*office.shape[:-1], -1, width).sum(axis=-2, dtype=float)

    def whole(lives: Lives) -> tuple[Ledger, Any]:
        ledger = jax.tree.map(summed, lives.trips, lives.office)
        return ledger._replace(price_level=lives.office.price_level), lives.stock

    def joined(*batches: Any) -> Any:
        return np.concatenate(batches, -1, dtype=float)[..., np.argsort(order)]

    ledger, stock = jax.tree.map(joined, *map(whole, parts))
    return ledger, {_STOCK[name]: x for name, x in stock.items()}

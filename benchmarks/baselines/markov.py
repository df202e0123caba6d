"""The blade and the pitch system of docs/validation-ageing.md, read as that page says.

`exact` solves the joint chain of independent modes, where visits take no calendar time. `simulate`
goes from event to event, with visits of their real length and perhaps a copula. Both take what a
visit does from one table of outcomes. Units are years and euros, unless a name says hours.
"""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import expm

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Stages = tuple[int, ...]  # one for each mode
Coupling = Literal["independent", "paired", "clock"]

HOURS, YEARS, SHOCKS_A_YEAR = 8760, 25, 0.01
WAIT_CHANCE, WAIT_SHAPE, WAIT_SCALE_HOURS = 0.35, 3.3, 168
OUTPUTS = ("cost_total", "downtime_hours", "failures")  # only the first is discounted


class Outcome(NamedTuple):
    """One way in which a visit can end."""

    chance: float
    after: Stages
    totals: tuple[float, float, float]  # of OUTPUTS
    busy_hours: float = 0  # on the calendar, but for a wait
    waits: bool = False  # for weather
    per_waiting_hour: tuple[float, float, float] = (0, 0, 0)


def chain(rates: Sequence[float]) -> Floats:
    """The generator of stages that follow each other, with a shock from each to the last."""
    jumps = np.diag(np.asarray(rates, float), k=1)
    jumps[:-1, -1] += SHOCKS_A_YEAR
    return jumps - np.diag(jumps.sum(axis=1))


def together(each: Sequence[dict[int, float]]) -> Iterator[tuple[float, Stages]]:
    """The chance of every combination of the modes' independent outcomes."""
    for combination in itertools.product(*(own.items() for own in each)):
        stages, chances = zip(*combination, strict=True)
        yield math.prod(chances), stages


class Blade(NamedTuple):
    """The thesis's Table 5.1. Stage 4 is failed."""

    interest: float = 0.07
    inspection: float = 200

    def generators(self) -> list[Floats]:
        return [chain([0.01, 1.75, 3.5, 7])]

    def visit(self, stages: Stages) -> Iterator[Outcome]:
        (stage,) = stages
        if stage == 4:
            yield Outcome(1, (0,), (440_000, 504, 1), busy_hours=504)
            return
        found, repair = (0, 0, 0.8, 1)[stage], (0, 3_500, 35_000, 390_000)[stage]
        yield Outcome(found, (0,), (self.inspection + repair, 0, 0))
        yield Outcome(1 - found, stages, (self.inspection, 0, 0))


# The pitch system's inspections and repairs: the chance of each stage after, by the stage before.
REPORTED = ({0: 0.93, 1: 0.07}, {0: 0.04, 1: 0.92, 2: 0.04}, {1: 0.09, 2: 0.91}, {3: 1.0})
REPAIRED = ({0: 1.0}, {0: 0.995, 1: 0.005}, {0: 0.995, 1: 0.0025, 2: 0.0025}, {0: 1.0})
CREW = (2, 2, 3, 4)  # by the worst stage that is reported
REPAIR_HOURS, PARTS = (0, 9, 19, 75), (0, 500, 1900, 14_000)  # by the stages that are undone
INSPECTION_HOURS, LEAD_HOURS, TRAVEL_HOURS, MEAN_MW = 3, 168, 3.2, 15 * 0.4


class Pitch(NamedTuple):
    """The thesis's Tables 5.2 to 5.5. Stage 3 is failed, and a mode with no rate is left out."""

    leakage: float = 0.183  # failures a year
    valve_wear: float = 0.149
    interest: float = 0.07
    electricity: float = 100  # a MWh
    labour: float = 55  # an hour
    vessel: float = 3500  # a day
    materials: float = 1  # a factor on PARTS

    def generators(self) -> list[Floats]:
        rates = filter(None, (self.leakage, self.valve_wear))
        return [chain([1.75 * rate * 2**stage for stage in range(3)]) for rate in rates]

    def visit(self, stages: Stages) -> Iterator[Outcome]:
        loss, failed = MEAN_MW * self.electricity, 3 in stages
        inspection = INSPECTION_HOURS * (CREW[0] * self.labour + self.vessel / 24)
        before = INSPECTION_HOURS + LEAD_HOURS * failed
        for chance, seen in together([REPORTED[stage] for stage in stages]):
            if 3 not in seen and round(sum(seen) / len(seen)) == 0:
                yield Outcome(chance, seen, (inspection + loss * before, before, 0), before)
                continue
            hourly = CREW[max(seen)] * self.labour + self.vessel / 24
            waiting = (hourly + loss * failed, failed, 0)
            for share, after in together([REPAIRED[stage] for stage in seen]):
                undone = [max(a - b, 1) if a else 0 for a, b in zip(seen, after, strict=True)]
                work = TRAVEL_HOURS + sum(REPAIR_HOURS[n] for n in undone)
                repair = hourly * work + self.materials * sum(PARTS[n] for n in undone)
                hours = before + work
                totals = (inspection + repair + loss * hours, hours, failed)
                yield Outcome(chance * share, after, totals, hours, True, waiting)


def inspections_in_a_life(interval: float) -> int:
    return math.ceil(YEARS / interval - 1e-9) - 1


def exact(model: Blade | Pitch, interval: float) -> Floats:
    """The means of OUTPUTS. The chain's states are the working stages, and then those totals."""
    generators = model.generators()
    failed = len(generators[0]) - 1
    places = {x: i for i, x in enumerate(np.ndindex((failed,) * len(generators)))}
    count, size = len(places), len(places) + len(OUTPUTS)
    mean_wait = WAIT_CHANCE * WAIT_SCALE_HOURS * math.gamma(1 + 1 / WAIT_SHAPE)

    def visited(stages: Stages) -> Floats:
        row = np.zeros(size)
        for end in model.visit(stages):
            row[places[end.after]] += end.chance
            row[count:] += end.chance * (end.totals + mean_wait * np.array(end.per_waiting_hour))
        return row

    flow, visit = np.zeros((size, size)), np.eye(size)
    for stages, place in places.items():
        visit[place] = visited(stages)
        for mode, generator in enumerate(generators):
            for stage, rate in enumerate(generator[stages[mode]]):
                to = (*stages[:mode], stage, *stages[mode + 1 :])
                flow[place] += rate * (visited(to) if stage == failed else np.eye(size)[places[to]])

    def totals(interest: float) -> Floats:
        fading = flow - math.log1p(interest) * np.diag(np.arange(size) < count)
        cycles = inspections_in_a_life(interval)
        inspected = np.linalg.matrix_power(expm(fading * interval) @ visit, cycles)
        return (inspected @ expm(fading * (YEARS - cycles * interval)))[0, count:]

    return np.r_[totals(model.interest)[0], totals(0)[1:]]


def clayton_given(u: Floats, w: Floats) -> Floats:
    """The partner of `u` under Clayton's copula with θ = 1, from a uniform `w`."""
    return 1 / (1 + (w**-0.5 - 1) / u)


def simulate(
    model: Blade | Pitch, interval: float, lifetimes: int, coupling: Coupling = "independent"
) -> Floats:
    """OUTPUTS [lifetime, output]. A coupling needs two modes."""
    rng, generators = np.random.default_rng(0), np.array(model.generators())
    modes, failed = len(generators), generators.shape[1] - 1
    leaving, shape = -np.einsum("mii->mi", generators), (failed + 1,) * modes
    table = [list(model.visit(stages)) for stages in np.ndindex(shape)]
    # Row n of the table fills n to n + 1, so that one search draws an outcome for any stages.
    edges = np.concatenate([n + np.cumsum([x.chance for x in row]) for n, row in enumerate(table)])
    ends = Outcome(*map(np.array, zip(*itertools.chain(*table), strict=True)))

    stage, jumps_at = np.zeros((lifetimes, modes), int), np.zeros((lifetimes, modes))
    pairs = np.zeros((lifetimes, failed, 2))  # under `paired`, one draw for each stage
    next_inspection, totals = np.ones(lifetimes), np.zeros((lifetimes, len(OUTPUTS)))

    def uniform(*size: int) -> Floats:
        return rng.uniform(1e-12, 1 - 1e-12, size)

    def draw_sojourn(own: Ints, mode: int, now: Floats) -> None:
        level = uniform(len(own))
        if coupling == "paired":
            level = pairs[own, stage[own, mode], mode]
        elif coupling == "clock":
            rate = leaving[1 - mode, stage[own, 1 - mode]]
            other = -np.expm1(-rate * np.maximum(now, jumps_at[own, 1 - mode]))
            level = np.where(other > 0, clayton_given(np.maximum(other, 1e-12), level), level)
        exponential = -np.log1p(-np.minimum(level, 1 - 1e-15))
        jumps_at[own, mode] = now + exponential / leaving[mode, stage[own, mode]]

    def restart(own: Ints, changed: NDArray[np.bool_], now: Floats) -> None:
        if coupling == "paired":
            first = uniform(len(own), failed)
            pairs[own] = np.stack([first, clayton_given(first, uniform(*first.shape))], axis=-1)
            changed = np.ones_like(changed)
        jumps_at[own] = np.where(changed, now[:, None], jumps_at[own])
        for mode in range(modes):
            draw_sojourn(own[changed[:, mode]], mode, now[changed[:, mode]])

    restart(np.arange(lifetimes), np.ones((lifetimes, modes), bool), np.zeros(lifetimes))
    while True:
        is_planned = next_inspection <= inspections_in_a_life(interval)
        planned = np.where(is_planned, next_inspection * interval, np.inf)
        now, mover = np.minimum(jumps_at.min(axis=1), planned), jumps_at.argmin(axis=1)
        if not (alive := now < YEARS).any():
            return totals
        visited = alive & (now == planned)
        for mode in range(modes):
            own = np.flatnonzero(alive & (now < planned) & (mover == mode))
            was = stage[own, mode]
            breaks = uniform(len(own)) * leaving[mode, was] < generators[mode, was, failed]
            stage[own, mode] = np.where(breaks, failed, was + 1)
            visited[own[breaks]] = True
            draw_sojourn(own[~breaks], mode, now[own[~breaks]])

        own = np.flatnonzero(visited)
        end = np.searchsorted(edges, np.ravel_multi_index(stage[own].T, shape) + uniform(len(own)))
        waits = ends.waits[end] & (uniform(len(own)) < WAIT_CHANCE)
        wait_hours = waits * WAIT_SCALE_HOURS * rng.weibull(WAIT_SHAPE, len(own))
        added = ends.totals[end] + ends.per_waiting_hour[end] * wait_hours[:, None]
        added[:, 0] *= (1 + model.interest) ** -now[own]
        totals[own] += added
        pause = (ends.busy_hours[end] + wait_hours) / HOURS
        over = now[own] + pause
        next_inspection[own] = np.maximum(
            next_inspection[own], np.floor(over / interval + 1e-9) + 1
        )
        changed, stage[own] = ends.after[end] != stage[own], ends.after[end]
        jumps_at[own] += pause[:, None]
        restart(own, changed, over)

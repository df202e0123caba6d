"""Periodic inspection of independent Markov modes, as one chain over their joint working stages.

Visits are taken to use no calendar time. Each matrix has the joint stages and then some running
totals as its columns, so that products and exponentials of them add the totals up.
"""

import itertools
import math
from collections.abc import Iterator

import numpy as np
from scipy import linalg

from windkeep.analytic.exact.prices import COSTS, ITEMS, Floats, MeanBills, bill
from windkeep.errors import InputError
from windkeep.model.modes import Mode, Task, vessel_set
from windkeep.model.processes import markov as chains
from windkeep.scenario import Scenario

MOST_STATES = 256
_LONG_RUN_DOUBLINGS = 40

Stages = tuple[int, ...]


class JointChain:
    """Totals are the ITEMS of a bill, and then the inspections that report each stage."""

    def __init__(self, scenario: Scenario, modes: list[Mode]) -> None:
        markov = modes[0].component.markov
        assert markov is not None
        self._scenario, self._modes, self._markov = scenario, modes, markov
        self._strategy, self._prices = modes[0].strategy, MeanBills(scenario)
        self._states = markov.stages ** len(modes)
        if self._states > MOST_STATES:
            raise InputError(
                f"components.{modes[0].name}: has {self._states:,} joint stages, and an exact "
                f"answer takes at most {MOST_STATES}; simulate it"
            )
        self._rates = chains.jump_rates(markov)
        self._size = self._states + len(ITEMS) + markov.stages + 1
        self._flow = self._wear() + sum(map(self._failure, range(len(modes))))
        self._visit = np.eye(self._size)
        if self._strategy.inspects:
            self._visit[: self._states] = self._inspection(None, list(range(len(modes))))

    def life(self, interval_years: float) -> Floats:
        """One turbine's expected totals after any warm-up, with the costs discounted."""
        farm = self._scenario.farm

        def until(years: float, flow: Floats) -> Floats:
            inspections = max(math.ceil(years / interval_years - 1e-9) - 1, 0)
            cycles = np.linalg.matrix_power(self._cycle(flow, interval_years), inspections)
            rest = linalg.expm(flow * (years - inspections * interval_years))
            row: Floats = cycles[0] @ rest
            return row

        def totals(decay: float) -> Floats:
            flow = self._flow - decay * np.diag(np.arange(self._size) < self._states)
            row = until(farm.simulated_days / 365, flow)
            if farm.warm_up_years:
                row = (row - until(farm.warm_up_years, flow)) * math.exp(decay * farm.warm_up_years)
            return row[self._states :]

        result = totals(0)
        result[COSTS] = totals(math.log1p(self._scenario.economics.interest_rate))[COSTS]
        return result

    def cost_per_year(self, interval_years: float) -> float:
        """In the long run, undiscounted."""
        cycle = self._cycle(self._flow, interval_years)[: self._states]
        settled, totals = cycle[:, : self._states], cycle[:, self._states :]
        for _ in range(_LONG_RUN_DOUBLINGS):
            settled = settled @ settled
            settled /= settled.sum(axis=1, keepdims=True)  # or rounding errors would compound
        return float((settled[0] @ totals)[COSTS].sum() / interval_years)

    def _cycle(self, flow: Floats, interval_years: float) -> Floats:
        cycle: Floats = linalg.expm(flow * interval_years) @ self._visit
        return cycle

    def _wear(self) -> Floats:
        flow, same = np.zeros((self._size, self._size)), np.eye(self._markov.stages)
        for mode, rates in enumerate(self._rates):
            own = rates[:, :-1] - np.diag(rates.sum(axis=1))
            factors = [own if other == mode else same for other in range(len(self._modes))]
            flow[: self._states, : self._states] += _joint(factors)
        return flow

    def _failure(self, failed: int) -> Floats:
        """The flow through the failures of one mode, and out of the visits that they bring."""
        scenario, flow = self._scenario, np.zeros((self._size, self._size))
        vessels = vessel_set(scenario, Task(failed, self._modes[failed].remedy))
        reached = [
            number
            for number, mode in enumerate(self._modes)
            if self._strategy.inspects
            and self._strategy.inspect_at_failure
            and all(vessels <= vessel_set(scenario, Task(number, own)) for own in mode.planned)
        ]
        flow[: self._states] = self._inspection(failed, reached)
        return flow

    def _inspection(self, failed: int | None, inspected: list[int]) -> Floats:
        """Rows of chances, or after a failure of rates. If one mode is inspected, all are seen."""
        stages, rows = self._markov.stages, np.zeros((self._states, self._size))
        seen_ranges = [
            range(stages if inspected and mode != failed else 1) for mode in range(len(self._modes))
        ]
        for seen in itertools.product(*seen_ranges):
            whole = round(round(float(np.dot(self._markov.weights, seen)), 4))  # half to even
            threshold = max(self._strategy.repair_threshold * stages - 1e-4, 1)
            mends = failed is not None or whole >= threshold
            factors = [self._move(s, mends) if inspected else np.eye(stages) for s in seen]
            if failed is not None:
                factors[failed] = np.outer(self._rates[failed, :, -1], np.eye(stages)[0])
            moves = _joint(factors)
            jobs = self._jobs(seen if mends else ())
            inspects = self._strategy.inspection_cost * len(inspected)
            mean_bill = self._prices.priced(inspection=inspects)
            mean_bill += sum(chance * self._bill(failed, tasks) for chance, tasks in jobs)
            reported = np.eye(stages + 1)[whole if failed is None else stages]
            rows += np.hstack([moves, np.outer(moves.sum(axis=1), [*mean_bill, *reported])])
        return rows

    def _move(self, seen: int, mends: bool) -> Floats:
        """The chance [true stage, stage after] that a mode is reported as `seen` and ends so."""
        markov, move = self._markov, np.zeros((self._markov.stages, self._markov.stages))
        outcome = chains.repair_outcome(markov)[seen] if mends else np.eye(markov.stages)[seen]
        for true, chance in enumerate(chains.detection(markov)[:, seen]):
            stage = seen if markov.misreading_changes_stage else true
            for target, share in enumerate(outcome):
                move[true, min(stage, target) if target < seen else stage] += chance * share
        return move

    def _jobs(self, seen: Stages) -> Iterator[tuple[float, list[Task]]]:
        """Each way in which the repairs of the modes `seen` worn can turn out, with its chance."""
        outcome, options = chains.repair_outcome(self._markov), []
        for number, stage in enumerate(seen):
            planned = self._modes[number].planned
            undone = [
                max(stage - target, 1) if len(planned) > 1 else 0 for target in range(stage + 1)
            ]
            if stage:
                chances = outcome[stage, : stage + 1]
                pairs = zip(chances, undone, strict=True)
                options.append([(p, Task(number, planned[n])) for p, n in pairs if p])
        for job in itertools.product(*options):
            yield math.prod(chance for chance, _ in job), [task for _, task in job]

    def _bill(self, failed: int | None, tasks: list[Task]) -> Floats:
        prices = self._prices
        if failed is not None:
            return prices.corrective(Task(failed, self._modes[failed].remedy), tasks)
        if self._strategy.findings == "job":
            return prices.visit() + prices.planned(tasks)
        return prices.visit() + prices.parts(tasks) + bill(preventive_repairs=len(tasks))


def _joint(factors: list[Floats]) -> Floats:
    """The matrix over joint stages, from one for each mode."""
    product = np.ones((1, 1))
    for factor in factors:
        product = np.asarray(np.kron(product, factor), np.float64)
    return product

"""The mean cost and downtime of work under waiting times."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from windkeep.errors import InputError
from windkeep.model.modes import Task
from windkeep.model.quantiles import mean
from windkeep.model.tariffs import rank_of, ranked_vessels
from windkeep.scenario import Scenario
from windkeep.scenario.sharing import visit_vessel
from windkeep_kernels.vocabulary import CATEGORIES

Floats = NDArray[np.float64]

# A bill is a vector of these. The costs come first.
ITEMS = (*CATEGORIES, "downtime_hours", "failures", "preventive_repairs")
COSTS = slice(len(CATEGORIES))
LOST, DOWNTIME = ITEMS.index("lost_production"), ITEMS.index("downtime_hours")


def bill(**amounts: float) -> Floats:
    return np.array([amounts.get(item, 0.0) for item in ITEMS], float)


class Prices:
    def __init__(self, scenario: Scenario) -> None:
        waiting = scenario.waiting
        if waiting is None or waiting.capacity_factor is None:
            key = "waiting" if waiting is None else "waiting.capacity_factor"
            raise InputError(f"{key}: is required, since work in real weather has no exact price")
        if waiting.seasons:
            raise InputError("waiting.seasons: have no exact answer; remove them, or simulate")
        self.scenario, self.waiting = scenario, waiting
        kw = scenario.farm.rated_kw * waiting.capacity_factor
        self._loss_per_hour = kw * scenario.economics.price_per_kwh

    def visit(self) -> Floats:
        hours, crew = self.waiting.visit_hours, self.waiting.visit_technicians
        return self._hire(visit_vessel(self.scenario), crew, hours) + self._stop(hours)

    def parts(self, tasks: Sequence[Task]) -> Floats:
        return bill(
            parts=sum(task.remedy.parts_cost or 0 for task in tasks),
            mobilisation=max((task.remedy.mobilisation_cost or 0 for task in tasks), default=0),
        )

    def planned(self, tasks: Sequence[Task]) -> Floats:
        """One job of preventive tasks."""
        return self._job(tasks, False) + bill(preventive_repairs=len(tasks))

    def corrective(self, failure: Task, others: Sequence[Task] = ()) -> Floats:
        total = self._job([failure, *others], True) + self._stop(
            24 * (failure.remedy.lead_days or 0)
        )
        total += self._stop(max(1 - total[DOWNTIME], 0))  # a failure takes an hour at least
        total += self.visit() * self.waiting.inspect_first
        return total + bill(failures=1, preventive_repairs=len(others))

    def _job(self, tasks: Sequence[Task], failed: bool) -> Floats:
        if not tasks:
            return bill()
        scenario, waiting = self.scenario, self.waiting
        vessel = ranked_vessels(scenario)[max(rank_of(scenario, task) for task in tasks) - 1]
        work = sum(task.repair.mean_hours(24) for task in tasks)
        travel = 2 * (scenario.vessels[vessel].travel_hours or 0)
        wait = waiting.wait_probability * mean(waiting.wait_hours)
        crew = max(task.repair.technicians for task in tasks)
        hire = self._hire(vessel, crew, work + travel + wait * waiting.pay_for_wait)
        stop = self._stop(work + travel * waiting.travel_is_downtime + wait * failed)
        return self.parts(tasks) + hire + stop

    def _hire(self, name: str, technicians: int, hours: float) -> Floats:
        vessel, crew = self.scenario.vessels[name], self.scenario.crew
        return bill(
            vessels=hours * vessel.day_rate / 24 + vessel.mission_rate,
            labour=hours * (technicians * crew.wage_per_hour + crew.cost_per_day / 24),
        )

    def _stop(self, hours: float) -> Floats:
        return bill(downtime_hours=hours, lost_production=hours * self._loss_per_hour)

"""The mean cost and downtime of work under waiting times."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from windkeep.errors import InputError
from windkeep.model.durations import repair_hours
from windkeep.model.modes import Task
from windkeep.model.production import monthly_kw
from windkeep.model.quantiles import mean
from windkeep.model.tariffs import hourly_tariff, price_factors, rank_of, ranked_vessels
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


class MeanBills:
    """Each is at the mean level of the price factors, which are drawn apart from all else."""

    def __init__(self, scenario: Scenario) -> None:
        waiting, kw = scenario.waiting, monthly_kw(scenario)
        if waiting is None or kw is None:
            key = "waiting" if waiting is None else "waiting.capacity_factor"
            raise InputError(f"{key}: is required, since work in real weather has no exact price")
        self._scenario, self._waiting = scenario, waiting
        self._loss_per_hour = kw[0] * scenario.economics.price_per_kwh
        self._levels = {name: mean(own.level) for name, own in price_factors(scenario).items()}

    def priced(self, **amounts: float) -> Floats:
        return bill(**{name: x * self._levels.get(name, 1) for name, x in amounts.items()})

    def visit(self) -> Floats:
        hours, crew = self._waiting.visit_hours, self._waiting.visit_technicians
        return self._hire(visit_vessel(self._scenario), crew, hours) + self._stop(hours)

    def parts(self, tasks: Sequence[Task]) -> Floats:
        return self.priced(
            parts=sum(task.remedy.parts_cost or 0 for task in tasks),
            mobilisation=max((task.remedy.mobilisation_cost or 0 for task in tasks), default=0),
        )

    def planned(self, tasks: Sequence[Task]) -> Floats:
        """One job of preventive tasks."""
        return self._job(tasks, False) + bill(preventive_repairs=len(tasks))

    def corrective(self, failure: Task, others: Sequence[Task] = ()) -> Floats:
        lead_hours = 24 * (failure.remedy.lead_days or 0)
        total = self._job([failure, *others], True) + self._stop(lead_hours)
        total += self._stop(max(1 - total[DOWNTIME], 0))  # a failure takes an hour at least
        total += self.visit() * self._waiting.inspect_first
        return total + bill(failures=1, preventive_repairs=len(others))

    def _job(self, tasks: Sequence[Task], failed: bool) -> Floats:
        if not tasks:
            return bill()
        scenario, waiting = self._scenario, self._waiting
        vessel = ranked_vessels(scenario)[max(rank_of(scenario, task) for task in tasks) - 1]
        work = sum(mean(repair_hours(task.repair)) for task in tasks)
        travel = hourly_tariff(scenario, vessel).travel_hours
        wait = waiting.wait_probability * mean(waiting.wait_hours)
        crew = max(task.repair.technicians for task in tasks)
        hire = self._hire(vessel, crew, work + travel + wait * waiting.pay_for_wait)
        stop = self._stop(work + travel * waiting.travel_is_downtime + wait * failed)
        return self.parts(tasks) + hire + stop

    def _hire(self, name: str, technicians: int, hours: float) -> Floats:
        tariff = hourly_tariff(self._scenario, name)
        return self.priced(
            vessels=hours * tariff.hourly_rate + tariff.mission_rate,
            labour=hours * (technicians * tariff.wage_per_hour + tariff.crew_per_hour),
        )

    def _stop(self, hours: float) -> Floats:
        return self.priced(downtime_hours=hours, lost_production=hours * self._loss_per_hour)

"""Inputs for logistics by waiting times."""

from windkeep.model.durations import repair_hours
from windkeep.model.inputs.arrays import f32, flags, i32, quantiles
from windkeep.model.modes import Task
from windkeep.model.quantiles import table
from windkeep.model.tariffs import hourly_tariff, rank_of, ranked_vessels
from windkeep.scenario import Scenario
from windkeep.scenario.sharing import visit_vessel
from windkeep.weather.record import MONTH_OF_DAY
from windkeep_kernels.entries import NONE
from windkeep_kernels.logistics.waiting import WaitingTimes


def waiting(scenario: Scenario, tasks: list[Task]) -> WaitingTimes:
    stated, names, ranked = scenario.waiting, list(scenario.vessels), ranked_vessels(scenario)
    assert stated is not None
    tariffs = [hourly_tariff(scenario, name) for name in ranked]
    seasons = [stated.in_month(month) for month in range(1, 13)] if stated.seasons else [stated]
    return WaitingTimes(
        work_hours=quantiles([table(repair_hours(task.repair)) for task in tasks]),
        rank=i32([rank_of(scenario, task) for task in tasks]),
        technicians=f32([task.repair.technicians for task in tasks]),
        vessel=i32([NONE, *map(names.index, ranked)]),
        hourly_rate=f32([0, *(own.hourly_rate for own in tariffs)]),
        mission_rate=f32([0, *(own.mission_rate for own in tariffs)]),
        travel_hours=f32([0, *(own.travel_hours for own in tariffs)]),
        wage_per_hour=f32(tariffs[0].wage_per_hour),
        crew_per_hour=f32(tariffs[0].crew_per_hour),
        season_of_day=i32(MONTH_OF_DAY) if stated.seasons else None,
        wait_probability=f32([season.wait_probability for season in seasons]),
        wait_hours=quantiles([table(season.wait_hours) for season in seasons]),
        visit_hours=f32([season.visit_hours for season in seasons]),
        visit_rank=i32(1 + ranked.index(visit_vessel(scenario))),
        visit_technicians=f32(stated.visit_technicians),
        inspect_first=flags(stated.inspect_first),
        pay_for_wait=flags(stated.pay_for_wait),
        travel_is_downtime=flags(stated.travel_is_downtime),
    )

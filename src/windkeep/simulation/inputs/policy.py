"""The strategy as per-mode settings of the kernel's policy."""

import numpy as np

from windkeep.scenario import Scenario
from windkeep.simulation.inputs.arrays import f32, quantiles, ticks
from windkeep.simulation.modes import Mode
from windkeep.simulation.quantiles import table
from windkeep_kernels.clocks import YEAR
from windkeep_kernels.policy import Policy


def policy(scenario: Scenario, modes: list[Mode]) -> Policy | None:
    strategy = scenario.strategy
    if not strategy.policies:
        return None
    visible = np.array([[mode.component.paris is not None] for mode in modes])
    interval = ticks(np.where(visible, strategy.interval_years, np.inf), YEAR)
    alarm_level = f32(np.where(visible, strategy.alarm_threshold, 1))
    return Policy(
        interval=interval if "inspection" in strategy.policies else None,
        alarm_level=alarm_level if "monitoring" in strategy.policies else None,
        repair_threshold=f32(visible * strategy.repair_threshold),
        detection_ceiling=f32(visible * strategy.detection.max_probability),
        detection_scale=quantiles([table(strategy.detection.scale)] * len(modes)),
        inspection_cost=f32(visible * strategy.inspection_cost),
        findings_need_a_job=strategy.findings == "job",
    )

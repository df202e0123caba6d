"""All of a scenario's failure processes, as the kernel takes them."""

import itertools

from windkeep.model.inputs.site import SiteTables
from windkeep.model.modes import Mode
from windkeep.model.processes import PROCESSES
from windkeep.scenario import Scenario
from windkeep.scenario.reuse import by_parts_read
from windkeep_kernels.failures.wear import Wear


@by_parts_read
def wear(scenario: Scenario, site: SiteTables, modes: list[Mode]) -> Wear:
    groups = itertools.groupby(modes, lambda mode: mode.process)
    return Wear(tuple(PROCESSES[key].tables(scenario, site, list(own)) for (key, _), own in groups))

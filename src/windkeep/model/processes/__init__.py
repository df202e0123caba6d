"""Failure processes: one object for each law by which a component can fail.

Read `base.py` first: it says what such an object holds. `poisson.py` is the shortest example;
`hazard.py`, `markov.py` and `paris.py` are the others. Importing these needs no JAX.
"""

import contextlib
from collections.abc import Iterator

from pydantic.fields import FieldInfo

from windkeep.model.processes.base import FailureProcess
from windkeep.model.processes.hazard import HazardProcess, WeibullProcess
from windkeep.model.processes.markov import MarkovProcess
from windkeep.model.processes.paris import ParisProcess
from windkeep.model.processes.poisson import PoissonProcess
from windkeep.scenario import Scenario
from windkeep.scenario.components import Component
from windkeep.scenario.reuse import by_parts_read

# Each has its key in `Component` too, since a config is checked before the model is imported.
PROCESSES: dict[str, FailureProcess] = {
    process.key: process
    for process in (
        ParisProcess(),
        PoissonProcess(),
        WeibullProcess(),
        HazardProcess(),
        MarkovProcess(),
    )
}


def process_of(component: Component) -> FailureProcess:
    return PROCESSES[component.law_key]


@by_parts_read
def rough_failures_per_year(scenario: Scenario) -> float:
    """Of one turbine, without reading any weather."""
    rate = scenario.paris.total_rate_per_year or 0.0
    for component in scenario.components.values():
        for part in process_of(component).rough_rates(scenario, component):
            rate += part
    return rate


@contextlib.contextmanager
def registered(process: FailureProcess) -> Iterator[None]:
    """Add a failure process, and its key under `components.NAME`, within this Python process."""
    if process.key in Component.model_fields:
        raise ValueError(f"a component already has the key {process.key!r}")
    PROCESSES[process.key] = process
    Component.model_fields[process.key] = FieldInfo.from_annotated_attribute(
        process.schema | None,  # type: ignore[arg-type]
        None,
    )
    try:
        _rebuild_schema()
        yield
    finally:
        del PROCESSES[process.key], Component.model_fields[process.key]
        _rebuild_schema()


def _rebuild_schema() -> None:
    for section in (Component, Scenario):
        section.model_rebuild(force=True)

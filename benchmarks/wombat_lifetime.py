"""Run one WOMBAT lifetime of a project folder, on a copy, and print its figures as JSON.

It is run by an interpreter that has the package `wombat`: PYTHON wombat_lifetime.py CONFIG SEED.
"""

import json
import shutil
import sys
import tempfile
import time
from importlib import import_module
from pathlib import Path
from typing import Any


def lifetime(config: Path, seed: int) -> dict[str, Any]:
    """Money is a year's, in the project's currency."""
    wombat = import_module("wombat")
    with tempfile.TemporaryDirectory() as scratch:
        copy = shutil.copytree(config.parents[2], Path(scratch, "project"))  # it writes its logs
        start = time.process_time()
        simulation = wombat.Simulation(copy, config.name, random_seed=seed)
        simulation.run(save_metrics_inputs=False)
        cpu_seconds = time.process_time() - start
    metrics, events = simulation.metrics, simulation.metrics.events
    years = simulation.env.end_year - simulation.env.start_year + 1

    def total(frame: Any) -> float:
        return float(frame.to_numpy().sum())

    def counts(action: str, by: str) -> dict[str, int]:
        rows = events[events["action"].str.endswith(action)]
        if by == "reason":  # a cable's request is logged again for each turbine behind it
            rows = rows.drop_duplicates("request_id")
        return {str(name): int(n) for name, n in rows[by].value_counts().items()}

    hire = events.groupby("agent")["equipment_cost"].sum()
    fixed = total(metrics.project_fixed_costs("project", "low"))
    return {
        "version": wombat.__version__,
        "years": years,
        "cpu_seconds": cpu_seconds,
        "availability_time": total(metrics.time_based_availability("project", "windfarm")),
        "availability_energy": total(metrics.production_based_availability("project", "windfarm")),
        "possible_mwh": float(metrics.potential["windfarm"].sum()) / years / 1e3,
        "cost": (float(events["total_cost"].sum()) + fixed) / years,
        "parts": float(events["materials_cost"].sum()) / years,
        "labour": float(events["total_labor_cost"].sum()) / years,
        "fixed": fixed / years,
        "hire": {str(name): float(cost) / years for name, cost in hire.items() if cost},
        "requested": counts(" request", "reason"),
        "finished": counts(" complete", "reason"),
        "mobilisations": {k: n // 2 for k, n in counts("mobilization", "agent").items()},
    }


if __name__ == "__main__":
    print(json.dumps(lifetime(Path(sys.argv[1]).resolve(), int(sys.argv[2]))))

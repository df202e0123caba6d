"""The default case under `risk_based`: the time to build its tables, and its speed once warm.

Given a record, benchmarks/baselines/adaptive.py takes turns with it on one core.
"""

import json
import statistics
import subprocess
import sys
import time
from pathlib import Path

from benchmarks.harness import Figures, Stopwatch, fresh, on_site, print_figures
from windkeep.config import load_config
from windkeep.model import weather_for

QUICK = {"seconds": 0.2, "turns": 1}
_SCALAR_PER_SECOND = 300  # lifetimes, roughly


def measure(weather: Path | None = None, seconds: float = 6, turns: int = 2) -> Figures:
    command = [sys.executable, "-m", "benchmarks.baselines.adaptive", str(weather)]
    return fresh(_timed, weather, command if weather else [], seconds, turns)


def _timed(weather: Path | None, reference: list[str], seconds: float, turns: int) -> Figures:
    from windkeep.model.risk.parts import planned_parts

    settings, figures = on_site({"strategy": "risk_based"}, weather), {}
    record = weather_for(load_config(settings).scenario())
    for name, changes in (
        ("tables", {}),
        ("tables_at_another_price", {"economics.price_per_kwh": 0.1}),
    ):
        scenario, began = load_config(settings | changes).scenario(), time.process_time()
        planned_parts(scenario, record)
        figures[f"{name}.cpu_seconds"] = time.process_time() - began

    stopwatch = Stopwatch(settings)
    ours, theirs = [stopwatch.run_for(seconds).per_cpu_second], []
    for _ in range(turns if reference else 0):
        lifetimes = f"--lifetimes={max(2, round(_SCALAR_PER_SECOND * seconds))}"
        theirs.append(
            json.loads(subprocess.check_output([*reference, lifetimes]))["lifetimes_per_cpu_second"]
        )
        ours.append(stopwatch.run_for(seconds).per_cpu_second)
    figures["lifetimes_per_cpu_second"] = own = statistics.geometric_mean(ours)
    if theirs:
        figures["scalar_lifetimes_per_cpu_second"] = other = statistics.geometric_mean(theirs)
        figures["times_scalar"] = own / other
    return figures


if __name__ == "__main__":
    print_figures(measure, __doc__)

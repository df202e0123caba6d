"""A repair's length, crew and parts, from a log where it tells and else from a scenario."""

import copy
from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy import optimize, special

from windkeep.operations.estimates.config_file import ConfigTree, rounded
from windkeep.operations.events.logistics import ALL

FEWEST_REPAIRS = 3  # with fewer, the scenario's repair time says more than the log's
_LONGEST_REPAIR_DAYS = 365

DOWNTIME_AS_WORK = (
    "with no actions and no such component in the scenario, all downtime is taken as days of "
    "work, which overstates cost"
)
NO_DURATION = "neither the log nor the scenario gives a repair time, so it is set to one day"
NO_PRICE = "neither the log nor the scenario prices the parts, so set parts_cost"


class RepairStatistics:
    """The logistics statistics of one system, or of one of its classes."""

    def __init__(self, rows: pd.DataFrame) -> None:
        self._rows = rows[rows["vessel"] == ALL].set_index(["quantity", "phase"]).to_dict("index")

    def of(self, quantity: str, phase: str = ALL, fewest: int = 1) -> ConfigTree | None:
        row = self._rows.get((quantity, phase))
        return {str(k): v for k, v in row.items()} if row and row["count"] >= fewest else None


def repair_changes(
    known: ConfigTree, samples: RepairStatistics, *, visited: bool
) -> tuple[ConfigTree, list[str]]:
    """The keys that the log changes in a `known` remedy, and what had to be assumed."""
    changes: ConfigTree = {}
    gaps, repair = [], known.get("repair")
    down = samples.of("visit_downtime_hours")
    if repair and repair.get("phases"):
        changes["repair"] = repair | {"phases": _phases(repair["phases"], samples)}
        spare = samples.of("spare_in_stock_hours" if _stocked(known) else "spare_hours")
        if spare and spare["count"] >= FEWEST_REPAIRS:
            changes["spare"] = (known.get("spare") or {}) | {"delivery_hours": _spread(spare)}
    elif days := samples.of("repair_days", fewest=FEWEST_REPAIRS if repair else 1):
        length = lognormal_days(days["mean"], days["sd"]) | {"hours": None}
        changes["repair"] = (repair or {}) | length
    elif not repair:
        # A job of n days stops a turbine for about 24·n hours, before any wait for weather.
        mean_days, sd_days = (down["mean"] / 24, down["sd"] / 24) if down else (1, 0)
        changes["repair"] = lognormal_days(mean_days, sd_days)
        gaps += [DOWNTIME_AS_WORK if down else NO_DURATION] * visited
    if parts := samples.of("parts_cost"):
        changes["parts_cost"] = rounded(parts["mean"])
    elif known.get("parts_cost") is None and visited:
        gaps.append(NO_PRICE)
    return changes, gaps


def _stocked(known: ConfigTree) -> bool:
    return (known.get("spare") or {}).get("stock") is not None


def _spread(sample: ConfigTree) -> ConfigTree | float:
    if not sample["sd"] > 0:
        return rounded(sample["mean"])
    cov = rounded(sample["sd"] / sample["mean"])
    return {"distribution": "lognormal", "mean": rounded(sample["mean"]), "cov": cov}


def _phases(phases: list[ConfigTree], samples: RepairStatistics) -> list[ConfigTree]:
    """The same phases, with the log's mean hours and crew for each kind of work."""
    phases = copy.deepcopy(phases)
    parts = list(_parts(phases))
    for kind in {kind for kind, _, _ in parts}:
        alike = [(part, phase) for own, part, phase in parts if own == kind]
        stated = sum(part["hours"] for part, _ in alike)
        hours, crew = (samples.of(q, kind, FEWEST_REPAIRS) for q in ("repair_hours", "crew_size"))
        for part, phase in alike:
            if hours and hours["mean"] >= 0.01:
                part["hours"] = round(hours["mean"] * part["hours"] / stated, 2)
            if crew and phase["vessel"] and len(alike) == 1:
                phase["technicians"] = round(crew["mean"])
    return phases


def _parts(phases: list[ConfigTree]) -> Iterator[tuple[str, ConfigTree, ConfigTree]]:
    """Whatever has hours: its kind in a log, itself, and its phase."""
    for phase in phases:
        for part in phase["steps"] or [phase]:
            yield part["kind"].replace("remote", "remote reset"), part, phase


def lognormal_days(mean_days: float, sd_days: float) -> ConfigTree:
    """The lognormal that has this mean and spread once it is rounded to whole days."""
    mean_days = float(np.clip(mean_days, 1, _LONGEST_REPAIR_DAYS))
    if not sd_days > 0 or mean_days == 1:
        return {"mean_days": rounded(mean_days), "cov": 0, "distribution": "lognormal"}
    edges = np.arange(1.5, mean_days + 100 * min(sd_days, mean_days) + 20)

    def mismatch(guess: np.ndarray) -> list[float]:
        variance = np.log1p(guess[1] ** 2)
        longer = special.ndtr((np.log(guess[0] / edges) - variance / 2) / np.sqrt(variance))
        mean, square = 1 + longer.sum(), 1 + 2 * (edges * longer).sum()
        # Cost follows the mean, so the spread gives way where both cannot be met.
        return [100 * (mean - mean_days), np.sqrt(max(square - mean**2, 0)) - sd_days]

    start = [mean_days, np.clip(sd_days / mean_days, 0.2, 2)]
    days, cov = optimize.least_squares(
        mismatch, start, bounds=([0.1, 0.01], [_LONGEST_REPAIR_DAYS, 3])
    ).x
    return {"mean_days": rounded(days), "cov": rounded(cov), "distribution": "lognormal"}

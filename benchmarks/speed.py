"""Farm lifetimes a second, warm and on one core, for each strategy, forecast and shipped case.

The cases between them cover every failure process and the limited fleet.
"""

from pathlib import Path

from benchmarks.harness import (
    CASES,
    UNCERTAIN,
    Figures,
    Settings,
    Stopwatch,
    fresh,
    on_site,
    print_figures,
)
from windkeep.config import load_config

QUICK = {"seconds": 0.2, "only": ("corrective.perfect", "corrective.rolling")}


def scenarios() -> dict[str, Settings]:
    found: dict[str, Settings] = {
        f"{strategy}.{forecast}": {"strategy": strategy, "forecast": forecast}
        for strategy in ("corrective", "inspection", "monitoring")
        for forecast in ("perfect", "rolling", "commit")
    }
    found["inspection.rolling.uncertain"] = {**found["inspection.rolling"], **UNCERTAIN}
    found["breakdowns"] = {"breakdown.by_year": True, "breakdown.by_mode": True}
    default = load_config().scenario()
    for law in ("paris", "poisson"):
        others = (name for name, part in default.components.items() if not getattr(part, law))
        found[f"{law}_only"] = {f"components.{name}": None for name in others}
    return found | {f"case.{case}": {"case": case} for case in CASES if case != default.case}


def measure(weather: Path | None = None, seconds: float = 2, only: tuple[str, ...] = ()) -> Figures:
    """`only` keeps the scenarios whose names start so. Other cases keep their own weather."""
    chosen = {
        name: settings if "case" in settings else on_site(settings, weather)
        for name, settings in scenarios().items()
        if name.startswith(tuple(only) or "")
    }
    return fresh(_speeds, chosen, seconds)


def _speeds(chosen: dict[str, Settings], seconds: float) -> Figures:
    figures = {}
    for name, settings in chosen.items():
        figures |= Stopwatch(settings).run_for(seconds).figures(name)
    return figures


if __name__ == "__main__":
    print_figures(measure, __doc__)

"""Does synthetic weather give the cost, availability and access of the record it was fitted to?

python -m benchmarks.synthetic_weather RECORD [--refit] [--lifetimes N]
"""

import argparse
import json
import tempfile
from pathlib import Path

import windkeep
from windkeep.weather.api import describe_weather, fit_weather

CASES = [
    ("corrective", "perfect"),
    ("inspection", "perfect"),
    ("monitoring", "perfect"),
    ("corrective", "rolling"),
    ("corrective", "commit"),
]
VESSELS = {"boat": {"max_wave_m": 1.5}, "helicopter": {"max_wind_ms": 20.0}}

QUICK = {"lifetimes": 64}


def measure(record: Path, climate: Path | None = None, lifetimes: int = 8192) -> dict[str, float]:
    """Synthetic less real, with cost as a fraction. Without `climate`, the default one is used."""
    figures = {}
    for vessel, limit in VESSELS.items():
        real, made = (describe_weather(w, **limit)["workable_share"] for w in (record, climate))
        figures[f"{vessel}.largest_monthly_share_difference"] = float(abs(made - real).max())
    for strategy, forecast in CASES:
        settings = {"strategy": strategy, "forecast": forecast}
        real, made = (
            windkeep.run(settings | {"site.weather": weather}, lifetimes=lifetimes).mean("lifetime")
            for weather in (record, climate)
        )
        case = f"{strategy}.{forecast}"
        figures[f"{case}.cost_total"] = float(made["cost_total"] / real["cost_total"] - 1)
        for name in "availability_time", "availability_energy":
            figures[f"{case}.{name}"] = float(made[name] - real[name])
    return figures


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("record", type=Path)
    parser.add_argument("--refit", action="store_true", help="fit RECORD, not the default climate")
    parser.add_argument("--lifetimes", type=int, default=8192)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        output = Path(scratch, "climate.yaml")
        climate = fit_weather(arguments.record, output) if arguments.refit else None
        print(json.dumps(measure(arguments.record, climate, arguments.lifetimes), indent=1))


if __name__ == "__main__":
    main()

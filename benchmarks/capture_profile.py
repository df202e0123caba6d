"""Capture a JAX profile of a warm run in FOLDER, and print where its time went.

    python -m benchmarks.capture_profile profile --settings forecast=commit

Open the folder in XProf or TensorBoard, or its perfetto_trace.json.gz in Perfetto.
"""

import gzip
import json
from collections import Counter
from pathlib import Path

from benchmarks.harness import Settings, Stopwatch, arguments_of, fresh, on_site
from windkeep.config import load_config


def capture(
    folder: Path,
    settings: tuple[str, ...] = (),
    weather: Path | None = None,
    lifetimes: int = 512,
    rows: int = 25,
) -> None:
    fresh(_run, folder, on_site(load_config(list(settings)).settings, weather), lifetimes)
    path = max(folder.glob("plugins/profile/*/perfetto_trace.json.gz"))
    microseconds = Counter[str]()
    for event in json.loads(gzip.decompress(path.read_bytes()))["traceEvents"]:
        details = event.get("args", {})
        # A loop's time is that of the operations in it.
        if "hlo_op" in details and not event["name"].startswith(("while", "call", "cond")):
            microseconds[f"{details['hlo_module']}  {event['name']}"] += event.get("dur", 0)
    for name, time in microseconds.most_common(rows):
        print(f"{time / 1e3:9.2f} ms {time / microseconds.total():6.1%}  {name}")
    print(path)


def _run(folder: Path, settings: Settings, lifetimes: int) -> None:
    import jax

    stopwatch = Stopwatch(settings)
    with jax.profiler.trace(folder, create_perfetto_trace=True):
        stopwatch.run(lifetimes)


if __name__ == "__main__":
    capture(**arguments_of(capture, __doc__))

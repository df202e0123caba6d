"""For `versus_release`: simulate once for each line of input, and print the time that it took.

It runs under either release, so it imports nothing from its neighbours.

usage: timed_batches.py CONFIG_FOLDER LIFETIMES KEY=VALUE ...
"""

import json
import resource
import sys
import time


def main(folder: str, lifetimes: str, *settings: str) -> None:
    from windkeep.config import load_config

    try:
        from windkeep.model import simulate, weather_for
    except ImportError:
        from windkeep.simulation import simulate, weather_for

    scenario, count = load_config(list(settings), folders=[folder]).scenario(), int(lifetimes)
    weather = weather_for(scenario)
    for number, _ in enumerate(sys.stdin):
        began = time.process_time()
        simulate(scenario, weather, number * count, count)
        figures = {
            "lifetimes": count,
            "cpu_seconds": time.process_time() - began,
            "peak_mib": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**10,
        }
        print(json.dumps(figures), flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])

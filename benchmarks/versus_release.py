"""Speed as a multiple of an earlier release's, the two taking turns on one core.

RELEASE_PYTHON is the interpreter of an environment that has that release, such as 82691c6:

    git worktree add ../release 82691c6
    python -m venv ../release-env && ../release-env/bin/pip install ../release

Both get the same YAML, without the keys that the release lacks, and an empty kernel cache.
"""

import json
import os
import re
import resource
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import yaml

import windkeep_conf
from benchmarks.harness import Figures, fresh, on_site, print_figures

# There is no quick size, since each farm takes each side most of a minute.

_LIFETIMES = 512  # a batch of the release
_UNSHARED_LIFETIMES = 16_384
_FARMS: dict[str, dict[str, Any]] = {
    "default_case": {},
    "reference_farm": {"case": "reference_farm"},
    "far_offshore": {"case": "far_offshore"},
    "800_turbines": {
        "case": "reference_farm",
        "farm.turbines": 800,
        "vessels.ctv.count": 30,
        "crew.technicians": 200,
    },
}
_SWEEP = ["case=far_offshore", "access=ctv,sov", "jack_up=on_failure,batch,seasonal,long_term"]
_NEWER_KEYS = re.compile("own_crew|yearly_cost_per_part|by_month|illustrative")


def measure(
    release_python: Path, weather: Path | None = None, turns: int = 2, only: tuple[str, ...] = ()
) -> Figures:
    return fresh(_side_by_side, release_python, weather, turns, only or (*_FARMS, "sweep"))


def _side_by_side(python: Path, weather: Path | None, turns: int, only: tuple[str, ...]) -> Figures:
    figures, sides = {}, {"now": Path(sys.executable), "release": python}
    with tempfile.TemporaryDirectory() as scratch:
        folder = _far_offshore(Path(scratch))
        for name in (name for name in _FARMS if name in only):
            settings = [f"{key}={x}" for key, x in on_site(_FARMS[name], weather).items()]
            lifetimes = _LIFETIMES if _FARMS[name] else _UNSHARED_LIFETIMES
            figures |= _named(name, _farm(sides, folder, [str(lifetimes), *settings], turns))
        if "sweep" in only:
            settings = [*_SWEEP, *(f"{key}={x}" for key, x in on_site({}, weather).items())]
            own = {side: _sweep(python, folder, settings) for side, python in sides.items()}
            figures |= _named("sweep", own)
    return figures


def _named(name: str, sides: dict[str, Figures]) -> Figures:
    ratios = {key: x / sides["release"][key] for key, x in sides["now"].items()}
    both = (sides | {"ratio": ratios}).items()
    return {f"{name}.{key}.{side}": x for side, own in both for key, x in own.items()}


def _far_offshore(folder: Path) -> Path:
    def older(value: Any) -> Any:
        if not isinstance(value, dict):
            return value
        return {key: older(x) for key, x in value.items() if not _NEWER_KEYS.fullmatch(key)}

    shipped = Path(windkeep_conf.__file__).parent
    for pattern in ("case/far_offshore.yaml", "access/*.yaml", "jack_up/*.yaml"):
        for path in shipped.glob(pattern):
            copy = folder / path.relative_to(shipped)
            copy.parent.mkdir(exist_ok=True)
            content = older(yaml.safe_load(path.read_text(encoding="utf-8")))
            text = "# @package _global_\n" + yaml.safe_dump(content, sort_keys=False)
            copy.write_text(text, encoding="utf-8")
    return folder


def _environment(python: Path, folder: Path) -> dict[str, str]:
    cache = tempfile.mkdtemp(dir=folder)
    environment = os.environ | {"XDG_CACHE_HOME": cache, "JAX_COMPILATION_CACHE_DIR": cache}
    if python != Path(sys.executable):
        environment.pop("PYTHONPATH", None)
    return environment


def _farm(
    sides: dict[str, Path], folder: Path, arguments: list[str], turns: int
) -> dict[str, Figures]:
    program = Path(__file__).with_name("timed_batches.py")
    children = {
        side: subprocess.Popen(
            [python, "-P", program, folder, *arguments],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=_environment(python, folder),
            text=True,
        )
        for side, python in sides.items()
    }
    runs: dict[str, list[Figures]] = {side: [] for side in sides}
    for _ in range(1 + turns):
        for side, child in children.items():
            assert child.stdin and child.stdout
            print(file=child.stdin, flush=True)
            if not (line := child.stdout.readline()):
                raise RuntimeError(f"{sides[side]} could not simulate {' '.join(arguments[1:])}")
            runs[side].append(json.loads(line))
    for child in children.values():
        child.communicate()
    figures = {}
    for side, (cold, *warm) in runs.items():
        seconds = statistics.geometric_mean(run["cpu_seconds"] for run in warm)
        figures[side] = {
            "lifetimes_per_cpu_second": warm[0]["lifetimes"] / seconds,
            "compile_cpu_seconds": cold["cpu_seconds"] - seconds,
            "peak_mib": warm[-1]["peak_mib"],
        }
    return figures


def _sweep(python: Path, folder: Path, settings: list[str]) -> Figures:
    def used() -> float:
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])

    environment, before = _environment(python, folder), used()
    output = Path(environment["XDG_CACHE_HOME"], "sweep.zarr")
    command = [python, "-m", "windkeep", "-cd", folder, "-m", *settings]
    command += ["lifetimes=32", "cluster.workers=0", f"output={output}"]
    subprocess.run(command, env=environment, check=True, stdout=subprocess.DEVNULL)
    return {"cold_cpu_seconds": used() - before}


if __name__ == "__main__":
    print_figures(measure, __doc__)

"""What the validations share: runs of the command line and of a baseline, and tables."""

import importlib
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

import xarray as xr
import yaml

import windkeep
from benchmarks.harness import Settings


class Estimate(NamedTuple):
    mean: float
    se: float  # its standard error


def run_baseline(name: str, weather: Path, flags: str) -> dict[str, Estimate]:
    """A program of benchmarks/baselines. It runs in this process, so that it compiles only once."""
    program = importlib.import_module(f"benchmarks.baselines.{name}")
    found = program.report([str(weather), *flags.split()])
    return {name: Estimate(**own) for name, own in found.items() if isinstance(own, dict)}


def run_command(keys: Settings) -> xr.Dataset:
    """The results of `windkeep FILE`, for a file with these keys."""
    with tempfile.TemporaryDirectory() as scratch:
        store, file = Path(scratch, "store.zarr"), Path(scratch, "run.yaml")
        whole = {**keys, "output": str(store), "cluster.workers": 0}
        file.write_text(yaml.safe_dump(whole, sort_keys=False), encoding="utf-8")
        command = [sys.executable, "-m", "windkeep", "--quiet", str(file)]
        if status := subprocess.run(command, stdout=subprocess.DEVNULL).returncode:
            sys.exit(status)  # it has said why
        return windkeep.open_results(store).load()


def markdown(head: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "\n".join(map(markdown_row, [head, ["---"] * len(head), *rows]))


def markdown_row(cells: Sequence[str]) -> str:
    return f"| {' | '.join(cells)} |"

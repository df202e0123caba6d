"""What the validations of the default case share: runs of the command line, and tables."""

import subprocess
import sys
import tempfile
from collections.abc import Iterable, Sequence
from pathlib import Path

import xarray as xr
import yaml

import windkeep
from benchmarks.harness import Settings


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
    return "\n".join(f"| {' | '.join(row)} |" for row in [head, ["---"] * len(head), *rows])

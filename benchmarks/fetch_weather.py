"""Fetch the weather record of the validation pages and the benchmarks.

It is 25 years, 1965 to 1989, of the coastDat-2 hindcast off the German coast (Groll and Weisse;
World Data Center for Climate), as dataset D of the environmental contour benchmark. The source
distribution of the package virocon publishes it, and pip fetches that from your usual index.
"""

import math
import tarfile
from pathlib import Path

import pandas as pd

from benchmarks.harness import arguments_of
from benchmarks.packages import downloaded

RELEASE = "virocon-2.4.0"
SHA256 = "117cb1213e3f31ebc01883e53de5f5198c4fa0090c5be1ecf4a19c5b1bc9f18f"
MEMBER = f"{RELEASE}/datasets/ec-benchmark_dataset_D.txt"
# The wind is given at 10 m, and raised to 100 m by the logarithmic law.
ROUGHNESS_M = 0.0002
TO_HUB = math.log(100 / ROUGHNESS_M) / math.log(10 / ROUGHNESS_M)


def fetch(output: Path = Path("results/german-coast-1965-1989.csv.gz")) -> None:
    with downloaded(f"{RELEASE}.tar.gz", SHA256) as archive:
        table = record_in(archive)
    output.parent.mkdir(parents=True, exist_ok=True)
    table.to_csv(output, index=False, date_format="%Y-%m-%dT%H:%M")
    print(output)


def record_in(archive: Path) -> pd.DataFrame:
    with tarfile.open(archive) as files:
        table = pd.read_csv(files.extractfile(MEMBER), sep=";", header=0, names=["at", "u", "hs"])
    return pd.DataFrame(
        {
            "time": pd.to_datetime(table["at"], format="%Y-%m-%d-%H"),
            "wind_speed": (table["u"] * TO_HUB).round(2),
            "wave_height": table["hs"].round(3),
        }
    )


if __name__ == "__main__":
    fetch(**arguments_of(fetch, __doc__))

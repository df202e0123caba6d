"""The projects that come with WOMBAT, run by windkeep, and by WOMBAT with --seeds.

WOMBAT_PYTHON is the interpreter of an environment with the package `wombat`. Each seed takes it one
to seven minutes. --only takes patterns such as corewind/* or *, and by default has the cases of
docs/wombat.md.
"""

import fnmatch
from pathlib import Path

from benchmarks.harness import arguments_of
from benchmarks.versus_wombat_project import library_of
from benchmarks.wombat_table import print_side_by_side
from windkeep.config.wombat.folder import main_configs

DOCUMENTED = (
    "default/base_osw_fixed",
    "default/base_osw_floating",
    "corewind/morro_bay_in_situ",
    "corewind/morro_bay_tow_to_port",
    "dinwoodie/base",
    "iea26/requests",
)


def print_table(
    wombat_python: Path, only: tuple[str, ...] = DOCUMENTED, lifetimes: int = 128, seeds: int = 0
) -> None:
    configs = {}
    for place in sorted(library_of(wombat_python).glob("**/project/config")):
        for config in main_configs(folder := place.parents[1]):
            name = f"{folder.name}/{config.stem}"
            if any(fnmatch.fnmatch(name, pattern) for pattern in only):
                configs[name] = config
    print_side_by_side(wombat_python, configs, lifetimes, seeds)


if __name__ == "__main__":
    print_table(**arguments_of(print_table, __doc__))

"""Running and tracing from Python."""

import os
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import xarray as xr

from windkeep.api.execute import execute
from windkeep.config import Settings, load_config
from windkeep.errors import InputError
from windkeep.execution import tracing

PathLike = str | os.PathLike[str]


def run(
    settings: Settings = (),
    *,
    sweep: Mapping[str, Iterable[Any]] | None = None,
    lifetimes: int | None = None,
    output: PathLike | None = None,
    config: PathLike | None = None,
    config_dir: PathLike | Sequence[PathLike] = (),
    progress: bool = False,
) -> xr.Dataset:
    """Run a scenario, a sweep or a study, as the command line does.

    Args:
        settings: Dotted keys and values, such as `{"strategy": "inspection", "farm.years": 25}`,
            or a list of overrides as on the command line.
        sweep: The values of each key to sweep. Each key becomes a dimension.
        lifetimes: Short for the key of that name.
        output: Short for the key of that name. With it, the result is read lazily from that
            store. Without it, the result is in memory and nothing is left on disk.
        config: A YAML file of your own, which `settings` override.
        config_dir: Folders with your own options for config groups.
        progress: Whether to show a progress bar.

    Raises:
        InputError: A key, value, file or existing store cannot be used.
        WindkeepError: The store or the cluster failed. The same call resumes.
    """
    shorthand = {"lifetimes": lifetimes, "output": output}
    loaded = load_config(settings, sweep=sweep, file=config, folders=_folders(config_dir))
    loaded = loaded.updated({key: value for key, value in shorthand.items() if value is not None})
    with tempfile.TemporaryDirectory(prefix="windkeep-") as scratch:
        result = execute(loaded, loaded.folder or Path(scratch), progress).result
        return result if loaded.options.output or loaded.folder else result.load().drop_encoding()


def trace(
    source: Mapping[str, Any] | list[str] | PathLike | None = None,
    lifetime: int = 0,
    *,
    point: Mapping[str, Any] | None = None,
    group: str = "",
    config: PathLike | None = None,
    config_dir: PathLike | Sequence[PathLike] = (),
) -> xr.Dataset:
    """The events of one lifetime, over the dimension `event`. They sum to its stored totals.

    Args:
        source: The path or URL of a store, or settings as for `run`.
        lifetime: The index along the dimension `lifetime`.
        point: For a store that holds a sweep, the label of each swept key.
        group: For a study's store, the group of one of its stages.
        config: With settings, as for `run`.
        config_dir: With settings, as for `run`.
    """
    if isinstance(source, str | os.PathLike):
        if config or config_dir:
            raise InputError("config: a store is traced with the configuration that it holds")
        return tracing.trace_stored(source, lifetime, point or {}, group)
    if point or group:
        raise InputError("point and group choose within a store; put a scenario's keys in settings")
    loaded = load_config(source or (), file=config, folders=_folders(config_dir))
    return tracing.trace_scenario(loaded.only_scenario(), lifetime)


def _folders(config_dir: PathLike | Sequence[PathLike]) -> Sequence[PathLike]:
    return [config_dir] if isinstance(config_dir, str | os.PathLike) else config_dir

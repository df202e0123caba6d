"""Which of Hydra's own keys apply to windkeep, and what to do in place of the rest.

Hydra only composes here. Dask runs the points, into one store, so there are no jobs for Hydra to
launch, log or give folders to. Each key is honoured or refused, never ignored.
"""

from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

from windkeep.config.overrides import SweepAxis
from windkeep.config.trees import Tree, bare, is_under, leaves, lookup, merged
from windkeep.errors import InputError, did_you_mean

RUN_DIR, SWEEP_DIR = "hydra.run.dir", "hydra.sweep.dir"
DEFAULT_FOLDER = "results"

_HONOURED = (
    RUN_DIR,
    SWEEP_DIR,
    "hydra.searchpath",
    "hydra.sweeper.params",
    "hydra.job.name",
    "hydra.job.config.override_dirname.kv_sep",
    "hydra.job.config.override_dirname.item_sep",
    "hydra.job.config.override_dirname.exclude_keys",
)
# These values ask for what windkeep does anyway.
_ACCEPTED: dict[str, tuple[object, ...]] = {
    "hydra.mode": ("RUN", "MULTIRUN", None),
    "hydra.job.chdir": (False, None),
    "hydra.output_subdir": (None,),
    "hydra.verbose": (False,),
    "hydra.sweeper.max_batch_size": (None,),
    "hydra/launcher": ("basic",),
    "hydra/sweeper": ("basic",),
    "hydra/callbacks": (None,),
    **dict.fromkeys(("hydra/job_logging", "hydra/hydra_logging"), ("default", "none", "disabled")),
    **dict.fromkeys(("hydra/output", "hydra/env", "hydra/help", "hydra/hydra_help"), ("default",)),
}
_OWN_PROGRAM = "call windkeep.run from your own @hydra.main program, as in examples/hydra_app"
_NO_LOG = "windkeep keeps no log; redirect its output, or hide the progress bar with --quiet"
_ENVIRONMENT = "set the variable in your shell, or in cluster.slurm.prologue for SLURM jobs"
_INSTEAD = {
    "hydra.launcher": "windkeep runs on Dask; set cluster.workers, or cluster=slurm with keys such "
    f"as cluster.slurm.gpu=true; or {_OWN_PROGRAM}",
    "hydra.sweeper": "-m runs every combination; to search, run a study with "
    f"study.method=optimise; or {_OWN_PROGRAM}",
    "hydra.mode": "should be RUN or MULTIRUN",
    "hydra.job.chdir": "windkeep stays in the working folder; place the store with output or "
    "hydra.run.dir",
    "hydra.job.env_set": _ENVIRONMENT,
    "hydra.job.env_copy": _ENVIRONMENT,
    "hydra.sweep.subdir": "a sweep's points share one store, with each swept key as a dimension; "
    "place it with output or hydra.sweep.dir",
    "hydra.output_subdir": "the store holds the config; print it with --cfg, or read it with "
    "windkeep.stored_config",
    **dict.fromkeys(("hydra.verbose", "hydra.job_logging", "hydra.hydra_logging"), _NO_LOG),
}


def is_hydras(key: str) -> bool:
    return is_under(key.replace("/", "."), "hydra")


def check(settings: Mapping[str, Any]) -> None:
    """Refuse any of Hydra's keys, or choices of its groups, that would have no effect."""
    for key, value in leaves(settings):
        if key.startswith("~") and not is_under(key, "hydra.sweeper.params"):
            raise InputError(f"{bare(key)}: cannot be deleted; give it another value")
        key = bare(key)
        if not any(is_under(key, own) for own in _HONOURED) and value not in _ACCEPTED.get(key, ()):
            raise refusal(key)


def refusal(key: str) -> InputError:
    for section, instead in _INSTEAD.items():
        if is_under(key.replace("/", "."), section):
            return InputError(f"{key}: {instead}")
    close = [known for known in _HONOURED if known.count(".") == key.count(".")]
    hint = did_you_mean(key.removeprefix("hydra."), [k.removeprefix("hydra.") for k in close])
    hint = hint.replace("mean ", "mean hydra.") or f"; to use it, {_OWN_PROGRAM}"
    return InputError(f"{key}: has no effect, since Hydra only composes windkeep's config{hint}")


def declared_sweep(stated: Tree) -> list[str]:
    """The overrides under `hydra.sweeper.params`."""
    params = lookup(stated, "sweeper.params") or {}
    if not isinstance(params, dict):
        raise InputError("hydra.sweeper.params: should have a line `KEY: A,B` for each swept key")
    if stated.get("mode") == "RUN":
        return []
    return [f"{key}={'null' if value is None else value}" for key, value in leaves(params)]


def node(stated: Tree, choices: Tree, typed: Mapping[str, Any], multirun: bool) -> Tree:
    """What `${hydra:…}` can refer to."""
    style = lookup(stated, "job.config.override_dirname") or {}
    words = sorted(
        f"{key}={','.join(map(str, value)) if isinstance(value, SweepAxis) else value}"
        for key, value in typed.items()
        if not is_hydras(key) and bare(key) not in style.get("exclude_keys", ())
    )
    dirname = style.get("item_sep", ",").join(words).replace("=", style.get("kv_sep", "="))
    usual = {
        "mode": "MULTIRUN" if multirun else "RUN",
        "run": {"dir": DEFAULT_FOLDER},
        "sweep": {"dir": DEFAULT_FOLDER},
        "job": {"name": "windkeep", "override_dirname": dirname.replace("${", r"\${")},
        "runtime": {
            "cwd": str(Path.cwd()),
            "choices": choices,
            "output_dir": f"${{{SWEEP_DIR if multirun else RUN_DIR}}}",
        },
    }
    whole: Tree = merged(usual, stated)
    return whole


def store_place(
    output: str | None, values: Mapping[str, Any], typed: Collection[str], multirun: bool
) -> tuple[str | None, Path | None]:
    """The store's path, or else the folder for it, from `output` and Hydra's two folders."""
    key, other = (SWEEP_DIR, RUN_DIR) if multirun else (RUN_DIR, SWEEP_DIR)
    if other in typed and key not in typed:
        kind = "a sweep" if multirun else "a run without -m"
        raise InputError(f"{other}: does not apply to {kind}, whose folder is {key}")
    if values.get(key) is None:
        return output, None
    folder = str(values[key])
    if "://" in folder or not folder:
        raise InputError(f"{key}: should be a local folder; give a store's URL as output")
    if output is not None:
        inside = Path(output).resolve().is_relative_to(Path(folder).resolve())
        if inside or ("output" in typed and key not in typed):
            return output, None
        if "output" in typed or key not in typed:
            raise InputError(
                f"{key}: output names another place for the store; leave one out, or set "
                f"output={Path(folder, Path(output).name)}"
            )
    return (folder, None) if folder.rstrip("/").endswith(".zarr") else (None, Path(folder))

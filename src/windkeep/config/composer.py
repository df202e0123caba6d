"""Hydra's composition of config groups, without its launcher, job folders or logs.

Hydra's `compose` function keeps its search path in a global, so it cannot run inside a user's own
Hydra program. The loader underneath it can, and is the same in every release that we accept.
"""

import uuid
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple, cast

from hydra import version
from hydra._internal.config_loader_impl import ConfigLoaderImpl
from hydra._internal.config_search_path_impl import ConfigSearchPathImpl
from hydra.core.config_store import ConfigStore
from hydra.core.plugins import Plugins
from hydra.errors import HydraException, MissingConfigException
from hydra.types import RunMode
from omegaconf import Container, OmegaConf
from omegaconf.errors import OmegaConfBaseException

import windkeep_conf
from windkeep.config.overrides import bare
from windkeep.config.sources import UserConfigSource, read_yaml
from windkeep.errors import InputError, did_you_mean


class Composed(NamedTuple):
    tree: dict[str, Any]  # interpolations are left unresolved
    sweep: list[str]  # overrides that a file declares under hydra.sweeper.params
    multirun: bool


class Composer:
    """Composes the shipped groups, the user's folders and the user's file, once per choice."""

    def __init__(self, file: Path | None, folders: Sequence[Path]) -> None:
        for folder in folders:
            if not folder.is_dir():
                raise InputError(f"{folder}: no such config folder")
        if file is not None:
            file = _find(file, folders)
            folders = [*folders, file.parent]
        self.loader = _loader(folders)
        self._options: dict[str, list[str]] = {}
        self._composed: dict[tuple[str, ...], Composed] = {}
        self._file, self._primary = file, "config"
        self.file_settings: dict[str, Any] = {}
        if file is not None:
            self._adopt(file)

    def options(self, group: str) -> list[str]:
        """The options of a config group; none if `group` is an ordinary key."""
        if group not in self._options:
            found = "." not in group and self.loader.get_group_options(group)
            self._options[group] = found or []
        return self._options[group]

    def selects_group(self, key: str, value: object) -> bool:
        """Whether Hydra has to see this setting, as opposed to its being a plain value."""
        name = bare(key).partition("@")[0]
        if name.startswith(("hydra.", "hydra/")):
            return True
        return name != "output" and not isinstance(value, Mapping) and bool(self.options(name))

    def compose(self, choices: Mapping[str, Any]) -> Composed:
        lines = tuple(_override(key, value) for key, value in choices.items())
        if lines not in self._composed:
            self._composed[lines] = self._load(lines)
        return self._composed[lines]

    def _load(self, lines: tuple[str, ...]) -> Composed:
        try:
            config = self.loader.load_configuration(self._primary, list(lines), RunMode.RUN)
        except (HydraException, OmegaConfBaseException, ValueError, RecursionError) as error:
            if isinstance(error, InputError):
                raise
            if isinstance(error, MissingConfigException) and error.options:
                group, _, option = str(error.missing_cfg_file).rpartition("/")
                known = list(error.options)
                hint = did_you_mean(option.lower(), known) or f"; choose from {', '.join(known)}"
                raise InputError(f"{group}: no option named {option}{hint}") from None
            first = " ".join(str(error).split("\n\n")[0].split()) or str(error.__cause__)
            message = first.splitlines()[0].replace(self._primary, str(self._file or "config"))
            raise InputError(message) from None
        hydra = config.hydra
        if hydra.runtime.choices["hydra/launcher"] != "basic":
            raise InputError("hydra/launcher: windkeep runs on Dask; set the `cluster` keys")
        declared = _plain(hydra.sweeper).get("params") or {}
        sweep = [] if hydra.mode == RunMode.RUN else [f"{k}={v}" for k, v in declared.items()]
        tree = _plain(config)
        del tree["hydra"]
        return Composed(tree, sweep, hydra.mode == RunMode.MULTIRUN)

    def _adopt(self, file: Path) -> None:
        """Lay the user's file over the shipped config, whether or not it has a defaults list."""
        content = _plain(read_yaml(file)[0])
        if not content:
            raise InputError(f"{file}: has no keys")
        for key, value in list(content.items()):
            if value is None and key != "study" and self.selects_group(str(key), value):
                raise InputError(f"{file}: {key} is empty; name an option or leave it out")
            if "." in str(key) or (isinstance(value, str) and self.selects_group(str(key), value)):
                self.file_settings[str(key)] = content.pop(key)
        listed = content.get("defaults") or []
        if not isinstance(listed, list):
            raise InputError(f"{file}: `defaults` should be a list")
        entries, overrides = [], []
        for entry in listed:
            name = str(next(iter(entry), "")) if isinstance(entry, dict) else None
            if name is None:
                if str(entry).lstrip("/") not in ("config", "scenario"):
                    entries.append(entry)
            elif name.startswith("override "):
                overrides.append(entry)
            elif Path(windkeep_conf.__path__[0], name.lstrip("/")).is_dir() and name:
                overrides.append({f"override {name}": entry[name]})
            else:
                entries.append(entry)
        own = [] if "_self_" in entries else ["_self_"]
        content["defaults"] = ["config", *entries, *own, *overrides]
        self._primary = f"windkeep_{uuid.uuid4().hex}"
        ConfigStore.instance().store(self._primary, content)


def _find(file: Path, folders: Sequence[Path]) -> Path:
    for folder in [*folders, Path()]:
        for name in (file, f"{file}.yaml", f"{file}.yml"):
            if (folder / name).is_file():
                return folder / name
    raise InputError(f"{file}: no such config file")


def _loader(folders: Sequence[Path]) -> ConfigLoaderImpl:
    if not hasattr(version.getbase(), "major"):  # unless the user's own Hydra program has set it
        version.setbase("1.3")
    Plugins.instance().register(UserConfigSource)
    path = ConfigSearchPathImpl()
    path.append("hydra", "pkg://hydra.conf")
    for folder in folders:
        path.append("user", f"{UserConfigSource.scheme()}://{folder.absolute()}")
    path.append("main", "pkg://windkeep_conf")
    path.append("schema", "structured://")
    return ConfigLoaderImpl(path)


def _plain(config: Container) -> dict[str, Any]:
    return cast("dict[str, Any]", OmegaConf.to_container(config))


def _override(key: str, value: object) -> str:
    def text(item: object) -> str:
        if isinstance(item, list):
            return f"[{','.join(map(text, item))}]"
        return "null" if item is None else f"'{item}'"

    return key if key.startswith("~") else f"{key}={text(value)}"

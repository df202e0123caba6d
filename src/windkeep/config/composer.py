"""Hydra's composition of config groups, without its launcher, job folders or logs.

Hydra's `compose` function keeps its search path in a global, so it cannot run inside a user's own
Hydra program. The loader underneath it can, and is the same in every release that we accept.
"""

import copy
import re
import uuid
import warnings
from collections.abc import Mapping, Sequence
from functools import reduce
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, cast

from hydra import version
from hydra._internal.config_loader_impl import ConfigLoaderImpl
from hydra._internal.config_repository import ConfigRepository, IConfigRepository
from hydra._internal.config_search_path_impl import ConfigSearchPathImpl
from hydra.core.config_store import ConfigStore
from hydra.core.default_element import ResultDefault
from hydra.core.plugins import Plugins
from hydra.errors import HydraException, MissingConfigException
from hydra.plugins.config_source import ConfigResult
from hydra.types import RunMode
from omegaconf import Container, OmegaConf
from omegaconf.errors import OmegaConfBaseException

import windkeep_conf
from windkeep.config import hydra_keys, wombat
from windkeep.config.interpolation import interpolations
from windkeep.config.packaged import PackagedConfigSource
from windkeep.config.precedence import Layer, overruled, restated
from windkeep.config.sources import UserConfigSource
from windkeep.config.trees import Setting, Tree, bare, is_under, merged, updated, with_values
from windkeep.errors import InputError, WindkeepWarning, did_you_mean

if TYPE_CHECKING:
    from windkeep.config.wombat.project import Project

_SHIPPED, _USERS = "main", "user"  # as Hydra's providers
_ALWAYS_LISTED = ("case", "site", "strategy", "forecast", "cluster", "study")
_WRONG_PLUS = re.compile(r"(Could not override '|Multiple values for )([\w/@-]+)")


class Composed(NamedTuple):
    """Interpolations are left unresolved throughout."""

    tree: Tree  # merged from `layers`
    layers: list[Layer]
    settings: list[Setting]  # still to apply: the file's dotted keys, and the chosen options
    hydra: Tree  # those of Hydra's own keys that the user has set
    choices: dict[str, Any]  # each group's option
    interpolations: list[str]  # of every layer, even where a later one replaces them
    project: "Project | None" = None  # WOMBAT's, if that is the case

    def origin_of(self, key: str) -> str | None:
        """Where the project states a dotted key."""
        origins = self.project.origins if self.project else {}
        return next((where for own, where in origins.items() if is_under(key, own)), None)


class Composer:
    """Composes the shipped groups, the user's folders and the user's file, once per choice."""

    def __init__(
        self,
        folders: Sequence[Path],
        file: Path | None = None,
        content: Tree | None = None,
        projects: "Mapping[str, Project] | None" = None,
    ) -> None:
        self.loader = _Loader(folders)
        self._projects = dict(projects or {})  # WOMBAT's that have been read, by path
        self._options: dict[str, list[str]] = {}
        self._composed: dict[str, Composed] = {}
        self._file, self._content, self._primary = file, content, "config"
        self._dotted: dict[str, Any] = {}  # the file's keys that are written as on a command line
        self._listed: dict[str, Any] = {}  # the options that its defaults list chooses
        if content is not None:
            self._adopt(dict(content))

    def options(self, group: str) -> list[str]:
        """The options of a config group; none if `group` is an ordinary key."""
        if group not in self._options:
            found = "." not in group and self.loader.get_group_options(group)
            self._options[group] = found or []
        return self._options[group]

    def selects_group(self, key: str, value: object) -> bool:
        """Whether this setting bears on composition, as opposed to its being a plain value."""
        name = bare(key).partition("@")[0]
        if hydra_keys.is_hydras(name) or name == wombat.KEY:
            return True
        if "." in name or name == "output":
            return False
        return not isinstance(value, Mapping) and bool(self.options(name))

    def composed(self, settings: Mapping[str, Any]) -> Composed:
        """For those of the settings that bear on composition."""
        return self.compose({k: v for k, v in settings.items() if self.selects_group(k, v)})

    def compose(self, choices: Mapping[str, Any]) -> Composed:
        if (key := repr(choices)) not in self._composed:
            self._composed[key] = self._compose(choices)
        return self._composed[key]

    def _compose(self, typed: Mapping[str, Any]) -> Composed:
        filed = {k: v for k, v in self._dotted.items() if self.selects_group(k, v)}
        dotted = [(k, v) for k, v in self._dotted.items() if k not in filed]
        everything = updated(filed, typed)
        hydras = {k: v for k, v in everything.items() if hydra_keys.is_hydras(k)}
        hydra_keys.check(hydras)
        choices = {k: v for k, v in everything.items() if k not in hydras}
        if "case" in typed and wombat.KEY in filed:  # what is typed replaces the file's case
            del choices[wombat.KEY]
        project = self._project(choices, typed)
        tree, layers, chosen = self._load_case(choices, project)

        # The file's choices win over the case, its own keys over those, and typed choices over all.
        replaced = set(map(bare, typed))
        own = {k: v for k, v in (self._listed | choices).items() if bare(k) not in replaced}
        options = [layer for layer in layers if layer.ancestry[0] != self._primary]
        if settings := list(restated(own, options, reduce(merged, (x.tree for x in options), {}))):
            primary = next(layer.tree for layer in layers if layer not in options)
            settings += [(k, v) for k, v in primary.items() if k in dict(settings)]
        settings += dotted
        shallow = (x for x in settings if x[0].count(".") < 2 and not is_under(x[0], "components"))
        typed_choices = {k: v for k, v in choices.items() if k not in own}
        settings += restated(typed_choices, layers, with_values(tree, shallow))
        for message in overruled(typed_choices, layers, dotted):
            warnings.warn(message, WindkeepWarning, stacklevel=2)

        stated: Tree = reduce(merged, ({"hydra": x.tree.get("hydra") or {}} for x in layers), {})
        stated = with_values(stated, ((k, v) for k, v in hydras.items() if is_under(k, "hydra")))
        texts = interpolations([self._content, hydras, *(layer.tree for layer in layers)])
        return Composed(tree, layers, settings, stated["hydra"], chosen, list(texts), project)

    def _project(self, choices: dict[str, Any], typed: Mapping[str, Any]) -> "Project | None":
        """Take any WOMBAT project out of `choices`, and read it."""
        key = next((key for key in choices if bare(key) == wombat.KEY), wombat.KEY)
        if (path := choices.pop(key, None)) is None:
            return None
        if not isinstance(path, str) or not path:
            raise InputError(f"{wombat.KEY}: should be the path of a project's main config")
        if "case" in (typed if key in typed else choices):
            raise InputError(f"{wombat.KEY}: a project is a case of its own, so leave out `case`")
        if path not in self._projects:
            from windkeep.config.wombat.project import read_project  # late, since it needs pandas

            self._projects[path] = read_project(Path(path))
            self._projects[path].notes.warn(path)
        return self._projects[path]

    def _load_case(
        self, choices: Mapping[str, Any], project: "Project | None"
    ) -> tuple[Tree, list[Layer], dict[str, Any]]:
        """A project's case has no file. Its keys go before the user's own, as any case's do."""
        keys = project.keys if project else {"case": choices.get("case")}
        if not str(name := keys["case"]).startswith(wombat.CASE_PREFIX):
            return self._load(choices)
        _, layers, chosen = self._load({**choices, "case": []})
        place = next((i for i, layer in enumerate(layers) if not layer.shipped), len(layers))
        layers.insert(place, Layer((f"case/{name}", "scenario", "config"), keys, shipped=True))
        tree: Tree = reduce(merged, (layer.tree for layer in layers), {})
        return {k: v for k, v in tree.items() if k != "hydra"}, layers, chosen | {"case": name}

    def _load(
        self, choices: Mapping[str, Any], turned: frozenset[str] = frozenset()
    ) -> tuple[Tree, list[Layer], dict[str, Any]]:
        lines = [_override(_turned(k) if bare(k) in turned else k, v) for k, v in choices.items()]
        try:
            config, layers = self.loader.load_layers(self._primary, lines)
        except InputError:
            raise
        except (HydraException, OmegaConfBaseException, ValueError, RecursionError) as error:
            # Hydra wants a plus before a group just if no file lists it, and cases differ in that.
            found = _WRONG_PLUS.search(str(error))
            if found and found[2] in set(map(bare, choices)) - turned:
                return self._load(choices, turned | {found[2]})
            raise self._refusal(error) from None
        chosen = _plain(config.hydra.runtime.choices)
        hydra_keys.check({k: v for k, v in chosen.items() if hydra_keys.is_hydras(k)})
        tree = _plain(config)
        del tree["hydra"]
        return tree, layers, chosen

    def _refusal(self, error: Exception) -> InputError:
        if isinstance(error, MissingConfigException):
            group, _, option = str(error.missing_cfg_file).rpartition("/")
            if hydra_keys.is_hydras(group):
                return hydra_keys.refusal(group)
            if known := list(error.options or ()):
                hint = did_you_mean(option.lower(), known) or f"; choose from {', '.join(known)}"
                return InputError(f"{group}: no option named {option}{hint}")
        first = " ".join(str(error).split("\n\n")[0].split()) or str(error.__cause__)
        return InputError(first.splitlines()[0].replace(self._primary, str(self._file or "config")))

    def _adopt(self, content: Tree) -> None:
        """Lay the user's file over the shipped config, whether or not it has a defaults list."""
        file = self._file
        for key, value in list(content.items()):
            if value is None and key not in ("study", "hydra") and self.options(bare(str(key))):
                raise InputError(f"{file}: {key} is empty; name an option or leave it out")
            if "." in str(key) or (isinstance(value, str) and self.selects_group(str(key), value)):
                self._dotted[str(key)] = content.pop(key)
        hydra = content.pop("hydra", None) or {}
        if not isinstance(hydra, dict):
            raise InputError(f"{file}: `hydra` should have keys below it")
        content["hydra"] = {k: v for k, v in hydra.items() if k != "searchpath"}  # in the folders
        listed = content.get("defaults") or []
        if not isinstance(listed, list):
            raise InputError(f"{file}: `defaults` should be a list")
        entries, overrides = [], []
        for entry in listed:
            name = str(next(iter(entry), "")) if isinstance(entry, dict) else None
            if name is None:
                if str(entry).lstrip("/") not in ("config", "scenario"):
                    entries.append(entry)
                continue
            group = name.removeprefix("override ").lstrip("/")
            if name.startswith("override ") or group in _ALWAYS_LISTED:
                overrides.append({f"override {name.removeprefix('override ')}": entry[name]})
                self._listed[group] = entry[name]
            elif group and is_shipped(group):  # the case may list it too
                self._dotted = {group: entry[name]} | self._dotted
            else:
                entries.append(entry)
        own = [] if "_self_" in entries else ["_self_"]
        content["defaults"] = ["config", *entries, *own, *overrides]
        self._primary = f"windkeep_{uuid.uuid4().hex}"
        ConfigStore.instance().store(self._primary, content, provider=_USERS)


def is_shipped(path: str) -> bool:
    """Whether windkeep has a group, or an option's file, at this path."""
    return Path(windkeep_conf.__path__[0], path).exists()


class _Repository(ConfigRepository):
    """Hydra copies its repository for every question, so as to change the list of sources. A deep
    copy would take in the whole ConfigStore, which has every file that this process has read."""

    def __deepcopy__(self, memo: object) -> "_Repository":
        return copy.copy(self)


class _Loader(ConfigLoaderImpl):
    """Hydra's loader, which also tells what each file contributed."""

    def __init__(self, folders: Sequence[Path]) -> None:
        if not hasattr(version.getbase(), "major"):  # unless the user's own program has set it
            version.setbase("1.3")
        Plugins.instance().register(UserConfigSource)
        Plugins.instance().register(PackagedConfigSource)
        path = ConfigSearchPathImpl()
        path.append("hydra", f"{PackagedConfigSource.scheme()}://hydra.conf")
        for folder in folders:
            path.append(_USERS, f"{UserConfigSource.scheme()}://{folder.absolute()}")
        path.append(_SHIPPED, f"{PackagedConfigSource.scheme()}://windkeep_conf")
        path.append("schema", "structured://")
        super().__init__(path)
        self.repository = _Repository(path)
        self._loaded: list[tuple[ResultDefault, Tree, bool]] = []

    def load_layers(self, primary: str, lines: list[str]) -> tuple[Any, list[Layer]]:
        loader = copy.copy(self)  # threads share the shipped composer
        loader._loaded = []
        config = loader.load_configuration(primary, lines, RunMode.RUN)
        parents = {default.config_path: default.parent for default, _, _ in loader._loaded}
        layers = []
        for default, tree, shipped in loader._loaded:
            ancestry = [str(default.config_path)]
            while (parent := parents.get(ancestry[-1])) and parent not in ancestry:
                ancestry.append(parent)
            layers.append(Layer(tuple(ancestry), tree, shipped))
        return config, layers

    def _load_single_config(self, default: ResultDefault, repo: IConfigRepository) -> ConfigResult:
        result = super()._load_single_config(default, repo)
        if not hydra_keys.is_hydras(str(default.config_path)) or result.provider == _USERS:
            tree = _without_defaults(_plain(result.config), default.package or "")
            hydra_keys.check({"hydra": tree.get("hydra") or {}})
            self._loaded.append((default, tree, result.provider == _SHIPPED))
        return result


def _without_defaults(tree: Any, package: str) -> Any:
    """Hydra leaves a file's defaults list among its keys until all are merged."""
    if not isinstance(tree, dict):
        return tree
    if not package:
        return {key: value for key, value in tree.items() if key != "defaults"}
    name, _, rest = package.partition(".")
    return {name: _without_defaults(tree[name], rest)}


def _plain(config: Container) -> Tree:
    return cast("Tree", OmegaConf.to_container(config))


def _turned(key: str) -> str:
    return key if key.startswith("~") else bare(key) if key.startswith("+") else f"+{key}"


def _override(key: str, value: object) -> str:
    def text(item: object) -> str:
        if isinstance(item, list):
            return f"[{','.join(map(text, item))}]"
        return "null" if item is None else f"'{item}'"

    if key == "study" and value is None:  # Hydra takes null for an option only in a file
        value = []
    return key if key.startswith("~") and value is None else f"{key}={text(value)}"

"""`${…}` in values, and the helper keys that exist only to be referred to."""

import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import Any

from hydra.core.hydra_config import HydraConfig
from hydra.core.utils import setup_globals
from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException

from windkeep.config.trees import Tree, bare, is_under, lookup, misspelling
from windkeep.errors import InputError, did_you_mean
from windkeep.io.yaml_aliases import MAX_REPEATED_VALUES

_REFERENCE = re.compile(
    r"\$\{\s*(?:oc\.[\w.]+\s*:\s*['\"]?)?(\.*)([\w-][\w.\[\]-]*)(?![\w.-]*\s*:)"
)
# A resolver of the user's own, or a computed name, could reach any key.
_OPAQUE = re.compile(r"\$\{\s*(\.*[\w-]*\$\{|(?!now:|hydra:|oc\.env:)[\w.]+\s*:)")
_MISSING = "???"  # OmegaConf's mark of a value that must be given


def interpolations(tree: object) -> Iterator[str]:
    """Every text in `tree` that OmegaConf has to resolve."""
    waiting = [tree]
    for node in waiting:
        if isinstance(node, str):
            if "${" in node or node == _MISSING:
                yield node
        elif isinstance(node, dict):
            waiting += node.values()
        elif isinstance(node, list):
            waiting += node


def escaped(value: Any) -> Any:
    """For what comes from a table or another program's file, where `${` is only text."""
    if isinstance(value, dict):
        return {key: escaped(item) for key, item in value.items()}
    if isinstance(value, list):
        return [escaped(item) for item in value]
    if isinstance(value, str) and "${" in value:
        return re.sub(r"(\\*)\$\{", lambda found: 2 * found[1] + "\\${", value)
    return value


def references(texts: Iterable[str]) -> set[str]:
    """The dotted keys that interpolations name."""
    return {_dotted(key) for text in texts for _, key in _REFERENCE.findall(text)}


def sections_needed(tree: Tree, names: Iterable[str]) -> set[str]:
    """`names`, and the top-level keys on which their values depend."""
    needed: set[str] = set()
    waiting = set(names)
    while waiting := (waiting & tree.keys()) - needed:
        needed |= waiting
        texts = list(interpolations([tree[name] for name in waiting]))
        if any(map(_OPAQUE.search, texts)):
            return set(tree)
        waiting = {key.partition(".")[0] for key in references(texts)}
        waiting |= {"hydra"} if any("${hydra:" in text for text in texts) else set()
    return needed


def check_helpers(
    tree: Tree, known: Sequence[str], texts: Sequence[str], filed: Tree, typed: Iterable[str]
) -> None:
    """Refuse a key that windkeep does not know, unless it is a helper that `texts` refer to."""
    used = references(texts)
    for name in tree:
        if name not in known and not any(is_under(key, name) for key in used):
            hint = did_you_mean(str(name), [*known, *(key for key in used if key in tree)])
            unused = f", and no ${{{name}}} refers to it"
            raise InputError(f"{name}: unknown key{hint or unused}")
    for key in map(bare, typed):
        if key.partition(".")[0] in known or any(is_under(own, key) for own in used):
            continue
        parent, _, name = key.rpartition(".")
        siblings = lookup(filed, parent)
        if not (isinstance(siblings, dict) and name in siblings):
            if message := misspelling(filed, key):
                raise InputError(message)
            if not any(is_under(key, own) for own in used):
                raise InputError(f"{key}: unknown key, and no ${{{key}}} refers to it")


class Interpolator:
    """Resolves the points of one run. `${now:…}` is the same at all of them."""

    def __init__(self) -> None:
        self._cache: dict[str, Any] = {}

    def resolved(self, tree: Tree, keys: Collection[str]) -> Tree:
        """The values of these dotted keys, with `${hydra:…}` taken from `tree`'s key `hydra`."""
        if not OmegaConf.has_resolver("now"):
            setup_globals()
        needed = sections_needed(tree, (key.partition(".")[0] for key in keys))
        tree = {name: section for name, section in tree.items() if name in needed}
        if not HydraConfig.initialized():  # or else it means the user's own Hydra program
            tree = _with_hydra_as_key(tree)
        values, key = {}, next(iter(keys), "")
        try:
            for key in keys:
                _check_growth(tree, key)
            config = OmegaConf.create(tree)
            OmegaConf.set_cache(config, OmegaConf.get_cache(config) | self._cache)
            for key in keys:
                value = OmegaConf.select(config, key, throw_on_missing=True)
                if OmegaConf.is_config(value):
                    value = OmegaConf.to_container(value, resolve=True, throw_on_missing=True)
                values[key] = value
        except OmegaConfBaseException as error:
            problem = str(error).splitlines()[0]
            if problem.startswith("Missing mandatory value"):
                problem = f"is {_MISSING}, so it needs a value"
            raise InputError(f"{error.full_key or key}: {problem}") from None
        except RecursionError:
            raise InputError(f"{key}: its interpolations refer to themselves") from None
        self._cache = OmegaConf.get_cache(config)
        return values


def _dotted(key: str) -> str:
    return key.replace("[", ".").replace("]", "").rstrip(".")


def _with_hydra_as_key(node: Any) -> Any:
    if isinstance(node, dict):
        return {name: _with_hydra_as_key(child) for name, child in node.items()}
    if isinstance(node, list):
        return [_with_hydra_as_key(child) for child in node]
    return re.sub(r"(?<!\\)\$\{hydra:", "${hydra.", node) if isinstance(node, str) else node


def _check_growth(tree: Tree, start: str) -> None:
    """References to references multiply as YAML's aliases do, so they share its limit."""
    sizes: dict[str, tuple[int, int]] = {}

    def size(node: Any, key: str) -> tuple[int, int]:
        """How many values are written below `key`, and how many more its references bring in."""
        if key in sizes:
            return sizes[key]
        sizes[key] = 1, 0  # OmegaConf will name a circle
        if isinstance(node, dict | list):
            children = node.items() if isinstance(node, dict) else enumerate(node)
            parts = [size(child, f"{key}.{name}") for name, child in children]
            sizes[key] = sum(own for own, _ in parts), sum(more for _, more in parts)
        elif isinstance(node, str):
            targets = [
                ".".join([*(key.split(".")[: -len(dots)] if dots else ()), _dotted(name)])
                for dots, name in _REFERENCE.findall(node)
            ]
            sizes[key] = 1, sum(sum(size(lookup(tree, target), target)) for target in targets)
        return sizes[key]

    if size(lookup(tree, start), start)[1] > MAX_REPEATED_VALUES:
        raise InputError(
            f"{start}: its interpolations repeat more than the limit of "
            f"{MAX_REPEATED_VALUES:,} values"
        )

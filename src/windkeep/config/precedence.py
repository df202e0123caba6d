"""An option that the user chose wins over the files that Hydra merges after it.

Hydra puts `strategy=inspection` in the place of the default strategy, before the case and the
user's file. Either could then undo it, so the option's keys are set again afterwards.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import reduce
from typing import Any, NamedTuple

from windkeep.config.trees import Setting, Tree, bare, leaves, merged


class Layer(NamedTuple):
    """One file's keys, from the top level."""

    ancestry: tuple[str, ...]  # its config path, then those of the files that included it
    tree: Tree
    shipped: bool


# What tells these groups' shipped options apart. A file that agrees with the option in this only
# adjusts it, as one that gives `cluster.workers` does for `cluster=slurm`.
_KINDS: dict[str, Callable[[Tree], object]] = {
    "strategy": lambda keys: (keys.get("name"), keys.get("policies")),
    "forecast": lambda keys: keys.get("name"),
    "cluster": lambda keys: (bool(keys.get("slurm")), bool(keys.get("address"))),
    "study": lambda keys: (keys.get("method"), *(keys.get("parameters") or ())),
}
_SELF_CONTAINED = ("cluster", "study")  # nothing of another kind of these is of any use


def restated(choices: Mapping[str, Any], layers: Sequence[Layer], tree: Tree) -> Iterator[Setting]:
    """The settings that make `choices` hold in `tree`, which was merged from `layers`."""
    # An option that sets one section is more specific than one that sets keys all over.
    for key in sorted(choices, key=lambda key: bare(key) in _KINDS):
        group, chosen = bare(key).partition("@")[0], choices[key]
        if group == "case":  # the base that all files are laid over
            continue
        if chosen is None or key.startswith("~"):
            yield from [(group, None)] * (group == "study")
            continue
        paths = {f"{group}/{name}" for name in (chosen if isinstance(chosen, list) else [chosen])}
        own = [layer for layer in layers if paths.intersection(layer.ancestry)]
        if group in _KINDS:
            section = _merged(own).get(group)
            others = [layer.tree for layer in layers if layer not in own]
            if isinstance(section, dict) and _contradicted(group, section, tree, others):
                yield from [(group, None)] * (group in _SELF_CONTAINED)
                yield group, section
            own = [layer for layer in own if not layer.shipped]
        for name, value in _merged(own).items():
            yield str(name), value


def overruled(
    choices: Mapping[str, Any], layers: Sequence[Layer], dotted: Sequence[Setting]
) -> Iterator[str]:
    """Where a shipped option undoes a user's own value, since its name does not show that."""
    users = dict(leaves(_merged([layer for layer in layers if not layer.shipped]))) | dict(dotted)
    for key, chosen in choices.items():
        own = [x for x in layers if f"{bare(key)}/{chosen}" in x.ancestry]
        lost = [name for name, value in leaves(_merged(own)) if users.get(name, value) != value]
        if lost and all(x.shipped for x in own) and bare(key) not in (*_KINDS, "case"):
            yield f"{bare(key)}={chosen} sets {', '.join(lost)}, and wins over your file"


def _contradicted(group: str, section: Tree, tree: Tree, others: Sequence[Tree]) -> bool:
    found = tree.get(group)
    if not isinstance(found, dict):
        return True
    if group == "study" and found.get("method") == section.get("method"):
        # A file may add a parameter to the chosen study. One that names a method is another study.
        stated = [x[group] for x in others if isinstance(x.get(group), dict)]
        return any("method" in x and _KINDS[group](x) != _KINDS[group](section) for x in stated)
    wanted = section if group in _SELF_CONTAINED else found | section
    return _KINDS[group](found) != _KINDS[group](wanted)


def _merged(layers: Sequence[Layer]) -> Tree:
    tree: Tree = reduce(merged, (layer.tree for layer in layers), {})
    return {name: value for name, value in tree.items() if name != "hydra"}

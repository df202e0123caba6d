"""Finding a project's main config, and the files that it names."""

import contextlib
import os
from pathlib import Path

from windkeep.config.wombat.entries import Entry, read_entry
from windkeep.config.wombat.names import YAML_SUFFIXES
from windkeep.config.wombat.notes import Notes, Place
from windkeep.errors import InputError, did_you_mean

# Where each kind of file lies since WOMBAT 0.6, and where it lay before.
_FOLDERS = {
    "config": ("project/config", "config"),
    "fixed_costs": ("project/config", "windfarm"),
    "layout": ("project/plant", "windfarm"),
    "port": ("project/port", "repair"),
    "turbines": ("turbines", "windfarm"),
    "substations": ("substations", "windfarm"),
    "cables": ("cables", "windfarm"),
    "vessels": ("vessels", "repair/transport"),
    "weather": ("weather",),
}
_DEFINED_INLINE = ("turbines", "substations", "cables", "vessels")
_OF_MAIN_CONFIG = ("layout", "service_equipment")


class Folder:
    """It only ever reads."""

    def __init__(self, path: Path, config: str | None = None) -> None:
        """`path` is the folder, or its main config."""
        file = _main_config(path.expanduser(), config)
        self.root, self.notes = _root_of(file), Notes()
        self._entries: dict[Path, Entry] = {}
        self._used: set[tuple[str, str]] = set()
        self.main = self._entry(file)
        if absent := [key for key in _OF_MAIN_CONFIG if key not in self.main]:
            raise InputError(f"{file}: is no main config of WOMBAT's, since it has no {absent[0]}")

    def place(self, file: Path) -> Place:
        return Place(Path(os.path.relpath(file, self.root)).as_posix())

    def is_older(self, entry: Entry) -> bool:
        """Whether the file lies where WOMBAT kept it up to 0.5."""
        return entry.file.parent == self.root / "windfarm"

    def file(self, kind: str, name: str, named_at: str) -> Path:
        options = [self.root / folder / name.replace("\\", "/") for folder in _FOLDERS[kind]]
        if found := next((file for file in options if os.path.isfile(file)), None):  # noqa: PTH113
            return found
        sought = next((file for file in options if os.path.isdir(file.parent)), options[0])  # noqa: PTH112
        usable = (
            x for x in sought.parent.glob("*") if x.suffix in (*YAML_SUFFIXES, ".csv", ".pqt")
        )
        hint = did_you_mean(sought.name, [file.name for file in usable])
        raise InputError(f"{named_at}: there is no file {sought}{hint}")

    def named(self, kind: str, name: str, named_at: str) -> Entry:
        """A file, or without a file's ending, a key of the main config."""
        if name.lower().endswith(YAML_SUFFIXES):
            return self._entry(self.file(kind, name, named_at))
        defined = list(self.main.child(kind)) if self.main.get(kind) else []
        if name not in defined:
            problem = f"{name!r} is no YAML file's name, and no key of `{kind}` in {self.main.file}"
            raise InputError(f"{named_at}: {problem}{did_you_mean(name, defined)}")
        self._used.add((kind, name))
        return self.main.child(kind).child(name, part=name)

    def section(self, key: str) -> Entry | None:
        """The port or the fixed costs, which are a file or are stated in place."""
        if not (stated := self.main.get(key)):
            return None
        if isinstance(stated, dict):
            return self.main.child(key, part=key)
        return self._entry(self.file(key, self.main.text(key), self.main.where(key)))

    def note_unread(self) -> None:
        """Call it last."""
        for kind in _DEFINED_INLINE:
            for name in self.main.child(kind) if self.main.get(kind) else ():
                if (kind, name) not in self._used:
                    self.main.note("ignored", f"{kind}.{name}", "the project does not use it")
                self.main.child(kind).pass_over()
        for entry in self._entries.values():
            entry.note_unknown_keys()

    def _entry(self, file: Path) -> Entry:
        if file not in self._entries:
            self._entries[file] = read_entry(file, self.place(file), self.notes)
        return self._entries[file]


def main_configs(folder: Path) -> list[Path]:
    """Other programs' files may lie beside them, and need not even be readable."""
    places = [folder / name for name in _FOLDERS["config"]] + [folder]
    files = [x for place in places for x in sorted(place.glob("*")) if x.suffix in YAML_SUFFIXES]
    found, problems = [], []
    for file in files:
        try:
            if set(_OF_MAIN_CONFIG) <= set(read_entry(file, Place(file.name), Notes())):
                found.append(file)
        except InputError as problem:
            problems.append(problem)
    if problems and not found:
        raise problems[0]
    return found


def _main_config(path: Path, config: str | None) -> Path:
    if not os.path.exists(path):  # noqa: PTH110
        raise InputError(f"{path}: no such file or folder")
    if not path.is_dir():
        if config is not None:
            raise InputError(f"{path}: is a file, so {config} cannot be one of its configs")
        return path
    for place in (*_FOLDERS["config"], "") if config else ():
        for ending in ("", *YAML_SUFFIXES):
            with contextlib.suppress(OSError):
                if (file := path / place / f"{config}{ending}").is_file():
                    return file
    found = main_configs(path)
    names = [file.name for file in found]
    if not found:
        problem = "has no main config, which is a YAML file with `layout` and `service_equipment`"
        raise InputError(f"{path}: {problem}, in project/config or config")
    if config is None and len(found) == 1:
        return found[0]
    if config is None:
        raise InputError(f"{path}: has {len(found)} main configs; name one of {', '.join(names)}")
    if own := [file for file in found if file.resolve() == Path(config).resolve()]:
        return own[0]
    hint = did_you_mean(config, names) or f", only {', '.join(names)}"
    raise InputError(f"{path}: has no main config {config}{hint}")


def _root_of(config: Path) -> Path:
    """Every project has a folder of weather. The path stays as it was typed, if it can."""
    above = [*config.parents, *config.resolve().parents[len(config.parents) :]][:4]
    found = (x for x in above if (x / "weather").is_dir())
    usual = 2 if above[0].resolve().parent.name == "project" else 1
    return next(found, above[min(usual, len(above) - 1)])

"""The config file and the layout table that `windkeep import` writes."""

import os
import textwrap
from pathlib import Path
from typing import NamedTuple

import pandas as pd
import yaml

from windkeep.config.composer import Composer
from windkeep.config.configuration import Config
from windkeep.config.interpolation import escaped
from windkeep.config.wombat import KEY
from windkeep.config.wombat.names import YAML_SUFFIXES
from windkeep.config.wombat.project import Project, read_project
from windkeep.errors import InputError, WindkeepError
from windkeep.io.spreadsheet import csv_text
from windkeep.io.tables.text import FilePath
from windkeep.scenario.layout import LayoutRow


class Written(NamedTuple):
    config: Path
    layout: Path
    project: Project


def import_wombat(
    folder: FilePath,
    config: FilePath | None = None,
    *,
    output: FilePath | None = None,
    overwrite: bool = False,
) -> Path:
    """Write a project of NREL's WOMBAT as a config file and a layout table, as `windkeep import`.

    Each field that is changed, ignored or not mapped gives a `WindkeepWarning`, and a comment in
    the file. To run a project as it is, give `run` its main config as the setting `wombat`.

    Args:
        folder: The project's folder, or its main config. Nothing is written into it.
        config: The name of the main config, if the folder has several.
        output: The config file; by default the project's name, in the current folder. The layout
            is written beside it.
        overwrite: Whether to replace those two files.

    Returns:
        The path of the config file, for the argument `config` of `run`.

    Raises:
        InputError: The project cannot be used, or a file exists.
    """
    written = write_project(folder, config, output, overwrite)
    written.project.notes.warn(str(written.project.config))
    return written.config


def write_project(
    folder: FilePath, config: FilePath | None, output: FilePath | None, overwrite: bool
) -> Written:
    project = read_project(Path(folder), None if config is None else os.fspath(config))
    main = str(project.config)
    rows = Config(Composer([], projects={main: project}), {KEY: main}).scenario().farm.layout or ()
    file = Path(output or f"{project.name}.yaml").expanduser()
    if file.is_dir():
        file /= f"{project.name}.yaml"
    if file.suffix.lower() not in YAML_SUFFIXES:
        raise InputError(f"{file}: the name of a config file ends in .yaml")
    layout = file.with_name(f"{file.stem}-layout.csv")
    for path in (file, layout):
        if path.resolve().is_relative_to(project.folder.resolve()):
            problem = "lies in the project's folder, which an import leaves as it is"
            raise InputError(f"{path}: {problem}; name an output outside it")
        if path.exists() and not overwrite:
            raise InputError(f"{path} exists; name another output, or overwrite it")
    table = pd.DataFrame([row.model_dump() for row in rows], columns=list(LayoutRow.model_fields))
    # Excel needs a byte-order mark to read anything but ASCII.
    text = csv_text(table.dropna(axis="columns", how="all"))
    _write(layout, text, "utf-8" if text.isascii() else "utf-8-sig")
    _write(file, _config_text(project, layout), "utf-8")
    return Written(file, layout, project)


def _config_text(project: Project, layout: Path) -> str:
    lines = [f"Imported from the WOMBAT project {project.name}.", "", *project.notes.listing()]
    wrapped = (textwrap.wrap(line, 98, subsequent_indent="    ") or [""] for line in lines)
    comments = "".join(f"# {part}".rstrip() + "\n" for parts in wrapped for part in parts)
    farm = project.keys["farm"] | {"layout": escaped(str(layout.resolve()))}
    sections = (
        yaml.dump({key: value}, None, _Dumper, sort_keys=False, allow_unicode=True, width=100)
        for key, value in (project.keys | {"farm": farm}).items()
    )
    return "\n".join([comments, *sections])


class _Dumper(yaml.SafeDumper):
    """Writes each list on one line, and repeats a value in place of an alias."""

    def ignore_aliases(self, data: object) -> bool:
        return True


_Dumper.add_representer(
    list, lambda dumper, items: dumper.represent_sequence("tag:yaml.org,2002:seq", items, True)
)


def _write(path: Path, text: str, encoding: str) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding=encoding)
    except OSError as error:
        raise WindkeepError(f"cannot write {path}: {error.strerror}") from None

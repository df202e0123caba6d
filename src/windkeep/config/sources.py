"""Users' YAML files, however they were saved, and the folders that hold their options."""

import io
import itertools
import re
from collections.abc import Sequence
from importlib import resources
from pathlib import Path
from typing import cast

import yaml
from hydra._internal.core_plugins.file_config_source import FileConfigSource
from hydra.plugins.config_source import ConfigResult
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from windkeep.config.trees import Tree
from windkeep.errors import InputError
from windkeep.io.tables.text import read_text
from windkeep.io.yaml_aliases import check_aliases

_QUOTED_WINDOWS_PATH = re.compile(r'^[^#\n]*"[A-Za-z]:\\(?!\\)', re.MULTILINE)


def read_yaml(path: Path) -> tuple[DictConfig, str]:
    """The keys in a YAML file, and its text."""
    text = read_text(path)
    if trap := _QUOTED_WINDOWS_PATH.search(text):
        line = text.count("\n", 0, trap.start()) + 1
        raise InputError(
            f"{path}, line {line}: between double quotes YAML reads a backslash as an escape; "
            "put the path in single quotes"
        )
    check_aliases(text, str(path))
    try:
        config = OmegaConf.load(io.StringIO(text))
    except yaml.MarkedYAMLError as error:
        raise not_yaml(path, text, error) from None
    except (yaml.YAMLError, OmegaConfBaseException, OSError, RecursionError) as error:
        raise InputError(f"{path}: not a valid config: {str(error).splitlines()[0]}") from None
    if not isinstance(config, DictConfig):
        raise InputError(f"{path}: should hold `key: value` lines, not a list")
    return config, text


def not_yaml(path: Path, text: str, error: yaml.MarkedYAMLError) -> InputError:
    where = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
    problem = "indent with spaces, not tabs" if "'\\t'" in str(error) else error.problem
    if "\xa0" in text:
        line = text.count("\n", 0, text.index("\xa0")) + 1
        problem = f"{problem}; line {line} has a no-break space, which YAML takes for a letter"
    return InputError(f"{path}{where}: not valid YAML: {problem}")


def find_file(file: Path, folders: Sequence[Path]) -> Path:
    for folder in [*folders, Path()]:
        for name in (file, f"{file}.yaml", f"{file}.yml"):
            if (folder / name).is_file():
                return folder / name
    raise InputError(f"{file}: no such config file")


def read_file(path: Path) -> Tree:
    """The keys of the config file that a user names."""
    content = cast("Tree", OmegaConf.to_container(read_yaml(path)[0]))
    if not content:
        raise InputError(f"{path}: has no keys")
    return content


def search_folders(searchpath: object) -> list[Path]:
    """The folders that `hydra.searchpath` names: paths, `file://` paths and `pkg://` packages."""
    if not isinstance(searchpath, list) or not all(isinstance(x, str) for x in searchpath):
        raise InputError("hydra.searchpath: should be a list, such as [file://conf]")
    folders = []
    for entry in searchpath:
        if entry in ("pkg://windkeep_conf", "structured://"):  # always searched
            continue
        folder = Path(entry.removeprefix("file://"))
        if entry.startswith("pkg://"):
            package, *below = re.split(r"[./]", entry.removeprefix("pkg://"))
            try:
                inside = next(resources.files(package).iterdir())  # a namespace package too
            except (ImportError, TypeError, ValueError, StopIteration):
                raise InputError(f"hydra.searchpath: there is no package {package!r}") from None
            folder = Path(str(inside)).parent.joinpath(*below)
        if not folder.is_dir():
            raise InputError(f"hydra.searchpath: {entry} is no folder")
        folders.append(folder)
    return folders


class UserConfigSource(FileConfigSource):
    """A folder of the user's. Hydra's own source reads only UTF-8, and no header after a BOM."""

    @staticmethod
    def scheme() -> str:
        return "windkeep"

    def is_config(self, config_path: str) -> bool:
        # The user's options come before the shipped ones, but these two are always ours.
        ours = config_path.removesuffix(".yaml") in ("config", "scenario")
        return not ours and super().is_config(config_path)

    def load_config(self, config_path: str) -> ConfigResult:
        path = Path(self.path, self._normalize_file_name(config_path))
        config, text = read_yaml(path)
        # Hydra would overlook a header that follows an ordinary comment.
        comments = itertools.takewhile(lambda line: line.strip()[:1] in ("", "#"), text.split("\n"))
        header = self._get_header_dict("\n".join(c for c in comments if "@package" in c[:12]))
        if config_path.startswith("case/") and header["package"] in (None, "_global_"):
            header["package"] = "_global_"  # a case sets keys all over the scenario
            config.setdefault("case", path.stem)
        return ConfigResult(
            provider=self.provider,
            path=f"{self.scheme()}://{self.path}",
            config=config,
            header=header,
        )

"""Users' YAML files, however they were saved."""

import io
import itertools
import re
from pathlib import Path

import yaml
from hydra._internal.core_plugins.file_config_source import FileConfigSource
from hydra.plugins.config_source import ConfigResult
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from windkeep.errors import InputError
from windkeep.io.tables.text import read_text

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
    try:
        config = OmegaConf.load(io.StringIO(text))
    except yaml.MarkedYAMLError as error:
        where = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        problem = "indent with spaces, not tabs" if "'\\t'" in str(error) else error.problem
        if "\xa0" in text:
            line = text.count("\n", 0, text.index("\xa0")) + 1
            problem = f"{problem}; line {line} has a no-break space, which YAML takes for a letter"
        raise InputError(f"{path}{where}: not valid YAML: {problem}") from None
    except (yaml.YAMLError, OmegaConfBaseException, OSError, RecursionError) as error:
        raise InputError(f"{path}: not a valid config: {str(error).splitlines()[0]}") from None
    if not isinstance(config, DictConfig):
        raise InputError(f"{path}: should hold `key: value` lines, not a list")
    return config, text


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

"""Hydra's own config files and the shipped ones. Every command reads a dozen of them."""

from typing import Any

import yaml
from hydra._internal.core_plugins.importlib_resources_config_source import (
    ImportlibResourcesConfigSource,
)
from hydra.plugins.config_source import ConfigResult
from omegaconf import OmegaConf
from omegaconf._utils import get_yaml_loader


def _loader() -> Any:
    """OmegaConf's rules on libyaml's parser, where there is one. That is ten times as fast."""
    rules = get_yaml_loader()
    if not yaml.__with_libyaml__:
        return rules
    return type(
        "Loader",
        (yaml.CSafeLoader, rules),
        {"__init__": yaml.CSafeLoader.__init__}
        | {
            name: getattr(rules, name)
            for name in ("yaml_implicit_resolvers", "yaml_constructors", "construct_mapping")
        },
    )


class PackagedConfigSource(ImportlibResourcesConfigSource):
    _LOADER = _loader()

    @staticmethod
    def scheme() -> str:
        return "packaged"

    def _read_config(self, res: Any) -> ConfigResult:
        # Hydra's files set up its jobs, logs and help, none of which is used here.
        text = "" if self.provider == "hydra" else res.read_text(encoding="utf-8")
        return ConfigResult(
            provider=self.provider,
            path=f"pkg://{self.path}",
            config=OmegaConf.create(yaml.load(text, self._LOADER) or {}),
            header=self._get_header_dict(text[:512]),
        )

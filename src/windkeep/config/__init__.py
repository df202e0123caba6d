"""From YAML files and overrides to validated scenarios and the settings of a run."""

from windkeep.config.loading import Config, Settings, load_config

__all__ = ["Config", "Settings", "load_config"]

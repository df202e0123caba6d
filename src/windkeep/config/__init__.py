"""From YAML files and overrides to validated scenarios and the settings of a run.

Read `loading` first, which makes a `Config`; then `configuration`, where that applies overrides to
what `composer` has composed.

    overrides      Hydra's syntax for KEY=VALUE words and sweeps
    sources        users' YAML files, and the folders of their options
    composer       Hydra's composition of config groups
    precedence     why an option that the user chose wins over a file
    whole_file     files that state a whole scenario, as `--cfg` prints them
    hydra_keys     which of Hydra's own keys apply, and what to do in place of the rest
    interpolation  `${…}`, and the helper keys that it refers to
    tables         merging in tables of components, layouts and power curves
    table_rows     what one row of such a table makes of its component
    wombat/        a project folder of NREL's WOMBAT as a case
    valid_parts    validating only those sections that differ from point to point
    options        the schema of the keys that say how to run
    trees          nested dictionaries and dotted keys
"""

from windkeep.config.configuration import Config
from windkeep.config.loading import Settings, load_config

__all__ = ["Config", "Settings", "load_config"]

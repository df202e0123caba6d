"""windkeep inside your own Hydra program, so that Hydra's launchers and sweepers apply.

Each job is one run with a store of its own, and returns the number that a sweeper minimises.
docs/hydra.md has the commands.
"""

from pathlib import Path

import hydra
from hydra.core.hydra_config import HydraConfig
from omegaconf import DictConfig, OmegaConf

import windkeep


@hydra.main(config_path="conf", config_name="app", version_base="1.3")
def main(config: DictConfig) -> float:
    settings = OmegaConf.to_container(config, resolve=True)
    objective = settings.pop("objective")  # this program's own key; the others are windkeep's
    store = Path(HydraConfig.get().runtime.output_dir, "result.zarr")

    result = windkeep.run(settings, output=store, config_dir=Path(__file__).with_name("conf"))

    mean = float(result[objective].mean())
    print(f"Mean {objective}: {mean:,.0f}. Results: {store}")
    return mean


if __name__ == "__main__":
    main()

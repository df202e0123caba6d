"""The fast reader of packaged config files."""

from importlib import resources
from pathlib import Path

import pytest
from omegaconf import OmegaConf

from windkeep.config.packaged import PackagedConfigSource


@pytest.mark.parametrize("package", ["windkeep_conf", "hydra.conf"])
def test_it_reads_every_file_as_omegaconf_does(package):
    source, folder = PackagedConfigSource("test", f"packaged://{package}"), resources.files(package)
    files = list(Path(str(folder)).rglob("*.yaml"))
    assert files
    for file in files:
        read = source.load_config(file.relative_to(folder).as_posix()).config
        assert repr(read) == repr(OmegaConf.load(file)), file

"""Copies of four small WOMBAT projects, with weather of our own, for tests to change."""

import functools
import io
import shutil
import warnings
from pathlib import Path

import pytest
import yaml

from weather_files import record
from windkeep.config import load_config
from windkeep.config.wombat.project import read_project
from windkeep.errors import InputError, WindkeepWarning

PROJECTS = Path(__file__).parents[1] / "config" / "wombat" / "projects"
NAMES = ("ctv-only", "derating-cables", "heavy-lift", "tow-to-port")
MAIN, LAYOUT = "project/config/base.yaml", "project/plant/layout.csv"
TURBINE, CTV = "turbines/turbine.yaml", "vessels/ctv.yaml"


def weather(start="1975-01-01", days=1826):
    frame = record(start, 6 * days, "4h")
    return frame.set_axis(["datetime", "windspeed", "waveheight"], axis="columns")


@functools.cache
def _weather_files():
    parquet = io.BytesIO()
    weather().to_parquet(parquet)
    text = weather().to_csv(index=False, date_format="%m/%d/%y %H:%M")
    return {"hourly.pqt": parquet.getvalue(), "four_hourly.csv": text.encode()}


class Copy:
    def __init__(self, folder, name):
        self.folder = shutil.copytree(PROJECTS / name, folder / name)
        self.main = self.folder / MAIN
        (self.folder / "weather").mkdir()
        for file, content in _weather_files().items():
            (self.folder / "weather" / file).write_bytes(content)

    def set(self, file, changes):
        """Dotted keys of a YAML file. None removes one."""
        path = self.folder / file
        keys = yaml.safe_load(path.read_text(encoding="utf-8"))
        for key, value in changes.items():
            tree, (*above, last) = keys, [int(x) if x.isdigit() else x for x in key.split(".")]
            for name in above:
                tree = tree[name]
            tree[last] = value
            if value is None:
                del tree[last]
        return self.write(file, yaml.safe_dump(keys, sort_keys=False))

    def replace(self, file, old, new):
        text = (self.folder / file).read_text(encoding="utf-8")
        assert old in text
        return self.write(file, text.replace(old, new))

    def write(self, file, text):
        (self.folder / file).write_text(text, encoding="utf-8")
        return self

    def copy(self, file, name):
        shutil.copy(self.folder / file, self.folder / name)
        return self

    def scenario(self, settings=None):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", WindkeepWarning)
            return load_config({"wombat": self.main, **(settings or {})}).scenario()

    def notes(self):
        return "\n".join(read_project(self.main).notes.listing())

    def refusal(self):
        with pytest.raises(InputError) as caught:
            self.scenario()
        assert "\n" not in str(caught.value)
        return str(caught.value).replace(f"{self.folder}/", "")

    def contents(self):
        return {x: x.is_file() and x.read_bytes() for x in self.folder.rglob("*")}

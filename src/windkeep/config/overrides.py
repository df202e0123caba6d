"""Hydra's syntax for KEY=VALUE words and sweeps."""

import contextlib
import itertools
import re
from collections.abc import Iterable, Mapping
from typing import Any

from hydra.core.config_loader import ConfigLoader
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import ChoiceSweep, Override, RangeSweep
from hydra.errors import HydraException

from windkeep.config.trees import bare
from windkeep.errors import InputError

MAX_POINTS = 1_000_000
PATH_KEYS = (
    "output",
    "site.weather",
    "component_table",
    "farm.power_curve",
    "farm.layout",
    "farm.wake_table",
    "economics.price_series",
    "economics.price_series.file",
    "hydra.run.dir",
    "hydra.sweep.dir",
)


class SweepAxis(tuple[Any, ...]):
    """The values that a swept key takes."""


def parse_overrides(lines: Iterable[str], loader: ConfigLoader | None = None) -> dict[str, Any]:
    """Map each key, with its prefix, to its value or its SweepAxis."""
    parser = OverridesParser.create(config_loader=loader)
    settings: dict[str, Any] = {}
    for line in lines:
        override = _parse(parser, line)
        key = override.get_key_element()
        if _is_text(key) and type(override.value()) in (int, float):
            value: Any = line.partition("=")[2]  # a folder named 2026_01 is not 202,601
        elif override.is_sweep_override():
            value = _axis(override)
        else:
            value = override.value()
        # As in Hydra, `key={…}` adds to an earlier word for that key.
        adds = isinstance(value, Mapping) and key in settings
        new = {f"{key}.{k}": v for k, v in value.items()} if adds else {key: value}
        settings = {k: v for k, v in settings.items() if k not in new} | new
    return settings


def _parse(parser: OverridesParser, line: str) -> Override:
    key, equals, text = line.partition("=")
    if not equals and not key.startswith("~"):
        raise InputError(f"{line}: expected KEY=VALUE")
    try:
        return parser.parse_overrides([line])[0]
    except HydraException:
        pass
    # Hydra's grammar refuses much that file names, headings and SLURM's options hold.
    listed = re.fullmatch(r"\[([^][{}'\"]*)\]", text)
    items = [item.strip() for item in listed[1].split(",")] if listed else []
    if bare(key) == "cluster.slurm.directives" and not all(x.startswith("-") for x in items):
        raise InputError(f"{line}: quote an item that holds a comma, as in \"{key}=['--x=a,b']\"")
    if items or _is_text(key) or not set(text) & set("[](){},'\""):
        quoted = f"[{','.join(map(_quoted, items))}]" if items else _quoted(text)
        with contextlib.suppress(HydraException):
            return parser.parse_override(f"{key}={quoted}")
    example = "['a (b)','c']" if text.startswith("[") else "'a (b)'"
    raise InputError(
        f"{line}: not in Hydra's override syntax; text with brackets or commas needs "
        f'inner quotes, as in "{key}={example}"'
    )


def _is_text(key: str) -> bool:
    """Whether a key names a file, or a sheet or a column of one."""
    others = (
        r"site\.(sheet|columns\..*)|economics\.price_series\.(sheet|column|time)|.*\.power_curve"
    )
    return bare(key) in PATH_KEYS or re.fullmatch(others, bare(key)) is not None


def _quoted(text: str) -> str:
    return "'{}'".format(text.replace("'", "\\'"))


def _axis(override: Override) -> SweepAxis:
    key = override.key_or_group
    if override.is_interval_sweep():
        raise InputError(f"{key}: an interval has no points to run; use range(start,stop,step)")
    # Shuffling orders Hydra's jobs. Here it would order the store's axis, differently each time.
    if isinstance(override._value, ChoiceSweep | RangeSweep):
        override._value.shuffle = False
    try:
        items = list(itertools.islice(override.sweep_iterator(), MAX_POINTS + 1))
    except HydraException as error:
        raise InputError(f"{key}: {error}") from None
    values = [Override._convert_value(item) for item in items]
    if override.is_range_sweep():
        # So that the result is selected with 0.15, and not with 0.15000000000000002.
        values = [round(float(f"{v:.14g}"), 15) if isinstance(v, float) else v for v in values]
    return SweepAxis(values)

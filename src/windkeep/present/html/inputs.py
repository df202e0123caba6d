"""The inputs behind a report, and what is needed to reproduce it."""

import json
from collections.abc import Iterator, Mapping
from pathlib import PurePath
from typing import Any

import pandas as pd

from windkeep.present.html import kit
from windkeep.present.html.kit import Column, Section
from windkeep.present.html.kit.blocks import Block
from windkeep.present.html.source import Source
from windkeep.present.html.wording import capital, value_text

_NAMED = ("vessels", "components")  # sections that hold one entry for each of the user's names
_NOT_SHOWN = ("case", "seed", "site", "breakdown")  # given elsewhere, or of no bearing
_LONGEST_CELL = 1200
_LONGEST_LIST = 6


def inputs(source: Source, of: str = "", root: Source | None = None) -> Section:
    """`root` is the study that `source` is a stage of."""
    config, attrs = source.config, (root or source).result.attrs
    blocks: list[Block] = [f"These are the inputs of {of}."] if of else []
    study = {"study": json.loads(attrs["study"])} if "study" in attrs else {}
    sections = {k: v for k, v in config.items() if k not in _NAMED + _NOT_SHOWN and _text(v)}
    blocks.append(
        kit.Table(
            "Settings",
            [("Section", ""), ("Keys and values", "")],
            [(name, _cell(section)) for name, section in (study | sections).items()],
            [False, False],
            pd.DataFrame(leaves(config | study), columns=["key", "value"]),
            "Keys that are null are not shown. The CSV has every key in full, with the site's.",
        )
    )
    blocks += [_entries(name, config[name]) for name in _NAMED if config.get(name)]
    versions = json.loads(attrs["versions"])
    facts = {
        "Store": PurePath(source.store).name,
        "Case": config["case"],
        "Weather": attrs["weather_source"],
        "Weather checksum": source.provenance[1][:16],
        "Seed": config["seed"],
        "Model version": attrs["model_version"],
        "Software": ", ".join(f"{name} {v}" for name, v in versions.items() if v != "unknown"),
    }
    columns = [Column("Item", list(facts)), Column("Value", list(map(str, facts.values())))]
    return Section("Inputs", [*blocks, kit.table("Provenance", columns)])


def _entries(section: str, entries: Mapping[str, Mapping[str, Any]]) -> kit.Table:
    """A row for each entry. The keys that hold one number are columns, if they are few.

    A lone entry has a row for each key instead.
    """
    if len(entries) == 1:
        [(name, entry)] = entries.items()
        given = {key: value for key, value in entry.items() if _text(value)}
        texts, cells = (list(map(write, given.values())) for write in (_text, _cell))
        columns = [Column("Key", list(given)), Column(name, texts, shown=cells)]
        return kit.table(capital(section), columns)
    keys = dict.fromkeys(key for entry in entries.values() for key in entry if _text(entry[key]))
    plain = [k for k in keys if not any(isinstance(e.get(k), dict) for e in entries.values())]
    plain = plain if len(plain) <= 4 else []
    columns = [Column("Name", list(entries))]
    rest = [{k: v for k, v in entry.items() if k not in plain} for entry in entries.values()]
    if any(map(_text, rest)):
        columns.append(Column("Settings", list(map(_text, rest)), shown=list(map(_cell, rest))))
    for key in plain:
        cells = [_text(entry.get(key)) for entry in entries.values()]
        columns.append(Column(key, cells, shown=[cell or "–" for cell in cells]))
    return kit.table(capital(section), columns)


def _cell(value: object) -> str:
    text = _text(value)
    return text if len(text) <= _LONGEST_CELL else f"{text[:_LONGEST_CELL].rpartition(' ')[0]} …"


def _text(value: object, nested: bool = False) -> str:
    """A value in brief, without the keys that are null."""
    if isinstance(value, dict):
        if value.get("distribution") == "fixed" and "mean" in value:
            return _text(value["mean"])
        parts = [
            text if key in ("distribution", "name") else f"{key} {text}"
            for key, item in value.items()
            if (text := _text(item, nested=True))
        ]
        return f"({', '.join(parts)})" if nested and parts else "; ".join(parts)
    if isinstance(value, list):
        if len(value) > _LONGEST_LIST:
            return f"[{len(value):,} values]"
        return f"[{', '.join(_text(item, nested=True) for item in value)}]" if value else ""
    if isinstance(value, bool):
        return json.dumps(value)
    return "" if value is None else value_text(value)


def leaves(tree: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, object]]:
    for key, value in tree.items():
        if isinstance(value, dict):
            yield from leaves(value, f"{prefix}{key}.")
        elif isinstance(value, list | bool | None):
            yield prefix + key, json.dumps(value, ensure_ascii=False)
        else:
            yield prefix + key, value

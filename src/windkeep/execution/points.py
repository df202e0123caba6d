"""The validated scenarios of a run, and the labels under which their results are stored."""

import hashlib
import itertools
import json
import pickle
import zlib
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

from windkeep.config import Config
from windkeep.config.loading import plain
from windkeep.config.overrides import MAX_POINTS
from windkeep.errors import InputError
from windkeep.scenario import Scenario

Label = str | int | float | bool


@dataclass(frozen=True)
class Points:
    """Scenarios in row-major order over `sizes`. A single scenario has no dimensions."""

    sizes: Mapping[str, int]
    coords: Mapping[str, tuple[str, list[Label]]]  # name -> its dimension and its labels
    packed: Sequence[bytes]  # a tenth of the memory of the objects, and ready to send to workers

    @classmethod
    def grid(
        cls,
        config: Config,
        axes: Mapping[str, Iterable[Any]],
        fixed: Mapping[str, Any] | None = None,
    ) -> Self:
        """Every combination of the values of `axes`, each key being a dimension."""
        values = {key: [plain(value) for value in axis] for key, axis in axes.items()}
        coords = {_name(key): (_name(key), _labels(axis)) for key, axis in values.items()}
        for name, (_, labels) in coords.items():
            if len(set(labels)) < len(labels):
                twice = Counter(labels).most_common(1)[0][0]
                raise InputError(f"{name}: the sweep has {twice} twice")
        rows = (dict(zip(values, row, strict=True)) for row in itertools.product(*values.values()))
        sizes = {name: len(labels) for name, (_, labels) in coords.items()}
        return cls(sizes, coords, _validate(config, rows, fixed or {}))

    @classmethod
    def listed(
        cls,
        config: Config,
        rows: Sequence[Mapping[str, Any]],
        dim: str = "point",
        labels: Sequence[Label] | None = None,
    ) -> Self:
        """One point per row of changes, along `dim`. Keys that every row sets are coordinates."""
        if len(rows) > MAX_POINTS:
            raise InputError(f"{len(rows):,} points are more than the limit of {MAX_POINTS:,}")
        rows = [plain(row) for row in rows]
        shared = [key for key in rows[0] if all(key in row for row in rows)]
        coords = {_name(key): (dim, _labels([row[key] for row in rows])) for key in shared}
        coords[dim] = (dim, _labels(list(range(len(rows)) if labels is None else labels)))
        return cls({dim: len(rows)}, coords, _validate(config, rows, {}))

    def __len__(self) -> int:
        return len(self.packed)

    def __iter__(self) -> Iterator[Scenario]:
        return map(unpack, self.packed)

    def __getitem__(self, index: int) -> Scenario:
        return unpack(self.packed[index])

    @cached_property
    def digest(self) -> str:
        """Eight hexadecimal digits that differ when any label or scenario does."""
        digest = hashlib.sha256(json.dumps(self.coords).encode())
        for scenario in self:
            digest.update(scenario.model_dump_json().encode())
        return digest.hexdigest()[:8]


def unpack(packed: bytes) -> Scenario:
    scenario: Scenario = pickle.loads(zlib.decompress(packed))
    return scenario


def _validate(
    config: Config, rows: Iterable[Mapping[str, Any]], fixed: Mapping[str, Any]
) -> list[bytes]:
    packed = []
    for row in rows:
        try:
            scenario = config.scenario({**fixed, **row})
        except InputError as error:
            if not row:
                raise
            where = " ".join(f"{key}={_text(value)}" for key, value in row.items())
            raise InputError(f"{error} (at the point {where})") from None
        packed.append(zlib.compress(pickle.dumps(scenario), level=1))
    return packed


def _name(key: str) -> str:
    # Zarr would take a slash for a sub-group, and xarray a space for the end of a name.
    return key.replace("/", ".").replace(" ", "_")


def _labels(values: list[Any]) -> list[Label]:
    """Labels of one type: numbers or flags where all values are, and otherwise text."""
    types = set(map(type, values))
    if types in ({int}, {bool}):
        return values
    if types <= {int, float}:
        return [float(value) for value in values]
    return [_text(value) for value in values]


def _text(value: object) -> str:
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)

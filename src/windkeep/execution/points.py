"""The validated scenarios of a run, and the labels under which their results are stored."""

import hashlib
import itertools
import json
import math
import pickle
import warnings
import zlib
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, Self

from windkeep.config import Config
from windkeep.config.overrides import MAX_POINTS
from windkeep.config.trees import plain
from windkeep.errors import InputError, WindkeepWarning
from windkeep.execution.identity import canonical_json
from windkeep.scenario import Scenario
from windkeep.scenario.reuse import by_part
from windkeep.scenario.strategy import REVIEW_KEYS, SENSOR_KEYS

Label = str | int | float | bool
Packed = tuple[bytes, ...]  # each part of a scenario

_POLICY_SETTINGS = {
    "interval_years",
    "alarm_threshold",
    "age_years",
    "block_years",
    "opportunity_years",
    "inspection_months",
    *SENSOR_KEYS,
    *REVIEW_KEYS,
}


@dataclass(frozen=True)
class Points:
    """Scenarios in row-major order over `sizes`. A single scenario has no dimensions."""

    sizes: Mapping[str, int]
    coords: Mapping[str, tuple[str, list[Label]]]  # name -> its dimension and its labels
    packed: Sequence[Packed]  # far less memory than the objects, and ready to send to workers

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
        packed, identities = [], []
        for scenario in _scenarios(config, rows, fixed or {}):
            packed.append(_pack(scenario))
            identities.append(_identity(scenario))
        for message in _repeats({name: labels for name, (_, labels) in coords.items()}, identities):
            warnings.warn(message, WindkeepWarning, stacklevel=2)
        return cls(sizes, coords, packed)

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
        return cls({dim: len(rows)}, coords, list(map(_pack, _scenarios(config, rows, {}))))

    def __len__(self) -> int:
        return len(self.packed)

    def __iter__(self) -> Iterator[Scenario]:
        return map(unpack, self.packed)

    def __getitem__(self, index: int) -> Scenario:
        return unpack(self.packed[index])

    def parts(self, name: str) -> Iterator[Any]:
        """One section of each scenario, which is quicker than all of them."""
        place = list(Scenario.model_fields).index(name)
        return (_unpacked(own[place])[1] for own in self.packed)

    @cached_property
    def digest(self) -> str:
        """Eight hexadecimal digits that differ when any label or scenario does."""
        digest = hashlib.sha256(json.dumps(self.coords).encode())
        for scenario in self:
            digest.update(canonical_json(scenario))
        return digest.hexdigest()[:8]


def unpack(packed: Packed) -> Scenario:
    """Points that agree on a part get the very same object, as `scenario.reuse` wants."""
    scenario = Scenario.__new__(Scenario)
    parts = dict(map(_unpacked, packed))
    state = {"__dict__": parts, "__pydantic_fields_set__": set(parts)}
    scenario.__setstate__(state | {"__pydantic_extra__": None, "__pydantic_private__": None})
    return scenario


@lru_cache(maxsize=256)
def _unpacked(part: bytes) -> tuple[str, Any]:
    name, value = pickle.loads(zlib.decompress(part))
    return name, value


def _pack(scenario: Scenario) -> Packed:
    return tuple(_packed(scenario, name) for name in Scenario.__pydantic_fields__)


@by_part
def _packed(scenario: Scenario, name: str) -> bytes:
    return zlib.compress(pickle.dumps((name, getattr(scenario, name))), level=1)


def _scenarios(
    config: Config, rows: Iterable[Mapping[str, Any]], fixed: Mapping[str, Any]
) -> Iterator[Scenario]:
    for row in rows:
        try:
            yield config.scenario({**fixed, **row})
        except InputError as error:
            if not row:
                raise
            where = " ".join(f"{key}={_text(value)}" for key, value in row.items())
            raise InputError(f"{error} (at the point {where})") from None


def _identity(scenario: Scenario) -> int:
    """Equal for scenarios that differ only in their names, or in settings that nothing uses."""
    unused: dict[str, Any] = {"case": True, "strategy": {"name"}}
    own = [part.strategy.policies for part in scenario.components.values() if part.strategy]
    if not scenario.strategy.policies and not any(own):
        unused["strategy"] |= _POLICY_SETTINGS
    elif scenario.strategy.policies == ("risk_based",) and not any(own):
        unused["strategy"] |= (_POLICY_SETTINGS | {"repair_threshold"}) - set(REVIEW_KEYS)
    if scenario.economics.price_series is not None:
        unused["economics"] = {"price_per_kwh"}
    if scenario.forecast.name == "perfect":
        unused["forecast"] = set(type(scenario.forecast).model_fields) - {"name", "horizon_days"}
    others = tuple(_hashed(scenario, name) for name in vars(scenario) if name not in unused)
    return hash((others, scenario.model_dump_json(include=set(unused), exclude=unused)))


@by_part
def _hashed(scenario: Scenario, name: str) -> int:
    return hash(scenario.model_dump_json(include={name}))


def _repeats(axes: Mapping[str, list[Label]], identities: list[int]) -> Iterator[str]:
    """For each axis, the labels that give one scenario whatever the other axes hold."""
    stride = math.prod(map(len, axes.values()))
    for name, labels in axes.items():
        stride //= len(labels)
        slices: list[list[int]] = [[] for _ in labels]
        for index, identity in enumerate(identities):
            slices[index // stride % len(labels)].append(identity)
        alike: dict[tuple[int, ...], list[Label]] = {}
        for label, own in zip(labels, slices, strict=True):
            alike.setdefault(tuple(own), []).append(label)
        same = max(alike.values(), key=len)
        if len(same) > 1:
            listed = ", ".join(map(str, same[:5])) + ", …" * (len(same) > 5)
            yield (
                f"{name}: {listed} give one scenario, so their results will be the same; a file or "
                "another key overrides what they change, or nothing in this scenario uses it"
            )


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

"""Work that the points of a sweep have in common, done once.

Sections never change, and points that agree on one hold the very same object. So what a pure
function made of some sections still holds for any scenario that has those same objects. Results
are shared, so leave them unchanged.
"""

import functools
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from types import FunctionType
from typing import Any, TypeVar, cast
from weakref import WeakValueDictionary

from pydantic import BaseModel

F = TypeVar("F", bound=Callable[..., Any])

_KEPT = 128  # results of each function
_COPIED = dict, str


def identity_of(value: object) -> Hashable:
    """Equal only for the same objects, as long as those are kept alive."""
    if type(value) is dict:  # validation copies these
        return (*value, *map(id, value.values()))
    return (value,) if type(value) is str else id(value)


class _Results(dict[Hashable, tuple[Any, object]]):
    """Each with the objects whose identities are its key."""

    def __init__(self) -> None:
        _ALL[id(self)] = self

    def keep(self, key: Hashable, result: Any, objects: object) -> Any:
        if len(self) >= _KEPT:
            for old in list(self)[: _KEPT // 8]:
                self.pop(old, None)
        self[key] = result, objects
        return result

    def find(self, key: Hashable) -> tuple[Any, object] | None:
        if found := self.pop(key, None):
            self[key] = found
        return found


_ALL = WeakValueDictionary[int, _Results]()


def forget_results() -> None:
    """To free memory, since only their number is bounded."""
    for results in list(_ALL.values()):
        results.clear()


def by_identity(function: F) -> F:
    """Keep the results of a function of sections."""
    results = _Results()

    @functools.wraps(function)
    def call(*arguments: Any) -> Any:
        found = results.find(key := _key(arguments))
        return found[0] if found else results.keep(key, function(*arguments), arguments)

    return cast("F", call)


def by_part(function: F) -> F:
    """Keep the results of `function(scenario, name)`, which looks only at that part of it."""
    results = defaultdict[str, _Results](_Results)

    @functools.wraps(function)
    def call(scenario: BaseModel, name: str) -> Any:
        part, own = getattr(scenario, name), results[name]
        found = own.find(key := identity_of(part))
        return found[0] if found else own.keep(key, function(scenario, name), part)

    return cast("F", call)


def by_parts_read(function: F) -> F:
    """Keep the results of `function(scenario, ...)`, by those parts of it that it has read.

    They are noted as it runs, so a function that comes to read another needs no change here.
    """
    results = _Results()
    readings = defaultdict[type, list[tuple[str, ...]]](list)

    @functools.wraps(function)
    def call(scenario: Any, *others: Any) -> Any:
        known = readings[kind := scenario.__class__]
        for names in known:
            key = _key([*(getattr(scenario, name) for name in names), *others])
            if found := results.find((kind, names, key)):
                return found[0]
        watched = _Watched(scenario)
        result = function(watched, *others)
        names = tuple(sorted(vars(watched)))
        if names not in known:
            known.append(names)
        objects = (*(getattr(scenario, name) for name in names), *others)
        return results.keep((kind, names, _key(objects)), result, objects)

    return cast("F", call)


def same_if_equal(function: F) -> F:
    """Give the last result again if the new one equals it, so that what was made of it holds."""
    last: list[Any] = [None]

    @functools.wraps(function)
    def call(*arguments: Any) -> Any:
        old, new = last[0], function(*arguments)
        last[0] = result = old if new == old else new
        return result

    return cast("F", call)


def _key(objects: Iterable[object]) -> Hashable:
    return tuple([identity_of(x) if type(x) in _COPIED else id(x) for x in objects])


class _Watched:
    """Stands for a scenario. Its own attributes are the parts that have been read."""

    __slots__ = ("__dict__", "_scenario")

    def __init__(self, scenario: Any) -> None:
        self._scenario = scenario

    @property  # type: ignore[misc]
    def __class__(self) -> Any:
        return self._scenario.__class__

    def __getattr__(self, name: str) -> Any:
        fields = self.__class__.__pydantic_fields__
        if name in fields:
            vars(self)[name] = getattr(self._scenario, name)
            return vars(self)[name]
        own = None if hasattr(BaseModel, name) else getattr(self.__class__, name, None)
        if isinstance(own, property | FunctionType):
            return own.__get__(self)
        for field in fields:  # pydantic's own methods may read any
            getattr(self, field)
        return getattr(self._scenario, name)

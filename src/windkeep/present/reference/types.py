"""A field's annotation in words, and the sections that it can hold."""

from collections.abc import Iterable, Iterator
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic.fields import FieldInfo

from windkeep.scenario.distribution import Distribution
from windkeep.scenario.fields import Section

NAME, NUMBER = "NAME", "N"  # stand in a key for any name, and for a place in a list
_PLAIN = {int: "whole number", float: "number", str: "text", NoneType: "`null`"}
_BOUNDS = {"ge": "≥", "gt": ">", "le": "≤", "lt": "<"}
_ONLY_A_GUARD = 1000  # a bound from here on is there to catch slips, and is not worth saying


def in_words(annotation: Any, metadata: Iterable[Any] = ()) -> str:
    *others, last = dict.fromkeys(_choices(annotation, list(metadata)))
    return f"{', '.join(others)} or {last}" if others else last


def _choices(annotation: Any, metadata: list[Any]) -> list[str]:
    origin, parts = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        return _choices(parts[0], [*parts[1:], *metadata])
    if origin in (Union, UnionType):
        found = [choice for part in parts for choice in _choices(part, metadata)]
        if any(x.startswith("number ") for x in found):  # which says more
            return [x for x in found if x != "number" and not x.startswith("whole")]
        return found
    if origin is Literal:
        return [f"`{word}`" for word in parts]
    if origin is tuple:
        return [f"list [{in_words(parts[0])}]"]
    if origin is dict:
        return [f"{in_words(parts[1])} by name".replace("name by name", "name and name")]
    if _is_section(annotation):
        return ["number", "distribution"] if annotation is Distribution else ["section"]
    if annotation in (int, float):
        return [_PLAIN[annotation] + _range(metadata)]
    return ["`true`", "`false`"] if annotation is bool else [_PLAIN.get(annotation, "any value")]


def sections_in(annotation: Any) -> Iterator[tuple[tuple[str, ...], type[Section]]]:
    """Each with what stands in a key between the field's name and its own keys."""
    origin, parts = get_origin(annotation), get_args(annotation)
    if _is_section(annotation):
        yield (), annotation
    elif origin is tuple:
        yield from (((NUMBER, *path), own) for path, own in sections_in(parts[0]))
    elif origin is dict:
        yield from (((NAME, *path), own) for path, own in sections_in(parts[1]))
    elif origin is not Literal:
        for part in parts[:1] if origin is Annotated else parts:
            yield from sections_in(part)


def _is_section(annotation: Any) -> bool:
    return isinstance(annotation, type) and issubclass(annotation, Section)


def _range(metadata: Iterable[Any]) -> str:
    rules = (x for own in metadata for x in (own.metadata if isinstance(own, FieldInfo) else [own]))
    bounds = {
        name[0]: (sign, value)
        for rule in rules
        for name, sign in _BOUNDS.items()
        if (value := getattr(rule, name, None)) is not None
    }
    said = {side: bound for side, bound in bounds.items() if abs(bound[1]) < _ONLY_A_GUARD}
    if [said.get(side, "?")[0] for side in "gl"] == ["≥", "≤"]:
        return f" {said['g'][1]:g} to {said['l'][1]:g}"
    return " and".join(f" {sign} {value:g}" for sign, value in (said[x] for x in "gl" if x in said))

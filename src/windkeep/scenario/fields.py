"""Building blocks of the configuration models, and their one-line error messages."""

from collections.abc import Mapping
from typing import Annotated, Any, TypeVar, get_args, get_origin

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, model_validator

from windkeep.errors import InputError, did_you_mean


def _refuse_flag(value: object) -> object:
    # YAML reads `yes` and `on` as true, which would otherwise pass for the number 1.
    if isinstance(value, bool):
        raise ValueError(f"should be a number, got {value}")
    return value


def _listed(value: object) -> object:
    return (value,) if isinstance(value, str) else value


Names = Annotated[tuple[str, ...], BeforeValidator(_listed), Field(min_length=1)]
Number = Annotated[float, BeforeValidator(_refuse_flag)]
Whole = Annotated[int, BeforeValidator(_refuse_flag)]
Positive = Annotated[Number, Field(gt=0)]
NonNegative = Annotated[Number, Field(ge=0)]
Probability = Annotated[Number, Field(ge=0, le=1)]


class Section(BaseModel):
    """An immutable part of the configuration that refuses keys it does not know."""

    # Building a validator for each class as it is defined would slow every command's start.
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, data: Any) -> Any:
        if isinstance(data, Mapping):
            known = cls.__pydantic_fields__
            for key in data:
                if key not in known:
                    hint = did_you_mean(str(key), list(known))
                    raise KeyProblem(str(key), f"unknown key{hint}")
        return data


class KeyProblem(ValueError):
    """Raise in a validator to blame `key`, a dotted path below the section being checked."""

    def __init__(self, key: str, problem: str) -> None:
        super().__init__(problem)
        self.key = key


def leaf_keys(annotation: Any) -> list[str]:
    """Every dotted key below a section, or below the sections that a type annotation allows."""
    if isinstance(annotation, type) and issubclass(annotation, Section):
        keys = []
        for name, field in annotation.model_fields.items():
            below = leaf_keys(field.annotation)
            if not below or ("distribution" in below and "mean" in below):
                keys.append(name)  # a number may stand for a distribution
            keys += [f"{name}.{key}" for key in below]
        return keys
    if get_origin(annotation) in (tuple, dict):
        return []
    return [key for option in get_args(annotation) for key in leaf_keys(option)]


SectionT = TypeVar("SectionT", bound=BaseModel)


def parse(section: type[SectionT], data: object, prefix: str = "") -> SectionT:
    """Validate `data`, or raise an InputError that names the first bad key."""
    try:
        return section.model_validate(data)
    except ValidationError as failure:
        error = failure.errors()[0]
    path = _typed_path(data, error["loc"], missing=error["type"] == "missing")
    cause = error.get("ctx", {}).get("error")
    if isinstance(cause, KeyProblem):
        path.append(cause.key)
    if cause is not None:
        problem = str(cause)
    elif error["type"] == "missing":
        problem = "is required"
    else:
        problem = error["msg"].removeprefix("Input ")
        if not isinstance(error["input"], Mapping | list):
            problem += f", got {error['input']!r}"
    key = ".".join(filter(None, [prefix, *path]))
    raise InputError(f"{key}: {problem}" if key else problem)


def _typed_path(data: Any, location: tuple[int | str, ...], missing: bool) -> list[str]:
    """The keys as the user typed them, without the union tags that pydantic inserts."""
    path = []
    for depth, part in enumerate(location, start=1):
        in_list = isinstance(data, list | tuple) and part in range(len(data))
        if in_list or (isinstance(data, Mapping) and part in data):
            data = data[part]
        elif not (missing and depth == len(location)):
            continue
        path.append(str(part))
    return path

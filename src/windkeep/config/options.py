"""The keys that say how to run. None of them changes a lifetime's numbers."""

import os
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from windkeep.scenario.fields import KeyProblem, Positive, Section, Whole

MAX_LIFETIMES = 1_000_000_000


def _as_text(value: object) -> object:
    # YAML reads a folder or an account named 2026 as a number.
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    return str(value) if type(value) is int else value


Text = Annotated[str, Field(min_length=1), BeforeValidator(_as_text)]
Lines = Annotated[tuple[str, ...], BeforeValidator(lambda x: (x,) if isinstance(x, str) else x)]


class Slurm(Section):
    queue: Text | None = None
    account: Text | None = None
    # Strictly text, since YAML reads an unquoted 4:00:00 as 14,400, which SLURM takes for minutes.
    walltime: str = "04:00:00"
    memory: str = "8GB"
    gpu: bool = False
    interface: Text | None = None
    directives: Lines = ()
    prologue: Lines = ()


class Cluster(Section):
    workers: Whole | None = Field(default=None, ge=0, le=10_000)
    address: Text | None = None
    slurm: Slurm | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.address and self.slurm:
            raise KeyProblem("address", "joins a running scheduler, so leave out cluster=slurm")
        if self.slurm and not self.workers:
            raise KeyProblem("workers", "should be the number of SLURM jobs, 1 or more")
        return self


class RunOptions(Section):
    lifetimes: Whole = Field(ge=1, le=MAX_LIFETIMES)
    precision: Positive | None = Field(default=None, lt=1)
    output: Text | None = None
    overwrite: bool = False
    cluster: Cluster = Cluster()
    study: dict[str, Any] | None = None

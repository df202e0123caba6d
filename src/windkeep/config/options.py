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
    """The jobs that run the workers."""

    queue: Text | None = None
    """The partition."""
    account: Text | None = None
    """The account to be charged."""
    # Strictly text, since YAML reads an unquoted 4:00:00 as 14,400, which SLURM takes for minutes.
    walltime: str = "04:00:00"
    """The time limit of each job. Quote it in YAML."""
    memory: str = "8GB"
    """The memory of each job."""
    gpu: bool = False
    """Ask for one GPU for each job. This needs the extra `cuda`, and a job in which JAX finds no
    GPU stops the run."""
    interface: Text | None = None
    """The network interface of the scheduler and the workers, such as ib0."""
    directives: Lines = ()
    """Further #SBATCH options, such as --qos=low."""
    prologue: Lines = ()
    """Shell lines to run before a worker starts, such as `module load cuda`."""


class Cluster(Section):
    """Where the work is done."""

    workers: Whole | None = Field(default=None, ge=0, le=10_000)
    """Local processes, or SLURM jobs. 0 runs in this process, and null chooses."""
    address: Text | None = None
    """The address of a running Dask scheduler to join. Its own workers are used."""
    slurm: Slurm | None = None
    """Submit the workers to SLURM."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.address and self.slurm:
            raise KeyProblem("address", "joins a running scheduler, so leave out cluster=slurm")
        if self.slurm and not self.workers:
            raise KeyProblem("workers", "should be the number of SLURM jobs, 1 or more")
        return self


class RunOptions(Section):
    """How to run. None of these changes a lifetime's numbers."""

    lifetimes: Whole = Field(ge=1, le=MAX_LIFETIMES)
    """How many lives of the farm to simulate, for each point. Raising it extends a store; lowering
    it summarises the first ones, and deletes nothing. With `precision`, it is the most that may be
    run."""
    precision: Positive | None = Field(default=None, lt=1)
    """Stop once half the 95% interval of mean total cost is within this share of it."""
    output: Text | None = None
    """The path or URL of the store. Null is a name under results/."""
    overwrite: bool = False
    """Start the store afresh, where it would otherwise be resumed or refused."""
    cluster: Cluster = Cluster()
    """Where the work is done."""
    study: dict[str, Any] | None = None
    """A search or an analysis, in place of one run."""

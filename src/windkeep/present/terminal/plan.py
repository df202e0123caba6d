"""What a run would take, as `--plan` prints it."""

from dask.utils import format_bytes

from windkeep.config.options import RunOptions
from windkeep.execution.planning import Plan
from windkeep.present.numbers import counted, listed
from windkeep.present.terminal.text import paragraph, table

_UNITS = (("day", 86_400), ("hour", 3600), ("minute", 60), ("second", 1))


def plan_text(plan: Plan, options: RunOptions) -> str:
    sampled = plan.points_examined < plan.points
    among = f", in a sample of {plan.points_examined} points" * sampled
    widths = listed([f"{width:,}" for width in plan.widths])
    device, unit = plan.device.name, "GPU" if plan.device.is_gpu else "CPU core"
    memory = f"about {plan.worker_bytes / 2**30:.1f} GiB for each process that simulates"
    if plan.device.is_gpu:
        device += f" with {plan.device.memory_bytes / 2**30:.0f} GiB"
        memory += f", and up to {plan.device_bytes / 2**30:.1f} GiB of its GPU"
    time = f"about {_duration(plan.seconds)} of one {unit}"
    if (plan.workers or 0) > 1:
        time += f"; {_duration(plan.seconds / min(plan.workers or 1, plan.tasks))} on them all"
    rows = {
        "Points": f"{plan.points:,}, of {counted(plan.lifetimes, 'lifetime')} each",
        "Device": device,
        "Workers": _workers(plan, options),
        "Kernels": f"{plan.kernels:,} to compile, unless kept from an earlier run{among}",
        "Tasks": f"{plan.tasks:,}",
        "Lanes in use": f"{plan.share_of_lanes:.1%}, in batches of {widths}{among}",
        "Memory": memory,
        "Files": f"{plan.files:,} of results, with their folders",
        "Store": f"{format_bytes(plan.store_bytes)} before compression",
        "Time": time,
    }
    remarks = ["Nothing was run. The time is a rough estimate for a new store, without compiling."]
    if plan.device.is_gpu:
        remarks.append("No GPU's speed has been measured: this is worked out for an A100.")
    if options.cluster.address and not plan.device.is_gpu:
        remarks.append("If the scheduler's workers have GPUs, name their kind with --gpu.")
    if options.precision is not None:
        remarks.append("With `precision`, the run may stop sooner.")
    if (options.study or {}).get("method") == "optimise":
        remarks.append("This is only the study's first round: the rest depend on its results.")
    return "\n".join([*table(list(rows.items()), left=2), "", paragraph(" ".join(remarks))])


def _workers(plan: Plan, options: RunOptions) -> str:
    if plan.workers is None:
        return f"those of {options.cluster.address}"
    if options.cluster.slurm:
        return counted(plan.workers, "SLURM job")
    return f"{plan.workers:,}" if plan.workers else "none: the calling process does the work"


def _duration(seconds: float) -> str:
    unit, length = next((x for x in _UNITS if seconds >= 2 * x[1]), _UNITS[-1])
    return counted(max(1, float(f"{round(seconds / length):.2g}")), unit)

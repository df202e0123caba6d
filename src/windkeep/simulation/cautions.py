"""What results say about the scenario that a user should hear."""

import xarray as xr

# Shares of calendar time. The default case waits for weather for about 1% of it.
_STRANDED = 0.5


def cautions(result: xr.Dataset) -> list[str]:
    """Warnings for the worst point of `result`, which may be lazy or partly unfinished."""
    waiting = result["downtime_hours_by_cause"].sel(cause="weather", drop=True)
    downtime = result["downtime_hours"]
    share = waiting / downtime.where(downtime > 0) * (1 - result["availability_time"])
    signs = xr.Dataset({"waiting": share, "capped": result["capped_jobs"]})
    worst = signs.fillna(0).mean("lifetime").max().compute()

    messages = []
    if worst["waiting"] > _STRANDED:
        messages.append(
            f"turbines wait for workable weather for {float(worst['waiting']):.0%} of their life: "
            "the sea is seldom or never within the vessels' limits for as long as a job takes"
        )
    if worst["capped"] > 0.01:
        messages.append(
            f"{float(worst['capped']):.2g} jobs a lifetime were longer than the plan tables reach, "
            "and were planned as shorter ones; see capped_jobs"
        )
    return messages

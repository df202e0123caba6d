"""What changed between two result files, beyond the noise of their repeated measurements."""

import math
import statistics
from collections.abc import Mapping, Sequence
from typing import Any

from scipy import stats

# Welch's test at this level. A suite of two hundred figures then raises about two false alarms.
LEVEL = 0.01
SMALLEST_CHANGE = 0.02


def changed(old: Sequence[float], new: Sequence[float]) -> bool | None:
    """None if they differ but a side was measured once, so that its noise is unknown."""
    before, after = statistics.fmean(old), statistics.fmean(new)
    if math.isclose(before, after, rel_tol=SMALLEST_CHANGE):
        return False
    if min(len(old), len(new)) < 2:
        return None
    spread = statistics.stdev(old), statistics.stdev(new)
    if not any(spread):
        return True
    sides = before, spread[0], len(old), after, spread[1], len(new)
    return bool(stats.ttest_ind_from_stats(*sides, equal_var=False).pvalue < LEVEL)


def compare(old: Mapping[str, Any], new: Mapping[str, Any]) -> str:
    lines = [
        f"{section}.{key} differs: {old[section].get(key)} -> {value}"
        for section in ("options", "hardware", "versions")
        for key, value in new[section].items()
        if old[section].get(key) != value
    ]
    common = [name for name in new["figures"] if name in old["figures"]]
    verdicts = {name: changed(old["figures"][name], new["figures"][name]) for name in common}
    titles = {True: "Changed beyond the noise:", None: "Different, but measured only once:"}
    for verdict, title in titles.items():
        if names := [name for name in common if verdicts[name] is verdict]:
            lines.append(title)
        for name in names:
            before, after = (statistics.fmean(side["figures"][name]) for side in (old, new))
            share = f" ({(after - before) / abs(before):+.0%})" if before else ""
            lines.append(f"  {name}: {before:.5g} -> {after:.5g}{share}")
    same = sum(verdict is False for verdict in verdicts.values())
    lines.append(
        f"{same} of {len(common)} common figures are within the noise; "
        f"{len(new['figures']) - len(common)} are new, {len(old['figures']) - len(common)} are gone"
    )
    return "\n".join(lines)

"""CSV that a spreadsheet opens without running any of it."""

import pandas as pd

_STARTS_FORMULA = ("=", "+", "-", "@")


def as_text(cell: object) -> object:
    """`cell`, behind an apostrophe if it is text that a spreadsheet would take for a formula."""
    risky = isinstance(cell, str) and cell.lstrip().startswith(_STARTS_FORMULA)
    return f"'{cell}" if risky else cell


def csv_text(table: pd.DataFrame) -> str:
    """The columns of `table`, without its index. Save it as `utf-8-sig` for Excel's sake."""
    safe = table.rename(columns=lambda name: str(as_text(name)))
    for name in safe.select_dtypes(exclude="number"):
        safe[name] = safe[name].astype(object).map(as_text)
    return safe.to_csv(index=False, lineterminator="\n")

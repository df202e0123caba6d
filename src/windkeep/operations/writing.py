"""Writing files without losing any that are already there."""

from pathlib import Path

import pandas as pd

from windkeep.errors import InputError, WindkeepError
from windkeep.io.spreadsheet import csv_text
from windkeep.io.tables.text import FilePath

_ADVICE = "choose another name, or remove it"


def refuse_existing(*paths: FilePath | None, advice: str = _ADVICE) -> None:
    for path in filter(None, paths):
        if Path(path).expanduser().exists():
            raise InputError(f"{path} exists; {advice}")


def write_new(path: FilePath, text: str, advice: str = _ADVICE, encoding: str = "utf-8") -> Path:
    target = Path(path).expanduser()
    refuse_existing(target, advice=advice)
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        with target.open("x", encoding=encoding, errors="replace") as file:
            file.write(text)
    except OSError as error:
        raise WindkeepError(f"cannot write {path}: {error.strerror}") from None
    return target


def write_table(table: pd.DataFrame, path: FilePath) -> Path:
    text = csv_text(table)
    # Excel needs a byte-order mark to read anything but ASCII.
    return write_new(path, text, encoding="utf-8" if text.isascii() else "utf-8-sig")

"""A page as one HTML file, and its tables as CSV files or a workbook."""

import base64
import functools
import importlib.metadata
import os
import re
import textwrap
import uuid
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import jinja2
from markupsafe import Markup

from windkeep.errors import InputError, WindkeepError
from windkeep.io.spreadsheet import csv_text
from windkeep.present.html.kit.blocks import Page, PageTable
from windkeep.present.html.kit.canvas import inline
from windkeep.present.html.kit.tables import LONGEST_WORD, distinct, fit
from windkeep.present.html.kit.workbook import SIGNATURE, workbook

# Near the top of every page. A file that has it is ours to replace.
_SIGNATURE = b'<meta name="generator" content="windkeep'


def render(page: Page) -> str:
    """HTML that needs no other file, runs no script, and forbids itself the network."""
    sections = [section for section in page.sections if section.blocks]
    template = _environment().get_template("page.html")
    return template.render(page=page, sections=sections, file_names=_file_names(page))


def write_page(page: Page, path: str | os.PathLike[str], overwrite: bool = False) -> Path:
    """Write the page whole or not at all. Only an earlier report is replaced unasked."""
    target = Path(path).expanduser()
    check_target(target, overwrite)
    _write(target, render(page).encode("utf-8", "replace"))
    return target


def check_target(target: Path, overwrite: bool) -> None:
    try:
        if target.is_dir():
            raise InputError(f"{target} is a folder; name a file, such as {target / 'report.html'}")
        if target.exists() and not overwrite:
            with target.open("rb") as file:
                if _SIGNATURE not in file.read(512):
                    problem = "exists and is not a windkeep report"
                    raise InputError(f"{target} {problem}; choose another name, or overwrite it")
    except OSError as error:
        raise WindkeepError(f"cannot write {target}: {error.strerror}") from None


def write_workbook(page: Page, path: str | os.PathLike[str], overwrite: bool = False) -> Path:
    """Only an earlier workbook that nobody has saved again is replaced unasked."""
    target = Path(path).expanduser()
    check_workbook_target(target, overwrite)
    _write(target, workbook(page))
    return target


def check_workbook_target(target: Path, overwrite: bool) -> None:
    if target.suffix.lower() != ".xlsx":
        raise InputError(f"{target}: a workbook's name should end in .xlsx")
    with suppress(OSError):  # writing will say what is wrong
        if not overwrite and not target.read_bytes().endswith(SIGNATURE):
            problem = "exists and is not an unedited workbook of windkeep's"
            raise InputError(f"{target} {problem}; choose another name, or overwrite it")


def write_tables(page: Page, folder: str | os.PathLike[str], overwrite: bool = False) -> list[Path]:
    """A CSV file for each table. None is written if one would replace a file that differs."""
    files = {
        Path(folder).expanduser() / name: _csv(table) for table, name in _file_names(page).items()
    }
    for path, content in files.items():
        with suppress(OSError):  # writing will say what is wrong
            if not overwrite and path.read_bytes() != content:
                raise InputError(f"{path} exists; choose another folder, or overwrite it")
    for path, content in files.items():
        _write(path, content)
    return list(files)


def _write(target: Path, content: bytes) -> None:
    partial = target.with_name(f".{uuid.uuid4().hex}.partial")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        partial.write_bytes(content)
        partial.replace(target)
    except FileExistsError:
        raise InputError(f"cannot write {target}: {target.parent} is not a folder") from None
    except OSError as error:
        raise WindkeepError(f"cannot write {target}: {error.strerror}") from None
    finally:
        with suppress(OSError):
            partial.unlink()


def _csv(table: PageTable) -> bytes:
    return csv_text(table.data).encode("utf-8-sig", "replace")


def _file_names(page: Page) -> dict[PageTable, str]:
    tables: Sequence[PageTable] = list(page.tables())
    stems = [re.sub("[^a-z0-9]+", "-", t.title.lower())[:60].strip("-") or "table" for t in tables]
    return {table: f"{stem}.csv" for table, stem in zip(tables, distinct(stems, "-"), strict=True)}


def _breakable(text: str) -> Markup:
    """Escaped, with places to break any word that is too long for a cell."""
    step = LONGEST_WORD // 2
    words = (
        Markup("<wbr>").join(textwrap.wrap(word, step)) if len(word) > LONGEST_WORD else word
        for word in text.split(" ")
    )
    return Markup(" ").join(words)


@functools.cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("windkeep.present.html.kit", "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "inline": inline,
        "fit": fit,
        "breakable": _breakable,
        "kind": lambda block: type(block).__name__,
        "csv_base64": lambda table: base64.b64encode(_csv(table)).decode(),
    }
    environment.globals["product"] = "windkeep"
    with suppress(importlib.metadata.PackageNotFoundError):  # run from a checkout
        environment.globals["product"] = f"windkeep {importlib.metadata.version('windkeep')}"
    return environment

"""The tables that files, folders, archives and workbooks hold."""

import glob
import os
import zipfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path, PurePath

from windkeep.errors import InputError
from windkeep.io.tables import Table
from windkeep.io.tables.header import IsHeading
from windkeep.io.tables.headings import key
from windkeep.io.tables.read import NoHeader, only_table, parse_tables
from windkeep.io.tables.table import TableOptions
from windkeep.io.tables.text import MAX_BYTES, FilePath, read_bytes
from windkeep.operations.reading.columns import Columns
from windkeep.operations.reading.file_names import turbine_in
from windkeep.operations.reading.headings import Vocabulary, exported_keys, usual_keys
from windkeep.operations.reading.settings import ReadSettings

Files = FilePath | Sequence[FilePath]

_TEXTS = (".csv", ".tsv", ".txt", ".dat")
_SUFFIXES = (*_TEXTS, ".xlsx", ".xlsm", ".xls", ".ods", ".parquet", ".gz", ".bz2", ".xz", ".zip")
_PEEK_BYTES = 2**18


class OtherKind(InputError):
    """A file that is sound, but lacks the columns sought."""


@dataclass(frozen=True)
class SourceFile:
    path: Path
    member: str | None  # of a zip archive
    name: str
    is_named: bool  # by the user, rather than found in a folder or an archive

    def read(self) -> bytes:
        return read_bytes(self.name) if self.member is None else self._from_archive(MAX_BYTES + 1)

    def beginning(self) -> bytes:
        if self.member is not None:
            return self._from_archive(_PEEK_BYTES)
        try:
            with self.path.open("rb") as file:
                return file.read(_PEEK_BYTES)
        except OSError as error:
            raise InputError(f"{self.name}: cannot be read: {error.strerror}") from None

    def _from_archive(self, size: int) -> bytes:
        try:
            with zipfile.ZipFile(self.path) as archive, archive.open(str(self.member)) as file:
                data = file.read(size)
        except (OSError, EOFError, RuntimeError, zlib.error, zipfile.BadZipFile) as error:
            raise InputError(f"{self.name}: cannot be unpacked: {error}") from None
        if len(data) > MAX_BYTES:
            raise InputError(f"{self.name}: more than the limit of {MAX_BYTES >> 20} MiB; split it")
        return data


@dataclass(frozen=True)
class TableKind:
    """`check` raises InputError for a table that is not of this kind."""

    vocabulary: Vocabulary
    needs: str  # in words
    check: Callable[[Columns], None]
    other_headings: Sequence[str] = ()  # as the user typed them
    keep_remarks: bool = False  # rows that hold no number or date
    reshaped: Callable[[Table, IsHeading], list[Table]] | None = None  # if it fails `check`


def label_of(files: Files) -> str:
    first, *others = [os.fspath(path) for path in _listed(files)]
    return first + f" and {len(others):,} more" * bool(others)


def is_one_file(files: Files) -> bool:
    return len(_sources(files)) == 1


def read_one(
    path: FilePath, kind: TableKind, settings: ReadSettings, sheet: str | None = None
) -> Columns:
    sheets = _fitting(_sheets(read_bytes(path), str(path), kind, settings, sheet), kind)
    best = only_table([columns.table for columns in sheets])
    columns = next(columns for columns in sheets if columns.table is best)
    columns.require_rows()
    settings.notes += best.notes
    return columns


def read_many(
    files: Files,
    kind: TableKind,
    settings: ReadSettings,
    on_other_sheet: Callable[[Table], None] = lambda table: None,
) -> Iterator[tuple[SourceFile, Columns]]:
    """Each table of this `kind`, a file at a time, since one turbine's year can be 150 MB.

    A file of another kind is refused if the user named it, and passed over if it was found.
    """
    found, refusals = False, {}
    for source in _sources(files):
        sheets, own = list[Columns](), list[Columns]()
        try:
            if not source.is_named:
                _check_beginning(source, kind, settings)
            sheets = _sheets(source.read(), source.name, kind, settings, settings.sheet)
            own = _fitting(sheets, kind)
        except OtherKind as error:
            if source.is_named:
                raise
            refusals[source.name] = InputError(str(error))  # its traceback would hold the table
        for columns in sheets if own else ():
            if columns not in own:
                on_other_sheet(columns.table)
        for columns in _best_sheets(own):
            settings.notes += columns.table.notes
            found = True
            yield source, columns
    if not found:
        likeliest = min(
            map(str, refusals.values()), key=lambda text: "known headings" in text, default=""
        )
        raise InputError(f"{label_of(files)}: no file in it has {kind.needs}. {likeliest}".strip())
    note_passed_over(list(refusals), f"without {kind.needs}", settings)


def note_passed_over(names: Sequence[str], reason: str, settings: ReadSettings) -> None:
    if names:
        more = f" and {len(names) - 1:,} more" * (len(names) > 1)
        settings.note(f"{names[0]}{more}: passed over, being {reason}")


def _listed(files: Files) -> Sequence[FilePath]:
    if isinstance(files, str | os.PathLike):
        return [files]
    if not files:
        raise InputError("no file is given")
    return files


def _sources(files: Files) -> list[SourceFile]:
    sources: dict[tuple[Path, str | None], SourceFile] = {}
    for given in _listed(files):
        path = Path(given).expanduser()
        if os.path.isdir(path):  # noqa: PTH112 (Path's raises on a name that is too long)
            found = [p for p in sorted(path.rglob("*")) if _is_table(p.relative_to(path))]
            own = [s for p in found if p.is_file() and p.stat().st_size for s in _within(p, False)]
        elif not os.path.lexists(path) and (matches := sorted(glob.glob(str(path)))):  # noqa: PTH207
            own = [s for match in matches for s in _within(match, True)]  # Windows leaves * to us
        else:
            own = _within(given, True)
        if not own:
            raise InputError(f"{given}: holds no CSV, Excel or Parquet file")
        sources |= {(source.path.absolute(), source.member): source for source in own}
    return list(sources.values())


def _within(given: FilePath, is_named: bool) -> list[SourceFile]:
    path, name = Path(given).expanduser(), os.fspath(given)
    if path.suffix.lower() == ".zip" and zipfile.is_zipfile(path):
        try:
            with zipfile.ZipFile(path) as archive:
                members = [m.filename for m in archive.infolist() if m.file_size]
        except zipfile.BadZipFile as error:
            raise InputError(f"{name}: cannot be unpacked: {error}") from None
        tables = sorted(member for member in members if _is_table(PurePath(member)))
        if len(members) > 1 and tables:
            return [SourceFile(path, member, f"{name}/{member}", False) for member in tables]
    return [SourceFile(path, None, name, is_named)]


def _is_table(path: PurePath) -> bool:
    hidden = any(part.startswith((".", "~$", "__MACOSX")) for part in path.parts)
    return path.suffix.lower() in _SUFFIXES and not hidden


def _check_beginning(source: SourceFile, kind: TableKind, settings: ReadSettings) -> None:
    """The first lines of a large text show whether the rest is worth reading."""
    data = source.beginning()
    if len(data) == _PEEK_BYTES and PurePath(source.name).suffix.lower() in _TEXTS:
        try:
            _fitting(
                _sheets(data[: data.rfind(b"\n") + 1], source.name, kind, settings, None), kind
            )
        except OtherKind:
            raise
        except InputError:
            pass  # the cut may have split a cell or a character


def _sheets(
    data: bytes, name: str, kind: TableKind, settings: ReadSettings, sheet: str | None
) -> list[Columns]:
    typed = [*kind.other_headings, *(h for n in settings.columns for h in settings.headings_for(n))]
    known = {key(part) for heading in typed for part in (heading, *heading.split("+"))} - {""}
    for own, spellings in kind.vocabulary.items():
        known.update(usual_keys(own, spellings), exported_keys(own, spellings))

    def is_heading(cell: str) -> bool:
        return key(cell) in known

    options = TableOptions(sheet, settings.encoding, settings.decimal, "--{}")
    try:
        tables = parse_tables(data, name, is_heading, options)
    except NoHeader as error:
        advice = "which --column NAME=HEADING can name"
        raise OtherKind(f"{error}; it needs {kind.needs}, {advice}") from None
    tables = [table if kind.keep_remarks else table.without_remarks() for table in tables]
    sheets = [Columns(table, kind.vocabulary, settings) for table in tables]
    if kind.reshaped is None:
        return sheets
    try:
        _fitting(sheets, kind)
    except OtherKind:
        parts = [part for table in tables for part in kind.reshaped(table, is_heading)]
        with suppress(OtherKind):
            return _fitting([Columns(part, kind.vocabulary, settings) for part in parts], kind)
    return sheets


def _fitting(sheets: list[Columns], kind: TableKind) -> list[Columns]:
    """Those of the `kind`. If none is, the error says what the likeliest lacks."""
    fitting, refusals = [], []
    for columns in sorted(sheets, key=lambda columns: -columns.table.known_headings):
        try:
            kind.check(columns)
            fitting.append(columns)
        except InputError as error:
            refusals.append(error)
    if not fitting:
        raise OtherKind(str(refusals[0]))
    return fitting


def _best_sheets(sheets: list[Columns]) -> list[Columns]:
    """One sheet of a workbook, unless it has one for each turbine."""
    if len(sheets) < 2:
        return sheets
    if len(own := [s for s in sheets if turbine_in(s.table.sheet or "")]) > 1:
        return own
    best = [s for s in sheets if s.table.known_headings == sheets[0].table.known_headings]
    if any(columns.has("turbine") for columns in best):
        only_table([columns.table for columns in best])
    return best

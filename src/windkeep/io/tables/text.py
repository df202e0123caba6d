"""From a user's file to its bytes, and from bytes to text. Needs only the standard library."""

import bz2
import codecs
import gzip
import io
import lzma
import os
import warnings
import zipfile
import zlib
from collections.abc import Callable
from pathlib import Path, PurePosixPath

from windkeep.errors import InputError, WindkeepWarning

MAX_BYTES = 512 * 2**20
GUESSED_ENCODING = "Windows-1252"

FilePath = str | os.PathLike[str]

_UNPACKERS: dict[bytes, Callable[[io.BytesIO], io.BufferedIOBase]] = {
    b"\x1f\x8b": lambda stream: gzip.GzipFile(fileobj=stream),
    b"BZh": bz2.BZ2File,
    b"\xfd7zXZ": lzma.LZMAFile,
}
_DAMAGED = (OSError, EOFError, RuntimeError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)
# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "UTF-32",
    codecs.BOM_UTF32_BE: "UTF-32",
    codecs.BOM_UTF16_LE: "UTF-16",
    codecs.BOM_UTF16_BE: "UTF-16",
}


def read_text(path: FilePath, encoding: str | None = None) -> str:
    """The text of a file in any common encoding, with `\\n` line ends."""
    text, used = decode(read_bytes(path), str(path), encoding)
    if encoding is None and used == GUESSED_ENCODING:
        for number, line in enumerate(text.split("\n"), start=1):
            if not line.partition("#")[0].isascii():
                warn_of_guess(f"{path}, line {number}", line.strip(), "save the file as UTF-8")
                break
    return text


def warn_of_guess(where: str, text: str, remedy: str) -> None:
    message = f"{where}: read as {GUESSED_ENCODING}, giving {text!r}; if that is wrong, {remedy}"
    warnings.warn(message, WindkeepWarning, stacklevel=3)


def read_bytes(path: FilePath) -> bytes:
    """The contents of a file, unpacked if it is compressed or is an archive of one file."""
    files = read_files(path)
    if len(files) != 1:
        raise InputError(f"{path}: the archive holds {len(files)} files; unpack it and name one")
    return next(iter(files.values()))


def read_files(path: FilePath) -> dict[str, bytes]:
    """The unpacked contents by name: of the file itself, or of each file in a zip archive."""
    name, file = str(path), Path(path).expanduser()
    try:
        _check_size(name, file.stat().st_size)
        with file.open("rb") as stream:
            data = _read_within_limit(name, stream)
    except FileNotFoundError:
        raise InputError(f"{name}: no such file") from None
    except (OSError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"{name}: cannot be read: {reason}") from None
    try:
        for signature, unpack in _UNPACKERS.items():
            if data.startswith(signature):
                data = _read_within_limit(name, unpack(io.BytesIO(data)))
        return _unzip(name, data) if data.startswith(b"PK\x03\x04") else {name: data}
    except _DAMAGED as error:
        raise InputError(f"{name}: cannot be unpacked, so it may be cut short: {error}") from None


def _unzip(name: str, data: bytes) -> dict[str, bytes]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        _check_size(name, sum(member.file_size for member in archive.infolist()))
        if {"[Content_Types].xml", "mimetype"} & set(archive.namelist()):  # a workbook
            return {name: data}
        return {
            f"{name}/{member.filename}": archive.read(member)
            for member in archive.infolist()
            if not member.is_dir() and not is_clutter(PurePosixPath(member.filename).name)
        }


def is_clutter(file_name: str) -> bool:
    """Whether this is a file that systems and people leave beside the data."""
    lower = file_name.lower()
    return lower.startswith((".", "~$", "readme", "licen", "thumbs.db", "desktop.ini"))


def _read_within_limit(name: str, stream: io.BufferedIOBase) -> bytes:
    data = io.BytesIO()
    while block := stream.read(2**22):
        data.write(block)
        _check_size(name, data.tell())
    return data.getvalue()


def _check_size(name: str, size: int) -> None:
    if size > MAX_BYTES:
        raise InputError(
            f"{name}: larger than the limit of {MAX_BYTES // 2**20} MiB a file, unpacked; "
            "split it, or drop unused columns"
        )


def decode(data: bytes, name: str, encoding: str | None = None) -> tuple[str, str]:
    """The text with `\\n` line ends, and the encoding that gave it."""
    used = encoding or _marked_encoding(data) or "UTF-8"
    try:
        text = data.decode(used)
    except LookupError:
        raise InputError(f"{name}: {used!r} is not an encoding; try utf-8 or cp1252") from None
    except UnicodeError as error:
        if encoding or used != "UTF-8":
            raise InputError(f"{name}: is not valid {used} text: {error}") from None
        text, used = data.decode("cp1252", errors="replace"), GUESSED_ENCODING
        text = text.removeprefix(codecs.BOM_UTF8.decode("cp1252"))
    text = text.rstrip("\x1a\0")  # DOS ends a file with Ctrl-Z, and loggers pad with NULs
    if "\0" in text:
        raise InputError(f"{name}: is not text, or is damaged: it holds NUL bytes")
    # Joining files leaves byte-order marks in mid-text.
    text = text.replace("\ufeff", "").replace("\r\r\n", "\n")
    return text.replace("\r\n", "\n").replace("\r", "\n"), used


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows as a NUL beside nearly every character.
    even, odd = data[0:4096:2], data[1:4096:2]
    for high, low, encoding in (odd, even, "UTF-16-LE"), (even, odd, "UTF-16-BE"):
        if high.count(0) > len(high) / 2 and low.count(0) <= len(low) / 20:
            return encoding
    return None

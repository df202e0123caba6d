"""Where a store is: a local folder or an fsspec URL."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import fsspec
import zarr
from zarr.abc.store import Store
from zarr.storage import FsspecStore, LocalStore

from windkeep.errors import InputError, WindkeepError

FORMAT_VERSION = 1
FORMAT_KEY = "windkeep_format"


@dataclass(frozen=True)
class Location:
    address: str  # absolute, so that it means the same to every worker
    name: str  # as the user gave it

    @classmethod
    def of(cls, output: str | os.PathLike[str]) -> Self:
        name = os.fspath(output)
        path = name.removeprefix("file://")
        if "://" in path:
            return cls(path.rstrip("/"), name)
        return cls(str(Path(path).expanduser().resolve()), name)

    @property
    def is_local(self) -> bool:
        return "://" not in self.address

    def files(self) -> tuple[Any, str]:
        """An fsspec file system, and the store's path in it."""
        if self.is_local:
            return fsspec.filesystem("file"), Path(self.address).as_posix()
        try:
            files, path = fsspec.url_to_fs(self.address, use_listings_cache=False)
        except (ImportError, ValueError) as error:
            raise InputError(f"{self.name}: {error}") from None
        return files, path

    def store(self, read_only: bool = False) -> Store:
        if self.is_local:
            return LocalStore(self.address, read_only=read_only)
        return FsspecStore.from_url(self.address, {"use_listings_cache": False}, read_only)

    def group(self, path: str = "") -> zarr.Group:
        """A group to write to, as it is now and not as its consolidated metadata last saw it."""
        return zarr.open_group(
            self.store(), path=path, mode="r+", zarr_format=3, use_consolidated=False
        )

    def entries(self, folder: str = "") -> list[str]:
        """The names in the store's folder, or in one below it; none if it does not exist."""
        files, root = self.files()
        try:
            paths = files.ls(f"{root}/{folder}".rstrip("/"), detail=False)
        except FileNotFoundError:
            return []
        return [path.rstrip("/").rpartition("/")[2] for path in paths]

    @contextmanager
    def reporting(self, action: str, advice: str = "") -> Iterator[None]:
        """Turn a failure of the disk or the object store into one line."""
        try:
            yield
        except Exception as error:
            # Clients of object stores raise classes of their own for credentials and connections.
            from_client = type(error).__module__.startswith(("botocore", "aiohttp", "gcsfs"))
            if not (isinstance(error, OSError) or from_client):
                raise
            cause = getattr(error, "strerror", None) or str(error) or type(error).__name__
            raise WindkeepError(f"cannot {action} {self.name}: {cause}{advice}") from error

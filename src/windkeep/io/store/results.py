"""The arrays of one group of a store, over its points and lifetimes."""

import itertools
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
import zarr
from numpy.typing import NDArray

from windkeep.io.store import arrays
from windkeep.io.store.chunks import Box, boxes, coarsened, count_files, spans
from windkeep.io.store.damage import DamagedFile, checked_array, is_whole
from windkeep.io.store.location import Location
from windkeep.io.store.rechunking import discard_staging, rechunk
from windkeep.io.store.schema import FINISHED_BY, LIFETIME, ResultSchema

INDEX_CHUNK = 2**20
# A store of the first release may have millions of files, which would take hours to merge.
MOST_FILES_MERGED = 200_000


class UnfinishedChunk(NamedTuple):
    """Lifetimes that are missing from one chunk, or from several that follow each other."""

    box: Box
    lifetimes: slice

    @property
    def points(self) -> int:
        return math.prod(int(span.stop - span.start) for span in self.box)

    @property
    def length(self) -> int:
        return int(self.lifetimes.stop - self.lifetimes.start)

    @property
    def entries(self) -> int:
        return self.points * self.length


def all_chunks(shape: Sequence[int], chunks: Sequence[int]) -> Iterator[UnfinishedChunk]:
    """Of an empty store. Both run over the points' dimensions and `lifetime`."""
    return (UnfinishedChunk(box[:-1], box[-1]) for box in boxes(shape, chunks))


def create_results(
    group: zarr.Group,
    schema: ResultSchema,
    sizes: Mapping[str, int],
    coords: Mapping[str, xr.Variable],
    chunks: Sequence[int],
) -> None:
    """Lay out the variables, with no lifetimes yet."""
    for name, coord in {**coords, **schema.label_coords()}.items():
        arrays.put(group, name, coord)
    arrays.create(group, LIFETIME, [LIFETIME], [0], [INDEX_CHUNK], np.int64)
    other_coords = {"coordinates": " ".join(name for name in coords if name not in sizes)}
    for name, label_dims in schema.label_dims.items():
        arrays.create(
            group,
            name,
            dims=[*sizes, LIFETIME, *label_dims],
            shape=[*sizes.values(), 0, *schema.shape(name)],
            chunks=[*chunks, *schema.shape(name)],
            dtype=np.float32,
            attrs=schema.attrs[name] | other_coords,
        )


def stored_variables(location: Location, group: zarr.Group) -> list[str]:
    """The names of a group's variables over `lifetime`."""
    names = [name for name in location.entries(group.path) if name not in (LIFETIME, "zarr.json")]
    files, root = location.files()
    paths = {name: "/".join(filter(None, [root, group.path, name])) for name in names}
    nodes = {name: group[name] for name in names if files.isfile(f"{paths[name]}/zarr.json")}
    return [name for name, node in nodes.items() if LIFETIME in arrays.dims(node)]


class ResultArrays:
    def __init__(self, location: Location, group: str, schema: ResultSchema) -> None:
        self._location, self._path = location, group
        self._threads = 1 if location.is_local else 16  # to hide an object store's latency
        self._group = location.group(group)
        self._open(schema.label_dims)

    def _open(self, names: Iterable[str]) -> None:
        self._arrays = {name: arrays.member(self._group, name) for name in names}
        self._finished = self._arrays[FINISHED_BY]

    @property
    def lifetimes(self) -> int:
        return self._finished.shape[-1]

    def extend(self, lifetimes: int) -> None:
        """Make room for `lifetimes`. This also completes an extension that was cut short."""
        axis = self._finished.ndim - 1
        index = arrays.member(self._group, LIFETIME)
        lifetimes = max(lifetimes, index.shape[0])
        known = self.lifetimes
        discard_staging(self._location, self._path)
        if all(array.shape[axis] == lifetimes for array in self._arrays.values()):
            return
        if lifetimes > known:
            self._keep_files_few(lifetimes)
        index.resize((lifetimes,))
        for span in spans(lifetimes, INDEX_CHUNK)[known // INDEX_CHUNK :]:
            index[span] = np.arange(span.start, span.stop)
        for name in sorted(self._arrays, key=lambda name: name == FINISHED_BY):
            shape = self._arrays[name].shape
            self._arrays[name].resize((*shape[:axis], lifetimes, *shape[axis + 1 :]))

    def _keep_files_few(self, lifetimes: int) -> None:
        shape, chunks = self._finished.shape, self._finished.chunks
        labels = [array.shape[len(shape) :] for array in self._arrays.values()]
        wanted = coarsened((*shape[:-1], lifetimes), chunks, labels)
        if wanted != chunks and count_files(shape, chunks, labels) <= MOST_FILES_MERGED:
            rechunk(self._location, self._path, list(self._arrays), wanted)
            self._open(list(self._arrays))

    def mend_index(self) -> None:
        """Number the lifetimes again wherever their file is damaged."""
        stored = checked_array(self._location, f"{self._path}/{LIFETIME}")
        for span in spans(stored.shape[0], INDEX_CHUNK):
            try:
                stored[span]
            except DamagedFile:
                files, root = self._location.files()
                path = f"{root}/{stored.path}/c/{span.start // INDEX_CHUNK}"
                if files.exists(path):  # or Zarr would try to merge a part of a chunk into it
                    files.rm_file(path)
                arrays.member(self._group, LIFETIME)[span] = np.arange(span.start, span.stop)

    def discard_damaged(self) -> None:
        """Mark as unfinished each chunk that a power cut or a broken-off copy has spoilt.

        No chunk is decoded to see, and from an object store none is fetched.
        """
        files, root = self._location.files()
        folder = "/".join(filter(None, [root, self._path]))

        def intact(name: str) -> set[str]:
            keys = set()
            for path, info in files.find(f"{folder}/{name}/c", detail=True).items():
                if info["size"] and (not self._location.is_local or is_whole(Path(path))):
                    keys.add("/".join(path.rpartition("/c/")[2].split("/")[: self._finished.ndim]))
                else:
                    files.rm_file(path)
            return keys

        finished, damaged = intact(FINISHED_BY), set()
        for name in self._arrays.keys() - {FINISHED_BY}:
            damaged |= finished - intact(name)
        for key in damaged:
            files.rm_file(f"{folder}/{FINISHED_BY}/c/{key}")

    def gaps(self, lifetimes: int, stored: int) -> list[UnfinishedChunk]:
        """What is missing of the first `lifetimes`, given that nothing lies beyond `stored`."""
        finished = checked_array(self._location, self._finished.path, sparse=True)

        def gap_in(box: Box, span: slice) -> UnfinishedChunk:
            done = _count_finished(finished[(*box, span)]) if span.start < stored else 0
            return UnfinishedChunk(box, slice(span.start + done, span.stop))

        chunks = all_chunks((*self._finished.shape[:-1], lifetimes), self._finished.chunks)
        found: list[UnfinishedChunk] = []
        with ThreadPoolExecutor(self._threads) as pool:
            while batch := list(itertools.islice(chunks, 256)):
                found += [gap for gap in pool.map(gap_in, *zip(*batch, strict=True)) if gap.entries]
        return found

    def write(self, gap: UnfinishedChunk, blocks: Mapping[str, NDArray[np.float32]]) -> None:
        """Store `blocks` [point, lifetime, label...]. The last write marks them as finished."""
        region: tuple[Any, ...] = (*gap.box, gap.lifetimes)
        box_shape = [span.stop - span.start for span in gap.box]

        def write_one(name: str) -> None:
            array = self._arrays[name]
            try:
                array[region] = blocks[name].reshape(*box_shape, *blocks[name].shape[1:])
            except RuntimeError:  # Zarr decodes a chunk to add to it; if it cannot, name the file
                checked_array(self._location, array.path, sparse=True)[region]
                raise

        others = [name for name in blocks if name != FINISHED_BY]
        with ThreadPoolExecutor(self._threads) as pool:
            list(pool.map(write_one, others))
        write_one(FINISHED_BY)


def _count_finished(values: Any) -> int:
    """The lifetimes of `values` [point..., lifetime] before the first that any point lacks."""
    missing = np.isnan(values).reshape(-1, values.shape[-1])
    first = np.flatnonzero(missing.any(axis=0))
    return int(first[0]) if len(first) else missing.shape[1]

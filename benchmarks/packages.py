"""Public data that packages carry, fetched by pip from your usual index."""

import hashlib
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


@contextmanager
def downloaded(file: str, sha256: str) -> Iterator[Path]:
    """A wheel or a source distribution, by its file's name. Nothing is installed or kept."""
    name, version = file.removesuffix(".tar.gz").split("-")[:2]
    kind = "--only-binary" if file.endswith(".whl") else "--no-binary"
    with tempfile.TemporaryDirectory() as scratch:
        download = ["download", "--quiet", "--no-deps", kind, name, "--dest", scratch]
        subprocess.run([sys.executable, "-m", "pip", *download, f"{name}=={version}"], check=True)
        archive = Path(scratch, file)
        if hashlib.sha256(archive.read_bytes()).hexdigest() != sha256:
            sys.exit(f"error: {file} is not the one that the figures were made from")
        yield archive

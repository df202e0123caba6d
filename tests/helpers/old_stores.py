"""Stores that release 82691c6 wrote. The archive is never rewritten.

It holds the stores under their default names in `results/`, the weather file of one of them, and
`index.json`: each store's command, and the digests that name the stores of further commands.
"""

import json
import tarfile
from pathlib import Path

ARCHIVE = Path(__file__).parent.parent / "compatibility" / "first-release.tar.xz"

with tarfile.open(ARCHIVE) as _archive:
    INDEX = json.load(_archive.extractfile("index.json"))


def unpack(name, folder):
    """One of the stores, where its command looks for it when run from `folder`."""
    store = f"results/{INDEX['stores'][name]['store']}"
    with tarfile.open(ARCHIVE) as archive:
        for member in archive:
            if member.isfile() and member.name.startswith((store, "site.csv")):
                (folder / member.name).parent.mkdir(parents=True, exist_ok=True)
                (folder / member.name).write_bytes(archive.extractfile(member).read())
    return folder / store


def command(name, *others, lifetimes=24):
    words = INDEX["stores"][name]["command"].replace("lifetimes=24", f"lifetimes={lifetimes}")
    return ["-q", *words.split(), *others]

"""The raw files that the study is pinned to, each by its SHA-256 in `taiwan_files.csv`."""

import csv
from pathlib import Path
from typing import NamedTuple

from volstudy.run.fingerprint import checksum

REGISTRY = Path(__file__).with_name("taiwan_files.csv")


class Pinned(NamedTuple):
    """A file's place in the data folder, its address (repository, commit and path) and its checksum."""

    path: str
    address: str
    sha256: str

    def is_in(self, folder: Path) -> bool:
        """Whether the folder holds this file, byte for byte."""
        return checksum(folder / self.path) == self.sha256


def pinned_files() -> list[Pinned]:
    """Return the files in the order of fetching.

    The index comes last. Both Taiwan markets need it, so a fetch that stops early is not mistaken for a whole one.
    """
    with REGISTRY.open(encoding="utf-8", newline="") as file:
        return [Pinned(**row) for row in csv.DictReader(file)]

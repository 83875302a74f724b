"""A table as its file has it: the recognised columns, still as text, and the line that each row came from."""

import dataclasses
import datetime as dt
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NoReturn

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from volstudy.errors import StudyError

Columns = dict[str, Any]
SKIP = "leave the row out"  # in a refusal, these words gain the option that does it


class NoRowsError(StudyError):
    """A file is well formed but has no data, as when an exchange is asked for a holiday."""


@dataclass(frozen=True)
class Cells:
    """One column: its distinct texts, and for each row the position of its text among them.

    A million option rows hold a few hundred dates and a few thousand prices, and only those are parsed.
    """

    name: str
    texts: pa.Array
    codes: np.ndarray

    def map(self, function: Callable[[str], Any], dtype: Any = bool) -> np.ndarray:
        """For each row, the function of its text."""
        return np.array([function(text) for text in self.texts.to_pylist()], dtype=dtype)[self.codes]

    def matching(self, pattern: str) -> np.ndarray:
        """For each distinct text, whether the pattern is found in it."""
        return pc.match_substring_regex(self.texts, pattern).to_numpy(zero_copy_only=False)

    def reworded(self, function: Callable[[str], str]) -> "Cells":
        """The same rows, with the function of each text in its place."""
        return replace(self, texts=pa.array(map(function, self.texts.to_pylist()), pa.string()))

    def keep(self, rows: np.ndarray | slice) -> "Cells":
        """These rows alone, without the texts that only other rows had."""
        codes = self.codes[rows]
        used = np.zeros(len(self.texts), dtype=bool)
        used[codes] = True
        if used.all():
            return replace(self, codes=codes)
        return Cells(self.name, self.texts.filter(used), (np.cumsum(used, dtype=np.int32) - 1)[codes])


@dataclass(frozen=True)
class Sheet:
    """The columns of one file, archive member or worksheet, by field.

    `misfits` marks rows with too few or too many cells, and `titles` counts the rows above the header. `day` is the
    date in the title of a chain that has no column of dates. `about` is the text above and in the header, and
    `remarks` collects what the user should know of how the sheet was read.
    """

    name: str
    cells: dict[str, Cells]
    lines: np.ndarray
    misfits: np.ndarray
    titles: int = 0
    separator: str = ""
    day: dt.date | None = None
    about: str = ""
    in_symbol: tuple[str, ...] = ()
    remarks: list[str] = dataclasses.field(default_factory=list)

    def keep(self, rows: np.ndarray) -> "Sheet":
        """The rows that a mask selects."""
        chosen: np.ndarray | slice = np.flatnonzero(rows)
        count = int(rows.sum())
        if rows[:count].all():
            chosen = slice(count)  # notes are mostly at the end, and a slice copies nothing
        cells = {field: column.keep(chosen) for field, column in self.cells.items()}
        return replace(self, cells=cells, lines=self.lines[chosen], misfits=self.misfits[chosen])

    def labels(self, field: str, label: Callable[[str], str | None], problem: str = "") -> pd.Categorical:
        """A text column as categories. `label` gives None for a text that is wrong; an absent column is all empty."""
        if field not in self.cells:
            return pd.Categorical.from_codes(np.zeros(len(self.lines), dtype=np.int8), [label("")])
        cells = self.cells[field]
        distinct = pd.Categorical([label(text) for text in cells.texts.to_pylist()])
        codes = distinct.codes[cells.codes]
        self.refuse(field, codes < 0, problem)
        return pd.Categorical.from_codes(codes, dtype=distinct.dtype, validate=False)

    def refuse(self, field: str, rows: np.ndarray, problem: str) -> None:
        """Stop at the first row that the mask selects, if there is one."""
        if rows.any():
            self.fail(field, int(rows.argmax()), problem)

    def fail(self, field: str, row: int, problem: str) -> NoReturn:
        """Raise `StudyError` with the file, line, column and text of a cell, followed by `problem`."""
        column = self.cells[field]
        text = column.texts[column.codes[row]].as_py()
        problem = problem.replace(SKIP, f'leave the row out with skip_lines = "{self.lines[row]}"')
        raise StudyError(f"{self.name}, line {self.lines[row]}, column {column.name!r}: {text[:60]!r} {problem}")

"""From a file to sheets, in whichever format its content shows."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from pathlib import Path
from typing import IO, Any

import numpy as np
import pyarrow as pa

from volstudy.data.reader import documents, files
from volstudy.data.reader.delimited import assemble, part, split_text
from volstudy.data.reader.header import HEADER_WITHIN, NoHeaderError, find_header
from volstudy.data.reader.read_options import ReadOptions
from volstudy.data.reader.sheet import Sheet
from volstudy.errors import StudyError


def sheets(kind: str, path: Path, options: ReadOptions) -> Iterator[Sheet]:
    """Every table in a file. The format is known by the content, not by the name."""
    for name, form, stream in files.members(path):
        with files.faults(name):
            if form in ("text", "parquet"):
                yield from (_text if form == "text" else _parquet)(kind, name, stream, options)
            else:
                tables = documents.r_tables if form == "r" else documents.workbook_tables
                yield from _titled(kind, name, tables(name, stream), options)


def _text(kind: str, name: str, stream: IO[bytes], options: ReadOptions) -> Iterator[Sheet]:
    blocks = files.blocks(name, stream, options.encoding)
    first = next(blocks, b"").removeprefix("\ufeff".encode())
    start = first[:2000].lstrip().lower()
    if not start:
        raise StudyError(f"{name}: the file is empty. Download or save it again.")
    if start.startswith(b"<") and re.search(rb"<(!doctype|html|head|body|script|table|\?xml)", start):
        raise StudyError(
            f"{name}: is a web page, not a table; servers answer so when a request fails. Download it again as CSV."
        )
    if re.match(rb'\{\s*["}]|\[\s*[\[{\]]', start):
        yield _json(kind, name, b"".join([first, *blocks]), options)
    else:
        yield split_text(kind, name, first, blocks, options)


def _from_rows(kind: str, name: str, values: Iterable[Sequence[Any]], options: ReadOptions) -> Sheet:
    rows = ([_as_text(cell) for cell in row] for row in values)
    top = list(islice(rows, HEADER_WITHIN + 3))
    header = find_header(kind, name, {"": top}, options)
    # A worksheet leaves out the empty cells at the end of a row.
    padded = (row + [""] * (len(header.names) - len(row)) for row in chain(top[header.line :], rows))
    numbered = enumerate(padded, header.line + 1)
    return assemble(name, [part(some, header) for some in iter(lambda: list(islice(numbered, 50_000)), [])], header)


def _as_text(cell: Any) -> str:
    return "" if cell is None else str(cell).removesuffix(".0") if isinstance(cell, float) else str(cell)


def _json(kind: str, name: str, text: bytes, options: ReadOptions) -> Sheet:
    refusals = []
    for rows in documents.json_tables(name, text):
        try:
            return _from_rows(kind, name, rows, options)
        except NoHeaderError as refusal:
            refusals.append(refusal)
    raise refusals[0]


def _titled(kind: str, name: str, tables: documents.Tables, options: ReadOptions) -> list[Sheet]:
    """Every table that has the needed columns. The others are counted and named."""
    found, refusals = [], []
    for title, values in tables:
        rows = list(values)
        try:
            found.append(_from_rows(kind, f"{name} [{title}]", rows, options))
        except NoHeaderError as refusal:
            refusals.append(refusal)
            remark = f"The sheet {title!r} was not used, since it lacks the columns of {kind}."
            found.append(Sheet(name, {}, np.empty(0, int), np.empty(0, bool), titles=len(rows), remarks=[remark]))
    if len(refusals) == len(found):
        raise refusals[0] if refusals else NoHeaderError(f"{name}: is empty. Download or save it again.")
    return found


def _parquet(kind: str, name: str, stream: IO[bytes], options: ReadOptions) -> Iterator[Sheet]:
    from pyarrow.parquet import ParquetFile

    try:
        file = ParquetFile(stream)
        if file.metadata.num_rows > files.MAX_PARQUET_ROWS:
            raise StudyError(f"{name}: is over the limit of {files.MAX_PARQUET_ROWS:,} rows. Split it by year.")
        stored = file.schema_arrow.names
        sample = [[*map(_as_text, row.values())] for row in next(file.iter_batches(2), pa.table({})).to_pylist()]
        header = find_header(kind, name, {"": [stored, *sample]}, options)
        parts, line = [], 1
        for batch in file.iter_batches(2**20, columns=[stored[at] for at in header.positions]):
            texts = {str(at): batch[stored[at]].cast(pa.string()).fill_null("") for at in header.positions}
            for column in texts.values():
                column.validate(full=True)
            columns = {at: column.dictionary_encode() for at, column in texts.items()}
            lines = np.arange(line, line + len(batch))
            parts.append(pa.table({**columns, "line": lines, "misfit": np.zeros(len(batch), dtype=bool)}))
            line += len(batch)
    except (pa.ArrowException, OSError, ValueError, OverflowError, KeyError) as error:
        raise StudyError(f"{name}: the Parquet file is cut off or damaged ({error}). Save it again.") from error
    yield assemble(name, parts, header)

"""From a file to sheets: delimited text, workbooks, Parquet and JSON, each known by its content."""

import json
import re
import warnings
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from pathlib import Path
from typing import IO, Any

import numpy as np
import pyarrow as pa

from volstudy.data.reader import files
from volstudy.data.reader.delimited import assemble, part, split_text
from volstudy.data.reader.header import HEADER_WITHIN, NoHeaderError, find_header
from volstudy.data.reader.read_options import ReadOptions
from volstudy.data.reader.sheet import NoRowsError, Sheet
from volstudy.errors import StudyError


def sheets(kind: str, path: Path, options: ReadOptions) -> Iterator[Sheet]:
    """Every table in a file. The format is known by the content, not by the name."""
    for name, form, stream in files.members(path):
        with files.faults(name):
            yield from {"text": _text, "xlsx": _workbook, "parquet": _parquet}[form](kind, name, stream, options)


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
        yield _from_rows(kind, name, _json_rows(name, b"".join([first, *blocks])), options)
    else:
        yield split_text(kind, name, first, blocks, options)


def _from_rows(kind: str, name: str, values: Iterable[Sequence[Any]], options: ReadOptions) -> Sheet:
    rows = (["" if cell is None else str(cell) for cell in row] for row in values)
    top = list(islice(rows, HEADER_WITHIN + 3))
    header = find_header(kind, name, {"": top}, options)
    # A worksheet leaves out the empty cells at the end of a row.
    padded = (row + [""] * (len(header.names) - len(row)) for row in chain(top[header.line :], rows))
    numbered = enumerate(padded, header.line + 1)
    return assemble(name, [part(some, header) for some in iter(lambda: list(islice(numbered, 50_000)), [])], header)


def _json_rows(name: str, text: bytes) -> list[list[Any]]:
    """TWSE's reply (`fields` and `data`), or a list of records."""
    try:
        reply = json.loads(text)
        json.dumps(reply, ensure_ascii=False).encode()  # half of a surrogate pair is valid JSON but not text
    except (ValueError, RecursionError) as error:
        raise StudyError(f"{name}: the JSON is cut off or damaged ({error}). Download it again.") from error
    rows = reply.get("data") if isinstance(reply, dict) else reply
    if isinstance(rows, list) and rows and (rows is reply or str(reply.get("stat", "OK")).strip().upper() == "OK"):
        if all(isinstance(row, dict) for row in rows):
            names = list(dict.fromkeys(key for row in rows for key in row))
            return [names, *([row.get(key) for key in names] for row in rows)]
        rows = [reply.get("fields"), *rows] if isinstance(reply, dict) else rows
        if all(isinstance(row, list) for row in rows):
            return rows
    said = f" (the server said {str(reply['stat'])[:80]!r})" if isinstance(reply, dict) and "stat" in reply else ""
    raise NoRowsError(f"{name}: holds no rows{said}. Download it again, for dates on which the market was open.")


def _workbook(kind: str, name: str, stream: IO[bytes], options: ReadOptions) -> Iterator[Sheet]:
    import openpyxl  # slow to import, and seldom needed

    found, refusals = [], []
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles, which are not read
            for page in openpyxl.load_workbook(stream, read_only=True, data_only=True).worksheets:
                page.reset_dimensions()  # some writers state a wrong size, and rows past it would be lost
                try:
                    found.append(_from_rows(kind, f"{name} [{page.title}]", page.values, options))
                except NoHeaderError as refusal:
                    refusals.append(refusal)
                    rows = sum(1 for _ in page.values)
                    found.append(Sheet(name, {}, np.empty(0, dtype=int), np.empty(0, dtype=bool), titles=rows))
    except StudyError:
        raise
    except Exception as error:  # openpyxl lets through whatever its XML and zip layers raise
        raise StudyError(f"{name}: the workbook is damaged ({error!r}). Save it again, or as CSV.") from error
    if refusals and len(refusals) == len(found):
        raise refusals[0]
    yield from found


def _parquet(kind: str, name: str, stream: IO[bytes], options: ReadOptions) -> Iterator[Sheet]:
    from pyarrow.parquet import ParquetFile

    try:
        file = ParquetFile(stream)
        if file.metadata.num_rows > files.MAX_PARQUET_ROWS:
            raise StudyError(f"{name}: is over the limit of {files.MAX_PARQUET_ROWS:,} rows. Split it by year.")
        stored = file.schema_arrow.names
        header = find_header(kind, name, {"": [stored]}, options)
        parts, line = [], 1
        for batch in file.iter_batches(2**20, columns=[stored[at] for at in header.positions]):
            texts = {str(at): batch[stored[at]].cast(pa.string()).fill_null("") for at in header.positions}
            for column in texts.values():
                column.validate(full=True)
            columns = {at: column.dictionary_encode() for at, column in texts.items()}
            lines = np.arange(line, line + len(batch))
            parts.append(pa.table({**columns, "line": lines, "misfit": np.zeros(len(batch), dtype=bool)}))
            line += len(batch)
    except (pa.ArrowException, OSError, UnicodeError, KeyError) as error:
        raise StudyError(f"{name}: the Parquet file is cut off or damaged ({error}). Save it again.") from error
    yield assemble(name, parts, header)

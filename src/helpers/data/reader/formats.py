"""From a file to sheets: find the header, and split delimited text, workbooks, Parquet and JSON into columns."""

import csv
import io
import json
import re
import warnings
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from pathlib import Path
from typing import IO, Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from helpers.data.reader import files
from helpers.data.reader.header import HEADER_WITHIN, Header, NoHeaderError, find_header
from helpers.data.reader.read_options import ReadOptions
from helpers.data.reader.sheet import Cells, Sheet
from helpers.errors import StudyError

SEPARATORS = ",\t;| "
_TEXT = pa.dictionary(pa.int32(), pa.string())
_PADDING = " \t\r\n\xa0\u3000\u200b\ufeff\x00\x1a'\"="

Row = tuple[int, Sequence[str]]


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
        return
    top = [line.decode()[:20_000] for line in islice(io.BytesIO(first), HEADER_WITHIN + 3)]
    header = find_header(kind, name, {sep: [_split(line, sep) for line in top] for sep in SEPARATORS}, options)
    source = io.BytesIO(first)
    for _ in range(header.line):
        source.readline()
    parts, line = [], header.line + 1
    for block in chain([source.read()], blocks):
        if header.separator == " ":
            block = re.sub(rb"(?m)^ +| +(?= |\r?$)", b"", block)
        if block:
            count = block.count(b"\n") + (not block.endswith(b"\n"))
            parts.append(_block(name, block, np.arange(line, line + count), header))
            line += count
    yield _assemble(name, parts, header)


def _split(line: str, separator: str) -> list[str]:
    try:
        return next(csv.reader([line.strip("\r\n ")], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        return []


def _block(name: str, block: bytes, lines: np.ndarray, header: Header) -> pa.Table:
    """Arrow splits a block's rows of the usual width, and the csv module the others."""
    sample = [_split(line.decode(), header.separator) for line in islice(io.BytesIO(block), 25)]
    width = max((len(row) for row in sample if header.fits(row)), key=[*map(len, sample)].count, default=0)
    odd: dict[int, str] = {}

    def set_aside(row: Any) -> str:
        odd[row.number - 1] = row.text
        return "skip"

    # TAIFEX ends its rows, but not its header, with a comma. Cells past the header are read to see that they are empty.
    names, spare = [str(at) for at in header.positions], [str(at) for at in range(len(header.names), width)]
    if width and f'{header.separator} "'.encode() not in block[:20_000]:
        try:
            table = pyarrow.csv.read_csv(
                pa.BufferReader(block),
                pyarrow.csv.ReadOptions(
                    column_names=[str(at) for at in range(width)], use_threads=False, block_size=len(block) + 1
                ),
                pyarrow.csv.ParseOptions(
                    delimiter=header.separator, ignore_empty_lines=False, invalid_row_handler=set_aside
                ),
                pyarrow.csv.ConvertOptions(
                    include_columns=names + spare, column_types=dict.fromkeys(names + spare, _TEXT), check_utf8=False
                ),
            )
        except pa.ArrowInvalid:
            table = None
        # Fewer rows than lines means a line break inside quotes, which would put the line numbers out.
        if table is not None and len(table) + len(odd) == len(lines):
            misfits = np.zeros(len(table), dtype=bool)
            for cells in (_cells("", table[at]) for at in spare):
                misfits |= cells.matching(".")[cells.codes]
            table = table.select(names).append_column("line", [np.delete(lines, list(odd))])
            others = [(int(lines[at]), _split(text, header.separator)) for at, text in odd.items()]
            return pa.concat_tables([table.append_column("misfit", [misfits]), _part(others, header)])
    return _part(_csv_rows(name, block, int(lines[0]), header.separator), header)


def _csv_rows(name: str, block: bytes, first: int, separator: str) -> Iterator[Row]:
    text = re.sub(f'" +(?=[{separator}\r\n])', '"', block.decode()) if separator != " " else block.decode()
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True, strict=True)
    line = first
    try:
        for row in reader:
            yield line, row
            line = first + reader.line_num
    except csv.Error as error:
        raise StudyError(f"{name}, line {line}: cannot be split into cells ({error}). Check its quotes.") from error


def _part(rows: Iterable[Row], header: Header) -> pa.Table:
    listed = list(rows)
    columns = {
        str(at): pa.array([row[at] if at < len(row) else "" for _, row in listed], pa.string()).dictionary_encode()
        for at in header.positions
    }
    lines = pa.array([line for line, _ in listed], pa.int64())
    return pa.table({**columns, "line": lines, "misfit": pa.array([not header.fits(r) for _, r in listed], pa.bool_())})


def _cells(name: str, column: pa.ChunkedArray) -> Cells:
    whole = column.combine_chunks()
    return Cells(name, pc.utf8_trim(whole.dictionary, _PADDING), whole.indices.to_numpy())


def _assemble(name: str, parts: list[pa.Table], header: Header) -> Sheet:
    table = pa.concat_tables([_part([], header), *parts])
    if (np.diff(table["line"].to_numpy()) < 0).any():
        table = table.unify_dictionaries().sort_by("line")
    cells = {field: _cells(header.names[at], table[str(at)]) for field, at in header.fields.items()}
    return Sheet(name, cells, table["line"].to_numpy(), table["misfit"].to_numpy(), header.line - 1, header.separator)


def _from_rows(kind: str, name: str, values: Iterable[Sequence[Any]], options: ReadOptions) -> Sheet:
    rows = (["" if cell is None else str(cell) for cell in row] for row in values)
    top = list(islice(rows, HEADER_WITHIN + 3))
    header = find_header(kind, name, {"": top}, options)
    # A worksheet leaves out the empty cells at the end of a row.
    padded = (row + [""] * (len(header.names) - len(row)) for row in chain(top[header.line :], rows))
    numbered = enumerate(padded, header.line + 1)
    return _assemble(name, [_part(part, header) for part in iter(lambda: list(islice(numbered, 50_000)), [])], header)


def _json_rows(name: str, text: bytes) -> list[list[Any]]:
    """TWSE's reply (`fields` and `data`), or a list of records."""
    try:
        reply = json.loads(text)
        json.dumps(reply, ensure_ascii=False).encode()  # half of a surrogate pair is valid JSON but not text
    except (ValueError, RecursionError) as error:
        raise StudyError(f"{name}: the JSON is cut off or damaged ({error}). Download it again.") from error
    rows = reply.get("data") if isinstance(reply, dict) else reply
    if isinstance(rows, list) and rows:
        if all(isinstance(row, dict) for row in rows):
            names = list(dict.fromkeys(key for row in rows for key in row))
            return [names, *([row.get(key) for key in names] for row in rows)]
        rows = [reply.get("fields"), *rows] if isinstance(reply, dict) else rows
        if all(isinstance(row, list) for row in rows):
            return rows
    said = f" (the server said {str(reply['stat'])[:80]!r})" if isinstance(reply, dict) and "stat" in reply else ""
    raise StudyError(f"{name}: holds no rows{said}. Download it again, for dates on which the market was open.")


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
    import pyarrow.parquet

    try:
        file = pyarrow.parquet.ParquetFile(stream)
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
    yield _assemble(name, parts, header)

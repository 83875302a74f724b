"""Split delimited text into columns, keeping the line that each row came from."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import chain, islice
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from volstudy.data.reader.header import HEADER_WITHIN, Header, find_header
from volstudy.data.reader.read_options import ReadOptions
from volstudy.data.reader.sheet import Cells, Sheet
from volstudy.data.reader.symbols import parse_symbol
from volstudy.errors import StudyError

SEPARATORS = ",\t;| "
_TEXT = pa.dictionary(pa.int32(), pa.string())
_PADDING = " \t\r\n\xa0\u3000\u200b\ufeff\x00\x1a'\"="

Row = tuple[int, Sequence[str]]


def split_text(kind: str, name: str, first: bytes, blocks: Iterator[bytes], options: ReadOptions) -> Sheet:
    """The table in a text, given as its `first` block of lines and the other `blocks`."""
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
            if _is_cut_off(block, header):
                raise StudyError(
                    f"{name}, line {line - 1}: the file is cut off inside this row. Download it again, or, if the row "
                    "is whole, close its quotes and end it with a line break."
                )
    return assemble(name, parts, header)


def _is_cut_off(block: bytes, header: Header) -> bool:
    """Whether the text stops short in a row of data. It may stop inside a number, which would still read as one."""
    if block.endswith(b"\n"):
        return False
    *_, before, last = (line.decode() for line in (b"", *block.rsplit(b"\n", 2)[-2:]))
    cells = _split(last, header.separator)
    is_short = len(cells) < min(len(_split(before, header.separator)), header.named)
    return header.fits(cells) and (is_short or last.count('"') % 2 == 1)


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
    names, spare = (
        [str(at) for at in header.positions],
        [str(at) for at in range(header.named, width) if width > len(header.names)],
    )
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
            return pa.concat_tables([table.append_column("misfit", [misfits]), part(others, header)])
    return part(_csv_rows(name, block, int(lines[0]), header.separator), header)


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


def part(rows: Iterable[Row], header: Header) -> pa.Table:
    """Rows that are already split, as a table of text with their `line` and whether each is a `misfit`."""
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


def assemble(name: str, parts: list[pa.Table], header: Header) -> Sheet:
    """Join the parts of a table, in the order of their lines."""
    table = pa.concat_tables([part([], header), *parts])
    if (np.diff(table["line"].to_numpy()) < 0).any():
        table = table.unify_dictionaries().sort_by("line")
    cells = {field: _cells(header.names[at], table[str(at)]) for field, at in header.fields.items()}
    for field in header.in_symbol:
        cells[field] = cells[field].reworded(partial(_symbol_part, field))
    unused = [repr(text[:30]) for at, text in enumerate(header.names) if text and at not in header.positions]
    return Sheet(
        name,
        cells,
        table["line"].to_numpy(),
        table["misfit"].to_numpy(),
        titles=header.line - header.has_names,
        separator=header.separator,
        day=header.day,
        about=" ".join([header.title, *header.names]),
        in_symbol=header.in_symbol,
        remarks=[f"Columns not used: {', '.join(unused[:12])}{' and more' * (len(unused) > 12)}."] * bool(unused),
    )


def _symbol_part(field: str, text: str) -> str:
    return parse_symbol(text).get(field, text)

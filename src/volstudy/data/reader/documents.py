"""Files that can hold several tables, each opened by its own library: workbooks, R's data files and JSON."""

import io
import json
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import chain
from typing import IO, Any

import numpy as np
import pandas as pd

from volstudy.data.reader import files
from volstudy.data.reader.sheet import NoRowsError
from volstudy.errors import StudyError

Tables = Iterator[tuple[str, Iterable[Sequence[Any]]]]


def workbook_tables(name: str, stream: IO[bytes]) -> Tables:
    """The title and the rows of each worksheet."""
    from python_calamine import CalamineWorkbook

    stream.seek(0)
    content = stream.read()
    if content.startswith(b"PK") and (cells := _widest_sheet(content)) > files.MAX_CELLS:
        raise StudyError(
            f"{name}: a sheet spans {cells:,} cells, over the limit of {files.MAX_CELLS:,}. Clear any stray cell "
            "far from the table, or save it as CSV."
        )
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        for title in book.sheet_names:
            if (page := book.get_sheet_by_name(title)).start:
                yield title, map(([""] * page.start[1]).__add__, page.iter_rows())
    except (GeneratorExit, KeyboardInterrupt):
        raise
    except BaseException as error:  # a panic in calamine's Rust is no Exception
        raise StudyError(f"{name}: the workbook is damaged or locked ({error}). Save it as CSV.") from error


def _widest_sheet(content: bytes) -> int:
    """calamine holds a sheet as a full grid, so one far cell would exhaust the memory."""
    most = 0
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        for part in archive.namelist():
            columns, rows, tail = {b""}, 0, b""
            with archive.open(part) as xml:
                for block in iter(partial(xml.read, files.BLOCK_BYTES), b""):
                    # A cell that closes itself has only a style.
                    places = re.findall(rb"""\sr\s*=\s*["']([A-Za-z]*)(\d{1,12})["'][^<>]*(?<!/)>""", tail + block)
                    columns |= {letters for letters, _ in places}
                    rows, tail = max([rows, *(int(row) for letters, row in places if letters)]), block[-500:]
            width = max(sum((c - 64) * 26**n for n, c in enumerate(word.upper()[:8][::-1])) for word in columns)
            most = max(most, rows * width)
    return most


def r_tables(name: str, stream: IO[bytes]) -> Tables:
    """The name and the rows of each data frame in an .rda or .rds file."""
    from rdata import conversion, parser

    def bounded(expand: Any, state: Any) -> Any:
        if state.value[0] > files.MAX_CELLS:
            raise StudyError(f"{name}: unpacks to a column over the limit of {files.MAX_CELLS:,} rows. Split it.")
        return expand(state)

    content, expanders = stream.read(), dict(parser.DEFAULT_ALTREP_MAP)
    expanders |= {kind: partial(bounded, expanders[kind]) for kind in (b"compact_intseq", b"compact_realseq")}
    classes: Any = {**conversion.DEFAULT_CLASS_MAP, "Date": partial(_r_times, "D"), "POSIXct": partial(_r_times, "s")}
    try:
        with warnings.catch_warnings(action="ignore"):  # about classes such as tibble, which are read as data frames
            extension = ".rda" if content.startswith(b"RD") else ".rds"
            parsed = parser.parse_data(content, altrep_constructor_dict=expanders, extension=extension)
            held = conversion.convert(parsed, classes)
    except (StudyError, MemoryError):
        raise
    except Exception as error:  # rdata lets through whatever its layers raise
        raise StudyError(f"{name}: the R file is cut off or damaged ({error!r}). Save it again.") from error
    items = held.items() if isinstance(held, dict) else [("data", held)]
    frames = {str(title): frame for title, frame in items if isinstance(frame, pd.DataFrame)}
    if not frames:
        raise StudyError(f"{name}: holds no data frame. In R, convert it with as.data.frame() and save it again.")
    for title, frame in frames.items():
        frame = frame if pd.api.types.is_integer_dtype(frame.index) else frame.reset_index()
        yield title, chain([list(frame)], frame.astype(object).where(frame.notna(), None).to_numpy())


def _r_times(unit: str, values: Any, attributes: Any) -> np.ndarray:
    times = pd.to_datetime(np.ma.filled(np.ma.asarray(values, float), np.nan), unit=unit)
    if unit == "s":
        times = times.tz_localize("UTC").tz_convert(str(attributes.get("tzone", [""])[0]) or "UTC")
    return np.array(["" if time is pd.NaT else str(time).removesuffix(" 00:00:00") for time in times])


def json_tables(name: str, text: bytes) -> list[list[list[Any]]]:
    """The rows of whatever in a JSON text has the shape of a table, the longest first."""
    try:
        is_lines = re.match(rb"\s*\{.*\}\s*\n\s*\{", text)
        reply = [json.loads(line) for line in text.splitlines() if line.strip()] if is_lines else json.loads(text)
        json.dumps(reply, ensure_ascii=False).encode()  # half of a surrogate pair is valid JSON but not text
        said = str(reply.get("stat", "OK")).strip()[:80] if isinstance(reply, dict) else "OK"
        tables = sorted(_shapes(reply), key=len, reverse=True)
    except (ValueError, RecursionError) as error:
        raise StudyError(f"{name}: the JSON is cut off or damaged ({error}). Download it again.") from error
    if said.upper() != "OK" or not tables:
        why = f" (the server said {said!r})" * (said.upper() != "OK")
        raise NoRowsError(f"{name}: holds no rows{why}. Download it again, for dates on which the market was open.")
    return tables


def _shapes(node: Any, names: Any = None) -> Iterator[list[list[Any]]]:
    """Records, rows under a list of `names`, records keyed by date, and columns, at any depth."""
    parts = list(node.values()) if isinstance(node, dict) else node if isinstance(node, list) else []
    inner = [part for part in parts if isinstance(part, dict | list)]
    if parts and all(isinstance(part, dict) for part in parts):
        keys = list(dict.fromkeys(key for part in parts for key in part))
        rows = [keys, *([part.get(key) for key in keys] for part in parts)]
        if isinstance(node, dict):
            rows = [[key, *row] for key, row in zip(["", *node], rows, strict=True)]
            yield [list(column) for column in zip(*rows, strict=True)]
        yield rows
    elif isinstance(node, list) and parts and all(isinstance(part, list) for part in parts):
        yield [names, *parts] if isinstance(names, list) else parts
    if isinstance(node, dict):
        columns = dict(_columns(node))
        longest = max(map(len, columns.values()), default=0)
        if len(columns := {key: column for key, column in columns.items() if len(column) == longest}) > 1:
            yield [list(columns), *map(list, zip(*columns.values(), strict=True))]
        names = node.get("fields") or node.get("columns") or node.get("column_names")
    for part in inner if len(inner) < 20 else ():
        yield from _shapes(part, names)


def _columns(node: dict[str, Any]) -> Iterator[tuple[str, list[Any]]]:
    for key, value in node.items():
        value = value[0] if isinstance(value, list) and len(value) == 1 and isinstance(value[0], dict) else value
        if isinstance(value, dict):
            yield from _columns(value)
        elif isinstance(value, list) and value and not isinstance(value[0], dict | list):
            yield key, value

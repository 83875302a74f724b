"""Read market files into canonical tables, counting every row that is left out. See docs/file-formats.md."""

import os
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from volstudy.data.reader.daily import daily_bars, daily_quotes
from volstudy.data.reader.formats import sheets
from volstudy.data.reader.merging import LAYOUTS, merge
from volstudy.data.reader.read_options import ReadOptions
from volstudy.data.reader.rows import chosen_rows, data_rows, sided_rows
from volstudy.data.reader.sheet import Columns, NoRowsError
from volstudy.data.reader.tables import convert
from volstudy.errors import StudyError

KINDS = tuple(LAYOUTS)


@dataclass(frozen=True)
class Reading:
    """A canonical `table`, and `counts`: "rows read", then the rows dropped for each reason that dropped any.

    The rows read less the rows dropped are the table's length. A row with both a call and a put counts as two.
    """

    table: pd.DataFrame
    counts: dict[str, int]


def read(
    kind: str, paths: str | os.PathLike[str] | Iterable[str | os.PathLike[str]], options: ReadOptions | None = None
) -> Reading:
    """Read one or several files of "prices", "options", "futures", "bars", "rates" or "vix" into one sorted table.

    Rates and volatilities come out as annual decimals, and a price of zero as NaN. Weekly contracts, spreads and
    night sessions are kept. What is wrong or ambiguous raises `StudyError` with the file, line, column and remedy.
    """
    if kind not in KINDS:
        raise StudyError(f"Unknown kind of file {kind!r}. Use one of: {', '.join(KINDS)}.")
    options = options or ReadOptions()
    files = [Path(paths)] if isinstance(paths, str | os.PathLike) else [Path(path) for path in paths]
    if not files:
        raise StudyError(f"No {kind} file was given. Name at least one.")
    total, pieces = 0, []
    dropped: Counter[str] = Counter()
    products: set[str] = set()
    for sheet in (sheet for path in files for sheet in sheets(kind, path, options)):
        total += sheet.titles + len(sheet.lines)
        dropped["notes"] += sheet.titles
        if len(sheet.lines):
            sheet = sided_rows(chosen_rows(data_rows(sheet, dropped), options, dropped, products), dropped)
        if len(sheet.lines):
            columns = convert(kind, sheet, options)
            total += len(columns["line"]) - len(sheet.lines)
            if "time" in columns and kind in ("options", "futures"):
                columns = daily_quotes(LAYOUTS[kind][0], columns, dropped)
            pieces.append((sheet.name, _with_values(kind, columns, dropped)))

    pieces = [piece for piece in pieces if len(piece[1]["line"])]
    if not pieces:
        raise _nothing_left(kind, files, dropped, products)
    if kind == "prices" and (intraday := [piece for piece in pieces if "time" in piece[1]]):
        daily = daily_bars(intraday[0][0], merge("bars", intraday, dropped), dropped)
        pieces = [*(piece for piece in pieces if "time" not in piece[1]), (intraday[0][0], daily)]
    table = merge(kind, pieces, dropped)
    return Reading(table, {"rows read": total, **+dropped})


def empty_table(kind: str) -> pd.DataFrame:
    """The canonical table of a kind, with no rows."""
    keys, values = LAYOUTS[kind]
    types = dict.fromkeys(("date", "expiry", "time"), "datetime64[us]") | dict.fromkeys((*values, "strike"), "float64")
    return pd.DataFrame({name: pd.Series(dtype=types.get(name, "str")) for name in (*keys, *values)})


def _with_values(kind: str, columns: Columns, dropped: Counter[str]) -> Columns:
    """A series has no use for a holiday's empty row. A contract without a trade is still a listed contract."""
    if kind in ("options", "futures"):
        return columns
    is_empty = np.isnan(columns["close" if "close" in columns else LAYOUTS[kind][1][0]])
    dropped["no value"] += int(is_empty.sum())
    return {name: column[~is_empty] for name, column in columns.items()} if is_empty.any() else columns


def _nothing_left(kind: str, files: list[Path], dropped: Counter[str], products: set[str]) -> StudyError:
    names = f"{files[0]}" + (f" and {len(files) - 1} more" if len(files) > 1 else "")
    reasons = ", ".join(f"{reason}: {count:,}" for reason, count in (+dropped).items()) or "there is only a header"
    fault = f"{names}: no rows of {kind} ({reasons})."
    if dropped["other products"]:
        return StudyError(f"{fault} Set product to one of {sorted(products)[:30]}.")
    return NoRowsError(
        f"{fault} Check the file and the reading options; an exchange sends a header alone for holidays."
    )

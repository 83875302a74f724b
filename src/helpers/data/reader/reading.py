"""Read market files into canonical tables, counting every row that is left out. See docs/file-formats.md."""

import os
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from pandas.api.types import union_categoricals

from helpers.data.reader.columns import BAR, QUOTES
from helpers.data.reader.formats import sheets
from helpers.data.reader.read_options import ReadOptions
from helpers.data.reader.rows import chosen_rows, data_rows
from helpers.data.reader.tables import Columns, convert
from helpers.errors import StudyError

# For each kind, the columns that identify a row (and sort the table), and the columns of values.
_CONTRACT = ("date", "product", "contract", "expiry", "session")
_LAYOUTS = {
    "prices": (("date",), (*BAR, "volume")),
    "options": ((*_CONTRACT, "strike", "right"), (*QUOTES, "underlying")),
    "futures": (_CONTRACT, QUOTES),
    "bars": (("time", "product", "contract", "session"), (*BAR, "volume")),
    "rates": (("date",), ("rate",)),
    "vix": (("date",), ("vix",)),
}
KINDS = tuple(_LAYOUTS)

Piece = tuple[str, Columns]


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
            sheet = chosen_rows(data_rows(sheet, dropped), options, dropped, products)
        if len(sheet.lines):
            columns = convert(kind, sheet, options)
            total += len(columns["line"]) - len(sheet.lines)
            pieces.append((sheet.name, _with_values(kind, columns, dropped)))

    pieces = [piece for piece in pieces if len(piece[1]["line"])]
    if not pieces:
        raise StudyError(_nothing_left(kind, files, dropped, products))
    if kind == "prices" and (intraday := [piece for piece in pieces if "time" in piece[1]]):
        daily = _daily_bars(intraday[0][0], _merge("bars", intraday, dropped), dropped)
        pieces = [*(piece for piece in pieces if "time" not in piece[1]), (intraday[0][0], daily)]
    table = _merge(kind, pieces, dropped)
    return Reading(table, {"rows read": total, **+dropped})


def empty_table(kind: str) -> pd.DataFrame:
    """The canonical table of a kind, with no rows."""
    keys, values = _LAYOUTS[kind]
    types = dict.fromkeys(("date", "expiry", "time"), "datetime64[us]") | dict.fromkeys((*values, "strike"), "float64")
    return pd.DataFrame({name: pd.Series(dtype=types.get(name, "str")) for name in (*keys, *values)})


def _with_values(kind: str, columns: Columns, dropped: Counter[str]) -> Columns:
    """A series has no use for a holiday's empty row. A contract without a trade is still a listed contract."""
    if kind in ("options", "futures"):
        return columns
    is_empty = np.isnan(columns["close" if "close" in columns else _LAYOUTS[kind][1][0]])
    dropped["no value"] += int(is_empty.sum())
    return {name: column[~is_empty] for name, column in columns.items()} if is_empty.any() else columns


def _nothing_left(kind: str, files: list[Path], dropped: Counter[str], products: set[str]) -> str:
    names = f"{files[0]}" + (f" and {len(files) - 1} more" if len(files) > 1 else "")
    reasons = ", ".join(f"{reason}: {count:,}" for reason, count in (+dropped).items()) or "there is only a header"
    remedy = "Check the file and the reading options; an exchange sends a header alone for dates without trading."
    if dropped["other products"]:
        remedy = f"Set product to one of {sorted(products)[:30]}."
    return f"{names}: no rows of {kind} ({reasons}). {remedy}"


def _merge(kind: str, pieces: list[Piece], dropped: Counter[str]) -> pd.DataFrame:
    """Join the pieces and sort them. A row given twice is kept once; two versions of one row are an error."""
    keys, values = _LAYOUTS[kind]
    if kind == "bars":
        pieces = [(name, _number_ticks(columns)) for name, columns in pieces]
        keys = (*keys, "tick")
    ends = np.cumsum([len(columns["line"]) for _, columns in pieces])
    table = {name: _join([columns.pop(name) for _, columns in pieces]) for name in (*keys, *values, "line")}
    rank = _rank([table[key] for key in keys])
    order = np.argsort(rank, kind="stable")
    if kind == "bars" and (no_open := np.isnan(table["open"])).any():
        # A vendor's placeholder, which has no open, can carry the time of a real bar. The real one stays.
        placeholder = no_open & np.isin(rank, rank[~no_open])
        dropped["placeholder at the time of a real bar"] += int(placeholder.sum())
        order = order[~placeholder[order]]
    repeats = np.flatnonzero(np.diff(rank[order]) == 0)
    first, second = order[repeats], order[repeats + 1]
    for name in values:
        one, other = table[name][first], table[name][second]
        differs = (one != other) & ~(np.isnan(one) & np.isnan(other))
        if differs.any():
            at = differs.argmax()
            a, b = (
                f"{pieces[ends.searchsorted(row, 'right')][0]}, line {table['line'][row]}"
                for row in (first[at], second[at])
            )
            day = str(table[keys[0]][first[at]])[: 19 if kind == "bars" else 10]
            raise StudyError(
                f"{a} and {b}: conflicting duplicates for {day}; column {name} is {one[at]:.10g} in one and "
                f"{other[at]:.10g} in the other. Remove one, or, if they are different instruments, choose one with "
                'product = "CODE" or where = { COLUMN = "VALUE" }.'
            )
    dropped["exact duplicates"] += len(repeats)
    order = np.delete(order, repeats + 1)
    return pd.DataFrame({name: table.pop(name)[order] for name in (*_LAYOUTS[kind][0], *values)}, copy=False)


def _join(parts: list) -> np.ndarray | pd.Categorical:
    if isinstance(parts[0], pd.Categorical):
        return union_categoricals(parts, sort_categories=True)
    return np.concatenate(parts) if len(parts) > 1 else parts[0]


def _rank(columns: list) -> np.ndarray:
    """One integer a row that sorts as the columns do, one after another. One sort is then enough."""
    rank, size = np.zeros(len(columns[0]), dtype=np.int64), 1
    for column in columns:
        if isinstance(column, pd.Categorical):
            codes, distinct = column.codes, column.categories
        else:
            codes, distinct = pd.factorize(column.view(np.int64) if column.dtype.kind == "M" else column, sort=True)
        if size * len(distinct) >= 2**63:
            rank, size = pd.factorize(rank, sort=True)[0], len(rank)
        rank *= len(distinct)
        rank += codes
        size *= len(distinct)
    return rank


def _number_ticks(columns: Columns) -> Columns:
    """Number the trades within each time stamp. Equal ticks in a file then differ, while overlapping files match."""
    if "is_tick" not in columns:
        return columns | {"tick": np.zeros(len(columns["line"]), dtype=np.int64)}
    rank = _rank([columns[key] for key in ("product", "contract", "time")])
    steps = np.diff(columns["time"].view(np.int64))
    is_newest_first = bool((steps < 0).sum() > (steps > 0).sum())
    ticks = pd.Series(rank).groupby(rank, sort=False).cumcount(ascending=not is_newest_first)
    return columns | {"tick": ticks.to_numpy()}


def _daily_bars(name: str, bars: pd.DataFrame, dropped: Counter[str]) -> Columns:
    """Each day's day session as one bar, from that day's most traded contract."""
    if bars["product"].nunique() > 1:
        raise StudyError(f"{name}: holds several products. Set product to one of {sorted(set(bars['product']))[:30]}.")
    chosen = bars[(bars["session"] == "day") & ~bars["contract"].str.contains("/")]
    if chosen.empty:
        raise StudyError(f"{name}: no bar lies in the day session. Check hours, timezone and exchange_timezone.")
    groups = chosen.groupby([chosen["time"].dt.normalize().rename("date"), "contract"], observed=True)
    daily = groups.agg({"open": "first", "high": "max", "low": "min", "close": "last"})
    daily = daily.assign(volume=groups["volume"].sum(min_count=1), bars=groups.size()).reset_index()
    daily = daily.sort_values(["volume", "bars"], ascending=False, kind="stable").drop_duplicates("date")
    dropped["night, spread or less traded contract"] += len(bars) - int(daily["bars"].sum())
    dropped["merged into daily bars"] += int(daily["bars"].sum()) - len(daily)
    return {column: daily[column].to_numpy() for column in ("date", *BAR, "volume")} | {
        "line": np.ones(len(daily), int)
    }

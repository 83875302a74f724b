"""Fewer rows from many: bars from ticks, and daily rows from both."""

from collections import Counter

import pandas as pd

from volstudy.data.reader.columns import BAR
from volstudy.data.reader.intraday import trading_days
from volstudy.data.reader.sheet import Columns
from volstudy.errors import StudyError


def tick_bars(ticks: Columns, dropped: Counter[str]) -> Columns:
    """One row for each contract and `bar`."""
    trades = _in_time_order(pd.DataFrame(ticks), ["product", "contract"])
    groups = trades.groupby(["product", "contract", "session", "bar"], observed=True)
    bars = groups.agg({"open": "first", "high": "max", "low": "min", "close": "last", "line": "first"})
    dropped["merged into bars"] += len(trades) - len(bars)
    return _columns(bars.assign(volume=groups["volume"].sum(min_count=1)).reset_index().rename(columns={"bar": "time"}))


def daily_bars(
    name: str, bars: pd.DataFrame, dropped: Counter[str], hours: str | None = None, are_ends: bool = False
) -> Columns:
    """Each day's day session as one bar, from that day's most traded contract."""
    if bars["product"].nunique() > 1:
        raise StudyError(f"{name}: holds several products. Set product to one of {sorted(set(bars['product']))[:30]}.")
    chosen = bars[(bars["session"] == "day") & ~bars["contract"].str.contains("/")]
    if chosen.empty:
        raise StudyError(f"{name}: no bar lies in the day session. Check hours, timezone and exchange_timezone.")
    days = trading_days(chosen["time"], hours, are_ends)
    groups = chosen.groupby([days, "contract"], observed=True)
    daily = groups.agg({"open": "first", "high": "max", "low": "min", "close": "last"})
    daily = daily.assign(volume=groups["volume"].sum(min_count=1), bars=groups.size(), line=1).reset_index()
    daily = daily.sort_values(["volume", "bars"], ascending=False, kind="stable").drop_duplicates("date")
    dropped["night, spread or less traded contract"] += len(bars) - int(daily["bars"].sum())
    dropped["merged into daily bars"] += int(daily["bars"].sum()) - len(daily)
    return {column: daily[column].to_numpy() for column in ("date", *BAR, "volume", "line")}


def daily_quotes(keys: tuple[str, ...], ticks: Columns, dropped: Counter[str]) -> Columns:
    """One row for each contract and day, from its trades in the day session.

    The exchange books night trades to the next trading day, which a tick does not name, so they are left out.
    """
    trades = pd.DataFrame(ticks)
    trades = _in_time_order(trades[trades["session"] == "day"], list(keys))
    groups = trades.groupby(list(keys), dropna=False)
    daily = groups.first().assign(volume=groups["volume"].sum(min_count=1))
    daily[list(BAR)] = groups["close"].agg(["first", "max", "min", "last"]).to_numpy()
    dropped["night trades"] += len(ticks["line"]) - len(trades)
    dropped["merged into daily rows"] += len(trades) - len(daily)
    return _columns(daily.drop(columns="time").reset_index())


def _in_time_order(trades: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    is_newest_first = trades.groupby(keys, dropna=False)["time"].diff().sum() < pd.Timedelta(0)
    return trades[:: -1 if is_newest_first else 1].sort_values("time", kind="stable")


def _columns(table: pd.DataFrame) -> Columns:
    return {name: column.array if column.dtype == "category" else column.to_numpy() for name, column in table.items()}

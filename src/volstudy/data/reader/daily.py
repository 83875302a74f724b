"""Daily rows from intraday bars and ticks."""

from collections import Counter

import pandas as pd

from volstudy.data.reader.columns import BAR
from volstudy.data.reader.sheet import Columns
from volstudy.errors import StudyError


def daily_bars(name: str, bars: pd.DataFrame, dropped: Counter[str]) -> Columns:
    """Each day's day session as one bar, from that day's most traded contract."""
    if bars["product"].nunique() > 1:
        raise StudyError(f"{name}: holds several products. Set product to one of {sorted(set(bars['product']))[:30]}.")
    chosen = bars[(bars["session"] == "day") & ~bars["contract"].str.contains("/")]
    if chosen.empty:
        raise StudyError(f"{name}: no bar lies in the day session. Check hours, timezone and exchange_timezone.")
    groups = chosen.groupby([chosen["time"].dt.normalize().rename("date"), "contract"], observed=True)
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
    trades = trades[trades["session"] == "day"]
    is_newest_first = trades.groupby(list(keys), dropna=False)["time"].diff().sum() < pd.Timedelta(0)
    trades = trades[:: -1 if is_newest_first else 1].sort_values("time", kind="stable")
    groups = trades.groupby(list(keys), dropna=False)
    daily = groups.first().assign(volume=groups["volume"].sum(min_count=1))
    daily[list(BAR)] = groups["close"].agg(["first", "max", "min", "last"]).to_numpy()
    dropped["night trades"] += len(ticks["line"]) - len(trades)
    dropped["merged into daily rows"] += len(trades) - len(daily)
    table = daily.drop(columns="time").reset_index()
    return {name: column.array if column.dtype == "category" else column.to_numpy() for name, column in table.items()}

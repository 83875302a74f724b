"""Put bars and ticks on the exchange's clock, and tell the day session from the night."""

import numpy as np
import pandas as pd

from volstudy.data.reader import dates
from volstudy.data.reader.columns import BAR, plain
from volstudy.data.reader.read_options import ReadOptions
from volstudy.data.reader.sheet import Columns, Sheet

TAIFEX_HOURS = "08:45-13:45"
_TICK_PRICES = ("price", "tradeprice", "last", "lastprice", "成交價格", "成交價")
_BOTH_SIDES = ("bs", "bors")  # TAIFEX's tick volumes, "(B+S)" and "(B or S)", count the buyer and the seller


def is_ticks(sheet: Sheet) -> bool:
    """Whether each row is one trade: it has a price, and nothing that sums up a bar or a day."""
    summaries = sheet.cells.keys() & {*BAR[:3], "settlement", "open_interest"}
    return not summaries and "close" in sheet.cells and plain(sheet.cells["close"].name) in _TICK_PRICES


def moments(day: np.ndarray, stamps: dates.Stamps) -> np.ndarray:
    """Each row's date and time of day, as written."""
    if stamps.seconds is None:
        return day
    return day + (np.nan_to_num(stamps.seconds) * 1e6).round().astype("timedelta64[us]")


def with_times(sheet: Sheet, options: ReadOptions, table: Columns, day: np.ndarray, stamps: dates.Stamps) -> Columns:
    """Add each tick's `time`, or the time at which each bar ends, and mark the rows outside the day session."""
    time, hours = exchange_clock(sheet, options, moments(day, stamps), stamps.offsets), options.hours
    if is_ticks(sheet):
        table = table | dict.fromkeys(BAR, table["close"]) | {"is_tick": np.ones(len(time), dtype=bool)}
        if "volume" in sheet.cells and plain(sheet.cells["volume"].name).endswith(_BOTH_SIDES):
            table["volume"] = table["volume"] / 2
            hours = hours or TAIFEX_HOURS
    elif options.stamp == "last-minute":
        time = time + np.timedelta64(1, "m")
    elif options.stamp == "start":
        steps = pd.Series(np.diff(np.unique(time)))
        if steps.empty:
            sheet.fail("date", 0, "is the only bar, so its length is unknown. Give more bars, or leave stamp out.")
        time = time + steps.mode()[0].to_timedelta64()
    if hours and "session" not in sheet.cells:
        opens, closes = (pd.Timedelta(f"{text}:00").to_timedelta64() for text in hours.split("-"))
        of_day = time - time.astype("datetime64[D]")
        # A tick at the opening time is the day's first trade, but a bar that ends then lies before the session.
        is_early = of_day < opens if "is_tick" in table else of_day <= opens
        is_night = is_early | (of_day >= closes + np.timedelta64(1, "m"))
        table = table | {"session": pd.Categorical.from_codes(is_night.astype(np.int8), ["day", "night"])}
    return table | {"time": time}


def exchange_clock(sheet: Sheet, options: ReadOptions, time: np.ndarray, offsets: np.ndarray | None) -> np.ndarray:
    """Times on the exchange's clock. Without `exchange_timezone` they stay as written."""
    if options.exchange_timezone is None:
        return time
    offsets = np.full(len(time), np.nan) if offsets is None else offsets
    has_offset = ~np.isnan(offsets)
    utc = time - np.nan_to_num(offsets).astype("timedelta64[s]")
    if options.timezone:
        placed = pd.DatetimeIndex(time).tz_localize(options.timezone, ambiguous="NaT", nonexistent="NaT")
        problem = f"falls in a change of the clocks in {options.timezone}. Check timezone, or give the times in UTC."
        sheet.refuse("date", placed.isna() & ~has_offset, problem)
        utc = np.where(has_offset, utc, placed.tz_convert(None).to_numpy())
    local = pd.DatetimeIndex(utc, tz="UTC").tz_convert(options.exchange_timezone).tz_localize(None).to_numpy()
    return local if options.timezone else np.where(has_offset, local, time)

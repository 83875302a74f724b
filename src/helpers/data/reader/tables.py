"""From a sheet's text to the canonical table of its kind."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from helpers.data.reader import dates
from helpers.data.reader.amounts import as_decimal, decimal_mark, numbers
from helpers.data.reader.columns import BAR, DISTANCES, QUOTES, SIDES, TICK_PRICES, WIDE, plain
from helpers.data.reader.read_options import ReadOptions
from helpers.data.reader.rows import product_code
from helpers.data.reader.sheet import Sheet

TAIFEX_HOURS = "08:45-13:45"
_NUMERIC = {
    *QUOTES,
    *WIDE,
    *DISTANCES,
    "strike",
    "days",
    "rate",
    "vix",
    "underlying",
    "underlying_bid",
    "underlying_ask",
}
_RIGHTS = {word: side for side, words in SIDES.items() for word in words} | {
    "ce": "call",
    "pe": "put",
    "買": "call",
    "賣": "put",
}
_SESSIONS = {
    **dict.fromkeys(["", "day", "regular", "position", "rth", "一般", "日盤", "一般交易時段"], "day"),
    **dict.fromkeys(["night", "afterhours", "aftermarket", "eth", "盤後", "夜盤", "盤後交易時段"], "night"),
}

Columns = dict[str, Any]


def convert(kind: str, sheet: Sheet, options: ReadOptions) -> Columns:
    """One sheet's canonical columns, with each row's `line`. Prices come out as bars if the sheet is intraday."""
    if kind != "options" and "strike" in sheet.cells:
        cells = sheet.cells["strike"]
        sheet.refuse(
            "strike",
            cells.matching("[1-9]")[cells.codes],
            f"is a strike, so these are not {kind}. Read the file as options.",
        )
    fields = [field for field in sheet.cells if field in _NUMERIC]
    mark = options.decimal or decimal_mark(sheet, fields)
    values = {field: numbers(sheet, field, mark, zero_is_missing=_is_price(field)) for field in fields}
    stamps = {field: dates.split_stamps(sheet.cells[field]) for field in ("date", "expiry") if field in sheet.cells}
    contract = _labels(sheet, "contract", _contract_code)
    if "date" in stamps and "expiry" in stamps and "contract" not in sheet.cells:
        months = _labels(sheet, "expiry", _contract_code)
        if dates.is_month(months.categories[0][:6]) and not months.categories[0][6:7].isdigit():
            contract = months  # a column called "expiry" that holds contract months
            del stamps["expiry"]
    order = options.date_order or dates.date_order(sheet, {field: stamp.days for field, stamp in stamps.items()})
    when = {field: dates.days(sheet, field, stamp.days, order) for field, stamp in stamps.items()}
    if kind in ("rates", "vix"):
        (field,) = fields
        return {"date": when["date"], field: as_decimal(sheet, field, values[field], options.unit), "line": sheet.lines}

    session = _labels(
        sheet, "session", lambda text: _SESSIONS.get(plain(text)), "is not a session. Write day or night."
    )
    table = {
        "product": _labels(sheet, "product", product_code),
        "contract": contract,
        "session": session,
        "line": sheet.lines,
    }
    if kind in ("prices", "bars"):
        return _bars(kind, sheet, options, table, values, when["date"], stamps["date"])
    expiry = when.get("expiry", np.full(len(sheet.lines), "NaT", dtype="datetime64[us]"))
    unnamed = np.isnat(expiry) & np.asarray(contract == "")
    sheet.refuse(
        "expiry" if "expiry" in when else "contract", unnamed, "names no expiry. Fill it in or remove the row."
    )
    if "date" not in when:
        sheet.refuse("days", ~(np.abs(values["days"]) < 36_500), "is not a number of days to expiry. Correct it.")
        when["date"] = expiry - values["days"].astype("timedelta64[D]")
    table |= {"date": when["date"], "expiry": expiry}
    return _options(sheet, options, table, values) if kind == "options" else table | _pick(sheet, values, QUOTES)


def _is_price(field: str) -> bool:
    return not field.endswith(("volume", "open_interest")) and field not in ("rate", "days", *DISTANCES)


def _pick(sheet: Sheet, values: Columns, fields: tuple[str, ...], prefix: str = "") -> Columns:
    missing = np.broadcast_to(np.nan, len(sheet.lines))
    return {field: values.get(prefix + field, missing) for field in fields}


def _contract_code(text: str) -> str:
    """The code without padding. A month written 2017/05 or 201705.0 becomes 201705, as a slash marks a spread."""
    month = re.fullmatch(r"(\d{4})[-/.年](\d\d?)月?|(\d{4})(\d\d)\.0+", text)
    return f"{month[1] or month[3]}{int(month[2] or month[4]):02}" if month else "".join(text.upper().split())


def _labels(sheet: Sheet, field: str, label: Callable[[str], str | None], problem: str = "") -> pd.Categorical:
    """A text column as categories. `label` gives None for a text that is wrong; an absent column is all empty."""
    if field not in sheet.cells:
        return pd.Categorical.from_codes(np.zeros(len(sheet.lines), dtype=np.int8), [label("")])
    cells = sheet.cells[field]
    distinct = pd.Categorical([label(text) for text in cells.texts.to_pylist()])
    codes = distinct.codes[cells.codes]
    sheet.refuse(field, codes < 0, problem)
    return pd.Categorical.from_codes(codes, dtype=distinct.dtype, validate=False)


def _options(sheet: Sheet, options: ReadOptions, table: Columns, values: Columns) -> Columns:
    strike, scale = values["strike"], options.strike_scale
    sheet.refuse("strike", ~(strike > 0), "is not a strike. Give a positive number or remove the row.")
    for field in values.keys() - {"days"}:
        sheet.refuse(field, values[field] < 0, "is negative. Correct or empty the cell.")
    if scale is None:
        # OptionMetrics multiplies strikes by 1000, which makes even eighths of a dollar multiples of 125.
        names = [plain(sheet.cells[field].name) for field in ("strike", "right") if field in sheet.cells]
        scale = 1000 if names == ["strikeprice", "cpflag"] and not (strike % 125).any() else 1
    table |= {"strike": strike / scale, **_pick(sheet, values, ("underlying",))}
    if "underlying" not in values and {"underlying_bid", "underlying_ask"} <= values.keys():
        table["underlying"] = (values["underlying_bid"] + values["underlying_ask"]) / 2
    if "right" in sheet.cells:
        problem = (
            "is neither a call nor a put. Write C or P, or name the column that says so: columns = { right = ... }."
        )
        right = _labels(sheet, "right", lambda text: _RIGHTS.get(plain(text)), problem)
        return table | {"right": right} | _pick(sheet, values, QUOTES)
    rows = np.arange(len(strike))
    calls, puts = (_pick(sheet, values, QUOTES, f"{side}_") for side in SIDES)
    return {
        **{name: column[np.tile(rows, 2)] for name, column in table.items()},
        **{quote: np.concatenate([calls[quote], puts[quote]]) for quote in QUOTES},
        "right": pd.Categorical.from_codes(np.repeat([0, 1], len(rows)), list(SIDES)),
    }


def _bars(
    kind: str,
    sheet: Sheet,
    options: ReadOptions,
    table: Columns,
    values: Columns,
    day: np.ndarray,
    stamps: dates.Stamps,
) -> Columns:
    if DISTANCES[0] in values:
        for field, distance, sign in zip(BAR[:3], DISTANCES, (-1, 1, -1), strict=True):
            price = values["close"] + sign * values[distance]
            values.setdefault(field, np.where(price == 0, np.nan, price))
    table |= _pick(sheet, values, (*BAR, "volume"))
    stamps = dates.clock(sheet) if "time" in sheet.cells else stamps
    seconds = np.zeros(len(day)) if stamps.seconds is None else np.nan_to_num(stamps.seconds)
    time = day + (seconds * 1e6).round().astype("timedelta64[us]")
    if kind == "prices" and (not seconds.any() or len(pd.unique(time)) == len(pd.unique(day))):
        sheet.refuse("close", table["close"] < 0, "is a negative price. Correct or empty the cell.")
        if seconds.any():  # midnight in Taipei, written in UTC, is on the day before
            day = _exchange_clock(sheet, options, time, stamps.offsets).astype("datetime64[D]").astype(day.dtype)
        return {"date": day, **{name: table[name] for name in (*BAR, "volume", "line")}}
    if not seconds.any():
        sheet.fail(
            "date", 0, 'has no time of day. Read daily data as prices, or name the column: columns = { time = "NAME" }.'
        )

    time, hours = _exchange_clock(sheet, options, time, stamps.offsets), options.hours
    if not values.keys() & BAR[:3] and plain(sheet.cells["close"].name) in TICK_PRICES:
        table |= dict.fromkeys(BAR, values["close"]) | {"is_tick": np.ones(len(time), dtype=bool)}
        if "volume" in values and plain(sheet.cells["volume"].name).endswith("bs"):
            table["volume"] = values["volume"] / 2  # TAIFEX counts the buyer and the seller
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
        table["session"] = pd.Categorical.from_codes(is_night.astype(np.int8), ["day", "night"])
    return table | {"time": time}


def _exchange_clock(sheet: Sheet, options: ReadOptions, time: np.ndarray, offsets: np.ndarray | None) -> np.ndarray:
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

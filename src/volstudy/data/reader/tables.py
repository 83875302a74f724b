"""From a sheet's text to the canonical table of its kind."""

import re

import numpy as np
import pandas as pd

from volstudy.data.reader import dates, intraday
from volstudy.data.reader.amounts import as_decimal, decimal_mark, numbers
from volstudy.data.reader.columns import BAR, DISTANCES, QUOTES, SIDES, UNDERLYING, WIDE, plain
from volstudy.data.reader.read_options import ReadOptions
from volstudy.data.reader.rows import RIGHTS, printable, product_code, root_code
from volstudy.data.reader.sheet import Columns, Sheet

_NUMERIC = {*QUOTES, *WIDE, *DISTANCES, *UNDERLYING, "strike", "days", "rate", "vix"}
_SESSIONS = {
    **dict.fromkeys(["", "day", "regular", "position", "rth", "一般", "日盤", "一般交易時段"], "day"),
    **dict.fromkeys(["night", "afterhours", "aftermarket", "eth", "盤後", "夜盤", "盤後交易時段"], "night"),
}


def convert(kind: str, sheet: Sheet, options: ReadOptions) -> Columns:
    """One sheet's canonical columns, with each row's `line`. Prices come out as bars if the sheet is intraday."""
    if kind != "options" and (strikes := sheet.cells.get("strike")):
        problem = f"is a strike, so these are not {kind}. Read the file as options."
        sheet.refuse("strike", strikes.matching("[1-9]")[strikes.codes], problem)
    fields = [field for field in sheet.cells if field in _NUMERIC]
    mark = options.decimal or decimal_mark(sheet, fields)
    values = {field: numbers(sheet, field, mark, zero_is_missing=_is_price(field)) for field in fields}
    stamps = {field: dates.split_stamps(sheet.cells[field]) for field in ("date", "expiry") if field in sheet.cells}
    contract = sheet.labels("contract", _contract_code)
    if "date" in stamps and "expiry" in stamps and "contract" not in sheet.cells:
        months = sheet.labels("expiry", _contract_code)
        if dates.is_month(months.categories[0][:6]) and not months.categories[0][6:7].isdigit():
            contract = months  # a column called "expiry" that holds contract months
            del stamps["expiry"]
    order = options.date_order or dates.date_order(sheet, {field: stamp.days for field, stamp in stamps.items()})
    when: Columns = {field: dates.days(sheet, field, stamp.days, order) for field, stamp in stamps.items()}
    if kind in ("rates", "vix"):
        (field,) = fields
        return {"date": when["date"], field: as_decimal(sheet, field, values[field], options.unit), "line": sheet.lines}

    session = sheet.labels("session", lambda text: _SESSIONS.get(plain(text)), "is not a session. Write day or night.")
    table = {
        "product": sheet.labels("product", product_code),
        "contract": contract,
        "session": session,
        "line": sheet.lines,
    }
    if kind in ("prices", "bars"):
        clock = dates.clock(sheet) if "time" in sheet.cells else stamps["date"]
        return _bars(kind, sheet, options, table | when, values, clock)
    table |= _contract_dates(sheet, table, when, values)
    table = _options(sheet, options, table, values) if kind == "options" else table | _pick(sheet, values, QUOTES)
    if "time" in sheet.cells and intraday.is_ticks(sheet) and not values.keys() & {"bid", "ask", *WIDE}:
        return intraday.with_times(sheet, options, table, table["date"], dates.clock(sheet))
    return table


def _contract_dates(sheet: Sheet, table: Columns, when: Columns, values: Columns) -> Columns:
    """Each row's date, and its expiry, which may be missing where a contract month stands for it."""
    expiry = when.get("expiry", np.full(len(sheet.lines), "NaT", dtype="datetime64[us]"))
    unnamed = np.isnat(expiry) & np.asarray(table["contract"] == "")
    sheet.refuse(
        "expiry" if "expiry" in when else "contract", unnamed, "names no expiry. Fill it in or remove the row."
    )
    if "date" in when:
        date = when["date"]
    elif sheet.day:
        date = np.full(len(expiry), sheet.day, dtype=expiry.dtype)
    else:
        is_unknown = ~(np.abs(values["days"]) < 36_500) | np.isnat(expiry)
        sheet.refuse("days", is_unknown, "and the expiry give no date. Correct them, or add a column of dates.")
        date = expiry - values["days"].astype("timedelta64[D]")
    # An index can have two options of one strike and expiry (SPX and SPXW), which only their roots tell apart.
    roots = (
        {"contract": sheet.labels("root", root_code)} if "root" in sheet.cells and "contract" not in sheet.cells else {}
    )
    return {"date": date, "expiry": expiry} | ({} if np.isnat(expiry).any() else roots)


def _is_price(field: str) -> bool:
    return not field.endswith(("volume", "open_interest")) and field not in ("rate", "days", *DISTANCES)


def _contract_code(text: str) -> str:
    """The code without padding. A month written 2017/05 or 201705.0 becomes 201705, as a slash marks a spread."""
    text = printable(text)
    month = re.fullmatch(r"(\d{4})[-/.年](\d\d?)月?|(\d{4})(\d\d)\.0+", text)
    return f"{month[1] or month[3]}{int(month[2] or month[4]):02}" if month else "".join(text.upper().split())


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
        problem = 'is neither a call nor a put. Write C or P, or name the column: columns = { right = "NAME" }.'
        right = sheet.labels("right", lambda text: RIGHTS.get(plain(text)), problem)
        return table | {"right": right} | _pick(sheet, values, QUOTES)
    rows = np.arange(len(strike))
    calls, puts = (_pick(sheet, values, QUOTES, f"{side}_") for side in SIDES)
    return {
        **{name: column[np.tile(rows, 2)] for name, column in table.items()},
        **{quote: np.concatenate([calls[quote], puts[quote]]) for quote in QUOTES},
        "right": pd.Categorical.from_codes(np.repeat([0, 1], len(rows)), list(SIDES)),
    }


def _bars(
    kind: str, sheet: Sheet, options: ReadOptions, table: Columns, values: Columns, stamps: dates.Stamps
) -> Columns:
    if DISTANCES[0] in values:
        for field, distance, sign in zip(BAR[:3], DISTANCES, (-1, 1, -1), strict=True):
            price = values["close"] + sign * values[distance]
            values.setdefault(field, np.where(price == 0, np.nan, price))
    table |= _pick(sheet, values, (*BAR, "volume"))
    day = table.pop("date")
    time = intraday.moments(day, stamps)
    has_times = bool((time != day).any())
    if kind == "prices" and (not has_times or len(pd.unique(time)) == len(pd.unique(day))):
        sheet.refuse("close", table["close"] < 0, "is a negative price. Correct or empty the cell.")
        if has_times:  # midnight in Taipei, written in UTC, is on the day before
            day = (
                intraday.exchange_clock(sheet, options, time, stamps.offsets).astype("datetime64[D]").astype(day.dtype)
            )
        return {"date": day, **{name: table[name] for name in (*BAR, "volume", "line")}}
    if not has_times:
        problem = 'has no time of day. Read daily data as prices, or name the column: columns = { time = "NAME" }.'
        sheet.fail("date", 0, problem)
    return intraday.with_times(sheet, options, table, day, stamps)


def _pick(sheet: Sheet, values: Columns, fields: tuple[str, ...], prefix: str = "") -> Columns:
    missing = np.broadcast_to(np.nan, len(sheet.lines))
    return {field: values.get(prefix + field, missing) for field in fields}

"""Dates and times as people write them, Republic of China years included. Day against month is never guessed."""

import datetime as dt
import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from volstudy.data.reader.read_options import CHOICES
from volstudy.data.reader.sheet import Cells, Sheet

ORDERS = CHOICES["date_order"]
ROC_EPOCH = 1911
SPREADSHEET_EPOCH = dt.date(1899, 12, 30)
_MONTHS = "january february march april may june july august september october november december".split()  # noqa: SIM905
_WEEKDAY = re.compile(r"\b(mon|tue|wed|thu|fri|sat|sun)[a-z]*\b|\(?(星期|週)[一二三四五六日]\)?|\([一二三四五六日]\)")
_STAMP = (
    r"(?is)^(?:(?P<day>.*?)(?:[\s,]+|T|:))??(?P<before>上午|下午)?\s*(?P<hour>\d{1,2}):(?P<minute>\d\d)"
    r"(?::(?P<second>\d\d(?:[.,]\d+)?))?\s*(?P<after>[ap]m)?\s*"
    r"(?P<zone>(?:UTC|GMT)?[-+]\d\d?(?::?\d\d)?|[a-z]+/[\w/+-]+|Z|UTC|[a-z]{1,3}T)?$"
)
_OFFSETS = {"Z": 0, "UTC": 0, "GMT": 0, "EST": -5, "EDT": -4, "CDT": -5, "PST": -8, "PDT": -7, "CET": 1, "CEST": 2}
_TYPED = r"^\d{4}-\d\d-\d\d$"  # how a workbook's date cell reaches us


@dataclass(frozen=True)
class Stamps:
    """A column split into `days` (text) and, by row, the `seconds` after midnight and the UTC `offsets` (or NaN).

    `zones` has each row's zone as written, for those such as US/Eastern whose offset depends on the date.
    """

    days: Cells
    seconds: np.ndarray | None = None
    offsets: np.ndarray | None = None
    zones: Cells | None = None


def split_stamps(cells: Cells) -> Stamps:
    """Take the time of day off each text. Ticks have millions of distinct stamps, but few distinct days."""
    texts = _spelled_out(cells)
    if not pc.any(pc.match_substring(texts, ":")).as_py():
        return Stamps(cells)
    parts = pc.extract_regex(texts, _STAMP)

    def column(name: str) -> Cells:
        coded = pc.struct_field(parts, name).fill_null("").dictionary_encode()
        return Cells(name, coded.dictionary, coded.indices.to_numpy())

    def part(name: str, function: Callable[[str], float] = _amount) -> np.ndarray:
        return column(name).map(function, float)

    hour, minute, second = part("hour"), part("minute"), np.nan_to_num(part("second"))
    half = np.fmax(part("before", _half_day), part("after", _half_day))
    hour = np.where(np.isnan(half) | (hour > 12), hour, hour % 12 + half)
    seconds = hour * 3600 + minute * 60 + second
    is_time = (seconds <= 86_400) & (minute < 60) & (second < 60)
    days, zones = pc.if_else(is_time, pc.struct_field(parts, "day"), texts).dictionary_encode(), column("zone")
    return Stamps(
        Cells(cells.name, days.dictionary, days.indices.to_numpy()[cells.codes]),
        np.where(is_time, seconds, np.nan)[cells.codes],
        zones.map(_offset, float)[cells.codes],
        Cells("zone", zones.texts, zones.codes[cells.codes]),
    )


def is_stamp(text: str) -> bool:
    """Whether a text is a date, with or without a time."""
    return bool(readings(split_stamps(Cells("", pa.array([text]), np.zeros(1, int))).days.texts[0].as_py()))


def _spelled_out(cells: Cells) -> pa.Array:
    """The texts, with Unix times (seconds to nanoseconds) and spreadsheets' fractions of days written as stamps."""
    texts = cells.texts
    if (is_epoch := cells.matching(r"^(1\d\d{8}((\d{3}){0,3}|\.\d+)|[3-9]\d{8}(\d{3})?)$")).any():
        count = pc.if_else(is_epoch, texts, "0").cast(pa.float64()).to_numpy()
        micro = count * np.select([count > 1e17, count > 1e14, count > 1e11], [1e-3, 1, 1e3], 1e6)
        moments = pa.array(micro.round().astype(np.int64), pa.timestamp("us", "UTC"))
        texts = pc.if_else(is_epoch, moments.cast(pa.string()), texts)
    if (is_serial := cells.matching(r"^[1-6]\d{4}[.,]\d+$")).any():
        serial = pc.replace_substring(pc.if_else(is_serial, texts, "0"), ",", ".").cast(pa.float64()).to_numpy()
        moments = pa.array(np.datetime64(SPREADSHEET_EPOCH) + (serial * 86_400).round().astype("timedelta64[s]"))
        texts = pc.if_else(is_serial, moments.cast(pa.string()), texts)
    return texts


def _amount(text: str) -> float:
    return float(text.replace(",", ".") or "nan")


def _half_day(text: str) -> float:
    return {"am": 0, "上午": 0, "pm": 12, "下午": 12}.get(text.lower(), np.nan)


def _offset(text: str) -> float:
    if found := re.fullmatch(r"(?i)(?:UTC|GMT)?([-+])(\d\d?):?(\d\d)?", text):
        return (int(found[2]) * 3600 + int(found[3] or 0) * 60) * (-1 if found[1] == "-" else 1)
    return 3600 * _OFFSETS.get(text.upper(), np.nan)


@lru_cache(maxsize=2**16)
def readings(text: str) -> dict[str, dt.date]:
    """The date that a text means under each order in which it is valid. A month alone means its first day."""
    if len(text) > 60:
        return {}
    text = _WEEKDAY.sub("", unicodedata.normalize("NFKC", text).lower()).strip(" ,*")
    text = re.sub(r"(?<=^\d{8})\.0+$|(?<=\d)(st|nd|rd|th)\b|^(中華)?民國|^西元", "", text)
    words = re.findall(r"[0-9]+|[^-0-9\s/.,_年月日]+", re.sub(r"(?<=\d)m(?=\d)", "/", text))
    named = [at for at, word in enumerate(words) if not (word.isascii() and word.isdigit())]
    if named:
        month = [
            n for n, name in enumerate(_MONTHS, 1) if len(words[named[0]]) > 2 and name.startswith(words[named[0]])
        ]
        del words[named[0]]
        if len(named) > 1 or not month or not 0 < len(words) < 3:
            return {}
        if len(words) == 1 and len(words[0]) == 4:
            words = ["1", *words]
        day, year = (words[::-1] if len(words[0]) == 4 else words) if len(words) == 2 else ("0", "0")
        return _valid(dict.fromkeys(ORDERS, (_year(year), month[0], int(day))))
    if len(words) == 1:
        digits = words[0]
        if len(digits) == 5 and 10_000 <= int(digits) < 70_000:  # a spreadsheet's day number
            return dict.fromkeys(ORDERS, SPREADSHEET_EPOCH + dt.timedelta(int(digits)))
        if len(digits) == 6 and digits[:2] in ("19", "20") and is_month(digits):
            words = [digits[:4], digits[4:]]
        elif len(digits) in (6, 7, 8):
            words = [digits[:-4], digits[-4:-2], digits[-2:]]
    if len(words) == 2 and len(words[0]) > 1 and len(words[1]) < 3 and int(words[0]) > 31:
        words.append("1")
    if len(words) != 3:
        return {}
    a, b, c = map(int, words)
    if len(words[0]) > 2:
        return _valid(dict.fromkeys(ORDERS, (a + ROC_EPOCH if a < 200 else a, b, c)))
    found = {"dmy": (_year(words[2]), b, a), "mdy": (_year(words[2]), a, b)}
    if len(words[2]) < 3:
        found |= {"ymd": (_year(words[0]), b, c)} | ({"roc": (a + ROC_EPOCH, b, c)} if a > 38 else {})
    return _valid(found)


def is_month(text: str) -> bool:
    """Whether a text is a year and month such as 200407."""
    return bool(re.fullmatch(r"(19|20)\d\d(0[1-9]|1[0-2])", text))


def _year(digits: str) -> int:
    return int(digits) + (1900 if int(digits) > 68 else 2000) if len(digits) == 2 else int(digits)


def _valid(candidates: dict[str, tuple[int, int, int]]) -> dict[str, dt.date]:
    valid = {}
    for order, (year, month, day) in candidates.items():
        try:
            if 1800 <= year < 2200:
                valid[order] = dt.date(year, month, day)
        except (ValueError, OverflowError):
            continue
    return valid


def date_order(sheet: Sheet, columns: dict[str, Cells]) -> str:
    """The one order in which all the dates in these columns are valid."""
    every = [readings(text) for cells in columns.values() for text in cells.texts.to_pylist()]
    valid = {order: sum(order in found for found in every) for order in ORDERS}
    orders = [order for order in ORDERS if valid[order] == max(valid.values())]
    if "roc" in orders and not all(cells.name.isascii() for cells in sheet.cells.values()):
        orders = ["roc"]  # under Chinese headers, 93/03/01 is in 2004
    for field, cells in columns.items() if len(orders) > 1 else ():
        doubtful = cells.map(lambda text: len({readings(text).get(order) for order in orders} - {None}) > 1)
        if doubtful.any():
            row = int(doubtful.argmax())
            found = readings(cells.texts[cells.codes[row]].as_py())
            choices = " or ".join(f'"{order}" ({found[order]})' for order in orders if order in found)
            sheet.fail(
                field, row, f"is ambiguous, and no other date in the file settles it. Set date_order to {choices}."
            )
    return orders[0]


def days(sheet: Sheet, field: str, cells: Cells, order: str) -> np.ndarray:
    """A column's dates, with NaT for an empty cell."""
    values = cells.map(lambda text: readings(text).get(order), "datetime64[us]")
    is_given = ~cells.matching(r"(?i)^(-*|nat|nan|n/?a|null|none)$")[cells.codes]
    problem = f'is not a date in the order "{order}". Correct it (2004-03-01 is always read), or set date_order.'
    sheet.refuse(field, np.isnat(values) & is_given, problem)
    if field == "date" and order != "roc" and not cells.matching(r"\d{3}").any():
        return _in_their_centuries(values)
    return values


def _in_their_centuries(values: np.ndarray) -> np.ndarray:
    """Dates with two-digit years. A price is not from the far future, and a file in order does not leap a century."""
    dates = pd.Series(values)
    years, latest = dates.dt.year.to_numpy(), dt.date.today().year + 10
    past = years - 100 * (years > latest)
    smooth = np.unwrap(past, period=100)
    chosen = smooth - 100 * (smooth.max() > latest) if _is_ordered(smooth) else past
    for shift in set(chosen - years) - {0}:
        dates[chosen - years == shift] += pd.DateOffset(years=int(shift))
    return dates.to_numpy()


def unswapped(sheet: Sheet, cells: dict[str, Cells], when: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    """Undo the work of a spreadsheet that exchanged day and month wherever it could, if the file's order shows it."""
    if "date" not in when or not cells["date"].matching(_TYPED).any():
        return when
    swapped = {}
    for field, column in cells.items():
        other = column.reworded(lambda text: text[:5] + text[8:] + text[4:7] if re.match(_TYPED, text) else "")
        values = other.map(lambda text: readings(text).get("ymd"), when[field].dtype)
        swapped[field] = np.where(np.isnat(values), when[field], values)
    given, mended = when["date"].view(np.int64), swapped["date"].view(np.int64)
    is_typed = cells["date"].matching(_TYPED)[cells["date"].codes]
    # The spreadsheet left as text the days that cannot be months, and those alone.
    is_half = not is_typed.all() and (is_typed == (pd.DatetimeIndex(when["date"]).day <= 12)).all()
    is_nearer = np.abs(np.diff(mended) / 1e6).sum() < np.abs(np.diff(given) / 1e6).sum()
    if not is_nearer or not (is_half or (len(cells["date"].texts) >= 20 and _is_ordered(mended) > _is_ordered(given))):
        return when
    sheet.remarks.append("Days up to the 12th had been exchanged with their months, and were put back in file order.")
    return swapped


def _is_ordered(values: np.ndarray) -> bool:
    return bool((np.diff(values) >= 0).all() or (np.diff(values) <= 0).all())


def clock(sheet: Sheet) -> Stamps:
    """The time column: 09:45, 9:45:00 AM, or digits alone (945, 94500, 094500123)."""
    cells = sheet.cells["time"]
    stamps = split_stamps(cells)
    seconds = stamps.seconds
    if seconds is None:
        is_number = cells.matching(r"^\d{1,9}(\.\d*)?(e\+?0?\d)?$")
        number = pc.if_else(is_number, cells.texts, "nan").cast(pa.float64()).to_numpy()
        largest = np.nanmax(number, initial=0)
        if not cells.matching(r"^\d{5}").any() and largest <= 2400:
            number = number * 100
        elif largest >= 10**6:
            number = number / (1000 if largest > 24 * 10**6 or cells.matching(r"^\d{9}").any() else 100)
        hour, minute, second = number // 10_000, number // 100 % 100, number % 100
        seconds = hour * 3600 + minute * 60 + second
        seconds = np.where((seconds <= 86_400) & (minute < 60) & (second < 60), seconds, np.nan)[cells.codes]
    sheet.refuse("time", np.isnan(seconds), "is not a time of day. Write it as 09:45 or 09:45:00.")
    return replace(stamps, seconds=seconds)

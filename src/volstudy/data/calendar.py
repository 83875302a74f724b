"""When each contract last trades and settles, from the trading days that the data show."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from helpers.checks import in_order
from helpers.units import TRADING_DAYS

MONTHLY_CODE = r"\d{4}(?:0[1-9]|1[0-2])"
LAST_NEXT_DAY_SETTLEMENT = "200811"
TERMS = ["last_day", "settles", "hours_early", "weekly"]
# Hours from the opening prices that fix a morning settlement to the close, at which quotes are taken.
TAIFEX_HOURS, CBOE_HOURS = 4.75, 6.5  # 09:00 to 13:45; 09:30 to 16:00
MORNING_INDICES = ("SPX", "NDX", "RUT", "DJX")  # their standard options settle at the open
AFTERNOON_ROOT = r"(?:SPX|NDX|RUT|DJX)(?:W|P|PM|Q)"
THIRD_FRIDAY = (4, 2)  # a weekday, and its place in the month from 0; -1 is the last
DAY = pd.Timedelta(days=1)
LONGEST_HOLIDAY = 4 * DAY  # a longer gap before a listed expiry is a hole in the prices


def trading_days_to(days: pd.DatetimeIndex, last: pd.Timestamp) -> pd.DatetimeIndex:
    """Return the trading days, continued on the market's own weekdays where `last` lies beyond the data."""
    in_order(days.to_series(), "the trading days")
    seen = np.bincount(days[-60:].day_of_week, minlength=7)
    usual = seen > seen.max() / 2 if len(days) >= 30 else (seen > 0) | (np.arange(7) < 5)
    beyond = pd.date_range(days[-1] + DAY, max(last, days[-1]) + 7 * DAY, unit=days.unit)
    return days.append(beyond[usual[beyond.day_of_week]])


def days_left(dates: Any, expiries: Any, days: pd.DatetimeIndex) -> NDArray[np.intp]:
    """Count the trading days after each date, up to and including its expiry."""
    if not len(dates):
        return np.zeros(0, dtype=np.intp)
    dates, expiries = pd.DatetimeIndex(dates), pd.DatetimeIndex(expiries)
    days = trading_days_to(days, expiries.max())
    return days.searchsorted(expiries, side="right") - days.searchsorted(dates, side="right")


def taifex_calendar(contracts: Any, days: pd.DatetimeIndex) -> pd.DataFrame:
    """Return the last trading day (`expiry`) and final settlement day (`settles`) of `YYYYMM` contracts.

    Trading ends on the third Wednesday, or the next open day. Contracts up to 200811 settled the morning after.
    """
    codes = pd.Index(sorted(set(contracts)), dtype="str")
    first = pd.to_datetime(codes, format="%Y%m").as_unit(days.unit)
    wednesday = first + pd.to_timedelta((2 - first.day_of_week) % 7 + 14, unit="D")
    open_days = trading_days_to(days, wednesday.max() if len(codes) else days[-1])
    at = open_days.searchsorted(wednesday)
    known = wednesday >= days[0]
    settles = open_days[at + (codes <= LAST_NEXT_DAY_SETTLEMENT)].where(known, wednesday)
    return pd.DataFrame({"contract": codes, "expiry": open_days[at].where(known, wednesday), "settles": settles})


def contract_terms(
    quotes: pd.DataFrame, days: pd.DatetimeIndex, third_wednesday: bool = False, morning: bool = False
) -> pd.DataFrame:
    """Describe the contracts in `quotes`, with one row for each `expiry` as the files list it.

    `last_day` is the last trading day. The payoff is fixed on the day `settles`, `hours_early` before its close.
    `weekly` marks every expiry outside the market's monthly cycle, daily and end-of-month ones included.

    A contract ends at the close of its listed date, or of the open day before if the market is shut then. With
    `third_wednesday`, TAIFEX's contracts up to November 2008 settle at the next open instead. Third-Friday options on
    the `MORNING_INDICES`, or with `morning` on any underlying, settle at that day's open and last trade the day before.
    """
    first_seen = quotes.groupby("expiry").date.min()
    listed = pd.DatetimeIndex(first_seen.index).as_unit(days.unit)
    if listed.empty:
        return pd.DataFrame({"last_day": listed, "settles": listed, "hours_early": 0.0, "weekly": False}, listed)
    open_days = trading_days_to(days, listed.max())
    if third_wednesday:
        next_day = listed.strftime("%Y%m") <= LAST_NEXT_DAY_SETTLEMENT
        settles = listed.where(~next_day, open_days[open_days.searchsorted(listed, side="right")])
        terms = {"last_day": listed, "settles": settles, "hours_early": next_day * TAIFEX_HOURS, "weekly": False}
        return pd.DataFrame(terms, listed)

    names = quotes[["expiry", "product", "contract"]].drop_duplicates().set_index("expiry")
    product, root = (names[name].astype("str").fillna("").str.lstrip("^$.") for name in names)
    standard = morning | product.isin(MORNING_INDICES) | root.isin(MORNING_INDICES)
    standard, rooted = (
        flags.groupby("expiry").any().to_numpy()
        for flags in (standard & ~root.str.fullmatch(AFTERNOON_ROOT), root != "")
    )
    day = last_open_day(listed, open_days)
    at_open = standard & _nearest_to(day, THIRD_FRIDAY, DAY)
    last_day = day.where(~at_open, last_open_day(day - DAY, open_days))
    # Only an exchange's rule moves the clock off a weekend date. Others, as in the VIX white paper, count to it.
    as_listed = (listed.day_of_week >= 5) & ~_us_saturday(listed) & ~rooted
    terms = {"last_day": last_day, "settles": day.where(~as_listed, listed), "hours_early": at_open * CBOE_HOURS}
    lead = (listed - pd.DatetimeIndex(first_seen)).days.to_numpy()
    return pd.DataFrame(terms | {"weekly": ~_monthly(day, lead)}, listed)


def last_open_day(dates: pd.DatetimeIndex, open_days: pd.DatetimeIndex) -> pd.DatetimeIndex:
    """Return each date, or the open day before it if the market is shut then."""
    # Good Friday is known even where the prices end before it.
    easter = pd.DatetimeIndex([day + pd.offsets.Easter() for day in dates])
    good_friday = _us_saturday(dates) & (easter == dates + DAY) & ~dates.isin(open_days)
    dates = dates.where(~good_friday, dates - 2 * DAY)
    before = open_days[np.maximum(open_days.searchsorted(dates, side="right") - 1, 0)]
    weekday = dates - pd.to_timedelta(np.maximum(dates.day_of_week - 4, 0), unit="D")
    return before.where((before <= dates) & (dates - before <= LONGEST_HOLIDAY), weekday)


def _us_saturday(dates: pd.DatetimeIndex) -> NDArray[np.bool_]:
    """Whether each is the Saturday after a third Friday, on which US options were dated until February 2015."""
    return np.asarray((dates.day_of_week == 5) & (dates.day >= 16) & (dates.day <= 22))


def _monthly(expiries: pd.DatetimeIndex, lead: NDArray[np.int64]) -> NDArray[np.bool_]:
    """Whether each expiry, first quoted `lead` days ahead, belongs to the monthly cycle.

    Exchanges list monthly contracts much further ahead than weekly ones, so the cycle is the day of the month that
    stands out in that way, and otherwise the third Friday.
    """
    if expiries.to_period("M").is_unique:
        return np.ones(len(expiries), dtype=bool)
    cycles = [(weekday, place) for weekday in range(7) for place in (-1, 0, 1, 2, 3)]
    ahead = {cycle: lead[_nearest_to(expiries, cycle, 0 * DAY)] for cycle in cycles}
    best = max(cycles, key=lambda cycle: ahead[cycle].sum())
    rival = ahead[THIRD_FRIDAY]
    stands_out = len(ahead[best]) > 1 and ahead[best].sum() > 1.5 * rival.sum()
    if stands_out and ahead[best].max() > 1.5 * rival.max(initial=0):
        return _nearest_to(expiries, best, 3 * DAY)
    return _nearest_to(expiries, THIRD_FRIDAY, DAY)


def _nearest_to(dates: pd.DatetimeIndex, cycle: tuple[int, int], within: pd.Timedelta) -> NDArray[np.bool_]:
    """Whether each date is its month's nearest to the day of the `cycle`, which a holiday may move a little."""
    weekday, place = cycle
    start = dates.days_in_month - 6 if place < 0 else 1 + 7 * place
    target = start + (weekday - dates.day_of_week + dates.day - start) % 7
    distance = pd.Series(np.abs(dates.day - target))
    return (
        (distance == distance.groupby(dates.to_period("M")).transform("min")) & (distance <= within.days)
    ).to_numpy()


def with_terms(
    quotes: pd.DataFrame, days: pd.DatetimeIndex, third_wednesday: bool = False, morning: bool = False
) -> pd.DataFrame:
    """Return `quotes` with the columns of `contract_terms`, unless it has them."""
    if set(TERMS) <= set(quotes):
        return quotes
    terms = contract_terms(quotes, days, third_wednesday, morning).reindex(quotes.expiry)
    return quotes.assign(**{name: terms[name].to_numpy() for name in TERMS})


def contract_calendar(quotes: list[pd.DataFrame], days: pd.DatetimeIndex, third_wednesday: bool) -> pd.DataFrame:
    """Return one row for each contract in the clean `quotes` tables: `contract`, `expiry` and its `contract_terms`."""
    columns = ["contract", "expiry", *TERMS]
    listed = pd.concat([with_terms(table, days, third_wednesday)[columns].drop_duplicates() for table in quotes])
    listed = listed.astype({"contract": "str"}).drop_duplicates("expiry", keep="last")
    return listed.sort_values("expiry", ignore_index=True)


def days_per_year(days: pd.DatetimeIndex, stated: float | None = None) -> float:
    """Return the `stated` number of trading days in a year; without one, 365 where weekends trade and otherwise 252."""
    return stated or (365 if len(days) > 6 and len(days) / ((days[-1] - days[0]).days + 1) > 0.9 else TRADING_DAYS)

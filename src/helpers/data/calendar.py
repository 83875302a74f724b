"""Contract calendars, from the trading days that the data show."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

MONTHLY_CODE = r"\d{4}(?:0[1-9]|1[0-2])"
LAST_NEXT_DAY_SETTLEMENT = "200811"


def trading_days_to(days: pd.DatetimeIndex, last: pd.Timestamp) -> pd.DatetimeIndex:
    """Return the trading days, continued with weekdays where `last` lies beyond the data."""
    beyond = pd.bdate_range(days[-1] + pd.Timedelta(days=1), max(last, days[-1]) + pd.Timedelta(days=7))
    return days.append(beyond.as_unit(days.unit))


def days_left(dates: Any, expiries: Any, days: pd.DatetimeIndex) -> NDArray[np.intp]:
    """Count the trading days after each date, up to and including its expiry."""
    if not len(dates):
        return np.zeros(0, dtype=np.intp)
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


def contract_calendar(quotes: list[pd.DataFrame], days: pd.DatetimeIndex, third_wednesday: bool) -> pd.DataFrame:
    """Return one row for each contract in the clean `quotes` tables: `contract`, `expiry` and `settles`."""
    listed = pd.concat([table[["contract", "expiry"]].drop_duplicates() for table in quotes])
    listed = listed.astype({"contract": "str"}).drop_duplicates("expiry").sort_values("expiry", ignore_index=True)
    listed["settles"] = listed.expiry
    if third_wednesday and listed.contract.str.fullmatch(MONTHLY_CODE).all():
        listed["settles"] = listed.contract.map(taifex_calendar(listed.contract, days).set_index("contract").settles)
    return listed

"""An exchange's contract terms and costs."""

from dataclasses import dataclass, field
from datetime import date
from typing import Any

import numpy as np
from numpy.typing import NDArray

Changes = tuple[tuple[date, float] | tuple[date, float, float], ...]


@dataclass(frozen=True)
class Rules:
    """Contract terms. A `*_changes` field lists the dates from which another value holds."""

    multiplier: float = 100.0  # currency per point of an option's price
    option_tax: float = 0.0  # share of the premium, on each trade
    commission: float = 0.0  # currency per contract and side
    price_limit: float | None = None  # largest daily move of the underlying, as a share
    margin: float = 0.1  # capital behind a short option, as a share of the index's value
    option_tax_changes: Changes = ()
    price_limit_changes: Changes = ()  # (date, limit), or (date, limit down, limit up)
    third_wednesday: bool = False  # whether a YYYYMM contract code gives the expiry, as on TAIFEX
    products: dict[str, str] = field(default_factory=dict)  # the product to keep from each kind of file
    morning: bool = False  # whether third-Friday options settle at the open, whatever the files call them
    tick: float = 0.0  # the smallest step of an option's price, and so the least that a round trip can lose

    def option_tax_on(self, dates: Any) -> NDArray[np.float64]:
        """Return the tax rate in force on each date."""
        return _in_force(dates, self.option_tax, self.option_tax_changes)

    def price_limit_on(self, dates: Any) -> NDArray[np.float64]:
        """Return the largest move allowed on each date, in either direction; infinite where there is no limit."""
        return np.maximum(*self.price_limits_on(dates))

    def price_limits_on(self, dates: Any) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """Return the largest fall and the largest rise allowed on each date, as positive shares or infinity."""
        first, changes = self.price_limit or np.inf, self.price_limit_changes
        return _in_force(dates, first, changes, 0), _in_force(dates, first, changes, -1)


def _in_force(dates: Any, first: float, changes: Changes, which: int = 0) -> NDArray[np.float64]:
    days = np.asarray(dates, dtype="datetime64[D]")
    values = np.full(len(days), first, dtype=float)
    for start, *value in changes:
        values[days >= np.datetime64(start)] = value[which]
    return values


EXCHANGES = {
    "generic": Rules(),
    "cboe": Rules(morning=True),
    # The commission and margin are assumptions, and no source confirmed the dates of the changes.
    "taifex": Rules(
        multiplier=50.0,
        option_tax=0.00125,
        commission=50.0,
        price_limit=0.07,
        option_tax_changes=((date(2006, 1, 1), 0.001),),
        price_limit_changes=((date(2008, 10, 13), 0.035, 0.07), (date(2008, 10, 27), 0.07), (date(2015, 6, 1), 0.10)),
        third_wednesday=True,
        products={"options": "TXO", "futures": "TX"},
    ),
}

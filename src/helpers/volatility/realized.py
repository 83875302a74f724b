"""Daily realized volatility, from returns and from ranges, with and without the night."""

import numpy as np
import pandas as pd

DAYS_PER_YEAR = 252


def realized_measures(bars: pd.DataFrame, night: pd.Series | None = None) -> pd.DataFrame:
    """Return each day's realized volatility, as annual decimals, from its bars.

    `bars` has `date, open, high, low, close` in time order, at any frequency down to one bar a day. `rv_returns` sums
    squared log returns from the day's open (Andersen and Bollerslev 1998). `rv_range` sums squared log ranges over
    4 ln 2 (Parkinson 1980; Martens and van Dijk 2007). The `_night` columns add the squared `night` return, by default
    from the previous day's last close to the open, and zero where the bars' `contract` changes. A day on which the
    price never moves has zero volatility.
    """
    date = bars["date"]
    previous = bars.close.shift().where(date == date.shift(), bars.open)
    squares = pd.DataFrame(
        {"rv_returns": np.log(bars.close / previous) ** 2, "rv_range": np.log(bars.high / bars.low) ** 2 / np.log(16)}
    )
    variance = squares.groupby(date).sum(min_count=1)
    if night is None:
        days = bars.groupby("date")
        night = np.log(days.open.first() / days.close.last().shift())
        if "contract" in bars:
            contract = days.contract.first()
            night = night.where(contract == contract.shift().fillna(contract), 0.0)
    whole = variance.add(night.reindex(variance.index) ** 2, axis=0).add_suffix("_night")
    return np.sqrt(DAYS_PER_YEAR * variance.join(whole))


def forward_vol(daily_vol: pd.Series, horizon: int) -> pd.Series:
    """Return, for each day, the volatility over the following `horizon` rows: the root of their mean square."""
    if horizon < 1:
        raise ValueError(f"The horizon must be at least one day, not {horizon}.")
    return np.sqrt((daily_vol**2).rolling(horizon).mean().clip(lower=0)).shift(-horizon)

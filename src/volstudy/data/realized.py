"""A market's daily realized volatility, from the sharpest source that it has."""

import numpy as np
import pandas as pd

from helpers.volatility.intraday import FEWEST_FOR_TEST
from helpers.volatility.realized import realized_measures

LEVEL_DAYS = 500


def daily_measures(prices: pd.DataFrame, days_per_year: float) -> pd.DataFrame:
    """Return `realized_measures` with each day as one bar. Without an open, the whole day counts as the session."""
    one_bar = prices.assign(open=prices.open.fillna(prices.close.shift())).reset_index()
    return realized_measures(one_bar, None, days_per_year)


def quarticity(bars: pd.DataFrame) -> pd.Series:
    """Return n / 3 times the sum of each day's n log returns to the fourth power; NaN with under ten of them."""
    moves = np.log(bars.close / bars.close.shift().where(bars.date == bars.date.shift(), bars.open))
    days = (moves**4).groupby(bars.date)
    return (days.sum() * days.size() / 3).where(days.size() >= FEWEST_FOR_TEST)


def supplied_measures(supplied: pd.DataFrame, returns: pd.Series, days_per_year: float) -> pd.DataFrame:
    """Return `session`, `total`, `bipower` and `quarticity` from a file of daily realized variance.

    Such a file seldom covers the night. `total` scales it to the squared daily returns of the last 500 days (Hansen and
    Lunde 2005), and starts after 60. On a day that the file lacks, the day before stands in and `filled` is true.
    """
    given = supplied.set_index("date").reindex(returns.loc[supplied.date.min() : supplied.date.max()].index)
    table = given.ffill(limit=5)
    sums = pd.DataFrame({"whole": returns**2, "session": given.variance}).dropna().rolling(LEVEL_DAYS, 60).sum()
    scale = (sums.whole / sums.session).reindex(table.index).ffill()
    variances = {"session": table.variance, "total": scale * table.variance, "bipower": table.bipower}
    return np.sqrt(days_per_year * pd.DataFrame(variances)).assign(
        quarticity=table.quarticity, filled=given.variance.isna()
    )

"""A market's daily realized volatility, from the sharpest source that it has."""

import numpy as np
import pandas as pd

from helpers.volatility.intraday import FEWEST_FOR_TEST
from helpers.volatility.realized import realized_measures
from volstudy.data.cleaning import OHLC
from volstudy.data.contracts import futures_behind
from volstudy.errors import StudyError

LEVEL_DAYS = 500


def daily_measures(prices: pd.DataFrame, days_per_year: float) -> pd.DataFrame:
    """Return `realized_measures` with each day as one bar. Without an open, the whole day counts as the session."""
    one_bar = prices.assign(open=prices.open.fillna(prices.close.shift())).reset_index()
    return realized_measures(one_bar, None, days_per_year)


def checked_bars(
    bars: pd.DataFrame, futures: pd.DataFrame, prices: pd.DataFrame
) -> tuple[pd.DataFrame, pd.Series | None]:
    """Return the bars held to the exchange's daily range, and each night's return on one contract.

    That takes the future whose open and close equal the bars'. Without futures the bars stay, and the night is None.
    """
    if futures.empty:
        return bars, None
    official = futures_behind(bars, futures, prices.index)
    limits = official[official.same].reindex(bars.date).set_axis(bars.index)
    night = official.night.combine_first(np.log(prices.open / prices.close.shift()))
    return bars.assign(**bars[OHLC].clip(limits.low, limits.high, axis=0)), night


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
    if not 0.1 < (share := given.variance.mean() / (returns[given.variance.dropna().index] ** 2).mean()) < 5:
        cause = (
            "shares no day with the prices" if np.isnan(share) else f"is {share:.2g} times that of the daily returns"
        )
        raise StudyError(f"The realized variance {cause}. Under [read.realized], set unit, measure and period.")
    table = given.ffill(limit=5)
    sums = pd.DataFrame({"whole": returns**2, "session": given.variance}).dropna().rolling(LEVEL_DAYS, 60).sum()
    scale = (sums.whole / sums.session).reindex(table.index).ffill()
    variances = {"session": table.variance, "total": scale * table.variance, "bipower": table.bipower}
    return np.sqrt(days_per_year * pd.DataFrame(variances)).assign(
        quarticity=table.quarticity, filled=given.variance.isna()
    )

"""Regimes in the variance of returns, found with ruptures."""

import math

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from ruptures import Binseg
from ruptures.base import BaseCost

from helpers import checks


class _VarianceCost(BaseCost):
    """Minus twice the normal log-likelihood of a segment with mean zero, up to a constant.

    ruptures' own "normal" cost reads the whole segment at each call. Running sums make it quick enough to try every
    day of a long history.
    """

    model = "variance"
    min_size = 2

    def fit(self, signal: np.ndarray) -> "_VarianceCost":
        self.signal = signal
        self._sums = [0.0, *np.cumsum(signal**2).tolist()]
        return self

    def error(self, start: int, end: int) -> float:
        # The floor, in units of the whole sample's variance, keeps a run of unchanged prices finite.
        return (end - start) * math.log((self._sums[end] - self._sums[start]) / (end - start) + 1e-9)


def variance_regimes(returns: ArrayLike, shortest: int = 63, penalty: float | None = None) -> pd.Series:
    """The regime of each return, numbered from 0, by binary segmentation with every day as a candidate.

    The sample is cut where a change of variance raises the normal likelihood most, and each part is cut again for as
    long as twice the log-likelihood rises by more than `penalty`. The mean is the same throughout, and no regime is
    under `shortest` returns. The default penalty is BIC's price for a date and a variance, 2 log n, times
    (kurtosis - 1) / 2, the factor by which fat tails inflate the likelihood ratio. It makes no allowance for
    volatility clustering, so it finds regimes in a GARCH series that has none: they describe a history and test
    nothing. Cutting once at a time can miss a short regime between two that are alike. The whole sample is used, so
    the regimes are hindsight and no forecast.

    Parameters
    ----------
    returns
        Decimal log returns.
    shortest
        In days.
    penalty
        In units of twice the log-likelihood.

    References
    ----------
    Truong, Oudre and Vayatis (2020). Taught in notebook 05.

    Examples
    --------
    >>> returns = pd.Series([0.01, -0.01] * 100 + [0.03, -0.03] * 50)
    >>> variance_regimes(returns).value_counts().tolist()
    [200, 100]
    """
    series = checks.as_series(returns, "returns")
    values = series.to_numpy()
    n = len(values)
    if not np.isfinite(values).all():
        raise ValueError("The returns hold a missing or infinite value. Drop those rows first.")
    if not 2 <= shortest <= n // 2:
        raise ValueError(f"Two regimes of at least {shortest} returns (2 is the least) do not fit in {n} returns.")
    if np.ptp(values) == 0:
        raise ValueError("The returns never vary.")
    scaled = (values - values.mean()) / values.std()
    if penalty is None:
        penalty = max(float(np.mean(scaled**4)) - 1, 2) * math.log(n)
    if not penalty > 0:
        raise ValueError(f"The penalty must be positive, not {penalty}.")
    ends = Binseg(custom_cost=_VarianceCost(), min_size=shortest, jump=1).fit(scaled).predict(pen=penalty)
    return pd.Series(np.searchsorted(ends, np.arange(n), side="right"), series.index, name="regime")

"""Clark and West's test of a forecast against a smaller model that it contains."""

from numpy.typing import ArrayLike
from scipy import stats

from helpers import checks
from helpers.inference._inputs import paired
from helpers.inference.comparison import LossDifference, diebold_mariano


def clark_west(outcome: ArrayLike, small: ArrayLike, large: ArrayLike, horizon: int = 1) -> LossDifference:
    """Test whether a larger model's extra terms help, allowing for the noise of estimating them.

    The larger model's squared error is reduced by the squared gap between the two forecasts. A positive statistic
    favours it, and the p-value is one-sided.

    Parameters
    ----------
    outcome, small, large
        What happened and the two forecasts of it, in the units in which the models were fitted.
    horizon
        The number of days that each outcome spans.

    References
    ----------
    Clark and West (2007), equation 2.1. Taught in notebook 04.

    Examples
    --------
    >>> import numpy as np
    >>> signal, noise = np.random.default_rng(0).normal(size=(2, 500))
    >>> clark_west(signal + noise, np.zeros(500), signal).pvalue < 0.01
    True
    """
    y, first = paired(outcome, small, ("outcome", "small"))
    _, second = paired(outcome, large, ("outcome", "large"))
    f, g = checks.as_series(first, "small"), checks.as_series(second, "large")
    test = diebold_mariano((y - f) ** 2, (y - g) ** 2 - (f - g) ** 2, horizon)
    return LossDifference(test.mean, test.statistic, float(stats.norm.sf(test.statistic)), test.lags)

"""Value at risk (VaR) and expected shortfall (ES), from scenarios or from a formula.

Returns are daily log returns and volatilities are annual decimals. VaR and ES are positive losses in log-return
units. Every result is indexed by its origin, and uses nothing after that day's close.
"""

from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from helpers.risk.checks import check_dates, check_horizon, tail_probability
from helpers.volatility.model import TRADING_DAYS


def scenario_risk(scenarios: pd.DataFrame, level: float) -> pd.DataFrame:
    """Columns `var` and `es` from equally likely returns, one row of them per origin.

    Among n scenarios the quantile is read at rank (n + 1)(1 - level), numpy's "weibull" rule, because a new draw
    falls below the k-th smallest with probability k / (n + 1). Numpy's default rule would breach a 99% VaR from 250
    days on 1.4% of days. ES is the mean of the losses at or beyond the VaR.
    """
    tail, count = tail_probability(level), scenarios.shape[1]
    if round((count + 1) * tail, 9) < 1:
        raise ValueError(f"{count} scenarios cannot locate a {level:.2%} VaR: use at least {1 / tail - 1:.0f}")
    values = scenarios.to_numpy(dtype=float)
    if not np.isfinite(values).all():
        raise ValueError("the scenarios hold missing values: drop those origins first")
    quantile = np.quantile(values, tail, axis=1, method="weibull")
    in_tail = values <= quantile[:, None]
    # Averaging the excess, not the values, keeps rounding from putting ES below VaR when the worst values are tied.
    shortfall = quantile + np.minimum(values - quantile[:, None], 0).sum(axis=1) / in_tail.sum(axis=1)
    return pd.DataFrame({"var": -quantile, "es": -shortfall}, index=scenarios.index)


def parametric_risk(
    vol: pd.Series, level: float, horizon: int = 1, nu: pd.Series | float | None = None
) -> pd.DataFrame:
    """Columns `var` and `es` for a return with mean zero and annual volatility `vol`, over `horizon` days.

    The return is normal (the delta-normal method), or Student t with `nu` degrees of freedom, scaled so that `vol`
    is still its volatility. Formulas: McNeil, Frey and Embrechts (2015), chapter 2.
    """
    tail = tail_probability(level)
    if nu is None:
        var = stats.norm.ppf(level)
        es = stats.norm.pdf(var) / tail
    else:
        dof = pd.Series(nu, index=vol.index)
        if (dof <= 2).any():
            raise ValueError("nu must exceed 2, or the t distribution has no variance")
        quantile, unit = stats.t.ppf(level, dof), np.sqrt((dof - 2) / dof)
        var = unit * quantile
        es = unit * stats.t.pdf(quantile, dof) / tail * (dof + quantile**2) / (dof - 1)
    scale = over_horizon(vol, horizon)
    return pd.DataFrame({"var": scale * var, "es": scale * es})


def over_horizon(vol: pd.Series, horizon: int = 1) -> pd.Series:
    """The standard deviation of a `horizon`-day return whose annual volatility is `vol`."""
    check_horizon(horizon)
    if (vol < 0).any() or vol.median() > 3:
        raise ValueError("vol must be a positive annual decimal, such as 0.2 for 20%")
    return vol * np.sqrt(horizon / TRADING_DAYS)


def following_return(returns: pd.Series, horizon: int, start: Any = None, end: Any = None) -> pd.Series:
    """The log return over the `horizon` days after each origin, for the periods that end from `start` to `end`.

    Choosing periods by their last day gives every horizon the same number of them, and uses nothing after `end`.
    """
    check_horizon(horizon)
    check_dates(returns)
    ended = returns.rolling(horizon).sum().loc[start:end]
    return ended.reindex(returns.index).shift(-horizon).dropna()

"""Value at risk (VaR) and expected shortfall (ES), from scenarios or from a formula.

Returns are daily log returns and volatilities are annual decimals. VaR and ES are positive losses in log-return
units. Every result is indexed by its origin, and uses nothing after that day's close.
"""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import stats

from helpers.checks import as_series, decimal_vol, not_negative, on_dates, whole_days
from helpers.risk.inputs import tail_probability
from helpers.units import TRADING_DAYS

# Scenarios are held and sorted about this many at a time, so that memory does not grow with the history.
BLOCK = 1_000_000


def scenario_risk(scenarios: ArrayLike, level: float) -> pd.DataFrame:
    """Columns `var` and `es` from equally likely returns, one row of them per origin (or a single series).

    Among n scenarios the quantile is read at rank (n + 1)(1 - level), numpy's "weibull" rule, because a new draw
    falls below the k-th smallest with probability k / (n + 1). Numpy's default rule would breach a 99% VaR from 250
    days on 1.4% of days. ES is the mean of the losses at or beyond the VaR.

    Parameters
    ----------
    scenarios
        Decimal log returns.
    level
        The confidence level, such as 0.99.

    References
    ----------
    McNeil, Frey and Embrechts (2015), chapter 2. Taught in notebook 07.

    Examples
    --------
    >>> scenario_risk(np.linspace(-0.09, 0.09, 19), level=0.9).round(3).to_numpy().tolist()
    [[0.08, 0.085]]
    """
    values = np.atleast_2d(np.asarray(scenarios, dtype=float))
    tail, count = tail_probability(level), values.shape[1]
    if round((count + 1) * tail, 9) < 1:
        raise ValueError(f"{count} scenarios cannot locate a {level:.2%} VaR: use at least {1 / tail - 1:.0f}")
    risks = np.vstack([_tail_of(block, tail) for block in np.array_split(values, 1 + values.size // BLOCK)])
    return pd.DataFrame(risks, scenarios.index if isinstance(scenarios, pd.DataFrame) else None, ["var", "es"])


def _tail_of(values: np.ndarray, tail: float) -> np.ndarray:
    if not np.isfinite(values).all():
        raise ValueError("the scenarios hold missing values: drop those origins first")
    quantile = np.quantile(values, tail, axis=1, method="weibull")
    in_tail = values <= quantile[:, None]
    # Averaging the excess, not the values, keeps rounding from putting ES below VaR when the worst values are tied.
    shortfall = quantile + np.minimum(values - quantile[:, None], 0).sum(axis=1) / in_tail.sum(axis=1)
    return -np.column_stack([quantile, shortfall])


def parametric_risk(
    vol: ArrayLike, level: float, horizon: int = 1, nu: ArrayLike | None = None, days_per_year: float = TRADING_DAYS
) -> pd.DataFrame:
    """Columns `var` and `es` for a return with mean zero and annual volatility `vol`, over `horizon` days.

    The return is normal (the delta-normal method), or Student t with `nu` degrees of freedom, scaled so that `vol`
    is still its volatility. Formulas: McNeil, Frey and Embrechts (2015), chapter 2.

    Parameters
    ----------
    vol
        An annual decimal volatility.
    level
        The confidence level, such as 0.99.
    horizon
        The number of trading days that a period spans.
    nu
        Degrees of freedom, above 2.
    days_per_year
        The market's trading days in a year.

    References
    ----------
    McNeil, Frey and Embrechts (2015), chapter 2. Taught in notebook 07.

    Examples
    --------
    >>> parametric_risk([0.1], level=0.99, days_per_year=100)["var"].round(5).item()
    0.02326
    """
    tail, scale = tail_probability(level), over_horizon(vol, horizon, days_per_year)
    if nu is None:
        var = stats.norm.ppf(level)
        es = stats.norm.pdf(var) / tail
    else:
        dof = pd.Series(nu, index=scale.index)
        if (dof <= 2).any():
            raise ValueError("nu must exceed 2, or the t distribution has no variance")
        quantile, unit = stats.t.ppf(level, dof), np.sqrt((dof - 2) / dof)
        var = unit * quantile
        es = unit * stats.t.pdf(quantile, dof) / tail * (dof + quantile**2) / (dof - 1)
    return pd.DataFrame({"var": scale * var, "es": scale * es})


def within_limit(risk: ArrayLike, limit: ArrayLike, horizon: int = 1) -> pd.Series | pd.DataFrame:
    """Any models' `horizon`-day VaR or ES, by origin, cut back to the loss of closing at the price limit every day.

    `limit` is the largest fall that the exchange allows in a day, as a share, by the rule known at each origin. Apply
    this last, after any scaling to the horizon, so that every model is treated alike.

    Parameters
    ----------
    risk
        Positive decimal log losses.
    limit
        A decimal share, such as 0.07.
    horizon
        The number of trading days that a period spans.

    References
    ----------
    Taught in notebook 07.

    Examples
    --------
    >>> within_limit(pd.Series([0.03, 0.12]), limit=0.07).round(4).tolist()
    [0.03, 0.0726]
    """
    labelled = pd.DataFrame(risk) if np.ndim(risk) == 2 else pd.Series(risk)
    with np.errstate(divide="ignore"):
        largest = -whole_days(horizon) * np.log1p(-np.minimum(daily_limit(limit, labelled.index), 1))
    return np.minimum(labelled, largest[:, None] if labelled.ndim == 2 else largest)


def daily_limit(limit: ArrayLike, origins: pd.Index) -> np.ndarray:
    """A price limit for each origin, as a share of the price. Infinity means that there is none."""
    [shares] = not_negative(limit=on_dates(limit, origins, "limit"))
    if (np.isfinite(shares) & (shares > 1)).any():
        raise ValueError("limit looks like a percentage: give it as a decimal, such as 0.07")
    return shares


def daily_sd(vol: ArrayLike, dates: pd.Index, days_per_year: float = TRADING_DAYS) -> pd.Series:
    """The one-day standard deviation that an annual `vol` gives on each of `dates`."""
    return over_horizon(on_dates(vol, dates, "vol"), 1, days_per_year)


def over_horizon(vol: ArrayLike, horizon: int = 1, days_per_year: float = TRADING_DAYS) -> pd.Series:
    """The standard deviation of a `horizon`-day return whose annual volatility is `vol`."""
    annual = pd.Series(vol, dtype=float) if np.ndim(vol) < 2 else as_series(vol, "vol")
    decimal_vol(annual)
    return annual * np.sqrt(whole_days(horizon) / days_per_year)


def following_return(returns: ArrayLike, horizon: int, start: Any = None, end: Any = None) -> pd.Series:
    """The log return over the `horizon` days after each origin, for the periods that end from `start` to `end`.

    Choosing periods by their last day gives every horizon the same number of them, and uses nothing after `end`.

    Parameters
    ----------
    returns
        Decimal log returns.
    horizon
        The number of trading days that a period spans.
    start, end
        The first and the last day on which a period may end.

    References
    ----------
    Taught in notebook 07.

    Examples
    --------
    >>> following_return(pd.Series([0.05, 0.01, 0.02]), 2).round(2).to_dict()
    {0: 0.03}
    """
    daily, horizon = as_series(returns, "returns"), whole_days(horizon)
    ended = daily.rolling(horizon).sum().loc[start:end]
    return ended.reindex(daily.index).shift(-horizon).dropna()

"""Losses of volatility forecasts, and tests of whether they differ."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from helpers.inference.regression import regress


@dataclass(frozen=True)
class LossDifference:
    """The `mean` of the first loss minus the second, its t-value `statistic`, the two-sided `pvalue` and the `lags`."""

    mean: float
    statistic: float
    pvalue: float
    lags: int


def forecast_losses(realized: pd.Series, forecasts: pd.DataFrame, loss: str = "qlike") -> pd.DataFrame:
    """Each day's loss for each column of `forecasts`, on the days that the target and every forecast cover.

    All inputs are volatilities. With target y and forecast f, `loss` is "squared", (y - f)^2; "absolute", |y - f|; or
    "qlike", ln f^2 + y^2 / f^2 (Patton 2011). This form of QLIKE stays finite when y is zero, as on a locked day. Its
    level depends on the units, and only differences between forecasts mean anything.
    """
    target, forecasts = realized.dropna().align(forecasts.dropna(), join="inner", axis=0)
    if forecasts.empty:
        raise ValueError("There is no day on which the target and every forecast exist.")
    if not (np.isfinite(target).all() and np.isfinite(forecasts).all(axis=None)):
        raise ValueError("A volatility is infinite.")
    if loss == "squared":
        return forecasts.sub(target, axis=0) ** 2
    if loss == "absolute":
        return forecasts.sub(target, axis=0).abs()
    if loss != "qlike":
        raise ValueError(f'loss must be "squared", "absolute" or "qlike", not {loss!r}.')
    if bad := forecasts.columns[(forecasts <= 0).any()].tolist():
        raise ValueError(f"QLIKE needs positive forecasts, and {bad} hold zero or less.")
    return np.log(forecasts**2) + forecasts.rdiv(target, axis=0) ** 2


def diebold_mariano(first: pd.Series, second: pd.Series, horizon: int = 1) -> LossDifference:
    """Diebold and Mariano's (1995) test that two series of losses have the same mean. Negative favours the first.

    The standard error is Newey-West's, with the default lags of `regress` for targets of `horizon` days. The statistic
    does not depend on the units of the losses.
    """
    difference = (first - second).dropna()
    if difference.nunique() == 1:
        raise ValueError("The two losses differ by a constant, so their difference has no sampling error to test.")
    fit = regress(difference, horizon=horizon)
    return LossDifference(float(fit.coef["const"]), float(fit.t["const"]), float(fit.p["const"]), fit.lags)


def model_confidence_set(losses: pd.DataFrame, horizon: int = 1, reps: int = 1000, seed: int = 0) -> pd.Series:
    """Each column's p-value in Hansen, Lunde and Nason's (2011) model confidence set, computed by `arch`.

    The 90% set holds the models whose p-value exceeds 0.10; the smallest mean loss has 1. It uses the range statistic
    and a stationary bootstrap whose mean block is the larger of sqrt(n) days and twice the `horizon`. Models with
    identical losses share a p-value.
    """
    # Imported here because `arch` takes most of a second to load, and nothing else in this package needs it.
    from arch.bootstrap import MCS

    if not np.isfinite(losses).all(axis=None):
        raise ValueError("The losses hold a missing or infinite value; `forecast_losses` keeps only common days.")
    block = max(int(np.sqrt(len(losses))), 2 * horizon)
    if len(losses) < 4 * block:
        raise ValueError(f"Blocks of {block} days need at least {4 * block} days of losses, not {len(losses)}.")
    # A repeated column has a loss difference of zero variance, which the bootstrap would divide by.
    distinct, position = np.unique(losses.to_numpy(dtype=float), axis=1, return_inverse=True)
    pvalues = np.ones(1)
    if distinct.shape[1] > 1:
        mcs = MCS(distinct, size=0.1, reps=reps, block_size=block, method="r", seed=seed)
        mcs.compute()
        pvalues = mcs.pvalues["Pvalue"].sort_index().to_numpy()
    return pd.Series(pvalues[position.ravel()], index=losses.columns, name="mcs_p")

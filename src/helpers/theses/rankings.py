"""Tests for the theses' rankings and signs, which the theses mostly state without one."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import stats

from helpers.inference import diebold_mariano, regress


def normal_scale(t: ArrayLike, dof: ArrayLike) -> np.ndarray:
    """A t-value on `dof` degrees of freedom, moved to the scale on which 1.96 is the 5% line."""
    return np.sign(t) * stats.norm.isf(stats.t.sf(np.abs(t), dof))


def mean_test(values: pd.Series, horizon: int = 1) -> tuple[float, float]:
    """A daily series' mean, and its jackknife t-value on the normal scale."""
    if values.nunique() < 2:
        return values.mean(), 0.0
    fit = regress(values, cov="jackknife", horizon=min(horizon, values.count() // 2))
    return fit.coef["const"], float(normal_scale(fit.t["const"], fit.dof))


def r2_lead(
    outcome: pd.Series, forecasts: pd.DataFrame, name: str, horizon: int = 1, sign: int = 1
) -> tuple[float, float]:
    """The lead of `name` over its closest rival in adjusted R², and the least t-value of its lead over any rival.

    The test is Diebold and Mariano's, on the single regressions' squared residuals. `sign=-1` tests for last place.
    """
    fits = {column: regress(outcome, forecasts[column], "ols") for column in forecasts}
    own = fits.pop(name)
    lead = min(sign * (own.adj_r2 - fit.adj_r2) for fit in fits.values())
    return sign * lead, min(
        sign * diebold_mariano(fit.resid**2, own.resid**2, horizon).statistic for fit in fits.values()
    )

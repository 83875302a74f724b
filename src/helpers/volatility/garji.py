"""GARJI: GARCH plus Poisson jumps whose intensity follows its own autoregression (Maheu and McCurdy 2004).

    return    = mu + shock,   shock = sqrt(variance) z + (sum of n jumps) - theta intensity
    jump      ~ Normal(theta, delta^2),   n ~ Poisson(intensity)
    variance' = omega + g shock^2 + beta variance
    intensity' = lambda0 + rho intensity + gamma (E[n | return] - intensity)

Chen (2005) simplifies the feedback to g = alpha. In full it is
g = alpha exp(alpha_j E[n] + [shock < 0] (alpha_a + alpha_aj E[n])), so our alpha is exp(alpha) in Chen's equation 21.
The recursions start from the sample variance and the mean intensity lambda0 / (1 - rho).
"""

from collections.abc import Mapping, Sequence
from typing import TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from helpers.checks import whole_days
from helpers.units import PERCENT, TRADING_DAYS
from helpers.volatility.garji_filter import run_filter, run_paths
from helpers.volatility.model import checked_sample, horizon_vols

SIMPLE = ("mu", "omega", "alpha", "beta", "lambda0", "rho", "gamma", "theta", "delta")
FULL = (*SIMPLE, "alpha_j", "alpha_a", "alpha_aj")
SHORT_NAMES = {"w": "omega", "a": "alpha", "b": "beta", "l0": "lambda0", "g": "gamma"}
TERMS = 60
FORECAST_PATHS = 2000

Params: TypeAlias = Mapping[str, float] | pd.Series | Sequence[float] | np.ndarray


def garji_loglik(returns: ArrayLike, params: Params, terms: int = TERMS) -> float:
    """The log-likelihood of `returns` at `params`, both in the same units (usually percent).

    `params` is mu, omega, alpha, beta, lambda0, rho, gamma, theta, delta, and for the full model alpha_j, alpha_a,
    alpha_aj: in that order, or by name (w, a, b, l0 and g may stand for omega, alpha, beta, lambda0 and gamma).
    The sum runs over 0 to `terms` - 1 jumps a day, and its Poisson weights are not renormalised.

    Parameters
    ----------
    returns, params
        In the same units, usually percent.
    terms
        The Poisson sum allows fewer jumps a day than this.

    References
    ----------
    Maheu and McCurdy (2004). Taught in notebook 03.

    Examples
    --------
    >>> no_jumps = [0, 1, 0, 0, 1e-12, 0, 0, 0, 1]
    >>> round(garji_loglik([1, -1], no_jumps), 3)  # two standard normal densities
    -2.838
    """
    return float(filtered_states(checked_sample(returns, 2, "GARJI"), as_vector(params), terms)[:, 0].sum())


def simulate_garji(params: Params, days: int, seed: int) -> pd.DataFrame:
    """Simulated days from parameters in percent: `ret` (decimal), the true `vol` (annual), `intensity` and `jumps`.

    Parameters
    ----------
    params
        For percent returns, as in `garji_loglik`.
    days
        How many to simulate.
    seed
        For the random draws.

    References
    ----------
    Maheu and McCurdy (2004). Taught in notebook 03.

    Examples
    --------
    >>> history = simulate_garji([0, 1, 0, 0, 0.5, 0, 0, -2, 1], 20_000, seed=0)
    >>> round(float(history.jumps.mean()), 1)
    0.5
    """
    p, days, burn_in = as_vector(params), whole_days(days, "days"), 500
    _, omega, _, beta, lambda0, rho, *_ = p
    first = (omega / (1 - beta), lambda0 / (1 - rho))
    path = run_paths(p, first, 1, burn_in + days, TERMS, np.random.default_rng(seed))[0, burn_in:]
    if not np.isfinite(path).all():
        raise ValueError("the simulated variance exploded: lower alpha, beta or the feedback")
    ret, variance, intensity, jumps = path.T
    vol = np.sqrt(TRADING_DAYS * (variance + jump_square(p) * intensity)) / PERCENT
    return pd.DataFrame({"ret": ret / PERCENT, "vol": vol, "intensity": intensity, "jumps": jumps.astype(int)})


def forecast_vols(percent: np.ndarray, p: np.ndarray, terms: int, horizons: Sequence[int]) -> np.ndarray:
    """Annual volatility over each horizon after `percent`: exact if the feedback is constant, else simulated."""
    variance, intensity = filtered_states(percent, p, terms)[-1, 1:3]
    _, omega, alpha, beta, lambda0, rho, *_ = p
    if p[len(SIMPLE) :].any():
        rng = np.random.default_rng(0)
        paths = run_paths(p, (variance, intensity), FORECAST_PATHS, max(horizons), terms, rng).mean(axis=0)
        total = paths[:, 1] + jump_square(p) * paths[:, 2]
    else:
        total = np.empty(max(horizons))
        for day in range(len(total)):
            total[day] = variance + jump_square(p) * intensity
            variance, intensity = omega + alpha * total[day] + beta * variance, lambda0 + rho * intensity
    return horizon_vols(total, horizons) * np.sqrt(TRADING_DAYS) / PERCENT


def filter_table(percent: np.ndarray, p: np.ndarray, terms: int, index: pd.Index) -> pd.DataFrame:
    """The filter's view of each day, with the moments of Chen's equations 24-26. See `GarjiFit` for the columns."""
    _, variance, intensity, jumps, chance = filtered_states(percent, p, terms)[:-1].T
    theta, delta = p[FULL.index("theta")], p[FULL.index("delta")]
    total = variance + jump_square(p) * intensity
    columns = {
        "vol": np.sqrt(TRADING_DAYS * total) / PERCENT,
        "jump_share": 1 - variance / total,
        "intensity": intensity,
        "skewness": intensity * (theta**3 + 3 * theta * delta**2) / total**1.5,
        "kurtosis": 3 + intensity * (theta**4 + 6 * theta**2 * delta**2 + 3 * delta**4) / total**2,
        "jump_probability": chance,
        "expected_jumps": jumps,
    }
    return pd.DataFrame(columns, index)


def filtered_states(returns: np.ndarray, p: np.ndarray, terms: int) -> np.ndarray:
    """The state table of `run_filter`."""
    if terms < 2:
        raise ValueError(f"the Poisson sum needs at least 2 terms to allow a jump, not {terms}")
    return run_filter(returns, p, returns.var(), terms, 0)[0]


def jump_square(p: np.ndarray) -> float:
    """The mean squared jump: what each unit of intensity adds to the variance."""
    return p[FULL.index("theta")] ** 2 + p[FULL.index("delta")] ** 2


def as_vector(params: Params) -> np.ndarray:
    """All twelve parameters in order, checked to keep the variance and the intensity positive."""
    if isinstance(params, Mapping | pd.Series):
        named = {SHORT_NAMES.get(name, name): value for name, value in params.items()}
        if set(named) not in (set(SIMPLE), set(FULL)):
            raise ValueError(f"GARJI's parameters are the first 9 or all of {FULL}, not {tuple(named)}")
        params = [named[name] for name in FULL[: len(named)]]
    given = np.asarray(params, dtype=float)
    if given.shape not in ((len(SIMPLE),), (len(FULL),)) or not np.isfinite(given).all():
        raise ValueError(f"GARJI takes 9 or 12 finite parameters, in the order {FULL}")
    _, omega, alpha, beta, lambda0, rho, gamma, _, delta = given[: len(SIMPLE)]
    if omega <= 0 or alpha < 0 or not 0 <= beta < 1 or delta < 0:
        raise ValueError("a positive, stable variance needs omega > 0, alpha >= 0, 0 <= beta < 1 and delta >= 0")
    if lambda0 <= 0 or not 0 <= gamma <= rho < 1:
        raise ValueError("a positive, stable jump intensity needs lambda0 > 0 and 0 <= gamma <= rho < 1")
    return np.concatenate([given, np.zeros(len(FULL) - len(given))])

"""Tests on a volatility model whose textbook p-values would reject a true null far too often."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import chdtrc

from helpers.checks import whole_days
from helpers.volatility.garji import TERMS, Params, simulate_garji
from helpers.volatility.garji_fit import feedback_gain
from helpers.volatility.model import checked_sample


def autocorrelation_p(values: ArrayLike, lags: int = 10) -> float:
    """The p-value of "no correlation with the last `lags` values", allowing volatility to cluster (Diebold 1986).

    Ljung and Box give each autocorrelation a variance of 1 / n. Clustering makes it larger, so here it is measured.
    """
    lags = whole_days(lags, "lags")
    sample = checked_sample(values, 5 * lags, "the autocorrelation test")
    centred = sample - sample.mean()
    products = (centred[lag:] * centred[:-lag] for lag in range(1, lags + 1))
    return float(chdtrc(lags, sum(product.sum() ** 2 / (product @ product) for product in products)))


def feedback_test(
    returns: ArrayLike, params: Params, terms: int = TERMS, simulations: int = 99, seed: int = 0
) -> tuple[float, float]:
    """The likelihood ratio of GARJI's full feedback against a constant one, and its p-value by parametric bootstrap.

    `params` is the simplified model's estimate on `returns`. The ratio is ranked among those of `simulations` histories
    drawn from it. Chi-squared does not apply: estimates often lie on a bound, and a small alpha leaves the feedback
    that multiplies it almost undetermined.
    """
    gain, days = feedback_gain(returns, params, terms), np.shape(returns)[0]
    seeds = np.random.default_rng(seed).integers(2**32, size=whole_days(simulations, "simulations"))
    by_chance = [feedback_gain(simulate_garji(params, days, one).ret, params, terms) for one in seeds]
    return 2 * gain, float(np.mean(np.array([gain, *by_chance]) >= gain))

"""Samples in which nothing changes, for measuring how often a test says that something did."""

import joblib
import numpy as np
import pandas as pd
from scipy import signal

from helpers.inference.breaks import chow_paths

BLOCKS = 10
# The fewest bootstrap draws with which a 5% test exists: it rejects when the sample beats them all.
DRAWS = 19


def persistent_regressors(n: int, rng: np.random.Generator) -> np.ndarray:
    """A constant and a series with unit variance and autocorrelation 0.8, like a monthly log implied volatility."""
    return np.column_stack([np.ones(n), _persistent((n,), rng)])


def _persistent(shape: tuple[int, ...], rng: np.random.Generator) -> np.ndarray:
    shocks = rng.normal(size=shape)
    shocks[..., 1:] *= 0.6  # the first value keeps the series' own variance, so there is no start-up
    return signal.lfilter([1], [1, -0.8], shocks)


def _no_break_block(noise: np.ndarray, trim: float, samples: int, seed: np.random.SeedSequence) -> pd.DataFrame:
    rng, n = np.random.default_rng(seed), len(noise)
    X = persistent_regressors(n, rng)
    # No statistic depends on the true coefficients, so the errors alone stand for y.
    errors = noise * rng.normal(size=(samples, n))
    plain, white = (chow_paths(errors, X, trim, cov).to_numpy().max(axis=1) for cov in ("ols", "white"))
    flipped = (errors - errors @ X @ np.linalg.pinv(X)) * rng.choice([-1.0, 1.0], size=(DRAWS, samples, n))
    peaks = chow_paths(flipped.reshape(-1, n), X, trim).to_numpy().max(axis=1).reshape(DRAWS, samples)
    bootstrap = (1 + (peaks >= plain).sum(axis=0)) / (1 + DRAWS)
    return pd.DataFrame({"plain": plain, "white": white, "bootstrap_p": bootstrap})


def no_break_tests(noise: np.ndarray, trim: float, samples: int, seed: int) -> pd.DataFrame:
    """supF in regressions that have no break, one sample a row: plain, white, and the wild bootstrap's bootstrap_p.

    Errors are normal, with the standard deviations in `noise`, one for each observation. `persistent_regressors` are
    drawn anew for each tenth of the samples. The bootstrap has 19 draws, so its p-values are multiples of 0.05.
    """
    if samples < BLOCKS or samples % BLOCKS:
        raise ValueError(f"samples must be a positive multiple of {BLOCKS}, not {samples}.")
    seeds = np.random.SeedSequence(seed).spawn(BLOCKS)
    blocks = joblib.Parallel()(joblib.delayed(_no_break_block)(noise, trim, samples // BLOCKS, own) for own in seeds)
    return pd.concat(blocks, ignore_index=True)


def true_null_walds(n: int, samples: int, seed: int) -> np.ndarray:
    """Wald statistics, with White's (HC0) errors, for two slopes at their true values, in samples of `n` observations.

    Each regression has a constant, two regressors with autocorrelation 0.8, and normal errors of one variance. The
    limit is chi-square on two degrees of freedom. Correlation between the regressors would change nothing.
    """
    if n < 5 or samples < 1:
        raise ValueError(f"Need at least 5 observations and one sample, not {n} and {samples}.")
    rng = np.random.default_rng(seed)
    X, y = _persistent((samples, 2, n), rng), rng.normal(size=(samples, 1, n))
    X, y = X - X.mean(axis=2, keepdims=True), y - y.mean(axis=2, keepdims=True)
    moments = X @ y.mT
    scores = X * (y - np.linalg.solve(X @ X.mT, moments).mT @ X)
    return (moments.mT @ np.linalg.solve(scores @ scores.mT, moments))[:, 0, 0]

"""Samples in which the number of breaks is known."""

import joblib
import numpy as np
import pandas as pd
from scipy import signal

from helpers.inference.breaks import chow_paths, wild_bootstrap_pvalue

BLOCKS = 10


def _no_break_block(noise: np.ndarray, trim: float, samples: int, seed: np.random.SeedSequence) -> pd.DataFrame:
    rng, n = np.random.default_rng(seed), len(noise)
    X = np.column_stack([np.ones(n), signal.lfilter([1], [1, -0.8], rng.normal(size=n + 50))[50:]])
    # No statistic depends on the true coefficients, so the errors alone stand for y.
    errors = noise * rng.normal(size=(samples, n))
    seeds = rng.integers(2**32, size=samples)
    bootstrap = [wild_bootstrap_pvalue(y, X, trim, draws=99, seed=own) for y, own in zip(errors, seeds, strict=True)]
    plain, white = (chow_paths(errors, X, trim, cov).max(axis=1) for cov in ("ols", "white"))
    return pd.DataFrame({"plain": plain, "white": white, "bootstrap_p": bootstrap})


def no_break_tests(noise: np.ndarray, trim: float, samples: int, seed: int) -> pd.DataFrame:
    """supF in regressions that have no break, one sample a row: plain, white, and the wild bootstrap's bootstrap_p.

    Errors are normal, with the standard deviations in `noise`, one for each observation. The regressors are a constant
    and a series with autocorrelation 0.8, like a monthly log implied volatility, drawn anew for each tenth of the samples.
    """
    if samples < BLOCKS or samples % BLOCKS:
        raise ValueError(f"samples must be a positive multiple of {BLOCKS}, not {samples}.")
    seeds = np.random.SeedSequence(seed).spawn(BLOCKS)
    blocks = joblib.Parallel()(joblib.delayed(_no_break_block)(noise, trim, samples // BLOCKS, own) for own in seeds)
    return pd.concat(blocks, ignore_index=True)

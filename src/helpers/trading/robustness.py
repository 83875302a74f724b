"""How much of a mean return could be luck: bootstrap intervals, and a test for having tried many strategies."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from arch.bootstrap import SPA, StationaryBootstrap
from joblib import Parallel, delayed

# Fixed, so that the draws do not depend on the number of workers.
_BATCHES = 4


def mean_intervals(returns: pd.DataFrame, reps: int = 2000, block: int = 10, seed: int = 0) -> pd.DataFrame:
    """Each column's `mean`, with the `low` and `high` ends of its 95% percentile interval.

    Days are resampled in blocks of mean length `block` (Politis and Romano's stationary bootstrap, from `arch`).
    """
    means = np.vstack(_in_batches(_resampled_means, returns, reps, block, seed))
    low, high = np.quantile(means, [0.025, 0.975], axis=0)
    return pd.DataFrame({"mean": returns.mean(), "low": low, "high": high})


def spa_pvalue(returns: pd.DataFrame, reps: int = 2000, block: int = 10, seed: int = 0) -> float:
    """The consistent p-value of Hansen's (2005) test that no column's expected return is above zero.

    The benchmark is not trading. A strategy that never trades equals it, and is left out.
    """
    active = returns.loc[:, (returns != 0).any()]
    if active.columns.empty:
        raise ValueError("no strategy ever trades, so there is nothing to test")
    # A p-value is a share of the draws, so the mean over equal batches is the p-value of all the draws.
    return float(np.mean(_in_batches(_spa, active, reps, block, seed)))


def _in_batches(task: Callable, returns: pd.DataFrame, reps: int, block: int, seed: int) -> list:
    values = returns.to_numpy(dtype=float)
    if not np.isfinite(values).all():
        raise ValueError("returns must be finite; a day without a position has a return of 0")
    if len(values) < 2 * block:
        raise ValueError(f"blocks of {block} days need at least {2 * block} days of returns; got {len(values)}")
    if reps < 100:
        raise ValueError(f"reps must be at least 100 to reach the tails; got {reps}")
    seeds = np.random.SeedSequence(seed).spawn(_BATCHES)
    # Starting local processes takes longer than this work. A backend that the caller names still gets it.
    return Parallel(prefer="threads")(delayed(task)(values, -(-reps // _BATCHES), block, child) for child in seeds)


def _resampled_means(values: np.ndarray, reps: int, block: int, seed: np.random.SeedSequence) -> np.ndarray:
    draws = StationaryBootstrap(block, values, seed=np.random.default_rng(seed))
    return draws.apply(lambda sample: sample.mean(axis=0), reps)


def _spa(values: np.ndarray, reps: int, block: int, seed: np.random.SeedSequence) -> float:
    # `arch` compares losses, so returns change sign.
    test = SPA(np.zeros(len(values)), -values, block_size=block, reps=reps, seed=np.random.default_rng(seed))
    test.compute()
    return float(test.pvalues["consistent"])

"""How much of a mean return could be luck: bootstrap intervals, and a test for having tried many strategies."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from arch.bootstrap import StationaryBootstrap
from joblib import Parallel, delayed
from numpy.typing import ArrayLike
from scipy import fft

from helpers import checks

# Fixed, so that the draws do not depend on the number of workers.
_BATCHES = 4


def mean_intervals(returns: ArrayLike, reps: int = 2000, block: int = 10, seed: int = 0) -> pd.DataFrame:
    """Each column's `mean`, with the `low` and `high` ends of its 95% percentile interval.

    Days are resampled in blocks of mean length `block` (Politis and Romano's stationary bootstrap, from `arch`).

    Parameters
    ----------
    returns
        Daily returns, with a column for each strategy.
    reps
        The number of resamples.
    block
        In days.
    seed
        For the random draws.

    References
    ----------
    Politis and Romano (1994). Taught in notebook 06.

    Examples
    --------
    >>> ends = mean_intervals(np.random.default_rng(0).normal(1, 1, 400))
    >>> bool(ends.low.item() < 1 < ends.high.item())
    True
    """
    table = _days(returns)
    means = np.vstack(_in_batches(_resampled_means, table, reps, block, seed))
    low, high = np.quantile(means, [0.025, 0.975], axis=0)
    return pd.DataFrame({"mean": table.mean(), "low": low, "high": high})


def spa_pvalue(returns: ArrayLike, reps: int = 2000, block: int = 10, seed: int = 0) -> float:
    """The consistent p-value of Hansen's (2005) test that no column's expected return is above zero.

    The benchmark is not trading. A strategy that never trades equals it, and is left out. The statistic is the
    largest t-value, and every resample estimates its own standard errors. That is `arch`'s `SPA` from version 9 on;
    version 8 compares raw means, so only the resampling is left to `arch`.

    Parameters
    ----------
    returns
        Daily returns, with a column for each strategy.
    reps
        The number of resamples.
    block
        In days.
    seed
        For the random draws.

    References
    ----------
    Hansen (2005). Taught in notebook 06.

    Examples
    --------
    >>> spa_pvalue(np.random.default_rng(0).normal([0, 0, 1], 1, (400, 3)), reps=200)
    0.0
    """
    table = _days(returns)
    active = table.loc[:, (table != 0).any()]
    if active.columns.empty:
        raise ValueError("no strategy ever trades, so there is nothing to test")
    if constant := active.columns[active.max() - active.min() <= 1e-12 * active.abs().max()].tolist():
        raise ValueError(f"the returns of {constant} are constant, so their mean has no sampling error to test")
    # A p-value is a share of the draws, so the mean over equal batches is the p-value of all the draws.
    return float(np.mean(_in_batches(_spa, active, reps, block, seed)))


def _days(returns: ArrayLike) -> pd.DataFrame:
    # Row numbers may repeat, as in a resampled table. Dates may not.
    if isinstance(returns, pd.Series | pd.DataFrame) and pd.api.types.is_integer_dtype(returns.index):
        returns = returns.reset_index(drop=True) if returns.index.is_monotonic_increasing else returns
    return checks.as_frame(returns, "returns")


def _in_batches(task: Callable, returns: pd.DataFrame, reps: int, block: int, seed: int) -> list:
    values = returns.to_numpy(dtype=float)
    if not np.isfinite(values).all():
        raise ValueError("returns must be finite; a day without a position has a return of 0")
    if len(values) < 2 * checks.whole_days(block, "block"):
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
    n, mean = len(values), values.mean(axis=0)
    # The bootstrap's variance of a mean weights the circular autocovariances (Politis and Romano 1994, lemma 1).
    lags, stay = np.arange(n), 1 - 1 / block
    weights = fft.fft((1 - lags / n) * stay**lags + lags / n * stay ** (n - lags)).real / n**3

    def standard_errors(sample: np.ndarray) -> np.ndarray:
        return np.sqrt(np.abs(weights @ np.abs(fft.fft(sample - sample.mean(axis=0), axis=0)) ** 2))

    error = standard_errors(values)
    # A clear loser keeps its loss in the resamples. Every other strategy is moved to a mean of zero.
    centre = np.where(mean / error >= -np.sqrt(2 * np.log(np.log(n))), mean, 0.0)

    def largest_t(sample: np.ndarray) -> np.ndarray:
        own = standard_errors(sample)  # zero if the resample misses every day on which a strategy trades
        return ((sample.mean(axis=0) - centre) / np.where(own > 1e-9 * error, own, error)).max(keepdims=True)

    draws = StationaryBootstrap(block, values, seed=np.random.default_rng(seed)).apply(largest_t, reps)
    return float(np.mean(draws > (mean / error).max()))

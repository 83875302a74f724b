"""Markets whose true value at risk is known, for checking the methods and their backtests."""

import numpy as np
import pandas as pd
from arch.univariate import GARCH, StudentsT, ZeroMean

from helpers.risk import backtest, exact_kupiec_p, following_return, parametric_risk, shortfall_test
from helpers.units import PERCENT, TRADING_DAYS

# Omega (for percent returns), alpha and beta of a typical stock index, with a long-run volatility of 22%.
GARCH_TERMS = (0.02, 0.08, 0.91)
# The fewest simulations with which a Monte Carlo test can reject at 5%. It is exact with any number.
SIMULATIONS = 19


def garch_market(days: int, nu: float, seed: int) -> pd.DataFrame:
    """Daily log returns `ret` from a GARCH(1,1) with Student t shocks, and `vol`, the next day's true volatility."""
    model = ZeroMean(volatility=GARCH(), distribution=StudentsT(seed=seed))
    path = model.simulate([*GARCH_TERMS, nu], days + 1) / PERCENT
    return pd.DataFrame({"ret": path.data, "vol": path.volatility.shift(-1) * np.sqrt(TRADING_DAYS)}).iloc[:-1]


def false_alarm_rates(
    days: int, level: float, horizon: int, samples: int, seed: int, whole: bool = False
) -> pd.DataFrame:
    """The share of `samples` histories in which each backtest, at 5%, rejects a VaR and ES that are exactly right.

    Returns are normal, with a known volatility that swings between 10% and 30%. Rows kupiec, conditional_coverage, dq
    and shortfall test one-day forecasts, and row overlapping is Kupiec's test of daily `horizon`-day forecasts. Column
    `textbook` uses chi-squared p-values; `ours` uses simulated, bootstrapped or subsample ones. `whole` adds the
    rows independence, and any: the chance that at least one of the five one-day tests rejects.
    """
    if samples < 1:
        raise ValueError(f"samples must be at least 1; got {samples}")
    rng = np.random.default_rng(seed)
    vol = pd.Series(0.2 + 0.1 * np.sin(2 * np.pi * np.arange(days + horizon) / TRADING_DAYS))
    sd, risk = vol.to_numpy() / np.sqrt(TRADING_DAYS), parametric_risk(vol, level)
    var, es = risk["var"].to_numpy()[:days], risk["es"].to_numpy()[:days]
    long_var = parametric_risk(np.sqrt(following_return(vol**2, horizon) / horizon), level, horizon)["var"].to_numpy()
    p_values = []
    for sample in rng.integers(2**32, size=samples):
        returns = sd * rng.standard_normal(len(sd))
        long = np.convolve(returns[1:], np.ones(horizon), "valid")
        plain, exact = backtest(returns[:days], var, level), backtest(returns[:days], var, level, SIMULATIONS, sample)
        p_values.append(
            [
                (plain.kupiec_p, exact.kupiec_p),
                (plain.conditional_coverage_p, exact.conditional_coverage_p),
                (plain.dq_p, exact.dq_p),
                (np.nan, shortfall_test(returns[:days], var, es, 199, sample).p),
                (backtest(long, long_var, level).kupiec_p, exact_kupiec_p(long < -long_var, level, horizon)),
                (plain.independence_p, exact.independence_p),
            ]
        )
    tests = ["kupiec", "conditional_coverage", "dq", "shortfall", "overlapping", "independence"]
    rejected = np.array(p_values) <= 0.05
    rates = pd.DataFrame(rejected.mean(axis=0), index=tests, columns=["textbook", "ours"])
    rates.loc["shortfall", "textbook"] = np.nan
    rates.loc["any"] = np.delete(rejected, tests.index("overlapping"), axis=1).any(axis=1).mean(axis=0)
    return rates if whole else rates.drop(["independence", "any"])

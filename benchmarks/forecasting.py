"""The yardstick of plain `arch` refits, our rolling loop beside it, and growth with the size of the sample."""

import tracemalloc
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

import numpy as np
import pandas as pd
from arch import arch_model
from arch.data import sp500
from joblib import parallel_config

from benchmarks.common import Line, timed
from helpers.simulate.forecasting import simulate_long_memory, simulate_ticks
from helpers.volatility import fit_arfima, fit_garch, fit_garji, intraday_measures, rolling_forecasts, simulate_garji

REFITS, WINDOW = 439, 1000
PLAIN: dict[str, dict[str, Any]] = {
    "garch": {},
    "gjr_t": {"o": 1, "dist": "t"},
    "egarch": {"vol": "EGARCH", "o": 1},
}
JUMPY = {"mu": 0.03, "omega": 0.01, "alpha": 0.05, "beta": 0.9, "lambda0": 0.02, "rho": 0.9, "gamma": 0.3}
JUMPY |= {"theta": -1.0, "delta": 1.0}


@dataclass(frozen=True)
class Yardstick:
    """The time that the plain loops took, and each window's log-likelihood by model."""

    seconds: float
    logliks: pd.DataFrame


@cache
def _returns() -> pd.Series:
    return np.log(sp500.load()["Adj Close"]).diff().iloc[-(WINDOW + REFITS - 1) :]


@cache
def yardstick() -> Yardstick:
    """Plain `arch` loops: 439 cold refits on 1,000 days of the S&P 500, each with a one-day forecast, for 3 models."""
    percent = 100 * _returns()

    def refit(first: int, options: dict[str, Any]) -> float:
        fit = arch_model(percent.iloc[first : first + WINDOW], **options).fit(disp="off", show_warning=False)
        fit.forecast(horizon=1)
        return fit.loglikelihood

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        seconds, logliks = timed(lambda: {name: [refit(i, o) for i in range(REFITS)] for name, o in PLAIN.items()})
    return Yardstick(seconds, pd.DataFrame(logliks, percent.index[WINDOW - 1 :]))


def measure() -> list[Line]:
    """Our refits against the yardstick, on one core like it, then growth."""
    with parallel_config(n_jobs=1):
        return [_family(), _garji(), *_growth()]


def _logliks(model: str) -> pd.Series:
    fits = rolling_forecasts(_returns(), model, _returns().index[WINDOW - 1], window=WINDOW).fits
    return fits.loglik.where(fits.converged, -np.inf)


def _family() -> Line:
    peer = yardstick()
    seconds, ours = timed(lambda: pd.DataFrame({name: _logliks(name) for name in PLAIN}))
    shortfall = (peer.logliks - ours).to_numpy().max()
    check = f"largest shortfall in log-likelihood {shortfall:.4f}"
    work = f"{REFITS} refits each of GARCH, GJR-t and EGARCH, with forecasts"
    return Line(work, seconds, "the yardstick", peer.seconds, 1 / 2.5, check, bool(shortfall <= 0.01))


def _garji() -> Line:
    returns, peer = _returns(), yardstick()
    fit_garji(returns.iloc[:WINDOW])  # compiles the filter
    seconds, ours = timed(lambda: _logliks("garji"))
    days = ours.index[20::40]
    shortfall = max(fit_garji(returns[:day].iloc[-WINDOW:]).loglik - ours[day] for day in days)
    # GARJI contains GARCH, so it must fit better. It has several peaks, and a warm start need not hold the highest.
    gain = (ours - peer.logliks.garch).min()
    check = (
        f"log-likelihood at least {gain:.1f} above GARCH's on every window, "
        f"and at most {shortfall:.1f} below a fit from several starts on {len(days)} of them"
    )
    work = f"{REFITS} GARJI refits, with forecasts"
    return Line(work, seconds, "the yardstick", peer.seconds, 0.5, check, bool(gain > 0))


def _growth() -> list[Line]:
    returns = simulate_garji(JUMPY, 50_000, seed=1).ret
    memory = pd.Series(simulate_long_memory(0.35, 50_000, 1, seed=1)[0])
    ticks = simulate_ticks(5556, vol=0.2, noise=0.0, jump=0.0, seed=1)
    # Each row: the work, its data, an estimate, the true value, and the power of the size that the time needs.
    cases: list[tuple[str, Any, Callable[[Any], float], float, int]] = [
        ("GARCH beta, 50,000 returns", returns, lambda r: fit_garch(r).params["beta[1]"], JUMPY["beta"], 1),
        ("GARJI rho, 50,000 returns", returns, lambda r: fit_garji(r).params["rho"], JUMPY["rho"], 1),
        ("ARFIMA d by least squares, 50,000 days", memory, lambda y: fit_arfima(y, method="css").d, 0.35, 1),
        ("ARFIMA d by exact likelihood, 50,000 days", memory, lambda y: fit_arfima(y).d, 0.35, 2),
        ("Bipower volatility, 10 million ticks", ticks, lambda t: intraday_measures(t, "5min").bipower.mean(), 0.2, 1),
    ]
    lines = []
    for work, data, estimate, truth, power in cases:
        tenth, whole = partial(estimate, data.iloc[: len(data) // 10]), partial(estimate, data)
        (small, _), (seconds, found) = timed(tenth, repeats=3), timed(whole)
        check = f"{found:.3f} against a true {truth}; peak memory {_peak(whole):.1f} MB against {_peak(tenth):.1f} MB"
        # Twice the method's own growth allows for data that no longer fit in the processor's cache.
        agrees = bool(abs(found / truth - 1) < 0.05)
        lines.append(Line(work, seconds, "a tenth of the data", small, 2 * 10**power, check, agrees))
    return lines


def _peak(work: Callable[[], float]) -> float:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6

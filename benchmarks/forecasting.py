"""The yardstick of plain `arch` refits, and our rolling loop beside it."""

import warnings
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from arch import arch_model
from arch.data import sp500
from joblib import parallel_config

from benchmarks.common import Line, timed
from helpers.volatility import fit_garji, rolling_forecasts

REFITS, WINDOW = 439, 1000
PLAIN: dict[str, dict[str, Any]] = {
    "garch": {},
    "gjr_t": {"o": 1, "dist": "t"},
    "egarch": {"vol": "EGARCH", "o": 1},
}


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
    """Our refits against the yardstick, on one core like it."""
    with parallel_config(n_jobs=1):
        return [_family(), _garji()]


def _refits(model: str, start: Any = None, end: Any = None) -> pd.DataFrame:
    """Each origin's log-likelihood and one-day forecast. The first fit is always from cold."""
    rolled = rolling_forecasts(_returns(), model, start or _returns().index[WINDOW - 1], end, window=WINDOW)
    return pd.DataFrame(
        {"loglik": rolled.fits.loglik.where(rolled.fits.converged, -np.inf), "vol": rolled.summary()[1]}
    )


def _family() -> Line:
    peer = yardstick()
    seconds, ours = timed(lambda: pd.DataFrame({name: _refits(name).loglik for name in PLAIN}))
    shortfall = (peer.logliks - ours).to_numpy().max()
    check = f"largest shortfall in log-likelihood {shortfall:.4f}"
    work = f"{REFITS} refits each of GARCH, GJR-t and EGARCH, with forecasts"
    return Line(work, seconds, "the yardstick", peer.seconds, 1 / 2.5, check, bool(shortfall <= 0.01))


def _garji() -> Line:
    returns, peer = _returns(), yardstick()
    fit_garji(returns.iloc[:WINDOW])  # compiles the filter
    seconds, warm = timed(lambda: _refits("garji"))
    ours, days = warm.loglik, warm.index[5::10]
    cold = pd.concat(_refits("garji", day, day) for day in days)
    shortfall, moved = (cold.loglik - ours[days]).max(), (cold.vol / warm.vol[days] - 1).abs()
    # GARJI contains GARCH, so it must fit better. It has several peaks, and a warm start need not hold the highest.
    gain = (ours - peer.logliks.garch).min()
    check = (
        f"log-likelihood at least {gain:.1f} above GARCH's on every window, "
        f"and at most {shortfall:.1f} below a fit from several starts on {len(days)} of them; "
        f"the forecast then moves by a median {moved.median():.1%} of itself, and at most {moved.max():.1%}"
    )
    work = f"{REFITS} GARJI refits, with forecasts"
    return Line(work, seconds, "the yardstick", peer.seconds, 0.5, check, bool(gain > 0))

"""Series whose volatility is known, for checking the measures and models."""

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from helpers.units import PERCENT, TRADING_DAYS
from helpers.volatility import arfima_autocovariance


def simulate_ticks(days: int, vol: float, noise: float, jump: float, seed: int) -> pd.DataFrame:
    """Trades (`time, date, price, jumped`), one every 10 seconds through five-hour sessions.

    The true log price is a random walk of annual volatility `vol`. Every fifth day has one jump of size `jump`, and is
    marked `jumped`. Each trade is `noise` above or below the true price, as if at the ask or the bid.
    """
    rng, ticks = np.random.default_rng(seed), 1800
    moves = rng.normal(0, vol / np.sqrt(TRADING_DAYS * ticks), (days, ticks))
    jumped = (np.arange(days) % 5 == 4) & (jump != 0)
    moves[jumped, rng.integers(1, ticks, jumped.sum())] += jump
    date = pd.bdate_range("2000-01-03", periods=days).repeat(ticks)
    clock = pd.to_timedelta(9 * 3600 + 10 * np.tile(np.arange(1, ticks + 1), days), unit="s")
    price = 100 * np.exp(moves.cumsum() + noise * rng.choice([-1, 1], moves.size))
    return pd.DataFrame({"time": date + clock, "date": date, "price": price, "jumped": jumped.repeat(ticks)})


def simulate_long_memory(d: float, days: int, paths: int, seed: int) -> np.ndarray:
    """Exact draws of ARFIMA(0, d, 0) with mean zero and unit shocks, one path a row (Davies and Harte 1987)."""
    # Wrapped round a circle, the covariance matrix has the Fourier transform for its eigenvectors.
    autocovariance = arfima_autocovariance(d, days + 1)
    spectrum = np.fft.rfft(np.append(autocovariance, autocovariance[-2:0:-1])).real
    noise = np.random.default_rng(seed).standard_normal((paths, 2 * days))
    return np.fft.irfft(np.sqrt(spectrum) * np.fft.rfft(noise))[:, :days]


def simulate_realized(
    days: int, beta: float, gamma: float, phi: float, tau1: float, tau2: float, seed: int
) -> pd.DataFrame:
    """A Realized GARCH market: returns `ret`, annual realized `vol`, and its variance squared as `quarticity`."""
    z, u = np.random.default_rng(seed).standard_normal((2, days))
    error = tau1 * z + tau2 * (z**2 - 1) + 0.4 * u
    log_h = lfilter([0, gamma], [1, -beta - gamma * phi], error)
    variance = np.exp(phi * log_h + error) / PERCENT**2
    return pd.DataFrame(
        {"ret": np.exp(log_h / 2) * z / PERCENT, "vol": np.sqrt(TRADING_DAYS * variance), "quarticity": variance**2}
    )


def measured_sessions(vol: pd.Series, seed: int) -> pd.DataFrame:
    """Sessions of 300 one-minute moves at each day's true `vol`, measured from 60 returns and from five ranges."""
    moves = np.random.default_rng(seed).standard_normal((len(vol), 300)) / np.sqrt(300)
    hours = np.pad(moves.reshape(-1, 5, 60).cumsum(axis=2), [(0, 0), (0, 0), (1, 0)])
    variances = {
        "five_minute": (moves.reshape(-1, 60, 5).sum(axis=2) ** 2).sum(axis=1),
        "hourly": (np.ptp(hours, axis=2) ** 2).sum(axis=1) / np.log(16),
    }
    return np.sqrt(pd.DataFrame(variances, vol.index)).mul(vol, axis=0)

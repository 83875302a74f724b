"""From a volatility forecast to a straddle's price, and from that price to a position."""

import numpy as np
import pandas as pd

from helpers.checks import as_series, decimal_vol, in_order, on_dates
from helpers.options import black_price
from helpers.units import TRADING_DAYS

DAY_COUNTS = ("calendar", "trading", "life")


def model_price(
    straddles: pd.DataFrame, forecast: pd.DataFrame, day_count: str = "life", days_per_year: float = TRADING_DAYS
) -> pd.Series:
    """Black's price of each day's straddle at a forecast volatility; NaN where the forecast is missing or zero.

    `forecast` holds one model's annual volatilities, with origins as index and horizons in trading days as columns.
    `day_count` says how a forecast becomes the variance up to expiry:

    - "calendar", as published: the one-day forecast, over calendar days to the last trading day / 365;
    - "trading": the one-day forecast, over trading days / `days_per_year`;
    - "life": the forecast for the trading days left, interpolated linearly in total variance between the horizons.
      Beyond the longest horizon its volatility is held.

    Parameters
    ----------
    straddles
        The result of `select_straddles`.
    forecast
        Annual decimal volatilities.
    day_count
        "life", "trading" or "calendar".
    days_per_year
        The market's trading days in a year.

    References
    ----------
    Black (1976). Taught in notebook 06.

    Examples
    --------
    >>> from volstudy.simulate.trading import lognormal_chains
    >>> from helpers.trading import select_straddles, straddle_quotes
    >>> straddles = select_straddles(quotes := straddle_quotes(lognormal_chains(60)))
    >>> truth = pd.DataFrame({1: 0.2}, straddles.index)
    >>> round(float((model_price(straddles, truth) / straddles.entry).median()), 1)
    1.0
    """
    if day_count not in DAY_COUNTS:
        raise ValueError(f"day_count must be one of {', '.join(DAY_COUNTS)}, not {day_count!r}")
    if 1 not in forecast.columns:
        raise ValueError("forecast needs a column for the one-day horizon, named 1")
    decimal_vol(in_order(forecast, "forecast"), "forecast")
    forecast = forecast.dropna(axis=1, how="all") if forecast[1].notna().any() else forecast
    vols = forecast.reindex(straddles.index).sort_index(axis=1)
    years, days = straddles["years"].to_numpy(), straddles["days_left"].to_numpy()
    if day_count == "life":
        horizons = vols.columns.to_numpy(dtype=float)
        covered = np.minimum(days, horizons[-1])
        weights = np.column_stack([np.interp(covered, horizons, unit) for unit in np.eye(len(horizons))])
        parts = np.where(weights > 0, weights * horizons * vols.to_numpy() ** 2, 0)
        variance = parts.sum(axis=1) / covered * days / days_per_year
    else:
        calendar = straddles.get("thesis_years", straddles["years"]).to_numpy()
        variance = vols[1].to_numpy() ** 2 * (calendar if day_count == "calendar" else days / days_per_year)

    # Discounting runs on calendar time whatever the day count, so the variance is restated per calendar year.
    vol = np.sqrt(np.where(variance > 0, variance, np.nan) / years)
    terms = straddles["forward"].to_numpy(), straddles["strike"].to_numpy(), years, straddles["rate"].to_numpy(), vol
    return pd.Series(black_price(*terms, True) + black_price(*terms, False), straddles.index)


def trade_signal(model: pd.Series, market: pd.Series, band: float | pd.Series = 0.0) -> pd.Series:
    """1 to buy where the model's price is above the market's, and -1 to sell where it is below.

    Within `band` points the signal is 0, which keeps the position (Chen 2005, 4.3). Without a model price it is NaN,
    which means no position.

    Parameters
    ----------
    model, market, band
        Prices, in one unit.

    References
    ----------
    Chen (2005), section 4.3. Taught in notebook 06.

    Examples
    --------
    >>> trade_signal(pd.Series([105, 100.5, 95]), pd.Series([100, 100, 100]), band=1).tolist()
    [1.0, 0.0, -1.0]
    """
    if np.any(band < 0):
        raise ValueError(f"band must not be negative; got {band}")
    labelled = [values.index for values in (model, market) if isinstance(values, pd.Series)]
    model, market = (
        as_series(pd.Series(values, labelled[0]) if len(labelled) == 1 else values, name)
        for values, name in ((model, "model"), (market, "market"))
    )
    gap = model - market
    values = gap.to_numpy()
    return pd.Series(
        np.where(np.abs(values) <= on_dates(band, gap.index, "band").to_numpy(), 0.0, np.sign(values)), gap.index
    )


def signal_on(signal: pd.Series | pd.DataFrame | np.ndarray, dates: pd.Index) -> np.ndarray:
    """The signal on each of `dates`. One without dates of its own must have a value for each."""
    if isinstance(signal, pd.Series | pd.DataFrame):
        if len(signal) and isinstance(dates, pd.DatetimeIndex) and not isinstance(signal.index, pd.DatetimeIndex):
            raise ValueError("signal must be indexed by date")
        signal = in_order(signal, "signal").reindex(dates)
    values = np.asarray(signal, dtype=float)
    if values.shape[:1] != dates.shape:
        raise ValueError(f"a signal without dates must have one value for each of the {len(dates)} days")
    if not np.isin(values[~np.isnan(values)], (-1, 0, 1)).all():
        raise ValueError("a signal must be 1 (buy), -1 (sell), 0 (keep) or NaN (no position)")
    return values


def sides(signal: np.ndarray) -> np.ndarray:
    """The side wanted on each day: the last signal that was not 0, and flat after a NaN or before any signal."""
    latest = np.maximum.accumulate(np.where(signal != 0, np.arange(len(signal)), 0))
    return np.nan_to_num(signal[latest]).astype(int)

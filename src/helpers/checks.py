"""The checks on units, order and array types that every method shares.

Each returns its input in the form that the methods compute on, or raises a ValueError that names the argument. Missing
values pass, since a missing input gives a missing result.
"""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]

# Beyond these, a number was given in percent. Volatilities and returns are judged by their typical size, because one
# true value may be extreme: the far wing of a smile, or a crash.
HIGHEST_RATE = 0.5
HIGHEST_VOL = 5.0
WIDEST_RETURN = 0.25


def as_series(values: ArrayLike | pd.Series, name: str) -> pd.Series:
    """One series of numbers, in order. A list or an array is indexed by position."""
    if isinstance(values, pd.DataFrame) and values.shape[1] == 1:
        values = values.iloc[:, 0]
    if np.ndim(values) != 1:
        raise ValueError(f"{name} must be one series, not an array of shape {np.shape(values)}")
    series = values if isinstance(values, pd.Series) else pd.Series(np.asarray(values))
    return in_order(series, name).astype(float)


def as_frame(values: ArrayLike | pd.Series | pd.DataFrame, name: str) -> pd.DataFrame:
    """Series of numbers side by side, in order. An array is indexed, and its columns named, by position."""
    if np.ndim(values) not in (1, 2):
        raise ValueError(f"{name} must be a series or a table, not an array of shape {np.shape(values)}")
    return in_order(pd.DataFrame(values), name).astype(float)


def in_order(values: pd.Series | pd.DataFrame, name: str) -> pd.Series | pd.DataFrame:
    """Refuse labelled data whose dates run backwards or repeat. An array has no dates, and passes."""
    index = getattr(values, "index", None)
    if isinstance(index, pd.Index) and not (index.is_monotonic_increasing and index.is_unique):
        raise ValueError(f"{name} must be in date order, oldest first, with each date once: try .sort_index()")
    return values


def decimal_rate(rate: ArrayLike, name: str = "rate") -> Array:
    """An annual rate or yield as an array of decimals."""
    values = np.asarray(rate, dtype=float)
    if (too_large := np.abs(values) > HIGHEST_RATE).any():
        raise _in_percent(name, values[too_large][0])
    return values


def decimal_vol(vol: ArrayLike, name: str = "vol") -> Array:
    """An annual volatility as an array of decimals."""
    [values] = not_negative(**{name: vol})
    if (values > HIGHEST_VOL).sum() > (values > 0).sum() / 2:
        raise _in_percent(name, np.median(values[values > 0]))
    return values


def decimal_returns(returns: ArrayLike, name: str = "returns") -> Array:
    """Daily returns of an asset, or losses such as a VaR, as an array of decimals."""
    values = np.asarray(returns, dtype=float)
    sizes = np.abs(values[np.isfinite(values) & (values != 0)])
    if sizes.size and sizes.mean() > WIDEST_RETURN:
        raise _in_percent(name, sizes.mean())
    return values


def not_negative(**named: ArrayLike) -> list[Array]:
    """Each argument as an array with no value below zero."""
    arrays = [np.asarray(value, dtype=float) for value in named.values()]
    for name, values in zip(named, arrays, strict=True):
        if (values < 0).any():
            raise ValueError(f"{name} must not be negative, but has the value {np.nanmin(values):g}")
    return arrays


def whole_days(days: float, name: str = "horizon") -> int:
    """A horizon or a window as a whole, positive number of days."""
    if not (days >= 1 and days == int(days)):
        raise ValueError(f"{name} must be a whole number of days, at least 1; got {days}")
    return int(days)


def require_columns(table: pd.DataFrame, columns: list[str], name: str = "the option table") -> None:
    """Refuse a table that lacks one of `columns`."""
    if missing := [column for column in columns if column not in table]:
        raise ValueError(f"{name} has no column {', '.join(missing)}")


def _in_percent(name: str, size: float) -> ValueError:
    return ValueError(f"{name} {size:g} looks like a percentage: give it as a decimal, {size / 100:g}")

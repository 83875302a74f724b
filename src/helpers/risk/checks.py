"""The checks on input that the risk measures and their backtests share."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike


def tail_probability(level: float) -> float:
    """One minus `level`: the share of periods on which a VaR may be breached."""
    if not 0.5 < level < 1:
        raise ValueError(f"level must lie between 0.5 and 1, such as 0.99; got {level}")
    return 1 - level


def check_horizon(horizon: int) -> None:
    """Refuse a holding period that is not a whole, positive number of trading days."""
    if horizon < 1 or horizon != int(horizon):
        raise ValueError(f"horizon must be a whole number of days, at least 1; got {horizon}")


def check_dates(series: pd.Series) -> None:
    """Refuse a series in which the previous row is not the previous day."""
    if not (series.index.is_monotonic_increasing and series.index.is_unique):
        raise ValueError("the series must be in date order, with each date once")


def matched(returns: ArrayLike, var: ArrayLike, *more: ArrayLike) -> list[np.ndarray]:
    """The inputs as float arrays of one length. A single number stands for a constant forecast."""
    given = (returns, var, *more)
    indexes = [values.index for values in given if isinstance(values, pd.Series)]
    arrays = [np.asarray(values, dtype=float) for values in given]
    if arrays[0].ndim != 1 or any(array.ndim and array.shape != arrays[0].shape for array in arrays):
        raise ValueError(f"returns and forecasts must be series of one length; got {[a.shape for a in arrays]}")
    if any(not index.equals(indexes[0]) for index in indexes):
        raise ValueError("returns and forecasts have different indexes: align them first")
    if not all(np.isfinite(array).all() for array in arrays):
        raise ValueError("returns or forecasts hold missing values: drop those periods first")
    if arrays[1].size and (arrays[1] < 0).all():
        raise ValueError("var must be a positive loss, not a negative return: change its sign")
    return list(np.broadcast_arrays(*arrays))

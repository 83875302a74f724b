"""Forecasts with nothing to estimate. Each expects the same volatility at every horizon."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from helpers.units import TRADING_DAYS
from helpers.volatility.model import Estimate, daily_returns, positive


class _NothingToFit:
    def fit(self, values: np.ndarray, horizons: Sequence[int], previous: Estimate | None) -> Estimate:
        return Estimate({})


@dataclass(frozen=True)
class Historical(_NothingToFit):
    """The standard deviation of the last `days` log returns (Chen 2005, equation 39)."""

    days: int = 20
    takes = "returns"

    def __post_init__(self) -> None:
        if self.days < 2:
            raise ValueError(f"a standard deviation needs at least 2 days, not {self.days}")

    @property
    def minimum(self) -> int:
        return self.days

    def forecast(self, values: np.ndarray, horizons: Sequence[int], params: Mapping[str, float]) -> np.ndarray:
        return np.full(len(horizons), daily_returns(values)[-self.days :].std(ddof=1) * np.sqrt(TRADING_DAYS))


@dataclass(frozen=True)
class Ewma(_NothingToFit):
    """An average of squared log returns whose weights shrink by `decay` a day (RiskMetrics 1996).

    Parameters
    ----------
    decay
        The share of its weight that a day keeps.

    References
    ----------
    RiskMetrics (1996). Taught in notebook 03.

    Examples
    --------
    >>> Ewma(0.94).forecast(np.array([0.01, -0.01] * 50), [1], {}).round(3).item()
    0.159
    """

    decay: float = 0.94
    minimum, takes = 20, "returns"

    def __post_init__(self) -> None:
        if not 0 < self.decay < 1:
            raise ValueError(f"decay must lie between 0 and 1, not {self.decay}")

    def forecast(self, values: np.ndarray, horizons: Sequence[int], params: Mapping[str, float]) -> np.ndarray:
        weights = self.decay ** np.arange(len(values))[::-1]
        return np.full(len(horizons), np.sqrt(TRADING_DAYS * np.average(daily_returns(values) ** 2, weights=weights)))


@dataclass(frozen=True)
class RandomWalk(_NothingToFit):
    """The latest realized volatility. A zero is a day on which the price could not move, and is passed over."""

    minimum = 1

    def forecast(self, values: np.ndarray, horizons: Sequence[int], params: Mapping[str, float]) -> np.ndarray:
        return np.full(len(horizons), positive(values)[np.asarray(values) > 0][-1])

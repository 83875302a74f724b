"""Measures of volatility, models that forecast it, and the one rolling loop."""

from helpers.volatility.garch import fit_garch, news_impact, persistence
from helpers.volatility.rolling import RollingForecasts, rolling_forecasts

__all__ = ["RollingForecasts", "fit_garch", "news_impact", "persistence", "rolling_forecasts"]

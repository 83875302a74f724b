"""Value at risk, expected shortfall and their backtests."""

from helpers.risk.backtests import Backtest, backtest, exact_kupiec_p, quantile_loss, traffic_light
from helpers.risk.scenarios import filtered_scenarios, monte_carlo_scenarios, past_windows, weighted_scenarios
from helpers.risk.shortfall import ShortfallTest, shortfall_test
from helpers.risk.tables import backtest_table, score_grid
from helpers.risk.thesis import HORIZONS, LEVELS, MODEL, adjusted_returns, rescaled_scenarios, thesis_vars
from helpers.risk.var import following_return, parametric_risk, scenario_risk, within_limit

__all__ = [
    "HORIZONS",
    "LEVELS",
    "MODEL",
    "Backtest",
    "ShortfallTest",
    "adjusted_returns",
    "backtest",
    "backtest_table",
    "exact_kupiec_p",
    "filtered_scenarios",
    "following_return",
    "monte_carlo_scenarios",
    "parametric_risk",
    "past_windows",
    "quantile_loss",
    "rescaled_scenarios",
    "scenario_risk",
    "score_grid",
    "shortfall_test",
    "thesis_vars",
    "traffic_light",
    "weighted_scenarios",
    "within_limit",
]

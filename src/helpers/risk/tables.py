"""Many VaR series scored at once: the thesis's grid, and the battery of backtests."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from helpers.checks import as_series
from helpers.risk.backtests import backtest, exact_kupiec_p, quantile_loss
from helpers.risk.shortfall import shortfall_test
from helpers.risk.var import following_return


def score_grid(
    var: pd.DataFrame, returns: ArrayLike, start: Any = None, end: Any = None, variant: str = "sound"
) -> pd.DataFrame:
    """One row for each column of `thesis_vars`, scored on the periods that end from `start` to `end`.

    `outcome_days` is the length of the return that the VaR faces: the horizon, except that the published simulations
    face only the period's last day. `rmse` is against the realized loss, and `coverage_p` is `exact_kupiec_p`.
    """
    if variant not in ("sound", "published"):
        raise ValueError(f"variant must be sound or published, not {variant!r}")
    returns, rows = as_series(returns, "returns"), []
    for horizon in var.columns.unique("horizon"):
        whole = following_return(returns, horizon, start, end)
        whole = whole[whole.index.isin(var.index)]
        if whole.empty:
            raise ValueError(f"no {horizon}-day period that ends from {start} to {end} has a VaR")
        outcomes = {1: returns.shift(-horizon)[whole.index].to_numpy(), horizon: whole.to_numpy()}
        cells = var.xs(horizon, axis=1, level="horizon").loc[whole.index]
        for (method, adjustment, proxy, level), bound in zip(cells.columns, cells.to_numpy().T, strict=True):
            days = 1 if variant == "published" and method != "delta_normal" else horizon
            outcome = outcomes[days]
            breaches = outcome < -bound
            rows.append(
                {
                    "method": method,
                    "adjustment": adjustment,
                    "proxy": proxy,
                    "variant": variant,
                    "horizon": horizon,
                    "level": level,
                    "n": len(outcome),
                    "breach_rate": breaches.mean(),
                    "outcome_days": days,
                    "coverage_p": exact_kupiec_p(breaches, level, days) if len(outcome) >= days else np.nan,
                    "rmse": np.sqrt(np.mean((bound + outcome) ** 2)),
                    "quantile_loss": quantile_loss(outcome, bound, level).mean(),
                    "mean_var": bound.mean(),
                }
            )
    return pd.DataFrame(rows)


def backtest_table(
    outcome: ArrayLike, risks: Mapping[str, pd.DataFrame], level: float, simulations: int = 999, seed: int = 0
) -> pd.DataFrame:
    """A row for each named frame of `var` and `es`: the fields of `backtest`, with `es_ratio` and `es_p`.

    All models are tested on the same origins, those that every frame and `outcome` cover. Periods must not overlap.
    """
    outcome = as_series(outcome, "outcome")
    days = outcome.dropna().index
    for risk in risks.values():
        days = days.intersection(risk.dropna().index)
    rows = {}
    for name, risk in risks.items():
        returns, var, es = outcome[days], risk["var"][days], risk["es"][days]
        coverage, depth = backtest(returns, var, level, simulations, seed), shortfall_test(returns, var, es, seed=seed)
        rows[name] = asdict(coverage) | {"es_ratio": depth.ratio, "es_p": depth.p}
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("model")

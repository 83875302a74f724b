"""How many breaks? Bai and Perron's tests and two information criteria."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from helpers.inference.breaks import _algebra
from helpers.inference.breaks.limits import several_break_draws, sup_wald_pvalue
from helpers.inference.breaks.partition import Partitions


@dataclass(frozen=True)
class BreakTests:
    """Tests of the number of breaks.

    `table` has one row for each m from 0: rss, bic, lwz; sup_f, sup_f_critical and sup_f_p (no break against m); and
    next_f and next_p (m - 1 breaks against m; NaN where no segment has room for another). `overall` has the rows
    UDmax and WDmax (no break against any number) with statistic, critical and p. `chosen` maps "sequential", "BIC" and
    "LWZ" to the number of breaks that each selects.
    """

    table: pd.DataFrame
    overall: pd.DataFrame
    chosen: dict[str, int]


def _one_more(fit: Partitions, breaks: list[int], cov: str, lags: int) -> tuple[float, float]:
    """The largest statistic for a further break within one segment, and its p-value."""
    statistics, trims = [], []
    for start, end in pairwise([0, *breaks, len(fit.y)]):
        positions = np.arange(fit.shortest, end - start - fit.shortest + 1)
        if len(positions):
            y, X, fixed = fit.y[start:end], fit.X[start:end], fit.fixed[start:end]
            design = np.hstack([fixed, X])
            gains = _algebra.split_gains(_algebra.residuals(y, design)[:, None], X, design, positions)
            statistics.append(float(_algebra.change_wald(y, X, fixed, [int(positions[gains.argmax()])], cov, lags)))
            trims.append(fit.shortest / (end - start))
    if not statistics:
        return np.nan, np.nan
    pvalue = 0.0
    for trim in trims:  # segments are independent in the limit
        pvalue += (1 - pvalue) * sup_wald_pvalue(max(statistics), fit.X.shape[1], trim)
    return max(statistics), pvalue


def break_tests(fit: Partitions, cov: str = "ols", lags: int = 0, size: float = 0.05, seed: int = 0) -> BreakTests:
    """Bai and Perron's (1998) tests at the given `size`, for the result of `bai_perron`.

    supF(m) is the Wald statistic at the m least-squares dates, divided by m as in their tables. UDmax is the largest
    of them, and WDmax the largest after scaling each to the critical value of supF(1). Critical values and p-values
    come from 10,000 seeded draws of the limit. `cov` and `lags` are as in `moving_chow`; BIC and LWZ ignore them.

    The sequential rule adds a break for as long as the test of one more rejects. That test keeps the same shortest
    segment, so its p-value uses each segment's own trimming, where their tables use the whole sample's for all.
    """
    n, k = fit.X.shape
    _algebra.check_covariance(cov, lags, n)
    if not 0.001 <= size < 1:
        raise ValueError(f"size is a probability of at least 0.001, such as 0.05, not {size}.")
    counts = pd.RangeIndex(len(fit.rss), name="breaks")
    sup_f = np.array([_algebra.change_wald(fit.y, fit.X, fit.fixed, fit.breaks[m], cov, lags) / m for m in counts[1:]])
    draws = several_break_draws(k, fit.shortest / n, len(sup_f), seed)

    def against(statistics: np.ndarray, null: np.ndarray) -> np.ndarray:
        pvalues = (1 + (null >= statistics[:, None]).sum(axis=1)) / (1 + null.shape[1])
        return np.column_stack([statistics, np.quantile(null, 1 - size, axis=1), pvalues])

    tests = pd.DataFrame(against(sup_f, draws), counts[1:], ["sup_f", "sup_f_critical", "sup_f_p"])
    tests[["next_f", "next_p"]] = [_one_more(fit, breaks, cov, lags) for breaks in fit.breaks[:-1]]
    critical = tests.sup_f_critical.to_numpy()
    weights = np.array([np.ones(len(sup_f)), critical[0] / critical])
    overall = against((weights * sup_f).max(axis=1), (weights[:, :, None] * draws).max(axis=1))
    return BreakTests(
        table=pd.DataFrame({"rss": fit.rss, "bic": fit.bic, "lwz": fit.lwz}, counts).join(tests),
        overall=pd.DataFrame(overall, ["UDmax", "WDmax"], ["statistic", "critical", "p"]),
        chosen={
            "sequential": int((tests.next_p < size).cumprod().sum()),
            "BIC": int(fit.bic.argmin()),
            "LWZ": int(fit.lwz.argmin()),
        },
    )

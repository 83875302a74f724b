"""The GARCH family, fitted by `arch`: warm refits, multi-step forecasts, news impact and persistence.

Functions take decimal log returns. Parameters and likelihoods are those of percent returns, under `arch`'s names.
"""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from arch.univariate import EGARCH, GARCH, ConstantMean, Normal, StudentsT
from arch.univariate.base import ARCHModelResult
from numpy.typing import ArrayLike
from scipy.linalg import block_diag
from scipy.special import ndtr

from helpers.volatility.climb import box_limits, climb
from helpers.volatility.model import PERCENT, TRADING_DAYS, Estimate, horizon_vols, percent_returns

# Name -> variance process, number of asymmetric terms, law of the shocks.
FAMILY: dict[str, tuple[Any, int, Any]] = {
    "garch": (GARCH, 0, Normal),
    "garch_t": (GARCH, 0, StudentsT),
    "gjr_t": (GARCH, 1, StudentsT),
    "egarch": (EGARCH, 1, Normal),
    "egarch_t": (EGARCH, 1, StudentsT),
}
MINIMUM = 200
MEAN_ABS_NORMAL = np.sqrt(2 / np.pi)


def fit_garch(returns: ArrayLike, model: str = "garch") -> ARCHModelResult:
    """`arch`'s fit of a constant-mean model to at least 200 decimal log returns.

    `model` is garch, garch_t, gjr_t, egarch or egarch_t, each of order (1, 1); `_t` means Student's t shocks.
    The result is in percent: its `conditional_volatility` is percent a day, in an array as long as `returns`.
    A fit that fails is tried again from a neutral start, and a second failure is an error.
    """
    result, _ = _cold_fit(_specify(percent_returns(returns, MINIMUM, model), model))
    if result.convergence_flag:
        raise ValueError(f"{model} did not converge: {result.optimization_result.message}")
    return result


def news_impact(params: Mapping[str, float], model: str, shock: ArrayLike, variance: float) -> np.ndarray:
    """Tomorrow's variance after a `shock` (percent) on a day whose variance was `variance` (Engle and Ng 1993)."""
    shock = np.asarray(shock, dtype=float)
    omega, alpha, gamma, beta = _variance_terms(params)
    if _family(model)[0] is EGARCH:
        z = shock / np.sqrt(variance)
        return np.exp(omega + alpha * (np.abs(z) - MEAN_ABS_NORMAL) + gamma * z + beta * np.log(variance))
    return omega + (alpha + gamma * (shock < 0)) * shock**2 + beta * variance


def persistence(params: Mapping[str, float], model: str) -> float:
    """The share of a shock to the variance (for EGARCH, to its logarithm) that is expected to remain a day later."""
    _, alpha, gamma, beta = _variance_terms(params)
    return beta if _family(model)[0] is EGARCH else alpha + gamma / 2 + beta


@dataclass(frozen=True)
class Garch:
    """A member of the family for `rolling_forecasts`; `name` is as in `fit_garch`."""

    name: str = "garch"
    minimum = MINIMUM

    def fit(self, values: np.ndarray, horizons: Sequence[int], previous: Estimate | None) -> Estimate:
        percent = percent_returns(values, MINIMUM, self.name)
        result, retried = None, False
        if previous is not None:
            result = _warm_fit(_specify(percent, self.name), percent, np.array(list(previous.params.values())))
            retried = result is None
        if result is None:
            result, failed_once = _cold_fit(_specify(percent, self.name))
            retried |= failed_once
        return Estimate(result.params.to_dict(), result.loglikelihood, result.convergence_flag == 0, retried)

    def forecast(self, values: np.ndarray, horizons: Sequence[int], params: Mapping[str, float]) -> np.ndarray:
        kind, asymmetric, law = _family(self.name)
        if kind is EGARCH and law is StudentsT and max(horizons) > 1:
            raise ValueError("egarch_t has no finite expected variance beyond one day: use egarch, or horizon 1")
        process, shocks = kind(1, asymmetric, 1), PERCENT * values - params["mu"]
        terms = np.array([params[name] for name in process.parameter_names()])
        variance = np.empty(len(shocks))
        process.compute_variance(terms, shocks, variance, process.backcast(shocks), process.variance_bounds(shocks))
        tomorrow = float(news_impact(params, self.name, shocks[-1], variance[-1]))
        path = _expected_variances(params, self.name, tomorrow, max(horizons))
        return horizon_vols(path, horizons) * np.sqrt(TRADING_DAYS) / PERCENT


def _expected_variances(params: Mapping[str, float], model: str, tomorrow: float, days: int) -> np.ndarray:
    omega, alpha, gamma, _ = _variance_terms(params)
    decay = persistence(params, model) ** np.arange(days)
    if _family(model)[0] is not EGARCH:
        return decay * tomorrow + omega * (np.cumsum(decay) - decay)
    # The log variance is a weighted sum of independent normal shocks z and their sizes |z|, so the expected variance
    # is a product of terms E exp(a|z| + gz), each known exactly (Nelson 1991). `arch` would simulate it.
    up, down = decay * (alpha + gamma), decay * (alpha - gamma)
    moment = np.exp(up**2 / 2) * ndtr(up) + np.exp(down**2 / 2) * ndtr(down)
    drift = decay * (omega - alpha * MEAN_ABS_NORMAL) + np.log(moment)
    return np.exp(decay * np.log(tomorrow) + np.cumsum(drift) - drift)


def _family(model: str) -> tuple[Any, int, Any]:
    if model not in FAMILY:
        raise ValueError(f"unknown GARCH model {model!r}: choose from {', '.join(FAMILY)}")
    return FAMILY[model]


def _variance_terms(params: Mapping[str, float]) -> tuple[float, float, float, float]:
    return params["omega"], params["alpha[1]"], params.get("gamma[1]", 0.0), params["beta[1]"]


def _specify(percent: np.ndarray, model: str) -> ConstantMean:
    process, asymmetric, law = _family(model)
    return ConstantMean(percent, volatility=process(1, asymmetric, 1), distribution=law(), rescale=False)


def _fit(model: ConstantMean, **options: Any) -> ARCHModelResult:
    # Success is read from the result's flag; trial points far from the maximum may overflow harmlessly.
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")
        return model.fit(disp="off", show_warning=False, **options)


def _cold_fit(model: ConstantMean) -> tuple[ARCHModelResult, bool]:
    result = _fit(model)
    if result.convergence_flag == 0:
        return result, False
    percent = np.asarray(model.y)
    level = np.log(percent.var()) if isinstance(model.volatility, EGARCH) else percent.var()
    neutral = {"mu": percent.mean(), "omega": 0.05 * level, "alpha[1]": 0.05, "gamma[1]": 0.0, "beta[1]": 0.9, "nu": 8}
    start = np.array([neutral[name] for name in result.params.index])
    return _fit(model, starting_values=start, options={"maxiter": 500}), True


def _warm_fit(model: ConstantMean, percent: np.ndarray, previous: np.ndarray) -> ARCHModelResult | None:
    """Carry the previous estimate to the top of this window's likelihood, and let `arch` finish from there."""
    process, law = model.volatility, model.distribution
    centred = percent - percent.mean()
    backcast, variance_bounds = process.backcast(centred), process.variance_bounds(centred)
    split, variance = 1 + process.num_params, np.empty(len(percent))
    last: dict[bytes, np.ndarray] = {}

    def daily(x: np.ndarray) -> np.ndarray:
        if (key := x.tobytes()) not in last:
            shocks = percent - x[0]
            process.compute_variance(x[1:split], shocks, variance, backcast, variance_bounds)
            last[key] = np.asarray(law.loglikelihood(x[split:], shocks, variance, individual=True))
        return last[key]

    def scores(x: np.ndarray) -> np.ndarray:
        steps = 1e-8 * np.maximum(np.abs(x), 1)
        return (np.array([daily(moved) for moved in x + np.diag(steps)]) - daily(x)).T / steps

    lower, upper = np.array([(-np.inf, np.inf), *process.bounds(centred), *law.bounds(centred)]).T
    box, edges = box_limits(lower, upper)
    rows, floors = process.constraints()
    rows = block_diag(np.empty((0, 1)), rows, np.empty((0, law.num_params)))
    # `arch` discards a start that is outside its constraints by even a rounding error.
    limits = np.vstack([box, rows]), np.concatenate([edges, floors]) + 1e-10
    with np.errstate(all="ignore"):
        start, height, reached = climb(lambda x: daily(x).sum(), scores, previous, limits, tolerance=1e-4)
    if not reached:
        return None
    # `arch` searches a grid for starting values even when it is given some, which costs a third of a fit.
    process.starting_values = lambda resids: start[1:split]  # type: ignore[method-assign]
    result = _fit(model, starting_values=start, tol=1e-3)
    return result if result.convergence_flag == 0 and result.loglikelihood > height - 1e-3 else None

"""Forecasts by regression: HAR, HARQ, and implied volatility mapped to realized volatility.

Each horizon has its own regression, on those days of the window whose outcome is already known. All but HARQ's are
in logarithms, so no forecast is negative; a realized volatility of zero counts as the window's smallest positive one.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from helpers.checks import decimal_vol, in_order
from helpers.volatility.model import Estimate, checked_sample, positive

FEWEST_ROWS = 30
HAR_SPANS = {"day": 1, "week": 5, "month": 22}
HARQ_TERMS = ("intercept", *HAR_SPANS, "quarticity", "lowest", "mean", "highest")


@dataclass(frozen=True)
class Har:
    """Corsi's (2009) model: coming volatility on that of the last day, week and month. Takes realized volatility."""

    minimum = 100

    def fit(self, values: np.ndarray, horizons: Sequence[int], previous: Estimate | None) -> Estimate:
        vol = positive(checked_sample(values, self.minimum, "HAR"))
        return _fit_logs(vol, _har_terms(vol), horizons)

    def forecast(self, values: np.ndarray, horizons: Sequence[int], params: Mapping[str, float]) -> np.ndarray:
        return _predict_logs(_har_terms(positive(values)[-HAR_SPANS["month"] :]), horizons, params)


@dataclass(frozen=True)
class ImpliedRegression:
    """Implied volatility corrected for its past bias. Takes two columns: realized, then implied volatility.

    `published=True` is Tseng's (2005) equation 37: realized on the same day's implied volatility, in levels, with one
    forecast for all horizons, kept no lower than the window's smallest positive realized volatility.

    Parameters
    ----------
    published
        Whether to follow Tseng.

    References
    ----------
    Christensen and Prabhala (1998). Taught in notebook 03.

    Examples
    --------
    >>> implied = np.linspace(0.2, 0.3, 100)
    >>> window = np.column_stack([0.8 * np.roll(implied, 1), implied])  # tomorrow is 80% of today's implied
    >>> model = ImpliedRegression()
    >>> model.forecast(window, [1], model.fit(window, [1], None).params).round(3).item()
    0.24
    """

    published: bool = False
    minimum = 60

    def fit(self, values: np.ndarray, horizons: Sequence[int], previous: Estimate | None) -> Estimate:
        realized, implied = (checked_sample(v, self.minimum, "the implied regression") for v in _columns(values))
        if self.published:
            slope, intercept = np.polyfit(implied, realized, 1)
            return Estimate({"intercept": intercept, "implied": slope})
        return _fit_logs(positive(realized), {"implied": np.log(implied)}, horizons)

    def forecast(self, values: np.ndarray, horizons: Sequence[int], params: Mapping[str, float]) -> np.ndarray:
        realized, implied = _columns(values)
        if self.published:
            fitted = params["intercept"] + params["implied"] * implied[-1]
            return np.full(len(horizons), max(fitted, positive(realized).min()))
        return _predict_logs({"implied": np.log(implied[-1:])}, horizons, params)


def _columns(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    values = np.asarray(in_order(values, "the volatilities"), dtype=float)
    if values.ndim != 2 or values.shape[1] != 2 or (values[:, 1] <= 0).any():
        raise ValueError("the implied regression takes two columns: realized, then positive implied volatility")
    return values[:, 0], decimal_vol(values[:, 1], "implied volatility")


def _log_vol(vol: np.ndarray, days: int) -> np.ndarray:
    """The log root mean square of each run of `days` days; the last run ends on the last day."""
    return 0.5 * np.log(_means(vol**2, days))


def _har_terms(vol: np.ndarray) -> dict[str, np.ndarray]:
    rows = len(vol) - HAR_SPANS["month"] + 1
    return {name: _log_vol(vol, days)[-rows:] for name, days in HAR_SPANS.items()}


def _fit_logs(vol: np.ndarray, terms: dict[str, np.ndarray], horizons: Sequence[int]) -> Estimate:
    columns = list(terms.values())
    design = np.column_stack([np.ones_like(columns[0]), *columns])
    params: dict[str, float] = {}
    for h in horizons:
        known = design[:-h]
        if len(known) < FEWEST_ROWS:
            raise ValueError(f"only {len(known)} outcomes at horizon {h} are known, and {FEWEST_ROWS} are needed")
        outcome = _log_vol(vol, h)[-len(known) :]
        coefficients = np.linalg.lstsq(known, outcome)[0]
        params |= {f"{name}_{h}": value for name, value in zip(["intercept", *terms], coefficients, strict=True)}
        # Undoing the logarithm alone would give a typical day, which is calmer than the average day (Duan 1983).
        params[f"lift_{h}"] = np.sqrt(np.mean(np.exp(2 * (outcome - known @ coefficients))))
    return Estimate(params)


def _predict_logs(terms: dict[str, np.ndarray], horizons: Sequence[int], params: Mapping[str, float]) -> np.ndarray:
    logs = [params[f"intercept_{h}"] + sum(params[f"{k}_{h}"] * x[-1] for k, x in terms.items()) for h in horizons]
    return np.exp(logs) * [params[f"lift_{h}"] for h in horizons]


@dataclass(frozen=True)
class Harq:
    """HAR in variances, whose weight on the last day falls when that day was badly measured.

    After Bollerslev, Patton and Quaedvlieg (2016). Takes two columns: realized volatility, then quarticity in any unit.
    As in that paper, a forecast outside the range of the window's outcomes gives way to their mean.

    References
    ----------
    Bollerslev, Patton and Quaedvlieg (2016). Taught in notebook 03.

    Examples
    --------
    >>> from volstudy.simulate.forecasting import simulate_realized
    >>> known = simulate_realized(5000, beta=0.6, gamma=0.3, phi=1, tau1=0, tau2=0, seed=0)
    >>> bool(Harq().fit(known[["vol", "quarticity"]].to_numpy(), [1], None).params["quarticity_1"] < 0)
    True
    """

    minimum = 100

    def fit(self, values: np.ndarray, horizons: Sequence[int], previous: Estimate | None) -> Estimate:
        variance, design = _harq_terms(values)
        params: dict[str, float] = {}
        for h in horizons:
            outcome = _means(variance, h)[-len(design[:-h]) :]
            estimates = [*np.linalg.lstsq(design[:-h], outcome)[0], outcome.min(), outcome.mean(), outcome.max()]
            params |= {f"{name}_{h}": value for name, value in zip(HARQ_TERMS, estimates, strict=True)}
        return Estimate(params | {"unit": np.sqrt(values[:, 1]).mean()})

    def forecast(self, values: np.ndarray, horizons: Sequence[int], params: Mapping[str, float]) -> np.ndarray:
        table = np.array([[params[f"{name}_{h}"] for name in HARQ_TERMS] for h in horizons])
        fitted, (low, mean, high) = table[:, :5] @ _harq_terms(values, params["unit"])[1][-1], table[:, 5:].T
        return np.sqrt(np.where((low <= fitted) & (fitted <= high), fitted, mean))


def _harq_terms(values: np.ndarray, unit: float | None = None) -> tuple[np.ndarray, np.ndarray]:
    if np.ndim(values) != 2 or values.shape[1] != 2 or (values[:, 1] < 0).any():
        raise ValueError("HARQ takes two columns: realized volatility, then quarticity")
    variance, error = positive(checked_sample(values[:, 0], Harq.minimum, "HARQ")) ** 2, np.sqrt(values[:, 1])
    rows = len(variance) - HAR_SPANS["month"] + 1
    means = [_means(variance, days)[-rows:] for days in HAR_SPANS.values()]
    return variance, np.column_stack([np.ones(rows), *means, (error / (unit or error.mean()) - 1)[-rows:] * means[0]])


def _means(values: np.ndarray, days: int) -> np.ndarray:
    return np.convolve(values, np.full(days, 1 / days), mode="valid")

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import linalg, stats

from helpers.volatility import Harq, RealizedGarch, arfima_autocovariance, fit_arfima
from volstudy.simulate.forecasting import simulate_long_memory, simulate_realized

TRUTH = {"beta": 0.55, "gamma": 0.4, "phi": 1.0, "tau1": -0.07, "tau2": 0.07}
KNOWN = simulate_realized(6000, seed=3, **TRUTH)


def test_realized_garch_recovers_its_parameters_and_its_likelihood_is_the_papers():
    fit = RealizedGarch().fit(KNOWN[["ret", "vol"]].to_numpy(), [1], None)
    p = fit.params
    assert {name: p[name] for name in TRUTH} == pytest.approx(TRUTH, abs=0.06)
    r, log_x, log_h = 100 * KNOWN.ret, np.log((100 * KNOWN.vol) ** 2 / 252), [np.log((100 * KNOWN.ret).var(ddof=0))]
    for x in log_x[:-1]:
        log_h.append(p["omega"] + p["beta"] * log_h[-1] + p["gamma"] * x)
    z = r / np.exp(np.array(log_h) / 2)
    u = log_x - p["xi"] - p["phi"] * np.array(log_h) - p["tau1"] * z - p["tau2"] * (z**2 - 1)
    loglik = stats.norm.logpdf(r, 0, np.exp(np.array(log_h) / 2)).sum() + stats.norm.logpdf(u, 0, u.std(ddof=0)).sum()
    assert fit.loglik == pytest.approx(loglik)


def test_harq_forecasts_as_the_papers_regression_in_statsmodels():
    known = KNOWN.head(800)
    rv = known.vol**2
    X = pd.concat([rv, rv * known.quarticity**0.5, rv.rolling(5).mean(), rv.rolling(22).mean()], axis=1).dropna()
    X = sm.add_constant(X.to_numpy())
    expected = sm.OLS(rv.to_numpy()[22:], X[:-1]).fit().predict(X[-1:])
    values = known[["vol", "quarticity"]].to_numpy()
    assert Harq().forecast(values, [1], Harq().fit(values, [1], None).params) ** 2 == pytest.approx(expected)


def test_the_quick_exact_likelihood_equals_the_one_from_the_full_matrix():
    [y] = simulate_long_memory(0.3, 300, 1, seed=1)
    fit = fit_arfima(y)
    covariance = linalg.toeplitz(arfima_autocovariance(fit.d, 300))
    centred = y - y.mean()
    scale = centred @ np.linalg.solve(covariance, centred) / 300
    assert fit.loglik == pytest.approx(stats.multivariate_normal.logpdf(centred, cov=scale * covariance))

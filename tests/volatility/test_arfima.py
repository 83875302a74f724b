import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.linalg import toeplitz
from scipy.signal import lfilter
from scipy.special import binom
from statsmodels.datasets import nile
from statsmodels.tsa.arima_process import arma_acovf

from helpers.theses.tseng import last_residual_d
from helpers.volatility import (
    Arfima,
    arfima_autocovariance,
    fit_arfima,
    fractional_weights,
    local_whittle,
    rolling_forecasts,
)
from volstudy.simulate.forecasting import simulate_long_memory

# Exact maximum likelihood by a separate Cholesky implementation on scipy 1.17.1: series, p, q, estimates, loglik.
EXACT = [
    ("nile", 0, 0, [0.364203], -636.967418),
    ("nile", 1, 0, [0.360643, 0.006809], -636.966397),
    ("nile", 0, 1, [0.360973, 0.006200], -636.966485),
    ("log_vol", 0, 0, [0.221144], -265.376204),
    ("log_vol", 1, 0, [0.352759, -0.233939], -258.945334),
    ("log_vol", 0, 1, [0.367085, -0.231655], -259.988181),
]


@pytest.fixture(scope="module")
def series(range_vol):
    return {"nile": nile.load_pandas().data.volume, "log_vol": np.log(100 * range_vol / np.sqrt(252)).iloc[:500]}


@pytest.mark.parametrize(("name", "p", "q", "params", "loglik"), EXACT)
def test_exact_fit_matches_the_reference(series, name, p, q, params, loglik):
    fit = fit_arfima(series[name], p, q)
    assert fit.params.tolist() == pytest.approx(params, abs=5e-4)
    assert (fit.d, fit.loglik) == pytest.approx((params[0], loglik), abs=5e-4)


def test_loglik_is_the_multivariate_normal_density(series):
    y = series["log_vol"].iloc[:150]
    fit = fit_arfima(y, 1, 1)
    covariance = fit.sigma2 * toeplitz(arfima_autocovariance(fit.d, 150, fit.params.ar1, fit.params.ma1))
    assert fit.loglik == pytest.approx(stats.multivariate_normal(np.full(150, y.mean()), covariance).logpdf(y))


def test_weights_and_autocovariances_match_closed_forms():
    k = np.arange(30)
    assert fractional_weights(0.4, 30) == pytest.approx(binom(0.4, k) * (-1.0) ** k)
    assert arfima_autocovariance(0, 30, [0.5, 0.2], [0.3]) == pytest.approx(arma_acovf([1, -0.5, -0.2], [1, 0.3], 30))
    variance, first = arfima_autocovariance(0.3, 2)
    assert first / variance == pytest.approx(0.3 / 0.7)


def test_simulated_paths_have_the_right_covariances():
    paths = simulate_long_memory(0.4, 20, 100_000, seed=0)
    assert np.cov(paths.T) == pytest.approx(toeplitz(arfima_autocovariance(0.4, 20)), abs=0.04)


@pytest.mark.parametrize("method", ["exact", "css"])
def test_known_parameters_are_recovered(method):
    y = simulate_long_memory(0.3, 2000, 1, seed=1)[0]
    plain, with_ar = fit_arfima(5 + y, method=method), fit_arfima(lfilter([1], [1, 0.4], y), 1, 0, method)
    assert plain.std_err.d == pytest.approx(np.sqrt(6 / np.pi**2 / 2000), rel=0.1)
    assert abs(plain.d - 0.3) < 3 * plain.std_err.d
    assert (np.abs(with_ar.params - [0.3, -0.4]) < 3 * with_ar.std_err).all()
    assert plain.aicc == pytest.approx(-2 * plain.loglik + 4 * 2000 / 1997)


def test_local_whittle_and_least_squares_find_d_and_the_last_residual_does_not():
    paths = simulate_long_memory(0.35, 400, 60, seed=2)
    whittle, error = np.transpose([local_whittle(y) for y in paths])
    assert whittle.mean() == pytest.approx(0.35, abs=0.04)
    assert whittle.std() == pytest.approx(error[0], rel=0.4)
    assert np.std([fit_arfima(y, method="css").d for y in paths]) < 0.06
    assert np.std([last_residual_d(y) for y in paths]) > 0.25


@pytest.mark.parametrize("d", [-0.2, 0.25, 0.6])
def test_the_last_residual_estimator_solves_its_one_equation(d):
    y = np.zeros(100)
    y[-2:] = 1, d
    y[0] = -y.sum()  # keeps the mean at zero, at a lag that has almost no weight
    assert last_residual_d(y) == pytest.approx(d, abs=0.02)


def test_iterated_forecasts_by_hand(series):
    fit = fit_arfima(series["nile"])
    d, (older, newer) = fit.d, (10.0, 20.0)
    w2, w3 = d * (1 - d) / 2, d * (1 - d) * (2 - d) / 6
    first = d * newer + w2 * older
    ahead = fit.forecast(fit.mean + np.array([older, newer]), 2) - fit.mean
    assert ahead == pytest.approx([first, d * first + w2 * newer + w3 * older])


def test_log_forecasts_are_unbiased_for_the_variance():
    vol = pd.Series(0.2 * np.exp(0.4 * simulate_long_memory(0.3, 3000, 1, seed=3)[0]))
    forecasts = rolling_forecasts(vol, "arfima", 1000, refit=500, horizons=[1]).forecasts.set_index("origin").vol
    assert ((vol.shift(-1) / forecasts) ** 2).mean() == pytest.approx(1, abs=0.08)


def test_the_published_variant_forecasts_the_level(range_vol):
    sample = range_vol.iloc[:400]
    ours = rolling_forecasts(sample, Arfima(log=False), sample.index[-1], horizons=[1, 5]).forecasts.vol
    ahead = fit_arfima(sample, method="css").forecast(sample, 5)
    assert ours.tolist() == pytest.approx([ahead[0], np.sqrt(np.mean(ahead**2))])


def test_an_estimate_on_its_bound_is_flagged():
    fit = fit_arfima(np.diff(np.random.default_rng(4).standard_normal(300)))
    assert fit.on_bound and fit.std_err.isna().all()


def test_bad_input_names_its_cause(series):
    y = series["nile"]
    for args, words in [
        ((y[:20],), "at least 50"),
        ((np.ones(100),), "constant"),
        ((np.append(y, -np.inf),), "missing or infinite"),
        ((y, -1), "negative"),
        ((y, 0, 0, "whittle"), "exact or css"),
    ]:
        with pytest.raises(ValueError, match=words):
            fit_arfima(*args)
    with pytest.raises(ValueError, match="stationary"):
        arfima_autocovariance(0.5, 10)

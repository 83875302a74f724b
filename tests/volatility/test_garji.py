import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.tools.numdiff import approx_fprime, approx_hess3

from helpers.volatility import fit_garch, fit_garji, garji_loglik, rolling_forecasts, simulate_garji
from helpers.volatility.garji import FULL, SIMPLE, as_vector, filter_table, filtered_states, forecast_vols
from helpers.volatility.garji_filter import run_filter, run_paths

PARAMS = {"mu": 0.03, "w": 0.01, "a": 0.05, "b": 0.9, "l0": 0.02, "rho": 0.9, "g": 0.3, "theta": -0.5, "delta": 0.8}
FEEDBACK = [*PARAMS.values(), -0.6, 0.5, -0.2]
TRUTH = pd.Series([0.03, 0.02, 0.04, 0.9, 0.01, 0.9, 0.3, -2.0, 1.0], SIMPLE)


@pytest.fixture(scope="module")
def percent(returns):
    return 100 * returns.to_numpy()[-1000:]


@pytest.fixture(scope="module")
def history():
    return simulate_garji(TRUTH, 10_000, seed=1)


@pytest.fixture(scope="module")
def fit(history):
    return fit_garji(history.ret)


def plain_logliks(y, p):
    """Chen's equations 9 to 30, written out with scipy."""
    mu, omega, alpha, beta, lambda0, rho, gamma, theta, delta, alpha_j, alpha_a, alpha_aj = p
    variance, intensity, j, logliks = y.var(), lambda0 / (1 - rho), np.arange(30), []
    for shock in y - mu:
        given_j = stats.norm.pdf(shock, theta * (j - intensity), np.sqrt(variance + j * delta**2))
        joint = stats.poisson.pmf(j, intensity) * given_j
        jumps = j @ joint / joint.sum()
        feedback = np.exp(np.log(alpha) + alpha_j * jumps + (shock < 0) * (alpha_a + alpha_aj * jumps))
        variance = omega + feedback * shock**2 + beta * variance
        intensity = lambda0 + rho * intensity + gamma * (jumps - intensity)
        logliks.append(np.log(joint.sum()))
    return logliks


# From a separate implementation in log space with numpy; no published library has GARJI.
@pytest.mark.parametrize(
    ("terms", "loglik", "intensity"),
    [(10, -1047.8680889427897, 0.660892403883945), (25, -1047.86808453758, 0.6608925905890075)],
)
def test_loglik_matches_the_reference(percent, terms, loglik, intensity):
    assert garji_loglik(percent, PARAMS, terms) == pytest.approx(loglik, abs=1e-8)
    assert garji_loglik(percent, list(PARAMS.values()), terms) == pytest.approx(loglik, abs=1e-8)
    assert filtered_states(percent, as_vector(PARAMS), terms)[-1, 1:3] == pytest.approx([1.936967442177207, intensity])


def test_full_feedback_matches_the_equations(percent):
    assert garji_loglik(percent[:250], FEEDBACK) == pytest.approx(sum(plain_logliks(percent[:250], FEEDBACK)), abs=1e-9)


@pytest.mark.parametrize("terms", [4, 60])
def test_scores_match_numerical_derivatives(percent, terms):
    scores = run_filter(percent, as_vector(FEEDBACK), percent.var(), terms, 12)[1]
    numerical = approx_fprime(np.array(FEEDBACK), lambda p: filtered_states(percent, p, terms)[:-1, 0], centered=True)
    assert scores == pytest.approx(numerical, rel=1e-4, abs=1e-5)


def test_a_huge_crash_has_a_finite_likelihood(percent):
    assert np.isfinite(garji_loglik(np.append(percent, [-90, 1]), PARAMS, 4))


def test_moments_match_the_mixture(percent):
    p = as_vector(PARAMS)
    day = filter_table(percent, p, 60, pd.RangeIndex(1000)).iloc[-1]
    variance, intensity = filtered_states(percent, p, 60)[-2, 1:3]
    x, j = np.linspace(-30, 30, 6001), np.arange(30)[:, None]
    given_j = stats.norm.pdf(x, -0.5 * (j - intensity), np.sqrt(variance + j * 0.8**2))
    density = (stats.poisson.pmf(j, intensity) * given_j).sum(axis=0)
    m2, m3, m4 = (np.trapezoid(x**k * density, x) for k in (2, 3, 4))
    expected = [np.sqrt(252 * m2) / 100, m3 / m2**1.5, m4 / m2**2, 1 - variance / m2]
    assert day[["vol", "skewness", "kurtosis", "jump_share"]].tolist() == pytest.approx(expected)


@pytest.mark.parametrize("params", [PARAMS, FEEDBACK])
def test_forecasts_match_simulated_returns(percent, params):
    p = as_vector(params)
    state = tuple(filtered_states(percent, p, 60)[-1, 1:3])
    shocks = run_paths(p, state, 30_000, 22, 60, np.random.default_rng(5))[:, :, 0] - p[0]
    expected = [np.sqrt(252 * np.mean(shocks[:, :h] ** 2)) / 100 for h in (1, 5, 22)]
    assert forecast_vols(percent, p, 60, (1, 5, 22)) == pytest.approx(expected, rel=0.015)


def test_known_parameters_and_jumps_are_recovered(history, fit):
    assert (np.abs(fit.params - TRUTH) < 3.5 * fit.std_err).all()
    assert fit.loglik >= garji_loglik(100 * history.ret, TRUTH)
    assert fit.enough_terms and not fit.on_bound
    assert (history.jumps[fit.filtered.jump_probability > 0.9] > 0).mean() > 0.9
    assert np.corrcoef(fit.filtered.vol, history.vol)[0, 1] > 0.99


def test_standard_errors_match_a_numerical_sandwich(history, fit):
    y, x = 100 * history.ret.to_numpy(), fit.params.to_numpy()
    inverse = np.linalg.inv(-approx_hess3(x, lambda p: garji_loglik(y, p), epsilon=2e-5))
    scores = approx_fprime(x, lambda p: filtered_states(y, as_vector(p), 60)[:-1, 0], centered=True)
    assert fit.classic_std_err.to_numpy() == pytest.approx(np.diag(inverse) ** 0.5, rel=0.01)
    assert fit.std_err.to_numpy() == pytest.approx(np.diag(inverse @ scores.T @ scores @ inverse) ** 0.5, rel=0.01)


def test_each_model_fits_at_least_as_well_as_the_one_inside_it(returns):
    sample = returns.iloc[-1000:]
    four, simple, full = fit_garji(sample, terms=4), fit_garji(sample), fit_garji(sample, full=True)
    assert fit_garch(sample).loglikelihood < four.loglik < simple.loglik <= full.loglik + 1e-6
    assert not four.enough_terms and simple.enough_terms
    assert tuple(full.params.index) == FULL and full.filtered.intensity.min() > 0


def test_returns_without_jumps_still_give_forecasts():
    noise = pd.Series(np.random.default_rng(3).normal(0, 0.01, 520))
    assert rolling_forecasts(noise, "garji", 500).forecasts.vol.between(0.13, 0.19).all()


def test_bad_input_names_its_cause(percent):
    for change, words in [({"g": 0.95}, "gamma <= rho"), ({"w": 0}, "omega > 0"), ({"nu": 5}, "first 9")]:
        with pytest.raises(ValueError, match=words):
            garji_loglik(percent, PARAMS | change)
    for data, words in [(percent[:100] / 100, "at least 250"), (percent, "decimal"), (np.ones(300), "constant")]:
        with pytest.raises(ValueError, match=words):
            fit_garji(data)
    with pytest.raises(ValueError, match="at least 2 terms"):
        fit_garji(percent / 100, terms=1)
    with pytest.raises(ValueError, match="exploded"):
        simulate_garji(PARAMS | {"a": 20}, 1000, seed=0)


def test_the_full_model_settles_on_a_flat_ridge(returns):
    """On these 500 days every first search stalls. The full model contains the simple one, so it fits no worse."""
    window = returns.iloc[2800:3300]
    assert fit_garji(window, full=True).loglik >= fit_garji(window).loglik

import numpy as np
import pytest
from scipy import stats
from scipy.signal import lfilter
from statsmodels.stats.diagnostic import acorr_ljungbox

from helpers.volatility import autocorrelation_p, feedback_test, fit_garji, simulate_garji

SIMPLE = [0.03, 0.02, 0.04, 0.90, 0.01, 0.90, 0.30, -2.0, 1.0]


def test_autocorrelation_by_hand():
    # The products of neighbours are 2, 0, 0 and 2.
    assert autocorrelation_p([1, 2, 3, 4, 5], lags=1) == pytest.approx(stats.chi2.sf(4**2 / 8, 1))


def test_autocorrelation_holds_its_size_under_clustering_where_ljung_box_does_not():
    rng = np.random.default_rng(0)
    returns = rng.standard_normal((400, 1000)) * np.exp(lfilter([0.1], [1, -0.98], rng.standard_normal((400, 1000))))
    assert 0.02 < np.mean([autocorrelation_p(row) < 0.05 for row in returns]) < 0.08
    assert np.mean([acorr_ljungbox(row, [10]).lb_pvalue.item() < 0.05 for row in returns]) > 0.2
    assert autocorrelation_p(lfilter([1], [1, -0.3], returns[0])) < 0.01


def test_the_feedback_test_finds_true_feedback():
    returns = simulate_garji([*SIMPLE[:2], 0.01, *SIMPLE[3:], 0, 2.5, 0], 2000, seed=0).ret
    ratio, p = feedback_test(returns, fit_garji(returns, start=SIMPLE).params, simulations=19)
    assert ratio > 20 and p == 1 / 20


def test_without_feedback_the_p_values_are_spread_evenly():
    histories = [simulate_garji(SIMPLE, 250, seed).ret for seed in range(30)]
    p = [feedback_test(returns, SIMPLE, simulations=3, seed=seed)[1] for seed, returns in enumerate(histories)]
    assert set(p) == {0.25, 0.5, 0.75, 1} and np.mean(p) == pytest.approx(0.625, abs=0.15)

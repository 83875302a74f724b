import numpy as np
import pytest

from helpers.options import Svi, black_price, fit_svi, svi_arbitrage

K = np.linspace(-0.3, 0.2, 21)
SMILE = Svi(0.002, 0.05, -0.6, 0.02, 0.1, years=0.25)


def test_a_noisy_smile_is_fitted_to_within_its_noise():
    noisy = SMILE.vol(K) + np.random.default_rng(0).normal(0, 0.002, len(K))
    assert fit_svi(K, noisy, 0.25).vol(K) == pytest.approx(SMILE.vol(K), abs=0.003)


@pytest.mark.parametrize("curve", [SMILE, Svi(-0.041, 0.1331, 0.306, 0.3586, 0.4153, years=1, high=1.5)])
def test_a_butterfly_arbitrage_is_found_exactly_where_a_butterfly_has_a_negative_price(curve):
    strikes = np.linspace(np.exp(curve.low), np.exp(curve.high), 300)
    calls = black_price(1, strikes, curve.years, 0, curve.vol(np.log(strikes)), True)
    assert svi_arbitrage([curve])["butterfly"] == (np.diff(calls, 2).min() < -1e-12) == (curve is not SMILE)


@pytest.mark.parametrize(("level", "found"), [(0.004, 0), (0.001, 1)])
def test_total_variance_that_falls_with_time_is_a_calendar_arbitrage(level, found):
    assert svi_arbitrage([SMILE, Svi(level, 0.05, -0.6, 0.02, 0.1, years=0.5)])["calendar"] == found

"""The simulated market keeps its promises, and the trials measure what they say."""

import numpy as np
import pandas as pd
import pytest

from helpers.inference import monthly_sample, regress
from helpers.options.hjm import TICK
from helpers.theses.lan.series import daily_series, with_rates
from volstudy.simulate.eurodollar import RATIOS, _slopes, recovery_trials, simulate_eurodollar


@pytest.fixture(scope="module")
def market():
    return simulate_eurodollar(1)


@pytest.fixture(scope="module")
def daily(market):
    return daily_series(with_rates(market.panel, market.bills))


def test_a_seed_fixes_the_market():
    first, again, other = (simulate_eurodollar(seed, "2005-01-03", "2005-02-01").panel for seed in (1, 1, 2))
    assert first.equals(again)
    assert not first.equals(other)


def test_prices_lie_on_ticks_and_admit_no_arbitrage_beyond_rounding(market):
    panel = market.panel.fillna(0)
    for column, sign in ("call_settlement", 1), ("put_settlement", -1):
        prices = panel[column].to_numpy().reshape(-1, 25)
        np.testing.assert_allclose(prices / TICK, np.round(prices / TICK), atol=1e-8)
        assert (panel[column] >= sign * (panel.forward - panel.strike) - 1e-9).all()
        assert (sign * np.diff(prices) <= 1e-9).all()
        assert np.diff(prices, 2).min() >= -2 * TICK - 1e-9


def test_measured_volatility_is_near_the_truth(market, daily):
    """Coarse strikes raise the model-free figure, and a rising term structure raises both."""
    errors = np.log(daily[["hjm", "model_free"]] / market.truth[["hjm", "model_free"]])
    assert errors.hjm.abs().quantile(0.9) < 0.1
    assert errors.model_free.abs().quantile(0.9) < 0.2


def test_the_planted_slope_and_break_are_in_the_prices(daily):
    logs = np.log(monthly_sample(daily.daily_vol, daily[["hjm"]]))
    assert (len(logs), logs.index[0]) == (67, pd.Timestamp("2003-01-02"))
    fit = regress(logs.realized, logs[["hjm"]].assign(after=logs.index >= "2007-08"), cov="ols")
    assert fit.wald({"hjm": 1, "after": np.log(RATIOS[1] / RATIOS[0])}).pvalue > 0.01
    assert fit.t["after"] > 2


def test_trials_without_a_break_reject_at_about_the_tests_size():
    trials = recovery_trials(1002, 0.15, 0, ratios=(0.5, 0.5))
    assert len(trials) == 1002
    assert trials.rejects.mean() == pytest.approx(0.05, abs=0.025)
    assert trials["all"].mean() == pytest.approx(1, abs=0.02)


def test_a_huge_break_is_always_found_on_its_date_and_tilts_only_the_single_line():
    trials = recovery_trials(200, 0.05, 0, ratios=(0.5, 50))
    assert trials.rejects.all()
    assert (trials.late == 0).mean() > 0.98
    assert trials[["before", "after"]].mean().tolist() == pytest.approx([1, 1], abs=0.1)
    assert trials["all"].mean() > 2


def test_the_quick_slopes_equal_statsmodels():
    x, y = np.random.default_rng(0).normal(size=(2, 12))
    fit = regress(y, x, cov="white")
    assert np.ravel(_slopes(y[None], x)) == pytest.approx([fit.coef["x1"], fit.se["x1"]])

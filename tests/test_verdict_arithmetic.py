"""Hand calculations for the steps that turn results into verdicts."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from helpers.options import black_price
from helpers.theses.lan.figures import lan_figures
from helpers.theses.lan.tables import lan_table
from helpers.theses.straddles import strategy_table
from helpers.trading import spa_pvalue


def test_the_theses_tables_price_over_calendar_days():
    days = pd.bdate_range("2020-01-06", periods=3)
    terms = {"entry": 5.0, "exit": 5.5, "forward": 100.0, "strike": 100.0, "years": 0.1, "days_left": 10, "rate": 0.0}
    table = strategy_table(
        pd.DataFrame(terms, days), {"flat": pd.DataFrame({1: 0.2}, days)}, pd.Series([1.0, 2, 3], days)
    )
    assert table.price["flat"] == pytest.approx(2 * black_price(100, 100, 0.1, 0, 0.2, True))


def test_spa_recentres_mild_losers_and_ignores_clear_ones():
    noise = pd.DataFrame(stats.zscore(np.random.default_rng(0).normal(size=(400, 21))))
    with_mild, with_clear = (spa_pvalue(noise + np.array([1.8, *[t] * 20]) / 20, 1000, 1) for t in (-1.4, -8))
    # The best of 21 independent t-values reaches 1.8 about half of the time, and one alone 4% of the time.
    assert with_mild == pytest.approx(1 - stats.norm.cdf(1.8) ** 21, abs=0.08)
    assert with_clear == pytest.approx(stats.norm.sf(1.8), abs=0.02)


def test_lans_variance_claim_is_positive_when_hjm_fits_better():
    rng, months = np.random.default_rng(0), pd.date_range("2003-01-01", periods=20, freq="MS")
    hjm = pd.Series(0.004 * rng.lognormal(0, 0.3, 20), months)
    noisy = {
        name: hjm * rng.lognormal(0, sd, 20)
        for name, sd in {"realized": 0.02, "model_free": 0.5, "lagged": 0.5}.items()
    }
    monthly = pd.DataFrame(noisy).assign(hjm=hjm)
    fits = lan_table(monthly, ("model_free", "hjm"), "variance").adj_r2
    assert fits["hjm"] > fits["model_free"] + 0.2
    assert lan_figures(monthly)["lan_ed_variance_fit"] > 0.2

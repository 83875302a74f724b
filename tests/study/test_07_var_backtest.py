import numpy as np
import pytest


def test_the_historical_record_equals_a_plain_loop(run):
    returns, origins = run("prices").ret, run("var_losses").loc["var"].index
    at = returns.index.get_indexer(origins)
    hits = [returns.iloc[t + 1] < np.quantile(returns.iloc[t - 249 : t + 1], 0.01, method="weibull") for t in at]
    assert run("var_tests").breach_rate["Historical"] == pytest.approx(np.mean(hits))


def test_every_ranking_has_its_test(run):
    ranking = run.shown("var_ranking")
    assert ranking["VaR set p"][ranking["VaR loss (bp)"].idxmin()] == 1
    assert ranking["ES set p"][ranking["ES loss"].idxmin()] == 1

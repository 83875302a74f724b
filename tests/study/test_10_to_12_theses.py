"""The theses' notebooks on Taiwan, against the published tables and against separate calculations."""

from itertools import pairwise

import numpy as np
import pandas as pd
import pytest


def test_tsengs_garch_parameters_and_memory(taiwan):
    claims = taiwan("claims_10")
    ours = claims.replicated
    assert [ours.tseng_garch_alpha, ours.tseng_garch_beta] == pytest.approx([0.0949, 0.8434], abs=0.005)
    assert claims.corrected.tseng_d == pytest.approx(0.37, abs=0.03)


def test_calendar_days_over_252_match_tsengs_table_and_count_for_nothing(taiwan):
    claims = taiwan("claims_10").filter(like="_iv_", axis=0)
    assert claims.replicated.tolist() == pytest.approx(claims.published.tolist(), abs=0.003)
    assert set(claims.verdict) == {"inconclusive"}


def test_chens_sample_and_mean_forecasts(taiwan):
    ours, printed = taiwan.shown("chen_appendix_1_8").to_numpy()
    assert ours == pytest.approx(printed, rel=0.005)
    means = taiwan.shown("chen_table_2")["mean"][["GARCH", "GJR-t", "EGARCH"]]
    assert means.tolist() == pytest.approx([0.2521, 0.2494, 0.2421], abs=0.003)


def test_chens_slope_is_that_of_the_next_whole_day(taiwan):
    vol = taiwan("forecasts").query("model == 'garch' and horizon == 1").set_index("origin").vol.sort_index()
    vol = vol["2002-11-21":"2004-08-27"]
    slope = np.polyfit(vol, taiwan("realized").total.shift(-1)[vol.index], 1)[0]
    assert taiwan("claims_11").replicated["chen_slope_garch"] == pytest.approx(slope, rel=0.01)


def test_robust_errors_shrink_chens_t_values(taiwan):
    claims = taiwan("claims_11").filter(like="adds", axis=0)
    assert len(claims) == 3 and (claims.corrected < claims.replicated).all()


def test_the_always_long_profit_is_an_artefact_of_splicing(taiwan):
    found = taiwan("straddle_findings").value
    assert found[["long_spliced", "long_held"]].tolist() == pytest.approx([0.038, 0.004], abs=1e-3)
    assert taiwan("claims_11").verdict["chen_long_mean"] == "reproduced but an artefact"


def test_every_claim_of_tseng_and_chen_is_tested(taiwan):
    assert pd.concat([taiwan("claims_10"), taiwan("claims_11")]).replicated.notna().all()


def test_lans_mean_month_is_that_of_a_plain_loop(taiwan):
    days, returns = taiwan("implied").index, taiwan("prices").ret
    origins = returns.index.to_series().groupby(returns.index.to_period("M")).first()["2002-01":"2007-01"]
    months = [np.sqrt(252 * np.mean(returns[a:b].iloc[1:] ** 2)) for a, b in pairwise(origins) if a in days]
    assert taiwan.shown("lan_market_tables_1_2").Realized["Mean"] == pytest.approx(np.mean(months), rel=0.02)


def test_lans_p_values_are_larger_at_the_thesiss_own_size(taiwan):
    sizes = taiwan.shown("lan_sizes")
    assert sizes["As published"].tolist() == pytest.approx([0.0025, 0.0598], abs=0.0005)
    assert (sizes["One variance"] > sizes["As published"]).all()

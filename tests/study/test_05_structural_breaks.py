import numpy as np
import pandas as pd
import pytest


def shown(run, name, levels=1):
    return pd.read_csv(run.folder / "tables" / f"breaks_{name}.csv", index_col=list(range(levels)))


def test_lans_pvalue_is_that_of_two_regressors_and_is_larger_in_67_months(taiwan):
    claims = taiwan("claims_05")
    assert claims.replicated["lan_supf_pvalue"] == pytest.approx(0.0025, abs=0.0005)
    assert claims.corrected["lan_supf_significant"] > claims.replicated["lan_supf_significant"]


def test_the_wald_test_on_eleven_months_is_an_artefact(taiwan):
    claim = taiwan("claims_05").loc["lan_after_break_rejects"]
    assert claim.replicated == pytest.approx(claim.published, abs=0.00005)
    assert claim.verdict == "reproduced but an artefact"


def test_only_the_bootstrap_keeps_its_size_in_every_world(sp500):
    sizes = shown(sp500, "sizes", 2)
    assert sizes["Wild bootstrap"].between(0.025, 0.1).all()
    assert sizes.Plain["One variance"].between(0.025, 0.1).all()
    assert (sizes.Plain["Doubled at the end"] > 0.1).all()
    assert (sizes.White > 0.15).all()


def test_monthly_peak_equals_a_loop_of_separate_regressions(taiwan):
    logs = np.log(taiwan("monthly")[["model_free", "realized"]].dropna())

    def rss(part):
        return np.polyfit(part.model_free, part.realized, 1, full=True)[1][0]

    n, edge = len(logs), int(0.15 * len(logs))
    apart = pd.Series({logs.index[at - 1]: rss(logs[:at]) + rss(logs[at:]) for at in range(edge, n - edge + 1)})
    search = shown(taiwan, "searches", 2).loc[("Monthly", "Plain")]
    assert search.supF == pytest.approx((rss(logs) / apart.min() - 1) * (n - 4))
    assert pd.Timestamp(search["Peak at"]) == apart.idxmin()


def test_a_date_is_accepted_only_where_the_bootstrap_finds_a_break(taiwan, taiwan_2018, sp500):
    for run in (taiwan, taiwan_2018, sp500):
        dates, bootstrap = shown(run, "dates", 2), shown(run, "searches", 2)["Bootstrap p"].dropna().droplevel(1)
        assert ((dates.Earliest <= dates.Date) & (dates.Date <= dates.Latest)).all()
        assert (bootstrap[dates.index[dates.Accepted].unique(0)] < 0.05).all()


def test_one_year_of_options_is_searched_by_day_only(taiwan_2018):
    assert list(shown(taiwan_2018, "counts").index) == ["Daily"]


def test_an_ignored_break_poses_as_persistence_and_memory(sp500):
    planted = shown(sp500, "memory").iloc[0]
    assert planted["Breaks found"] >= 1
    assert planted["Persistence, ignored"] > 0.95
    assert planted["Persistence, removed"] == pytest.approx(0.7, abs=0.2)
    assert planted["d, ignored"] > 0.2
    assert planted["d, removed"] == pytest.approx(0, abs=0.12)


def test_results_on_modelled_options_are_labelled_and_give_no_verdict(sp500):
    assert set(shown(sp500, "searches", 2).data_note) == {"Modelled option prices"}
    assert set(sp500("claims_05").verdict) == {"no verdict"}

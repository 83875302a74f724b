"""Notebook 08 on its default, simulated panel."""

import pandas as pd
import pytest


def shown(run, name):
    return pd.read_csv(run.folder / "tables" / f"eurodollar_{name}.csv", index_col=0)


def test_the_sample_has_lans_67_months(sp500):
    monthly = sp500("eurodollar_monthly").query("variant == 'sound'").dropna()
    assert monthly.date.dt.to_period("M").tolist() == list(pd.period_range("2003-01", "2008-07", freq="M"))


def test_all_seven_tables_and_both_figures_are_made_and_labelled(sp500):
    for name in ("tables_1_2", *(f"table_{number}" for number in range(3, 8))):
        assert set(shown(sp500, name).data_note) == {"Simulated data"}
    for number in (1, 2):
        assert (sp500.folder / "figures" / f"eurodollar_figure_{number}.png").stat().st_size > 10_000


def test_the_planted_break_and_coefficients_are_recovered(sp500):
    assert shown(sp500, "breaks").BIC.idxmin() == 1
    assert shown(sp500, "truth")["Within two errors"].all()
    slopes = shown(sp500, "slopes")["Mean slope"]
    assert slopes[["Before the break", "After the break"]].tolist() == pytest.approx([1, 1], abs=0.1)
    assert slopes["All 67 months"] > 1.2


def test_a_simulation_gives_no_verdict_on_the_thesis(taiwan):
    claims = taiwan("claims_08")
    assert set(claims.verdict) == {"not testable"}
    assert claims.missing.str.contains("CME settlement prices").all()


def test_the_results_do_not_depend_on_the_market(taiwan, sp500):
    pd.testing.assert_frame_equal(taiwan("eurodollar_daily"), sp500("eurodollar_daily"))

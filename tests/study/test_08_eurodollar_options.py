"""Notebook 08 on its default, simulated panel."""

import numpy as np
import pandas as pd

from helpers.inference import regress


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


def test_the_planted_break_and_slope_are_recovered(sp500):
    assert shown(sp500, "breaks").BIC.idxmin() == 1
    logs = np.log(sp500("eurodollar_monthly").query("variant == 'sound'").set_index("date")[["realized", "hjm"]])
    with_shift = regress(logs.realized, logs[["hjm"]].assign(after=logs.index >= "2007-08"), "hc3")
    assert with_shift.wald({"hjm": 1}).pvalue > 0.05 > with_shift.p["after"]
    assert regress(logs.realized, logs.hjm, "hc3").wald({"hjm": 1}).pvalue < 0.05  # an ignored break tilts the line


def test_a_simulation_gives_no_verdict_on_the_thesis(run):
    claims = run("claims_12").query("data == 'eurodollar'")
    assert set(claims.verdict) == {"not testable"}
    assert claims.missing.str.contains("CME settlement prices").all()


def test_the_results_do_not_depend_on_the_market(taiwan, sp500):
    pd.testing.assert_frame_equal(taiwan("eurodollar_daily"), sp500("eurodollar_daily"))

import joblib
import numpy as np
import pandas as pd
import pytest

from helpers.trading import Costs, select_straddles, specification_curve, straddle_quotes


@pytest.fixture(scope="module")
def arguments(rough_chains):
    dates = rough_chains.date.unique()
    quotes = {price: straddle_quotes(rough_chains, price) for price in ("close", "settlement")}
    forecasts = {
        name: pd.DataFrame({1: vol}, dates) for name, vol in {"high": 0.9, "low": 0.02, "none": np.nan}.items()
    }
    return quotes, forecasts, {"none": Costs(), "tax": Costs(0.01)}, (2, 5), (0, 1)


@pytest.fixture(scope="module")
def curve(arguments):
    return specification_curve(*arguments)


def test_every_combination_appears_once(curve):
    assert len(curve) == len(curve.drop(columns=["mean", "t"]).drop_duplicates()) == 2 * 2 * 3 * 3 * 2 * 5
    assert curve["mean"].isna().equals(curve.model == "none")


@pytest.mark.parametrize("roll", [2, 5])
@pytest.mark.parametrize("price", ["close", "settlement"])
def test_a_forecast_that_always_buys_earns_the_straddles_return(arguments, curve, price, roll):
    straddles = select_straddles(arguments[0][price], roll)
    rows = curve[(curve.price == price) & (curve.roll == roll) & (curve.model == "high") & curve.restrike]
    held, spliced = straddles.exit / straddles.entry - 1, straddles.entry.pct_change()
    free = rows[rows.costs == "none"]
    np.testing.assert_allclose(free["mean"], np.where(free.spliced, spliced.mean(), held.mean()))
    np.testing.assert_allclose(free.t[~free.spliced], held.mean() / held.sem())
    assert (held.mean() - rows["mean"][rows.costs == "tax"]).between(0.001, 0.021).all()


def test_keeping_the_strike_saves_tax(curve):
    means = curve[~curve.spliced & (curve.model == "high")].groupby(["restrike", "costs"])["mean"].mean().unstack()
    paid = means["none"] - means["tax"]
    assert 0 < paid[False] < paid[True] / 2


def test_workers_do_not_change_the_curve(arguments, curve):
    with joblib.parallel_config(backend="threading", n_jobs=2):
        pd.testing.assert_frame_equal(specification_curve(*arguments), curve)

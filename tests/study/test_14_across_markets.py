import pytest

from helpers.inference import diebold_mariano


def test_one_folder_is_shown_alone_and_modelled_straddles_decide_nothing(sp500):
    outcomes = sp500("predictions").set_index("prediction")
    assert set(outcomes.market) == {"sp500"}
    assert set(outcomes.outcome.filter(like="trading")) == {""}


def test_a_prediction_is_decided_by_its_stated_test_on_each_markets_own_folder(taiwan, later):
    outcomes = taiwan("predictions").set_index(["market", "prediction"])
    for name, run in later.items():
        losses = run("forecast_losses").loc[1]
        t = diebold_mariano(losses.garch, losses.garji, 10).statistic
        assert outcomes.t[name, "Chen: GARJI beats GARCH over one day"] == pytest.approx(t)
    assert outcomes.storm["taiwan-2015"].iloc[0] == "2020-03"

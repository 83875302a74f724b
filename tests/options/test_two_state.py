import numpy as np
import pandas as pd
import pytest

from helpers.options import implied_vol, model_free_variance
from volstudy.report.plots.implied import plot_smile
from volstudy.simulate.implied import YEARS, two_state_chain, two_state_vol

STRIKES = np.arange(30, 250, 0.1)


def test_dense_strikes_give_the_stated_truth():
    strip = model_free_variance(two_state_chain(STRIKES, 103.5, 0.05), YEARS, 0.05, prices="settlement")
    assert np.sqrt(strip.variance) == pytest.approx(two_state_vol(), abs=2e-5)


def test_prices_obey_parity_and_lie_within_their_quotes():
    chain = two_state_chain(STRIKES, 103.5, 0.05)
    forward = chain.strike + np.exp(0.05 * YEARS) * (chain.call_settlement - chain.put_settlement)
    np.testing.assert_allclose(forward, 103.5)
    for side in ("call", "put"):
        assert chain[f"{side}_settlement"].between(chain[f"{side}_bid"], chain[f"{side}_ask"]).all()
        assert chain[f"{side}_bid"].min() == 0


def test_the_smile_slopes_down():
    chain = two_state_chain([85, 95, 105])
    assert (np.diff(implied_vol(chain.put_settlement, 100, chain.strike, YEARS, 0, False)) < 0).all()


@pytest.mark.parametrize(("counts", "lines"), [([], 0), ([3], 0), ([5], 1), ([4, 2, 4], 2), ([6] * 5, 3)])
def test_the_smile_slider_can_draw_any_day(counts, lines):
    day = pd.Timestamp("2020-01-02")
    rows = [(day, 30 * (i + 1), 0.9 + k / 20, 0.3 - k / 100) for i, count in enumerate(counts) for k in range(count)]
    figure = plot_smile(pd.DataFrame(rows, columns=["date", "days", "moneyness", "vol"]), day)
    assert len(figure.axes[0].lines) == lines
    assert len(figure.axes) == 2 + (lines > 1)  # only a surface has a colour bar

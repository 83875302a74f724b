import numpy as np
import pandas as pd
import pytest

from helpers.options import (
    black_price,
    implied_vol,
    interpolate_variance,
    jiang_tian_variance,
    model_free_index,
    model_free_variance,
)

STRIKES = np.arange(40, 250, 0.25)


def black_chain(strikes=STRIKES, forward=100.0, years=0.25, rate=0.02, vol=0.2):
    call, put = black_price(forward, strikes, years, rate, vol, [[True], [False]])
    return pd.DataFrame({"strike": strikes, "call_settlement": call, "put_settlement": put})


def small_chain(strikes, calls, puts):
    return pd.DataFrame({"strike": strikes, "call_settlement": calls, "put_settlement": puts}, dtype=float)


def panel(*terms, date="2020-01-02"):
    """One day's chains, from (days to expiry, volatility, rate) for each expiry."""
    day = pd.Timestamp(date)
    return pd.concat(
        black_chain(years=days / 365, rate=rate, vol=vol).assign(
            date=day, expiry=day + pd.Timedelta(days=days), years=days / 365, rate=rate, forward=100.0
        )
        for days, vol, rate in terms
    )


@pytest.mark.parametrize("method", ["cboe", "lan"])
def test_a_dense_black_chain_gives_its_volatility(method):
    result = model_free_variance(black_chain(forward=100.2).sample(frac=1, random_state=0), 0.25, 0.02, method=method)
    assert result.variance == pytest.approx(0.04, rel=2e-4)
    assert result.forward == pytest.approx(100.2)
    assert result.k0 == {"cboe": 100.0, "lan": 100.25}[method]


def test_hand_calculation_with_uneven_strikes():
    chain = small_chain([80, 100, 110], [23, 6, 2], [1, 4, 10])
    strip = 20 / 80**2 * 1 + 15 / 100**2 * 5 + 10 / 110**2 * 2
    assert model_free_variance(chain, 0.5, 0).variance == pytest.approx((2 * strip - 0.02**2) / 0.5)


@pytest.mark.parametrize("strike", [95.0, 100.0, 105.0])
def test_forward_exactly_on_a_strike_is_k0(strike):
    assert model_free_variance(black_chain(np.arange(50.0, 150, 5), forward=strike), 0.25, 0.02).k0 == strike


@pytest.mark.parametrize("no_bid", [0.0, np.nan])
def test_only_two_zero_bids_in_a_row_end_a_wing(no_bid):
    chain = black_chain(np.arange(60.0, 141, 5), vol=0.5)
    for side, empty in (("put", [90, 80, 70, 65]), ("call", [110, 125, 130])):
        chain[f"{side}_ask"] = chain[f"{side}_settlement"] * 1.01
        chain[f"{side}_bid"] = (chain[f"{side}_settlement"] * 0.99).mask(chain.strike.isin(empty), no_bid)
    assert model_free_variance(chain, 0.25, 0.02).strike.tolist() == [75, 85, 95, 100, 105, 115, 120]
    lan = model_free_variance(chain, 0.25, 0.02, method="lan")
    assert lan.strike.tolist() == [60, 75, 85, 95, 100, 105, 115, 120, 135, 140]
    assert model_free_variance(chain, 0.25, 0.02, prices="settlement").strike.size == len(chain)


def test_lan_adds_a_third_strike_to_a_thin_wing():
    chain = small_chain([95, 100, 105, 110], [np.nan, 4, np.nan, 1], [2.5, 4, np.nan, np.nan])
    result = model_free_variance(chain, 0.25, 0, method="lan")
    assert result.strike.tolist() == [90, 95, 100, 105, 110]
    assert result.price.tolist() == [1, 2.5, 4, 2.5, 1]


def test_lans_third_price_is_never_negative():
    chain = small_chain([95, 100, 105], [6, 4, 1], [1, 4, 6])
    assert model_free_variance(chain, 0.25, 0, method="lan").price.tolist() == [0, 1, 4, 1, 0]


@pytest.mark.parametrize(
    ("chain", "options", "message"),
    [
        (small_chain([100, 105], [4, 2], [4, 7]), {}, "one side of K0"),
        (small_chain([95, 105], [0, 2], [2, 0]), {}, "no strike has both"),
        (small_chain([], [], []), {}, "no strike has both"),
        (small_chain([105, 110], [2, 1], [7, 11]), {}, "at or below the forward"),
        (small_chain([100, 100], [4, 4], [4, 4]), {}, "distinct"),
        (black_chain(), {"prices": "quotes"}, "no column call_bid"),
        (black_chain(), {"prices": "mid"}, "prices must be"),
        (black_chain(), {"method": "vix"}, "method must be"),
        (black_chain(), {"years": 0}, "years must be positive"),
        (black_chain(), {"rate": 2}, "percentage"),
    ],
)
def test_unusable_input_is_explained(chain, options, message):
    with pytest.raises(ValueError, match=message):
        model_free_variance(chain, **{"years": 0.25, "rate": 0.0} | options)


def test_white_paper_chain(real_data):
    """The worked example in CBOE's VIX white paper of 2009."""
    quotes = pd.read_csv(real_data / "specimens/cboe/white-paper-2009.csv")
    quotes = quotes.rename(columns=lambda name: name.lower().replace(" ", "_"))
    variances = [model_free_variance(chain, days / 365, 0.0038).variance for days, chain in quotes.groupby("days")]
    assert variances == pytest.approx([0.472767, 0.366818], abs=5e-7)
    chains = quotes.assign(date=pd.Timestamp("2009-01-01"), expiry=quotes.days, years=quotes.days / 365, rate=0.0038)
    assert 100 * model_free_index(chains, prices="quotes").vol.item() == pytest.approx(61.218, abs=5e-4)


@pytest.mark.parametrize("method", ["cboe", "lan"])
def test_index_interpolates_total_variance_with_each_expirys_rate(method):
    index = model_free_index(panel((20, 0.3, 0.01), (50, 0.2, 0.2), (80, 0.25, 0.03)), method=method)
    assert index.vol.item() == pytest.approx(np.sqrt((2 / 3 * 20 * 0.09 + 1 / 3 * 50 * 0.04) / 30), rel=3e-4)
    assert index.status.item() == "interpolated"


@pytest.mark.parametrize(
    ("listed", "days", "used", "status"),
    [
        ([7, 35, 63], 30, [7, 35], "interpolated"),
        ([6, 34, 62], 30, [34, 62], "extrapolated"),
        ([7, 35, 63], 60, [35, 63], "interpolated"),
        ([7, 14, 21], 30, [14, 21], "extrapolated"),
    ],
)
def test_choice_of_expiries(listed, days, used, status):
    day = model_free_index(panel(*((n, 0.2, 0.0) for n in listed)), days=days).iloc[0]
    assert [day.near_years * 365, day.next_years * 365] == pytest.approx(used)
    assert day.status == status
    assert day.vol == pytest.approx(0.2, abs=1e-3)


def test_a_thin_expiry_is_passed_over():
    chains = panel((20, 0.5, 0), (50, 0.2, 0), (80, 0.2, 0))
    chains.loc[chains.years < 0.1, "put_settlement"] = np.nan
    assert model_free_index(chains).vol.item() == pytest.approx(0.2, abs=1e-3)


def test_days_without_an_index_are_missing_and_flagged():
    steep = panel((80, 0.1, 0), (170, 0.3, 0), date="2020-01-02")
    lonely = panel((3, 0.2, 0), (40, 0.2, 0), date="2020-01-03")
    expiring = panel((0, 0.2, 0), date="2020-01-06")
    index = model_free_index(pd.concat([expiring, lonely, steep]))
    assert index.status.tolist() == ["negative variance", "too few expiries", "too few expiries"]
    assert index.vol.isna().all()
    assert index.variance.iloc[0] < 0
    assert model_free_index(steep.iloc[:0]).empty


def test_lan_uses_the_futures_price_and_cboe_parity():
    chains = panel((30, 0.2, 0), (60, 0.2, 0)).assign(forward=102.0)
    gap = model_free_index(chains).variance.item() - model_free_index(chains, method="lan").variance.item()
    assert gap == pytest.approx(0.02**2 * 365 / 30)


@pytest.mark.parametrize("near_days", [10, 29, 45])
def test_lans_printed_equation_loses_a_flat_variance(near_days):
    terms = (near_days / 365, 0.04, (near_days + 91) / 365, 0.04)
    assert interpolate_variance(*terms) == pytest.approx(0.04)
    assert interpolate_variance(*terms, published_weights=True) == pytest.approx(0.04 * (1 - near_days / 30))


def test_printed_equation_reaches_the_index():
    index = model_free_index(panel((45, 0.2, 0), (136, 0.2, 0)), method="lan", published_weights=True)
    assert index.status.item() == "negative variance"


def test_jiang_tian_is_exact_for_a_flat_smile_however_few_the_strikes():
    assert jiang_tian_variance([105, 95, 120], [0.3, 0.3, np.nan], 100, 0.5) == pytest.approx(0.09, rel=1e-7)
    assert jiang_tian_variance([95, 105], [0.3, 0.3], 100, 0.5, extrapolate=False) < 0.045


@pytest.mark.parametrize("strikes", [np.arange(60.0, 131, 10), np.arange(90.0, 111)], ids=["coarse", "narrow"])
def test_jiang_tian_reduces_both_errors_under_a_skew(strikes):
    weight, forward, vol, years = np.array([0.9, 0.1]), np.array([101.0, 91.0]), np.array([0.15, 0.3]), 0.1
    truth = weight @ (vol**2 - 2 * np.log(forward / 100) / years)
    call, put = (black_price(forward, strikes[:, None], years, 0, vol, side) @ weight for side in (True, False))
    smile = implied_vol(np.minimum(call, put), 100, strikes, years, 0, strikes > 100)
    plain_error = model_free_variance(small_chain(strikes, call, put), years, 0).variance - truth
    assert abs(jiang_tian_variance(strikes, smile, 100, years) - truth) < abs(plain_error) / 2


def test_jiang_tian_needs_strikes_on_both_sides():
    with pytest.raises(ValueError, match="each side of the forward"):
        jiang_tian_variance([90, 105, 110], [np.nan, 0.2, 0.2], 100, 0.5)

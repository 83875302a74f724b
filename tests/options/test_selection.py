import numpy as np
import pandas as pd
import pytest

from helpers.options import at_the_money

THURSDAY, FRIDAY = pd.to_datetime(["2021-03-11", "2021-03-12"])
MARCH, APRIL = pd.to_datetime(["2021-03-16", "2021-04-20"])


@pytest.fixture
def chains():
    days = [
        (THURSDAY, MARCH, 3, 5040),
        (THURSDAY, APRIL, 28, 5000),
        (FRIDAY, MARCH, 2, 5000),
        (FRIDAY, APRIL, 27, 5150),
    ]
    rows = [(*day, strike) for day in days for strike in (5000, 5100, 5200)]
    table = pd.DataFrame(rows, columns=["date", "expiry", "days_left", "forward", "strike"])
    return table.assign(call_close=1.0, forward_close=5190.0).sample(frac=1, random_state=0)


def test_the_near_month_is_held_through_the_roll_day(chains):
    assert at_the_money(chains).expiry.to_dict() == {THURSDAY: MARCH, FRIDAY: APRIL}
    assert at_the_money(chains, roll_days=2).expiry.tolist() == [MARCH, MARCH]


def test_nearest_strike_and_the_lower_of_a_tie(chains):
    assert at_the_money(chains).strike.tolist() == [5000, 5100]
    assert at_the_money(chains, forward="forward_close").strike.tolist() == [5200, 5200]


def test_a_day_with_nothing_near_enough_is_left_out_and_takes_no_later_month(chains):
    assert at_the_money(chains, max_distance=50).index.tolist() == [THURSDAY, FRIDAY]
    assert at_the_money(chains, max_distance=30).empty


def test_required_prices_move_the_strike_but_not_the_month(chains):
    chains.loc[(chains.expiry == MARCH) | (chains.strike == 5100), "call_close"] = np.nan
    assert at_the_money(chains, require=["call_close"]).strike.to_dict() == {FRIDAY: 5200}


def test_an_empty_table_keeps_its_columns(chains):
    assert set(at_the_money(chains.iloc[:0]).reset_index()) == set(chains)


def test_bad_arguments_are_named(chains):
    with pytest.raises(ValueError, match="no column days_left"):
        at_the_money(chains.drop(columns="days_left"))
    with pytest.raises(ValueError, match="must not be negative"):
        at_the_money(chains, roll_days=-1)

import numpy as np
import pytest
from arch.data import sp500


@pytest.fixture(scope="session")
def returns():
    """The S&P 500's decimal log returns, 1999 to 2018."""
    return np.log(sp500.load()["Adj Close"]).diff().dropna()


@pytest.fixture(scope="session")
def range_vol():
    """Its annual volatility from each day's range."""
    prices = sp500.load()
    return np.log(prices.High / prices.Low) * np.sqrt(252 / np.log(16))

"""Inputs of the reference cases. Each JSON file in reference/ names the tool, version and call behind its values."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from arch.data import sp500, vix
from statsmodels.datasets import nile

REFERENCE = Path(__file__).parent / "reference"


@pytest.fixture(scope="session")
def strucchange():
    """A function from a reference file's name to its cases."""
    return lambda name: json.loads((REFERENCE / f"{name}.json").read_text(encoding="utf-8"))["cases"]


@pytest.fixture(scope="session")
def case_data():
    """A function from a reference case to its y and X."""
    returns = 100 * np.log(sp500.load()["Adj Close"]).diff().dropna()
    past = np.sqrt(252 * (returns**2).rolling(21).mean())
    forecasts = pd.DataFrame({"y": past.shift(-21), "x1": vix.load().vix, "x2": past}).sort_index().dropna()
    frames = {
        "mean": pd.DataFrame({"y": nile.load_pandas().data.volume}),
        "sim_breaks": pd.read_csv(REFERENCE / "sim_breaks.csv"),
        "sim_weak": pd.read_csv(REFERENCE / "sim_weak.csv"),
        "mz": forecasts.loc["2014":"2016"],
    }

    def build(case):
        frame = frames[case["input"]]
        names = [name for name in case["formula"].removeprefix("y~").split("+") if name != "1"]
        return frame.y.to_numpy(), np.column_stack([np.ones(len(frame)), frame[names]])

    return build


@pytest.fixture
def shifted():
    """120 observations on a constant and one regressor, whose intercept rises by 2 after the first 70."""
    rng = np.random.default_rng(1)
    X = np.column_stack([np.ones(120), rng.normal(size=120)])
    return X @ [0, 1] + 2 * (np.arange(120) >= 70) + rng.normal(0, 0.5, 120), X

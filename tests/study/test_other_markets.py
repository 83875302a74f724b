"""The whole study on markets that are not Taiwan's, from a short market file and no code."""

import json
import re
import shutil

import numpy as np
import pandas as pd
import pytest
from arch.data import sp500 as index

from volstudy import paths
from volstudy.run.runner import run
from volstudy.simulate.chains import model_chains

pytestmark = pytest.mark.slow
REPLICATIONS = {"reproduced", "reproduced but an artefact", "not reproduced"}
# The market files are those of the manual, so that it stays true.
PAGE = paths.shipped("docs/own-market.md").read_text(encoding="utf-8")
MARKETS = {re.search(r'name = "(.*)"', text)[1]: text for text in re.findall(r"```toml\n(.*?)```", PAGE, re.DOTALL)}


@pytest.fixture
def study(tmp_path, monkeypatch):
    (home := tmp_path / "我的 market").mkdir()
    monkeypatch.chdir(home)

    def whole(name):
        (home / "market.toml").write_text(MARKETS[name], encoding="utf-8")
        folder = run(market="market.toml")
        for path in paths.notebook_paths():
            cells = json.loads((folder / "notebooks" / path.name).read_text(encoding="utf-8"))["cells"]
            outputs = [output for cell in cells for output in cell.get("outputs", [])]
            assert [output["text"] for output in outputs if output.get("name") == "stderr"] == [], path.name
            sentences = "".join("".join(output.get("data", {}).get("text/markdown", "")) for output in outputs)
            assert not re.search(r"\bnan\b", sentences), path.name
        assert not REPLICATIONS & set(pd.read_csv(folder / "tables" / "claims.csv").verdict)
        return lambda table: pd.read_parquet(folder / "tables" / f"{table}.parquet")

    return whole


def test_prices_alone(study, real_data):
    shutil.copy(real_data / "specimens/us/yahoo-twii.csv", "prices.csv")
    table = study("my-market")
    assert table("straddles").empty
    assert {"hv", "garch", "gjr_t", "egarch", "garji", "arfima", "har"} <= set(table("forecasts").model)
    assert table("forecasts").vol.between(0.01, 3).all()
    assert table("var_backtest").breach_rate.notna().any()


def test_bars_in_utc(study, real_data):
    shutil.copy(real_data / "specimens/bars/spy-5min.csv.gz", ".")
    table = study("spy")
    clock = table("bars").time.dt.strftime("%H:%M")
    assert (clock.min(), clock.max()) == ("09:35", "16:00")
    assert f"{table('realized').session.idxmax():%Y-%m}" == "2020-03"


def test_a_chain_panel_in_a_us_layout(study, tmp_path):
    """The chains are priced from a known volatility, which the study must find again."""
    prices = index.load().loc["2014":"2017"]
    prices.to_csv("spx.csv")
    vol = pd.Series(0.2 + 0.05 * np.sin(np.arange(330) / 25), prices.index[-330:])
    chains = model_chains(prices.Close, vol, 0.02, skew=0)
    sides = [
        pd.DataFrame(
            {
                "date": chains.date.dt.strftime("%m/%d/%Y"),
                "maturity_dt": chains.expiry.dt.strftime("%m/%d/%Y"),
                "cp_flag": side[0].upper(),
                "strike_price": (1000 * chains.strike).astype(int),
                "best_bid": chains[f"{side}_bid"].fillna(0),
                "best_offer": chains[f"{side}_ask"],
                "volume": chains[f"{side}_volume"],
            }
        )
        for side in ("call", "put")
    ]
    (tmp_path / "我的 market" / "chains").mkdir()
    pd.concat(sides).to_csv("chains/all.csv.gz", index=False)
    table = study("spx")
    assert (table("implied").atm_call - vol).abs().mean() < 0.002
    assert (table("implied").model_free - vol).abs().mean() < 0.005
    assert table("straddles").expiry.dt.day_name().mode()[0] == "Friday"

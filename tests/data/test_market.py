from datetime import date

import pandas as pd
import pytest

from volstudy.data.market import load_market
from volstudy.data.sources import read_market
from volstudy.data.windows import sample_windows
from volstudy.errors import StudyError

FILES = '[files]\nprices = "p.csv"\n'


@pytest.fixture
def market(tmp_path):
    def load(text, encoding="utf-8"):
        (tmp_path / "m.toml").write_text(text, encoding=encoding)
        return load_market(tmp_path / "m.toml")

    return load


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_market_file_reads_however_it_was_saved(market, encoding):
    assert market('name = "台指 2020"\n' + FILES, encoding).name == "台指 2020"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("rat = 0.01\n" + FILES, "line 1: unknown key `rat`. Did you mean rate"),
        (FILES + 'option = "o.csv"', "line 3: unknown key `option`. Did you mean options"),
        ("rate = 2\n" + FILES, "not a percentage"),
        ('name = "../up"\n' + FILES, "names the results folder"),
        ('name = ".."\n' + FILES, "names the results folder"),
        ('rules = "eurex"\n' + FILES, '"generic" or "cboe" or "taifex"'),
        ('timezone = "Taipei"\n' + FILES, "America/New_York"),
        ('session = ["16:00", "16:00"]\n' + FILES, "a later end"),
        (FILES + "[contract]\noption_tax = 0.125", "not a percentage"),
        ('[files]\nvix = "v.csv"', "needs `prices`"),
        ("[files]\nprices = p.csv", "line 2.*Put text in quotes"),
    ],
)
def test_a_wrong_market_file_names_the_fault(market, text, message):
    with pytest.raises(StudyError, match=message):
        market(text)


def test_unknown_markets_and_missing_files_say_what_to_do(market, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(StudyError, match="Choose sp500, sp500-realized, taiwan"):
        load_market("tiawan")
    with pytest.raises(StudyError, match="make data"):
        load_market("taiwan").paths("prices")
    with pytest.raises(StudyError, match=r"no file matches prices = 'p.csv'"):
        market(FILES).paths("prices")


def test_contract_terms_change_on_their_dates_unless_the_market_sets_them(market):
    days = pd.to_datetime(["2005-12-30", "2006-01-02"])
    assert list(market('rules = "taifex"\n' + FILES).rules.option_tax_on(days)) == [0.00125, 0.001]
    own = market('rules = "taifex"\n' + FILES + "[contract]\noption_tax = 0.002\nmultiplier = 10").rules
    assert (list(own.option_tax_on(days)), own.multiplier) == ([0.002, 0.002], 10)


def test_a_market_file_maps_columns_and_must_choose_among_products(market, tmp_path):
    (tmp_path / "p.csv").write_text("When,Niveau\n2020-01-02,99\n2020-01-03,100\n")
    mapped = market(FILES + '[read.prices]\ncolumns = { date = "When", close = "Niveau" }')
    assert list(read_market(mapped, "prices").table.close) == [99, 100]
    with pytest.raises(StudyError, match=r"\[read.prices\]: .*'colums'"):
        read_market(market(FILES + "[read.prices]\ncolums = {}"), "prices")

    (tmp_path / "f.csv").write_text("date,product,expiry,close\n2020-01-02,A,2020-03-20,5\n2020-01-02,B,2020-03-20,6\n")
    with pytest.raises(StudyError, match=r"several products \(A, B\)"):
        read_market(market(FILES + 'futures = "f.csv"'), "futures")
    chosen = market(FILES + 'futures = "f.csv"\n[read.futures]\nproduct = "B"')
    assert list(read_market(chosen, "futures").table.close) == [6]


def test_windows_leave_history_before_them_and_follow_the_options():
    days = pd.bdate_range("2010-01-01", periods=2000)
    windows = sample_windows(days, days[1200:1700], {})
    assert windows.loc["chen"].tolist() == [days[1200], days[1499], 300]
    assert windows.loc["later"].tolist() == [days[1500], days[1699], 200]
    assert sample_windows(days[:800], days[:0], {}).start["chen"] == days[501]
    with pytest.raises(StudyError, match="has 700 days of prices and the study needs 750"):
        sample_windows(days[:700], days[:0], {})
    with pytest.raises(StudyError, match="holds 0 trading days"):
        sample_windows(days, days, {"var": (date(1990, 1, 1), date(1991, 1, 1))})

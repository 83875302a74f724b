import io
import os
import subprocess
import sys

import pandas as pd
import pytest

from volstudy.cli import main
from volstudy.commands import read as command
from volstudy.data.cleaning import clean_quotes


def test_the_table_goes_to_stdout_and_the_counts_to_stderr(write, capsys, monkeypatch, tmp_path):
    monkeypatch.setattr(command, "ROWS_AT_ONCE", 1)
    write("Title\nday,Schluss,who\n02/01/2021,11,a\n", "一.csv")
    write("day,Schluss,who\n01/01/2021,10,a\n01/01/2021,99,b\n", "二 [b].csv")
    flags = ["--columns", "close=Schluss", "--where", "who=a", "--date-order", "dmy"]
    assert main(["read", "prices", str(tmp_path / "*.csv"), *flags]) == 0
    out, err = capsys.readouterr()
    assert out == "date,open,high,low,close,volume\n2021-01-01,,,,10.0,\n2021-01-02,,,,11.0,\n"
    assert " ".join(err.split()) == "4 rows read 1 notes 1 excluded by where 2 rows in the table"


@pytest.mark.parametrize(
    ("kind", "text"),
    [
        ("prices", "date,close\n2021-03-15,11\n"),
        ("options", "date,expiry,strike,call,put\n2021-03-15,2021-04-16,100,5,1\n"),
        ("futures", "date,product,contract,close\n2021-03-15,TX,202104,11\n"),
        ("bars", "date,time,close\n2021-03-15,945,11\n"),
        ("rates", "date,DTB3\n2021-03-15,1.25\n"),
        ("vix", "date,vix\n2021-03-15,20\n"),
    ],
)
def test_the_output_reads_back_as_itself(write, capsys, kind, text):
    assert main(["read", kind, str(write(text))]) == 0
    once = capsys.readouterr().out
    assert main(["read", kind, str(write(once))]) == 0
    assert capsys.readouterr().out == once


def test_times_keep_one_format_through_a_long_table(write, capsys, monkeypatch):
    monkeypatch.setattr(command, "ROWS_AT_ONCE", 1)
    main(["read", "bars", str(write("datetime,close\n2021-03-15 00:00:00,1\n2021-03-15 09:00:00.5,2\n"))])
    times = pd.to_datetime(pd.read_csv(io.StringIO(capsys.readouterr().out)).time)
    assert times.diff()[1] == pd.Timedelta("09:00:00.5")


@pytest.mark.parametrize(
    ("text", "flag"), [("date,close\n01/02/2021,1\n", "--date-order"), ("date,a,b\n2021-03-15,1,2\n", "--columns")]
)
def test_a_fault_names_the_flag_that_mends_it(write, capsys, text, flag):
    assert main(["read", "prices", str(write(text))]) == 2
    out, err = capsys.readouterr()
    assert out == ""
    assert flag in err


def test_a_files_text_stays_text_in_utf8_whatever_the_console(write):
    path = write("date,product,contract,close\n2021-03-15,+臺指(1)\x1b[2J,@A1,1\n")
    script = "from volstudy.cli import main; main()"
    env = os.environ | {"PYTHONIOENCODING": "cp1252"}
    done = subprocess.run([sys.executable, "-c", script, "read", "futures", path], capture_output=True, env=env)
    assert done.stdout.decode().split("\n")[1] == "2021-03-15,'+臺指(1)[2J,'@A1,,day,,,,1.0,,,,,"


def test_cleaning_keeps_one_root_of_an_option(parse):
    text = "ticker,date,root,expiration,strike,type,close\n"
    text += "".join(
        f"SPX,2021-03-15,{root},2021-04-16,{row}\n"
        for root, row in [("SPXW", "90,C,1"), ("SPX", "90,C,2"), ("SPXW", "95,C,3")]
    )
    cleaned = clean_quotes(parse("options", text).table, pd.DatetimeIndex(["2021-03-15"]), third_wednesday=False)
    assert cleaned.table.close.tolist() == [2]  # the afternoon contract settles at another moment
    assert cleaned.removed["same option under a second root"] == 2


def test_a_cme_report_gives_its_eurodollar_options_and_their_futures(real_data, capsys):
    report, tables = str(real_data / "specimens/cme/stlint.20190524"), {}
    for kind in ("options", "futures"):
        assert main(["read", kind, report]) == 0
        tables[kind] = pd.read_csv(io.StringIO(capsys.readouterr().out))
    options = tables["options"].pivot(index=["expiry", "strike", "underlying"], columns="right", values="settlement")
    june = options.dropna().loc["2019-06-17"].reset_index()
    assert (june.underlying == tables["futures"].settlement[0]).all()
    assert (june.call - june.put).tolist() == pytest.approx((june.underlying - june.strike).tolist(), abs=0.003)
    assert main(["read", "options", report, report]) == 2

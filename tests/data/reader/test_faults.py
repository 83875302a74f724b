"""What is wrong, ambiguous or too large gets a message that says where, and what to do."""

import gzip
import io
import zipfile

import pandas as pd
import pytest

from volstudy.data.reader import NoRowsError, ReadOptions, files, read
from volstudy.errors import StudyError

GOOD = "date,close\n2021-03-15,11\n"
CHAIN = "date,expiry,strike,type,close\n2021-03-15,"
FAULTS = {
    "day or month": ("prices", "date,close\n01/02/2021,1\n", "line 2, column 'date'.*ambiguous.*date_order.*dmy.*mdy"),
    "two orders": ("prices", "date,close\n13/02/2021,1\n14/02/2021,1\n02/15/2021,1\n", "line 4.*'02/15/2021'.*dmy"),
    "no such day": ("prices", GOOD + "2021-02-30,12\n", "line 3, column 'date': '2021-02-30' is not a date"),
    "no date": ("prices", GOOD + ",12\n", "line 3, column 'date': '' is not a date"),
    "percent or decimal": ("rates", "date,rate\n2021-03-15,0.25\n", "line 2, column 'rate'.*percent or a dec.*unit"),
    "mixed units": ("vix", "date,vix\n2021-03-15,20\n2021-03-16,0.2\n", "line 3, column 'vix'.*outside"),
    "thousands or decimals": ("prices", "date;close\n2021-03-15;1.234\n", "line 2, column 'close'.*Set decimal"),
    "mixed marks": ("prices", "date;close\n2021-03-15;1.5\n2021-03-16;1,5\n", "line 3, column 'close'.*not a number"),
    "a word": ("prices", "title\n\n" + GOOD + "\n2021-03-16,#DIV/0!\n", "line 6, column 'close'.*not a number"),
    "infinity": ("prices", GOOD + "2021-03-16,inf\n", "line 3.*not a number"),
    "negative price": ("prices", GOOD + "2021-03-16,-1\n", "line 3.*negative"),
    "conflict": ("prices", GOOD + "2021-03-15,12\n", "line 2 and .*line 3: conflicting.*close is 11.*12.*Remove"),
    "missing column": ("prices", "date,open,high\n2021-03-15,1,2\n", "line 1: found no column for close.*columns ="),
    "no header": ("prices", "2021-03-15,11\n", "found no column for date, close.*header row"),
    "two closes": ("prices", "Date,Close,Close\n2021-03-15,1,2\n", "line 1: 2 columns are called 'Close'"),
    "unlabelled sides": ("options", "date,expiry,bid,strike,bid\n2021-03-15,2021-04-16,1,9,2\n", "no column for right"),
    "second table": ("prices", "date,open,close\n2021-03-15,1,2\ndate,close,open\n", "line 3.*other columns"),
    "bare thousands": ("prices", GOOD + "2021-03-16,1,234\n", "line 3: has fewer or more cells.*quotes"),
    "bare thousands, last comma": ("prices", "date,close,\n2021-03-15,1,\n2021-03-16,1,234,\n", "line 3: has fewer"),
    "cut in a number": ("prices", "date,close,note\n2021-03-15,110,a\n2021-03-16,11", "line 3.*cut off"),
    "cut in quotes": ("prices", GOOD + '2021-03-16,"1,2', "line 3.*quotes"),
    "web page": ("prices", "\r\n<!DOCTYPE HTML><html><script>alert(1)</script>", "web page.*Download"),
    "empty": ("prices", "", "is empty"),
    "cut JSON": ("prices", '{"stat": "OK", "data": [["93/03', "JSON is cut off"),
    "old Excel": ("prices", b"\xd0\xcf\x11\xe0....", "workbook is damaged.*CSV"),
    "cut UTF-16": ("prices", GOOD.encode("utf-16")[:-1], "cut off or is not utf-16"),
    "daily as bars": ("bars", GOOD, "line 2.*no time of day"),
    "no such time": ("bars", "date,time,close\n2021-03-15,975,1\n", "line 2, column 'time'.*not a time"),
    "options as prices": ("prices", CHAIN + "2021-04-16,100,C,1\n", "column 'strike'.*Read the file as options"),
    "no side": ("options", CHAIN + "2021-04-16,100,X,1\n", "line 2, column 'type'.*neither a call nor a put"),
    "no strike": ("options", CHAIN + "2021-04-16,,C,1\n", "line 2, column 'strike'.*not a strike"),
    "no expiry": ("options", CHAIN + ",100,C,1\n", "line 2, column 'expiry'.*names no expiry"),
}  # fmt: skip


def zipped(content, name="inner.csv"):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(name, content)
    return buffer.getvalue()


@pytest.mark.parametrize("fault", FAULTS)
def test_the_message_names_the_file_the_place_and_the_cause(write, fault):
    kind, content, message = FAULTS[fault]
    with pytest.raises(StudyError, match=f"mine.csv.*{message}"):
        read(kind, write(content, "mine.csv"))


@pytest.mark.parametrize(
    ("fault", "option", "row"),
    [
        ("day or month", {"date_order": "dmy"}, "2021-02-01,1"),
        ("day or month", {"date_order": "mdy"}, "2021-01-02,1"),
        ("percent or decimal", {"unit": "percent"}, "2021-03-15,0.0025"),
        ("percent or decimal", {"unit": "decimal"}, "2021-03-15,0.25"),
        ("thousands or decimals", {"decimal": ","}, "2021-03-15,1234"),
        ("thousands or decimals", {"decimal": "."}, "2021-03-15,1.234"),
        ("missing column", {"columns": {"close": "high"}}, "2021-03-15,1,2"),
    ],
)
def test_the_remedy_works(rows, fault, option, row):
    assert rows(*FAULTS[fault][:2], **option) == [row]


def test_another_code_page_needs_its_name(parse, rows):
    content = "日期,收盘价\n2021-03-15,11\n".encode("gbk")
    with pytest.raises(StudyError, match="set encoding"):
        parse("prices", content)
    assert rows("prices", content, encoding="gbk") == ["2021-03-15,11"]


def test_a_conflict_between_files_names_both(write):
    with pytest.raises(StudyError, match=r"a.csv, line 2 and .*b.zip/inner.csv, line 2: conflicting"):
        read("prices", [write(GOOD, "a.csv"), write(zipped(GOOD.replace("11", "12")), "b.zip")])


@pytest.mark.parametrize("content", ["date,close\r\n", '{"stat": "no data", "total": 0}'])
def test_a_reply_without_rows_is_noticed(parse, content):
    with pytest.raises(NoRowsError, match="no rows"):
        parse("prices", content)


def test_an_absent_product_lists_those_there(parse):
    with pytest.raises(StudyError, match=r"Set product to one of \['A', 'B'\]"):
        parse("prices", "date,ticker,close\n2021-03-15,A,1\n2021-03-15,B,2\n", product="C")


@pytest.mark.parametrize("form", ["zip", "gzip", "xlsx", "parquet"])
def test_a_cut_off_archive(parse, form):
    table, buffer = pd.DataFrame({"date": pd.date_range("2021", periods=200), "close": range(1, 201)}), io.BytesIO()
    if form in ("zip", "gzip"):
        table.to_csv(buffer, index=False, compression=form)
    else:
        (table.to_excel if form == "xlsx" else table.to_parquet)(buffer, index=False)
    assert len(parse("prices", buffer.getvalue()).table) == 200
    with pytest.raises(StudyError, match=r"file1.csv: .*cut off"):
        parse("prices", buffer.getvalue()[:-30])


def test_line_numbers_hold_across_blocks(parse, monkeypatch):
    monkeypatch.setattr(files, "BLOCK_BYTES", 100)
    lines = [f"{day:%Y-%m-%d},11,買" for day in pd.date_range("2021", periods=50)]
    with pytest.raises(StudyError, match="line 52, column 'close'"):
        parse("prices", "\n".join(["date,close,note", *lines, "2022-01-01,x,"]).encode("cp950"))


def test_a_missing_file_a_folder_and_an_unknown_kind(tmp_path):
    for kind, paths, message in [
        ("prices", tmp_path / "none.csv", "none.csv: cannot be read"),
        ("prices", tmp_path, "not an ordinary file"),
        ("prices", [], "No prices file"),
        ("quotes", tmp_path, "Unknown kind"),
    ]:
        with pytest.raises(StudyError, match=message):
            read(kind, paths)


@pytest.mark.parametrize(
    "options",
    [
        *({"colums": {}}, {"columns": {"shut": "x"}}, {"columns": "close"}, {"date_order": "ydm"}, {"unit": 100}),
        *({"encoding": "rot13"}, {"timezone": "UTC"}, {"exchange_timezone": "Taipei"}, {"hours": "08:45-08:45"}),
        *({"strike_scale": 0}, {"product": 50}),
    ],
)
def test_a_bad_option_is_named(options):
    with pytest.raises(StudyError, match=f"reading option '?{next(iter(options))}"):
        ReadOptions.from_mapping(options)


@pytest.mark.parametrize(
    ("limit", "pack", "message"),
    [
        ("MAX_FILE_BYTES", bytes, "over the limit"),
        ("MAX_UNPACKED_BYTES", zipped, "unpacks to more than the limit"),
        ("MAX_UNPACKED_BYTES", gzip.compress, "unpacks to more than the limit"),
        ("MAX_PARQUET_ROWS", lambda text: pd.read_csv(io.BytesIO(text)).to_parquet(), "over the limit of 50 rows"),
    ],
)
def test_limits(parse, monkeypatch, limit, pack, message):
    content = pack((GOOD + "2021-03-15,11\n" * 60).encode())
    assert len(parse("prices", content).table) == 1
    monkeypatch.setattr(files, limit, 50)
    with pytest.raises(StudyError, match=message):
        parse("prices", content)


@pytest.mark.parametrize("pack", [zipped, gzip.compress])
def test_a_small_archive_of_filler_is_refused_before_any_row_is_read(write, pack):
    path = write(pack(GOOD.encode() + b"\n" * files.RATIO_FROM_BYTES))
    with pytest.raises(StudyError, match="200 times its own size"):
        next(files.members(path))


def test_archives_nest_only_so_deep(parse):
    assert len(parse("prices", zipped(zipped(GOOD), "a.zip")).table) == 1
    with pytest.raises(StudyError, match="nested more than 2 deep"):
        parse("prices", zipped(zipped(zipped(GOOD), "a.zip"), "b.zip"))


def test_an_endless_line(parse):
    with pytest.raises(StudyError, match="line of over 4 MiB"):
        parse("prices", GOOD + "1" * 2 * files.BLOCK_BYTES)


def test_a_long_line_is_refused_wherever_it_lies_in_a_block(tmp_path):
    (tmp_path / "long.csv").write_text(f"date,close,note\n2020-01-02,1,{'x' * 7 * 2**20}\n2020-01-03,2,\n")
    with pytest.raises(StudyError, match="line of over 4 MiB"):
        read("prices", tmp_path / "long.csv")

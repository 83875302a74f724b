"""However a table is saved, it reads the same; and however it is damaged, the reader fails with a message."""

import csv
import gzip
import io
import random
import zipfile

import pandas as pd
import pytest

from volstudy.data.reader import KINDS, empty_table, files, read
from volstudy.errors import StudyError

NAMES = {
    "date": ["date", "Trade Date", "交易日期"],
    "expiry": ["expiry", "Expiration", "到期日"],
    "strike": ["strike", "Strike Price", "履約價"],
    "right": ["right", "Call/Put", "買賣權"],
    "open": ["open", "Opening Price", "開盤價"],
    "close": ["close", "Last", "收盤價"],
    "volume": ["volume", "Vol.", "成交量"],
}
DATES = ["%Y-%m-%d", "%Y/%m/%d", "%Y%m%d", "%d.%m.%Y", "%m/%d/%Y", "%d-%b-%Y", "%B %d, %Y", "%Y年%m月%d日", "roc"]
RIGHTS = {"call": ["C", "call", "CALL", "買權"], "put": ["P", "put", "Put", "賣權"]}


def invent(rng, kind):
    """A table with a day past the 12th and a number with decimals, so that its spelling is never ambiguous."""
    days = pd.date_range(f"{rng.randint(1995, 2030)}-{rng.randint(1, 12)}-13", periods=rng.randint(2, 25), unit="us")
    table = pd.DataFrame({"date": days})
    if kind == "options":
        chain = pd.MultiIndex.from_product([days, [950.0, 1000.0], ["call", "put"]], names=["date", "strike", "right"])
        table = chain.to_frame(index=False).assign(expiry=days[-1])
    table["open"] = [rng.choice([float("nan"), rng.randint(1, 10**6) / 100]) for _ in table.index]
    table["close"] = [rng.randint(1, 20_000) + 0.25 for _ in table.index]
    return table.assign(volume=[float(rng.randint(0, 10**7)) for _ in table.index])


def save(rng, table):
    """The table as one person's software might write it."""
    separator, mark, form = rng.choice(",;\t|"), rng.choice(".,"), rng.choice(DATES)
    group, gap, pad = rng.choice(["", "", ",", " "]), rng.choice(["", "-", "--", "N/A"]), rng.choice(["", "", " "])

    def spell(value):
        if isinstance(value, pd.Timestamp):
            year = value.year - 1911
            return f"{year:03}/{value:%m/%d}" if form == "roc" else value.strftime(form)
        if isinstance(value, str):
            return rng.choice(RIGHTS[value])
        text = gap if pd.isna(value) else f"{value:,.2f}".removesuffix(".00").replace(",", group)
        return text.translate(str.maketrans(".,", ",.")) if mark == "," else text

    names = rng.sample(list(table), table.shape[1])
    header = [pad + rng.choice([str, str.upper, str.lower])(rng.choice(NAMES[name])) + pad for name in names]
    last = [""] * rng.randint(0, 1)
    rows = [[pad + spell(value) + pad for value in row] + last for row in table[names].itertuples(index=False)]
    rows = rows[:: rng.choice([1, -1])]
    for extra in rng.sample([[], header, [""] * len(names), ["註: provisional"]], rng.randint(0, 3)):
        rows.insert(rng.randint(0, len(rows)), extra)
    titles = rng.choice([[], [["Daily report"], []], [["Date", "2021-03-15"], ["資料來源: 交易所"]]])
    text, quoting = io.StringIO(), rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    writer = csv.writer(text, delimiter=separator, lineterminator=rng.choice(["\n", "\r\n", "\r"]), quoting=quoting)
    writer.writerows([*titles, header, *rows])
    return text.getvalue().encode(rng.choice(["utf-8", "utf-8-sig", "cp950", "utf-16", "utf-16-le", "utf-16-be"]))


def pack(rng, content):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(zipfile.ZipInfo("__MACOSX/._table.csv"), b"\0\5\26\7")
        archive.writestr(zipfile.ZipInfo("data/table.csv"), content, zipfile.ZIP_DEFLATED)
    return rng.choice([content, content, gzip.compress(content, mtime=0), buffer.getvalue()])


def assert_all_counted(reading):
    total, *dropped = reading.counts.values()
    assert total - sum(dropped) == len(reading.table)


@pytest.mark.parametrize("seed", range(100))
def test_overlapping_files_saved_in_any_way_give_the_same_table(seed, write, monkeypatch):
    rng = random.Random(seed)
    monkeypatch.setattr(files, "BLOCK_BYTES", rng.choice([1024, 2**20]))
    kind = rng.choice(["prices", "options"])
    table = invent(rng, kind)
    contents = [pack(rng, save(rng, part)) for part in (table[: rng.randint(1, len(table))], table)]
    paths = [write(content, f"我的 資料 {at}.csv") for at, content in enumerate(contents)]
    reading = read(kind, paths)
    pd.testing.assert_frame_equal(reading.table[list(table)].astype(table.dtypes), table, check_exact=True)
    assert list(reading.table) == list(empty_table(kind))
    assert_all_counted(reading)
    assert [path.read_bytes() for path in paths] == contents


@pytest.mark.parametrize("kind", ["prices", "options"])
def test_workbooks_and_parquet_equal_csv(kind, tmp_path):
    table = invent(random.Random(0), kind)
    table.to_csv(tmp_path / "a.csv")
    table.set_index("date").to_parquet(tmp_path / "a.parquet")
    with pd.ExcelWriter(tmp_path / "a.xlsx") as book:
        pd.DataFrame(["Notes on the data"]).to_excel(book, sheet_name="About")
        table[:1].to_excel(book, sheet_name="First", startrow=2, startcol=1, index=False)
        table[1:].to_excel(book, sheet_name="Rest")
    for name in ("a.parquet", "a.xlsx"):
        reading = read(kind, tmp_path / name)
        pd.testing.assert_frame_equal(reading.table, read(kind, tmp_path / "a.csv").table)
        assert_all_counted(reading)


def damage(rng, content):
    pieces = [b"", b"\n", b"\r", b'"', b",", b";", b"\0", b"\xff", b"-", b":", b"9" * 25, b"e99", "²٣".encode()]
    for _ in range(rng.randint(1, 3)):
        at = rng.randrange(len(content) + 1)
        content = content[:at] + rng.choice(pieces) + content[at + rng.choice([0, 0, 1, 1, 8, len(content)]) :]
    return content


def test_a_damaged_file_gives_a_counted_table_or_a_message(write):
    rng, outcomes = random.Random(0), set()
    for _ in range(200):
        kind = rng.choice(["prices", "options"])
        path = write(damage(rng, pack(rng, save(rng, invent(rng, kind)))))
        try:
            assert_all_counted(read(rng.choice([kind, kind, rng.choice(KINDS)]), path))
            outcomes.add("table")
        except StudyError as error:
            assert path.name in str(error)
            outcomes.add("message")
    assert outcomes == {"table", "message"}

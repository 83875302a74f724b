"""The scorecard: its coverage, its verdicts and its links."""

import re
from html import unescape

import nbformat
import pandas as pd
import pytest

from volstudy import paths
from volstudy.report.claims import published_claims

REPLICATIONS = {"reproduced", "reproduced but an artefact", "not reproduced"}


def test_the_claims_cover_each_thesis_and_give_their_reasons():
    claims = published_claims()
    assert len(claims) >= 60 and claims.index.is_unique
    assert (claims[["where", "claim", "reason", "section"]] != "").all(axis=None)
    assert claims.tolerance.notna().all()
    assert claims.published[claims.rule == "near"].notna().all()
    assert claims.groupby("thesis")["where"].agg(" ".join).str.contains("Abstract").to_dict() == dict.fromkeys(
        ["Chen", "Lan", "Tseng", "VaR"], True
    )


def test_on_taiwan_most_claims_are_tested_and_the_rest_name_their_missing_data(taiwan):
    claims = pd.read_csv(taiwan.folder / "tables" / "claims.csv")
    assert {"id", "thesis", "claim", "published", "replicated", "corrected", "verdict"} <= set(claims)
    assert set(claims.id) == set(published_claims().index)
    assert set(claims.verdict) == REPLICATIONS | {"not testable"}
    assert (claims.verdict.isin(REPLICATIONS) & claims.data.isin(["prices", "options"])).sum() >= 45
    assert claims.missing[claims.verdict == "not testable"].notna().all()


def test_every_verdict_follows_from_its_row(taiwan):
    def meets(row, value):
        by_rule = {"near": abs(value - row.published) <= row.tolerance, "above": value > row.tolerance}
        return by_rule.get(row.rule, value < row.tolerance)

    for row in taiwan("claims").dropna(subset="replicated").itertuples():
        assert (row.verdict != "not reproduced") == meets(row, row.replicated), row.Index
        if row.verdict != "not reproduced":
            assert (row.verdict == "reproduced") == (pd.isna(row.corrected) or meets(row, row.corrected)), row.Index


def test_each_row_links_to_a_heading_of_its_notebook(taiwan):
    anchors = set()
    for path in paths.notebook_paths():
        text = "\n".join(cell.source for cell in nbformat.read(path, 4).cells if cell.cell_type == "markdown")
        anchors |= {f"{path.name}#{title.replace(' ', '-')}" for title in re.findall(r"^#+ (.*?) *$", text, re.M)}
    cells = nbformat.read(taiwan.folder / "notebooks" / "09_scorecard.ipynb", 4).cells
    html = "".join(out.get("data", {}).get("text/html", "") for cell in cells for out in cell.get("outputs", []))
    links = [unescape(link) for link in re.findall(r'href="(.*?)"', html)]
    assert len(links) == len(taiwan("claims"))
    assert set(links) <= anchors


@pytest.mark.slow
@pytest.mark.parametrize("market", ["sp500", "taiwan_2018"])
def test_another_market_or_window_claims_no_replication(market, request):
    run = request.getfixturevalue(market)
    claims = run("claims")
    assert not REPLICATIONS & set(claims.verdict)
    assert {"carries over", "does not carry over"} <= set(claims.verdict)
    assert "not a replication" in run("findings").text[0]


def test_modelled_prices_give_no_verdict(sp500):
    assert set(sp500("claims").query("data == 'options'").verdict) <= {"no verdict", "not testable"}

"""Real market files, and whole runs of the study, for the tests that need them."""

import os
from contextlib import chdir
from pathlib import Path

import pandas as pd
import pytest

ROOT = Path(__file__).parent.parent
DATA = "VOLSTUDY_TEST_DATA"
RUNS = {"taiwan", "taiwan_2018", "sp500"}


def pytest_addoption(parser):
    parser.addoption("--results", help="test this finished Taiwan results folder instead of running the study")
    parser.addoption("--results-2018", help="the same for taiwan-2018")
    parser.addoption("--results-sp500", help="the same for sp500")
    parser.addoption("--no-skips", action="store_true", help="count a skipped test as a failure")


def pytest_collection_modifyitems(items):
    for item in items:
        if RUNS & set(item.fixturenames):
            item.add_marker(pytest.mark.slow)


def pytest_sessionfinish(session):
    skipped = session.config.pluginmanager.get_plugin("terminalreporter").stats.get("skipped")
    if skipped and session.config.getoption("--no-skips"):
        print(f"\n--no-skips: {len(skipped)} skipped")
        session.exitstatus = pytest.ExitCode.TESTS_FAILED


class Run:
    """A results folder. Calling it gives a saved table."""

    def __init__(self, folder):
        self.folder = Path(folder)

    def __call__(self, table):
        return pd.read_parquet(self.folder / "tables" / f"{table}.parquet")


@pytest.fixture(scope="session")
def real_data():
    """The folder that holds `taiwan/` and `specimens/`."""
    if not os.environ.get(DATA):
        pytest.skip(f"needs real market files: set {DATA} to their folder (see data/README.md)")
    return (ROOT / os.environ[DATA]).resolve()


@pytest.fixture(scope="session")
def taiwan_home(real_data, tmp_path_factory):
    """A project folder with the Taiwan files in place."""
    from volstudy.data.fetch import fetch_taiwan

    home = tmp_path_factory.mktemp("home")
    fetch_taiwan(home / "data" / "raw" / "taiwan", real_data / "taiwan")
    return home


def run_study(market, home):
    from volstudy.run.runner import run

    with chdir(home):
        return Run(run(market=market))


@pytest.fixture(scope="session")
def taiwan(request):
    given = request.config.getoption("--results")
    return Run(given) if given else run_study("taiwan", request.getfixturevalue("taiwan_home"))


@pytest.fixture(scope="session")
def taiwan_2018(request):
    given = request.config.getoption("--results-2018")
    return Run(given) if given else run_study("taiwan-2018", request.getfixturevalue("taiwan_home"))


@pytest.fixture(scope="session")
def sp500(request, tmp_path_factory):
    """The default market's results, in a folder with no data."""
    given = request.config.getoption("--results-sp500")
    return Run(given) if given else run_study("", tmp_path_factory.mktemp("bare"))

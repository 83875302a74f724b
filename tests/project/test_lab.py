"""JupyterLab as a student uses it: Run All, and a slider."""

import json
import os
import subprocess
import sys
import time

import pytest

from volstudy.cli import main

pytestmark = pytest.mark.slow
PATIENCE = 300_000
# JupyterLab would otherwise ask the internet for news, updates and extensions.
OFFLINE = [
    "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    "--LabApp.news_url=None",
    "--LabApp.extension_manager=readonly",
]


@pytest.fixture
def lab(tmp_path):
    """The address of a JupyterLab that serves a new project."""
    assert main(["init", str(tmp_path)]) == 0
    settings = tmp_path / ".config/lab/user-settings/@jupyterlab/notebook-extension/tracker.jupyterlab-settings"
    settings.parent.mkdir(parents=True)
    settings.write_text('{"windowingMode": "none"}')  # so that cells off the screen are in the page
    private = {"JUPYTER_CONFIG_DIR": ".config", "JUPYTER_RUNTIME_DIR": ".runtime", "JUPYTER_DATA_DIR": ".data"}
    env = os.environ | {name: str(tmp_path / folder) for name, folder in private.items()}
    options = ["--no-browser", "--allow-root", "--ip=127.0.0.1", "--port=0", "--expose-app-in-browser", *OFFLINE]
    with (tmp_path / "lab.log").open("w") as log:
        server = subprocess.Popen([sys.executable, "-m", "jupyterlab", *options], cwd=tmp_path, env=env, stderr=log)
    try:
        while "is running at" not in (tmp_path / "lab.log").read_text():
            assert server.poll() is None, (tmp_path / "lab.log").read_text()
            time.sleep(0.2)
        info = json.loads(next((tmp_path / ".runtime").glob("jpserver-*.json")).read_text())
        yield lambda notebook: f"{info['url']}lab/tree/notebooks/{notebook}.ipynb?reset&token={info['token']}"
    finally:
        server.terminate()
        server.wait(60)


def run_all(browser, address):
    page = browser.new_page(viewport={"width": 1300, "height": 900})
    page.set_default_timeout(PATIENCE)
    page.goto(address)
    page.wait_for_function("window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status === 'idle'")
    page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells').catch(() => false)")
    return page


def test_run_all_works_and_a_slider_redraws_its_figure(browser, lab, tmp_path):
    early = run_all(browser, lab("02_implied_volatility"))
    assert "Run 01_data_cleaning first" in "".join(early.locator(".jp-OutputArea-output").all_inner_texts())
    early.close()

    page = run_all(browser, lab("01_data_cleaning"))
    assert page.locator(".jp-Notebook [data-mime-type='application/vnd.jupyter.stderr']").all_inner_texts() == []
    assert (tmp_path / "results" / "sp500" / "tables" / "claims_01.csv").exists()

    widget = page.locator(".widget-interact").first
    before = widget.locator("img").get_attribute("src")
    widget.locator(".noUi-handle").press("ArrowRight")
    page.wait_for_function(
        "before => ![before, undefined].includes(document.querySelector('.widget-interact img')?.src)", arg=before
    )
    assert widget.locator(".widget-readout").inner_text() == "5"

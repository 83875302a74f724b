"""JupyterLab as a student uses it: Run All, an exercise and a slider."""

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


def test_any_lesson_opens_first_and_its_exercises_and_sliders_work(browser, lab, tmp_path):
    page = run_all(browser, lab("02_implied_volatility"))
    assert page.locator(".jp-Notebook [data-mime-type='application/vnd.jupyter.stderr']").all_inner_texts() == []
    assert "Prerequisites are ready" in " ".join(page.locator(".widget-html-content").first.inner_text().split())
    assert (tmp_path / "results/sp500/notebooks/01_data_cleaning.ipynb").exists()

    solution = page.locator(".jp-Notebook details").first
    assert not solution.locator("pre").is_visible()
    work = page.locator(".jp-CodeCell", has_text='study.check("misread")')
    for answer, reply in [("0.2", "Not yet"), (solution.locator("pre").text_content(), "Right.")]:
        code = answer if "\n" in answer else f"misread = {answer}"
        work.locator(".cm-content").fill(f'{code}\nstudy.check("misread")')
        work.locator(".cm-content").press("Control+Enter")
        work.locator(".jp-OutputArea-output", has_text=reply).wait_for()
    solution.locator("summary").click()
    assert solution.locator("pre").is_visible()

    widget = page.locator(".widget-interact").last
    before = widget.locator("img").get_attribute("src")
    widget.locator(".noUi-handle").first.press("ArrowRight")
    changed = "src => ![src, undefined].includes([...document.querySelectorAll('.widget-interact img')].pop()?.src)"
    page.wait_for_function(changed, arg=before)
    assert widget.locator(".widget-readout").first.inner_text() == "4"

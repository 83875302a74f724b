import shutil

import pytest


@pytest.fixture(scope="module")
def browser():
    """Headless Chromium that can reach nothing but this machine."""
    playwright = pytest.importorskip("playwright.sync_api", reason="needs the `browser` extra")
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("needs chromium on PATH")
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
    offline = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=chromium, args=[*quiet, offline])

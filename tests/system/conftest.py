import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.system.server import Server


@pytest.fixture
def server(tmp_path):
    """An installation that has not been started."""
    server = Server(tmp_path)
    yield server
    server.stop()


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    server = Server(tmp_path_factory.mktemp("demo"))
    try:
        yield server.start("--demo")
    finally:
        server.stop()


@pytest.fixture(scope="module")
def chromium():
    expect.set_options(timeout=30_000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=shutil.which(os.environ.get("CHROMIUM", "chromium")),
            args=["--disable-background-networking", "--disable-quic"],
        )


@pytest.fixture
def page(chromium):
    context = chromium.new_context(
        viewport={"width": 1360, "height": 900}, permissions=["clipboard-read", "clipboard-write"]
    )
    errors = []
    context.on("weberror", lambda error: errors.append(error.error))
    yield context.new_page()
    context.close()
    assert errors == []

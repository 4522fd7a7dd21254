import fcntl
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


@pytest.fixture(scope="session")
def installed(tmp_path_factory, worker_id):
    """A data folder after its first start, made once for all workers. A copy needs no migration."""
    base = tmp_path_factory.getbasetemp()
    folder = (base if worker_id == "master" else base.parent) / "installed"
    folder.mkdir(exist_ok=True)
    with (folder / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (server := Server(folder)).data.exists():
            try:
                server.start()
            finally:
                server.stop()
    return server.data


@pytest.fixture(scope="module")
def demo(tmp_path_factory, installed):
    server = Server(tmp_path_factory.mktemp("demo")).copy(installed)
    try:
        yield server.start("--demo")
    finally:
        server.stop()


@pytest.fixture(scope="module")
def running(tmp_path_factory, installed):
    server = Server(tmp_path_factory.mktemp("running")).copy(installed)
    try:
        yield server.start_with_user()
    finally:
        server.stop()


@pytest.fixture(scope="module")
def api(running):
    with running.api() as client:
        yield client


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

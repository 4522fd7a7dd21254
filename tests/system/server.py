"""A real `smeltledger serve`, with its own PostgreSQL, workers and web server."""

import os
import re
import signal
import subprocess
import sys
import time

import httpx
import psutil
import psycopg

from smeltledger.cli.postgres import EmbeddedPostgres
from tests.support import lead_example

PASSWORD = "slag and dross 42"
COMMAND = [sys.executable, "-m", "smeltledger"]


def wait_for(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not (outcome := condition()):
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.1)
    return outcome


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


class Server:
    def __init__(self, folder):
        self.data, self.log, self.process = folder / "data", folder / "serve.log", None
        ours = ("SMELTLEDGER_", "DJANGO_")
        self.env = {name: value for name, value in os.environ.items() if not name.startswith(ours)}
        self.env["SMELTLEDGER_DATA_DIR"] = str(self.data)

    def copy(self, data):
        subprocess.run(["cp", "-a", data, self.data], check=True)
        return self

    def start(self, *options):
        with self.log.open("w") as log:
            command = [*COMMAND, "serve", "--port", "0", *options]
            self.process = subprocess.Popen(command, env=self.env, stdout=log, stderr=log)
        wait_for(lambda: "Ctrl-C" in self.log.read_text() or self.process.poll() is not None)
        self.url = self.printed(r"running at (\S+)/")
        return self

    def start_with_user(self):
        """An administrator named as the demo's, without the time that its plants take."""
        self.start()
        script = f"User.objects.create_superuser('demo', password={PASSWORD!r})"
        assert self.run("manage", "shell", "-c", script).returncode == 0
        return self

    def printed(self, pattern):
        found = re.search(pattern, self.log.read_text())
        assert found, self.log.read_text()
        return found[1]

    def run(self, *words):
        return subprocess.run([*COMMAND, *words], env=self.env, capture_output=True, text=True)

    def database(self):
        """A connection to this installation's own PostgreSQL, by its private socket."""
        socket_folder = (self.data / "postgres/postmaster.pid").read_text().splitlines()[4]
        password = (self.data / "database-password").read_text().strip()
        assert socket_folder
        return psycopg.connect(
            host=socket_folder,
            port=5432,
            user="smeltledger",
            password=password,
            dbname="smeltledger",
        )

    def children(self):
        return psutil.Process(self.process.pid).children(recursive=True)

    def stop(self, number=signal.SIGTERM):
        if self.process and self.process.poll() is None:
            self.process.send_signal(number)
            self.process.wait(60)
        elif self.data.exists():
            EmbeddedPostgres(self.data).stop()

    def api(self, user="demo"):
        token = self.run("token", user).stdout.splitlines()[-1]
        headers = {"Authorization": f"Bearer {token}"}
        return httpx.Client(
            base_url=f"{self.url}/api/v1", headers=headers, timeout=60, trust_env=False
        )

    def sign_in(self, page):
        page.goto(self.url)
        page.get_by_label("Username").fill("demo")
        page.get_by_label("Password").fill(self.printed(r"Password: (\w+)"))
        page.get_by_role("button", name="Sign in").click()


def load_lead(api):
    """Returns the year's path, which is the same for its pages and under the API."""
    answer = api.post("/year-files/", json=lead_example())
    assert answer.status_code == 201
    return "/facilities/{facility}/years/{year}/".format(**answer.json())


def current_result(api, path):
    def ask():
        answer = api.get(path + "emissions/")
        return answer.status_code == 200 and not answer.json()["stale"] and answer.json()

    return wait_for(ask)


def drawn_pdf(api, path):
    answer = api.post(path + "reports/")
    assert answer.status_code == 202
    report = f"/reports/{answer.json()['id']}/"
    wait_for(lambda: api.get(report).json()["status"] != "pending")
    return (
        api.get(report + "pdf/", headers={"Accept": "application/pdf"}).raise_for_status().content
    )

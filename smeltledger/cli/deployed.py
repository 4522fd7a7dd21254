"""The services one at a time, for a deployment that has its own PostgreSQL and Redis."""

import http.client
import os
import sys
import time
from contextlib import closing
from pathlib import Path

from smeltledger.cli import CommandError, installation

QUIET_SECONDS = 300
"""A worker or beat that has handled no task for this long is unhealthy. Sweeps keep both busy."""


def become(arguments: list[str]) -> None:
    for name in ("DATABASE_URL", "REDIS_URL"):
        if not os.environ.get(name):
            raise CommandError(f"set {name}, or use `smeltledger serve`, which needs neither", 2)
    os.chdir(installation.prepare_folder())
    os.execv(sys.executable, [sys.executable, "-P", "-m", *arguments])


def answers(host: str, port: int) -> bool:
    try:
        with closing(http.client.HTTPConnection(host, port, timeout=3)) as connection:
            connection.request("GET", "/healthz")
            return connection.getresponse().status == 200
    except (OSError, http.client.HTTPException):
        return False


def check_health(port: int | None) -> None:
    if port is not None:
        if not answers("127.0.0.1", port):
            raise CommandError("the web server is not ready")
        return
    path = Path(os.environ.get("SMELTLEDGER_HEARTBEAT", ""))
    if not path.is_file() or time.time() - path.stat().st_mtime > QUIET_SECONDS:
        raise CommandError("no task has been handled lately, by the file in SMELTLEDGER_HEARTBEAT")

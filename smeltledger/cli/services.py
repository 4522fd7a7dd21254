"""The child processes of `serve`: started, restarted if they die, and stopped together."""

import contextlib
import ctypes
import os
import signal
import subprocess
import sys
import time
from collections.abc import Sequence
from pathlib import Path

_PR_SET_PDEATHSIG = 1
RESTART_SECONDS = 2
STOP_SECONDS = 8
_CELERY = ("celery", "--app=smeltledger.config.celery", "--quiet")
_SCHEDULER = "--scheduler=celery.beat:Scheduler"


def _end_with_parent() -> None:
    """So that a killed `serve` leaves no web server holding the port."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGTERM)


class Service:
    def __init__(
        self, name: str, folder: Path, arguments: Sequence[str], pass_fds: Sequence[int] = ()
    ) -> None:
        self.name, self._folder, self._arguments, self._fds = name, folder, arguments, pass_fds
        self._start()

    def _start(self) -> None:
        self._started = time.monotonic()
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", *self._arguments],
            cwd=self._folder,
            env=os.environ | {"C_FORCE_ROOT": "1", "PYTHONWARNINGS": "ignore:You're running"},
            stdin=subprocess.DEVNULL,
            pass_fds=self._fds,
            start_new_session=True,
            preexec_fn=_end_with_parent,
        )

    def is_running(self) -> bool:
        return self._process.poll() is None

    def keep_running(self) -> None:
        if not self.is_running() and time.monotonic() > self._started + RESTART_SECONDS:
            print(f"The {self.name} stopped; starting it again.", file=sys.stderr, flush=True)
            self.kill()
            self._start()

    def ask_to_stop(self) -> None:
        self._process.terminate()

    def wait(self, deadline: float) -> None:
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._process.wait(max(0, deadline - time.monotonic()))

    def kill(self) -> None:
        """End the process and whatever it forked."""
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(self._process.pid, signal.SIGKILL)
        self._process.wait()


def web_command(bind: str, processes: int = 2) -> list[str]:
    return [
        *("gunicorn", "smeltledger.config.wsgi", f"--bind={bind}", "--preload"),
        *(f"--workers={processes}", "--threads=4", "--graceful-timeout=3", "--log-level=warning"),
        "--no-control-socket",
    ]


def worker_command(queue: str) -> list[str]:
    """Each queue has its own worker, so that a slow PDF never holds up a recomputation."""
    # WeasyPrint keeps the memory of its largest document, so a grown child is replaced.
    pools = {
        "emissions": ["--pool=solo"],
        "reports": ["--concurrency=1", "--max-memory-per-child=250000"],
    }
    return [
        *(*_CELERY, "worker", "--without-gossip", "--without-mingle", "--without-heartbeat"),
        *(f"--queues={queue}", f"--hostname={queue}@%h", "--prefetch-multiplier=1", *pools[queue]),
    ]


def beat_command() -> list[str]:
    return [*_CELERY, "beat", _SCHEDULER]


def web_server(folder: Path, listener_fd: int) -> Service:
    return Service("web server", folder, web_command(f"fd://{listener_fd}"), [listener_fd])


def workers(folder: Path) -> list[Service]:
    return [
        Service("emissions worker", folder, [*worker_command("emissions"), "--beat", _SCHEDULER]),
        Service("report worker", folder, worker_command("reports")),
    ]


def stop_all(services: Sequence[Service]) -> None:
    for service in services:
        service.ask_to_stop()
    deadline = time.monotonic() + STOP_SECONDS
    for service in services:
        service.wait(deadline)
        service.kill()

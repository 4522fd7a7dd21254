import io
import shutil
import signal
import socket
import subprocess
from concurrent.futures import ThreadPoolExecutor

import psutil
from pypdf import PdfReader

from tests.support import assert_contains, lead_expected, result_of
from tests.system.server import current_result, drawn_pdf, is_alive, load_lead, wait_for

COKE = {"unit_id": "BF-1", "material": "coke", "month": 8, "quantity": "100", "unit": "short_ton"}


def test_the_example_has_the_same_figures_in_the_api_and_the_pdf(api):
    path = load_lead(api)
    assert_contains(current_result(api, path), lead_expected())
    text = "".join(
        page.extract_text() for page in PdfReader(io.BytesIO(drawn_pdf(api, path))).pages
    )
    for figure in ("57,904.7", "26,517.1", "31,387.6", "11,583.7", "19,803.9", "12,472.8", "172.7"):
        assert figure in text


def test_writers_at_once_end_on_the_result_of_a_fresh_calculation(api):
    path = load_lead(api)

    def write(number):
        row = COKE | {"month": number % 12 + 1, "quantity": str(number)}
        return api.post(path + "masses/", json=[row]).status_code

    with ThreadPoolExecutor(8) as pool:
        assert set(pool.map(write, range(1, 49))) == {200}
    fresh = result_of(api.get(path + "year-file/").json())
    assert current_result(api, path)["totals"] == fresh["totals"]
    changes = api.get(path + "audit-trail/").json()["results"]
    assert sum(change["action"] == "changed" for change in changes) == 48


def test_a_write_succeeds_without_the_broker_and_the_sweep_catches_up(running, api):
    path = load_lead(api)
    current_result(api, path)
    (running.data / "queue").rename(running.data / "queue-away")
    try:
        assert api.post(path + "masses/", json=[COKE]).status_code == 200
        assert api.get(path + "emissions/").json()["stale"]
    finally:
        (running.data / "queue-away").rename(running.data / "queue")
    assert current_result(api, path)["units"][0]["process_co2_t"] == "11864.1"


def test_a_killed_worker_is_replaced(running, api):
    workers = [p for p in psutil.Process(running.process.pid).children() if "worker" in p.cmdline()]
    assert len(workers) == 2
    for worker in workers:
        worker.kill()
    path = load_lead(api)
    assert current_result(api, path)["totals"]["co2e_t"] == "57904.7"
    assert drawn_pdf(api, path).startswith(b"%PDF")


def test_the_database_is_not_root_and_has_no_tcp_port(running):
    server = next(process for process in running.children() if process.name() == "postgres")
    assert server.uids().effective != 0
    assert server.net_connections("inet") == []
    assert (running.data / "postgres").stat().st_mode & 0o077 == 0


def test_a_second_serve_on_the_folder_is_refused(running, api):
    second = running.run("serve", "--port", "0")
    assert (second.returncode, "another" in second.stderr) == (1, True)
    assert api.get("/facilities/").status_code == 200


def test_a_token_for_nobody_is_an_error(running):
    answer = running.run("token", "nobody")
    assert (answer.returncode, answer.stdout) == (2, "")


def test_a_port_in_use_is_named(server):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        answer = server.run("serve", "--port", str(taken.getsockname()[1]))
    assert answer.returncode == 1 and "--port" in answer.stderr


def test_records_outlive_a_kill_and_ctrl_c_stops_everything(server, installed):
    with server.copy(installed).start_with_user().api() as api:
        path = load_lead(api)
    first = server.children()
    server.stop(signal.SIGKILL)
    with server.start().api() as api:
        assert current_result(api, path)["totals"]["co2e_t"] == "57904.7"
    everything = first + server.children()
    server.stop(signal.SIGINT)
    assert server.process.returncode == 0
    wait_for(lambda: not any(map(is_alive, everything)), seconds=15)
    assert server.run("token", "demo").stdout.startswith("slt_")
    assert not (server.data / "postgres/postmaster.pid").exists()


def test_the_workers_run_on_redis_when_it_is_named(server, installed, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = str(free.getsockname()[1])
    command = ["redis-server", "--bind", "127.0.0.1", "--port", port, "--save", ""]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.DEVNULL) as redis:
        try:
            shutil.rmtree(server.copy(installed).data / "queue-control")
            server.env["REDIS_URL"] = f"redis://127.0.0.1:{port}/0"
            with server.start_with_user().api() as api:
                path = load_lead(api)
                assert current_result(api, path)["totals"]["co2e_t"] == "57904.7"
                assert drawn_pdf(api, path).startswith(b"%PDF")
            assert list((server.data / "queue-control").iterdir()) == []
            server.stop()
        finally:
            redis.terminate()

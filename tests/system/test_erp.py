"""The API under real concurrency, and the guide's own script."""

import os
import re
import subprocess
from concurrent.futures import ThreadPoolExecutor

from tests.support import ROOT
from tests.system.server import load_lead


def test_the_guides_job_runs_as_it_is_printed(demo, api, tmp_path):
    path = load_lead(api)
    script = "".join(re.findall(r"```sh\n(.*?)```", (ROOT / "docs/erp-job.md").read_text(), re.S))
    given = {
        "API": f"{demo.url}/api/v1",
        "FACILITY": path.split("/")[2],
        "PATH": os.environ["PATH"],
    }
    given["TOKEN"] = api.headers["Authorization"].split()[1]
    done = subprocess.run(
        ["bash", "-c", script], cwd=tmp_path, env=given, capture_output=True, text=True, timeout=90
    )
    assert done.returncode == 0, done.stdout + done.stderr
    masses = api.get(path + "masses/?material=coke").json()["results"]
    assert [row["quantity"] for row in masses[7:9]] == ["601500", "620000.0"]
    assert (tmp_path / "changes.log").read_text().count("to 601500 lb") == 1


def test_the_feed_does_not_skip_a_change_that_is_committed_late(demo, api):
    path = load_lead(api)
    facility = path.partition("years")[0]
    api.post(facility + "years/", json={"year": 2024}).raise_for_status()
    cursor = api.get(facility + "changes/?page_size=1000").json()["cursor"]
    with demo.database() as slow:
        slow.execute(
            "UPDATE facilities_reportingyear SET capacity_short_tons = 1 WHERE facility_id = %s "
            "AND year = 2024",
            [path.split("/")[2]],
        )
        api.patch(path, json={"capacity_short_tons": "2"}).raise_for_status()
        first = api.get(facility + f"changes/?cursor={cursor}").json()
    second = api.get(facility + f"changes/?cursor={first['cursor']}").json()
    (quick,), (late,) = first["results"], second["results"]
    assert (quick["year"], late["year"], late["id"] < quick["id"]) == (2025, 2024, True)


def test_requests_that_race_under_one_key_or_one_tag_write_once(api):
    path = load_lead(api)

    def race(url, body, headers):
        with ThreadPoolExecutor(6) as pool:
            return list(
                pool.map(lambda n: api.post(path + url, json=body(n), headers=headers), range(6))
            )

    parent = {"name": "Parent Co"}
    answers = race("parent-companies/", lambda n: parent, {"Idempotency-Key": "race"})
    assert {(each.status_code, each.json()["id"]) for each in answers} == {
        (201, answers[0].json()["id"])
    }
    row = {"unit_id": "BF-1", "material": "coke", "month": 1, "unit": "lb"}
    tag = api.get(path + "masses/").headers["ETag"]
    answers = race("masses/", lambda n: [row | {"quantity": n}], {"If-Match": tag})
    assert sorted(each.status_code for each in answers) == [200, *[412] * 5]

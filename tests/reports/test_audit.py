import csv
import io
from datetime import timedelta

import pytest
from django.utils import timezone

from smeltledger.facilities import members
from tests.support import Api, member, pages

MASS = {"unit_id": "BF-1", "material": "coke", "month": 8, "unit": "short_ton"}


@pytest.fixture
def edited(api, year):
    """The owner loaded the year in the browser; an editor then made two changes by the API."""
    editor = member(year.facility, "editor")
    theirs = Api(editor, year)
    theirs.ok("POST", "masses/", [MASS | {"quantity": "1"}])
    unit = theirs.find("units/", unit_id="RF-1")["id"]
    theirs.ok("PATCH", f"units/{unit}/", {"unit_id": "RF-2"})
    return editor.username, unit


def test_the_trail_narrows_by_person_channel_record_and_day(api, edited):
    def found(query):
        return [(row["kind"], row["action"]) for row in api.rows(f"audit-trail/?{query}")]

    name, unit = edited
    both = [("Unit", "changed"), ("Mass", "changed")]
    assert found(f"user={name.upper()}") == found("channel=api") == both
    assert found(f"kind=unit&record_id={unit}") == [("Unit", "changed"), ("Unit", "added")]
    assert found("user=nobody") == found(f"user={name}&channel=browser") == []
    today, day = timezone.localdate(), timedelta(days=1)
    assert found(f"channel=api&since={today}&until={today}") == both
    assert found(f"since={today + day}") == found(f"until={today - day}") == []


@pytest.mark.parametrize(
    ("query", "field"),
    [
        ("since=03/04/2025", "since"),
        ("since=2025-03-02&until=2025-03-01", "until"),
        ("kind=furnace", "kind"),
        ("record_id=1", "kind"),
        ("kind=unit&record_id=99999999999999999999", "record_id"),
        ("user=%00", "user"),
    ],
)
def test_a_bad_filter_is_named_and_shows_nothing(api, year, browser_client, query, field):
    for path in ("audit-trail/", "audit-trail/csv/"):
        assert api.refused("GET", f"{path}?{query}") == [(None, field)]
        page = browser_client.get(f"{pages(year)}{path}?{query}", follow=True)
        assert page.status_code == 400 and "BF-1" not in page.text


def test_the_pages_download_keeps_its_filter(browser_client, year, edited):
    page = browser_client.get(f"{pages(year)}audit-trail/?channel=api&page=1").text
    assert "2 matching entries" in page and 'href="csv/?channel=api"' in page
    text = browser_client.get(f"{pages(year)}audit-trail/csv/?channel=api").getvalue()
    rows = csv.DictReader(io.StringIO(text.decode("utf-8-sig")))
    assert [row["After"] for row in rows] == ["RF-2", "1 short tons"]


def test_only_an_admin_reads_invited_addresses_in_the_trail(actor, year):
    members.invite(actor, year.facility, "new@example.com", "viewer")
    path = f"/facilities/{year.facility_id}/audit-trail/csv/"
    for role, sees in [("admin", True), ("certifier", False)]:
        text = Api(member(year.facility, role), year).send("GET", path).getvalue()
        assert (b"new@example.com" in text) is sees

from datetime import datetime, time, timedelta
from zoneinfo import ZoneInfo

import pytest

from tests.imports.files import IMPORTS, read, refusal, workbook

REST = "Op Time,CO2 (%),Flow (scfh)"
EXPECTED = ["2025-01-13T23:00", "2025-01-14T00:00"]


def file(heads, *stamps, rest=REST, values="1,5.5,2000000"):
    return "\n".join([f"{heads},{rest}", *(f"{stamp},{values}" for stamp in stamps)])


def starts(content, **answers):
    return [row.split(",")[1] for row in read("cems-hours", content, unit_id="S", **answers)]


def cause(content):
    return refusal("cems-hours", content, unit_id="S")


def test_epas_columns_give_the_readings_used_and_not_its_own_mass_rate():
    content = (IMPORTS / "cems-ecmps-header.csv").read_text() + (
        '01/14/2025 00,1.00,,,CO2,5.4,5.5,01,99,1900000,1.05,1995000,"2,000,000",1,,8.1,,,9,9,\n'
        "01/14/2025 01,0.25,,,CO2,,5.6,06,99,,1.05,,2100000,1,99,8.2,,F-2,9,9,\n"
        "01/14/2025 02,0.00,,,,,,,,,,,,,,,,,,,\n"
    )
    assert read("cems-hours", content, unit_id="S") == [
        "S,2025-01-14T00:00,1,5.5,2000000,8.1,",
        "S,2025-01-14T01:00,0.25,5.6,2100000,8.2,co2",
        "S,2025-01-14T02:00,0,,,,",
    ]
    assert "code “21”" in cause(content.replace(",06,", ",21,"))


@pytest.mark.parametrize(
    "content",
    [
        file("Date,Hour", "1/13/2025,23", "1/14/2025,0"),
        file("Date,Hour", "13.01.2025,24", "14.01.2025,1"),
        file("Date,Hour", "20250113,2300", "20250114,0000"),
        file("Date,Time", "2025-01-13,11:00 PM", "2025-01-14,12:00 AM"),
        file("Time", "2025-01-13 23:00:00", "2025-01-14"),
        file("Timestamp", "1/13/25 11:00 PM CST", "1/14/25 12:00 AM CST"),
        file("End time", "2025-01-14 00:00", "2025-01-14 01:00"),
        file("Date/Hr", "45670.958333", "45671"),
        workbook(
            Data=[
                ["Date/Hr", *REST.split(",")],
                *([(45671 + h / 24, "m/d/yy h:mm"), 1, 5.5, 2e6] for h in (-1, 0)),
            ]
        ),
        workbook(
            Data=[
                ["Date", "Hour", *REST.split(",")],
                *(
                    [(d, "m/d/yy"), (time(h), "h:mm"), 1, 5.5, 2e6]
                    for d, h in ((45670, 23), (45671, 0))
                ),
            ]
        ),
    ],
    ids=range(10),
)
def test_date_and_hour_together_or_apart(content):
    assert starts(content) == EXPECTED


def test_hours_that_may_be_either_numbering_are_asked_about():
    content = file("Date,Hour", "2025-01-14,1", "2025-01-14,2")
    assert "0 to 23" in cause(content)
    assert starts(content, hours="end") == ["2025-01-14T00:00", "2025-01-14T01:00"]


def test_times_in_utc_need_the_plants_zone():
    content = file("start", "2025-01-14T05:00:00Z", "2025-01-14T01:00-05:00")
    assert "standard time" in cause(content)
    assert starts(content, zone="-6") == EXPECTED


@pytest.mark.parametrize("backwards", [False, True])
@pytest.mark.parametrize(("head", "late"), [("Start time", 0), ("End time", 1)])
def test_a_year_on_daylight_saving_time_is_declared_and_converted(head, late, backwards):
    standard, central = ZoneInfo("Etc/GMT+6"), ZoneInfo("America/Chicago")
    days = (datetime(2025, *day, tzinfo=standard) for day in ((3, 8), (7, 1), (11, 1)))
    hours = [day + timedelta(hours=n) for day in days for n in range(48)][:: -1 if backwards else 1]
    content = file(
        head, *(f"{(h + timedelta(hours=late)).astimezone(central):%F %R}" for h in hours)
    )
    assert "daylight-saving" in cause(content)
    assert starts(content, clock="daylight") == [f"{hour:%FT%R}" for hour in hours]


def test_a_later_table_on_daylight_saving_time_is_asked_about():
    april = file("Start time", "2025-04-20 00:00", "2025-04-20 01:00")
    march = file("Start time", "2025-03-09 01:00", "2025-03-09 03:00")
    content = f"{april.strip()}\n{march}"
    assert "lacks 2025-03-09 02:00" in cause(content)
    assert "2025-04-19T23:00" in starts(content, clock="daylight")


def test_flow_in_scfm_and_minutes_of_operation_are_converted():
    content = file(
        "start", EXPECTED[0], rest="Op time (min),CO2 ppm,Flow (scfm)", values="45,55000,1000.5"
    )
    assert read("cems-hours", content, unit_id="S") == ["S,2025-01-13T23:00,0.75,5.5,60030,,"]


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (file("start", *EXPECTED, rest="Op Time,CO2,Flow"), "scfh or scfm"),
        (file("start", *EXPECTED, rest="Op Time,CO2,Flow (acfm)"), "standard conditions"),
        (file("start", *EXPECTED, rest="Op Time,CO2,Flow (dscfm)"), "wet flow"),
        (file("start", *EXPECTED, values="1,0.055,2000000"), "a percent or a fraction"),
        (file("start", *EXPECTED, values="60,5.5,2000000"), "What is it in"),
        (file("start", *EXPECTED, values=",5.5,2000000"), "operating time is missing"),
        (file("start", "2025-01-14 00:15"), "not on the hour"),
        (file("start", EXPECTED[0], EXPECTED[0]), "rows 2, 3"),
        (file("Date", "2025-01-13", "2025-01-14"), "no hours"),
        (file("Date,Hour", "2025-01-13,0", "2025-01-13,24"), "hour 0 and an hour 24"),
    ],
)
def test_what_could_be_misread_names_the_cause(content, expected):
    assert expected in cause(content)

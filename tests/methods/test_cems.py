import pytest

from smeltledger.methods import YearFileError
from smeltledger.methods.clock import hours_of, starts
from tests.everything import hour
from tests.support import (
    assert_contains,
    boiler,
    charge,
    codes,
    example,
    finding,
    fuel,
    furnace,
    material,
    plant,
    result_of,
    year_file,
)

QUARTERS = {"quarters": [{"quarter": quarter, "co2_t": "1000"} for quarter in (1, 2, 3, 4)]}


def hourly(readings, year=2025, kind="blast_furnace", **settings):
    """These hours from New Year on, and idle for the rest of the year."""
    idle = [{"start": start, "operating_time": "0"} for start in starts(year)[len(readings) :]]
    hours = [
        hour(start) | each
        for start, each in zip(starts(year), readings, strict=False)
        if each is not None
    ]
    cems = {"co2_basis": "wet", "hours": hours + idle, **settings}
    return plant(
        furnace(co2_method="cems", kind=kind, cems=cems, fuels=[fuel("natural_gas", "mmbtu")]),
        year=year,
    )


def cems_co2(result):
    return result["units"][0]["cems_co2_t"]


@pytest.mark.parametrize(
    ("reading", "settings", "co2"),
    [
        ({}, {}, "518.0"),  # 5% of 2,000,000 scfh is 5.18 t an hour
        ({"moisture_percent": "10"}, {}, "518.0"),
        ({"operating_time": "0.25"}, {}, "129.5"),
        ({"moisture_percent": "10"}, {"co2_basis": "dry"}, "466.2"),
        (
            {"moisture_percent": "50"},
            {"co2_basis": "dry", "moisture_source": "site", "site_moisture_percent": "10"},
            "466.2",
        ),
        (
            {},
            {"co2_basis": "dry", "moisture_source": "default", "moisture_fuel": "bituminous"},
            "486.9",
        ),
        (
            {},
            {
                "co2_basis": "dry",
                "moisture_source": "default",
                "moisture_fuel": "natural_gas",
                "kind": "boiler",
            },
            "445.5",
        ),
        ({}, {"slip_stream_t_hr": "0.05", "slip_stream_hours": "100"}, "523.0"),
    ],
)
def test_a_hundred_hours_by_c6_and_c7(reading, settings, co2):
    result = result_of(hourly([reading] * 100, **settings))
    assert (cems_co2(result), result["complete"]) == (co2, True)


@pytest.mark.parametrize(
    ("settings", "code"),
    [
        ({"co2_basis": None}, "missing_cems_basis"),
        ({"co2_basis": "dry"}, "cems_hours_missing"),
        (
            {"co2_basis": "dry", "moisture_source": "default", "moisture_fuel": "natural_gas"},
            "moisture_default_not_allowed",
        ),
    ],
)
def test_hours_that_cannot_be_read_give_no_co2(settings, code):
    result = result_of(hourly([{}], **settings))
    assert (cems_co2(result), codes(result, "error"), result["complete"]) == ("0.0", [code], False)


@pytest.mark.parametrize(("year", "count"), [(2023, 8760), (2024, 8784)])
def test_a_year_has_all_of_its_hours(year, count):
    document = hourly([{}], year)
    del document["units"][0]["cems"]["hours"][1:]
    assert result_of(document)["units"][0]["cems"]["missing_hours"] == count - 1


def test_a_gap_is_counted_and_never_filled_unasked():
    result = result_of(hourly([{}, None, {"flow_scfh": None}, {}]))
    assert (cems_co2(result), result["complete"]) == ("10.4", False)
    assert "2 hours, first at 2025-01-01 01:00" in finding(result, "cems_hours_missing")["message"]


def test_hours_are_due_when_their_month_has_ended():
    document = hourly([{}]) | {"as_of": "2025-02-15"}
    del document["units"][0]["cems"]["hours"][744:]
    assert codes(result_of(document), "error") == []
    assert codes(result_of(document | {"as_of": "2025-03-01"}), "error") == ["cems_hours_missing"]


def test_the_share_substituted_is_reported_for_each_parameter():
    co2 = {"substituted": ["co2"], "substitute_method": "Drift"}
    both = co2 | {"substituted": ["co2", "flow"]}
    result = result_of(hourly([co2, both, *[{}] * 6]))
    expected = {
        "operating_hours": "8",
        "substitute_co2_percent": "25.00",
        "substitute_flow_percent": "12.50",
    }
    assert_contains(result["units"][0]["cems"], expected)
    assert_contains(
        result["missing_data"],
        [
            {"hours": "2", "methods": ["2025-01-01 00:00 to 2025-01-01 01:00: Drift"]},
            {"hours": "1"},
        ],
    )


def test_a_quarter_is_counted_from_its_hours_or_its_total_but_not_both():
    document = hourly([{}] * 100, **QUARTERS)
    del document["units"][0]["cems"]["hours"][2160:]
    result = result_of(document)
    assert (cems_co2(result), result["complete"]) == ("3518.0", True)
    assert finding(result, "cems_total_unused")["place"]["number"] == 1


@pytest.mark.parametrize(
    ("change", "field"),
    [
        *[
            ({"start": bad}, "start")
            for bad in (
                "2025-01-01T00:00",
                "2024-12-31T23:00",
                "2025-01-01T24:00",
                "2025-01-01T01:30",
                "2025-01-01T01:00Z",
            )
        ],
        ({"operating_time": "60"}, "operating_time"),
        ({"co2_percent": "101"}, "co2_percent"),
        ({"flow_scfh": "NaN"}, "flow_scfh"),
        ({"substituted": ["co2"]}, "substitute_method"),
        ({"substitute_method": "Drift"}, "substituted"),
        ({"moisture_percent": "100"}, "moisture_percent"),
    ],
)
def test_a_bad_hour_is_refused_by_its_path(change, field):
    document = example("cems")
    document["units"][0]["cems"]["hours"][1] |= change
    with pytest.raises(YearFileError, match=rf"hours\[1\]\.{field}"):
        year_file(document)


def shared_stack(method="cems", zinc=False, **more):
    kiln = furnace(
        charge("coke", 1000),
        co2_method=method,
        stack="CS-1",
        kind="waelz_kiln" if zinc else "blast_furnace",
    )
    dryer = boiler(fuel("natural_gas", "mmbtu", 100000), co2_method="cems", stack="CS-1")
    stack = {"id": "CS-1", "kind": "common_stack", "co2_method": "cems", "cems": QUARTERS, **more}
    document = plant(kiln, dryer, stack, materials=[material("coke", "85")])
    document["facility"]["source_category"] = "zinc" if zinc else "secondary_lead"
    return result_of(document)


@pytest.mark.parametrize(
    ("options", "subpart", "errors"),
    [
        ({}, "R", []),
        ({"filed_under_c": True}, "C", []),
        ({"zinc": True}, "GG", []),
        ({"zinc": True, "filed_under_c": True}, "GG", ["subpart_not_allowed"]),
        ({"zinc": True, "method": "mass_balance"}, "GG", ["shares_monitored_stack"]),
        ({"method": "mass_balance"}, "R", ["shares_monitored_stack"]),
    ],
)
def test_a_common_stack_is_counted_once(options, subpart, errors):
    result = shared_stack(**options)
    assert result["subparts"][subpart]["co2_t"] == result["totals"]["co2_t"] == "4000.0"
    assert result["subparts"]["C"]["ch4_t"] == result["totals"]["ch4_t"] == "0.10"
    assert (codes(result, "error"), result["units"][2]["unit_count"]) == (errors, 2)


def test_the_bar_on_a_kilns_mass_balance_cites_98_333_c():
    assert (
        finding(shared_stack("mass_balance", zinc=True), "shares_monitored_stack")["citation"]
        == "98.333(c)"
    )


def test_a_cems_that_takes_over_in_july_ends_the_mass_balance_and_the_fuels_co2():
    twice = (1000, 0, 0, 0, 0, 0, 1000)
    unit = furnace(
        charge("coke", *twice),
        fuels=[fuel("natural_gas", "mmbtu", *[100 * each for each in twice])],
        cems_first_month=7,
        cems={"quarters": QUARTERS["quarters"][2:]},
    )
    result = result_of(plant(unit, materials=[material("coke", "85")]))
    assert result["subparts"]["R"]["co2_t"] == "4826.9"  # 2,826.9 + 2,000
    assert_contains(result["subparts"]["C"], {"co2_t": "5306.0", "ch4_t": "0.20"})
    assert result["complete"] and "missing_method_explanation" in codes(result)


@pytest.mark.parametrize(
    ("tons", "settings", "fossil", "biogenic", "errors"),
    [
        (1000, {}, "2360.4", "1639.6", []),  # 17,480 mmBtu × 93.8
        (1000, {"biogenic_fraction": "0.25"}, "3000.0", "1000.0", []),
        (3000, {}, "4000.0", "0.0", ["biogenic_exceeds_total"]),
    ],
)
def test_biogenic_co2_is_taken_out_of_a_cems_total(tons, settings, fossil, biogenic, errors):
    unit = boiler(
        fuel("wood", "short_ton", tons, moisture_percent="0"),
        co2_method="cems",
        cems=QUARTERS | settings,
    )
    result = result_of(plant(unit))
    assert_contains(result["totals"], {"co2_t": fossil, "biogenic_co2_t": biogenic})
    assert (codes(result, "error"), result["complete"]) == (errors, not errors)


CONDITIONS = (
    "solid_primary_fuel",
    "over_1000_hours",
    "monitors_required",
    "monitors_certified",
    "periodic_qa_required",
)


@pytest.mark.parametrize(
    ("size", "answers", "required"),
    [
        ("251", {}, "yes"),
        ("250", {}, "unanswered"),
        ("250", {"co2_and_flow_monitors": False}, "no"),
        ("250", {"co2_and_flow_monitors": True}, "yes"),
        ("10", {"co2_and_flow_monitors": False, "waste_over_600_tons_a_day": True}, "yes"),
        (None, {"co2_and_flow_monitors": False}, "unanswered"),
        *[("251", {condition: False}, "no") for condition in CONDITIONS],
        ("251", {"over_1000_hours": None}, "unanswered"),
    ],
)
def test_when_a_cems_is_mandatory(size, answers, required):
    answers = dict.fromkeys(CONDITIONS, True) | answers
    result = result_of(plant(furnace(max_heat_input_mmbtu_hr=size, tier4_answers=answers)))
    assert result["units"][0]["cems_required"] == required
    assert ("cems_required" in codes(result, "error")) is (required == "yes")
    assert ("cems_questions_open" in codes(result)) is (required == "unanswered")


def test_a_mass_balance_where_a_cems_is_mandatory_does_not_stand():
    answers = dict.fromkeys((*CONDITIONS, "co2_and_flow_monitors"), True)
    unit, materials = furnace(charge("coke", 1), tier4_answers=answers), [material("coke", "85")]
    assert not result_of(plant(unit, materials=materials))["complete"]
    late = result_of(plant(unit | {"cems_first_month": 12}, materials=materials))
    assert "cems_started_late" in codes(late)


@pytest.mark.parametrize(
    ("hours", "slip_hours", "fits"),
    [("744", "744", True), ("745", "744", False), ("744", "745", False)],
)
def test_a_cems_that_takes_over_in_december_cannot_bring_earlier_hours(hours, slip_hours, fits):
    cems = {"quarters": [{"quarter": 4, "co2_t": "1", "operating_hours": hours}]}
    cems |= {"slip_stream_t_hr": "1", "slip_stream_hours": slip_hours}
    result = result_of(plant(boiler(fuel("natural_gas", "therm"), cems_first_month=12, cems=cems)))
    assert (codes(result, "error"), result["complete"]) == (
        [] if fits else ["cems_period_too_long"],
        fits,
    )


def test_no_co2_in_a_month_that_burned_fuel_is_questioned():
    document = hourly([{}])
    document["units"][0]["fuels"] = [fuel("natural_gas", "mmbtu", 10, 10)]
    assert "for February," in finding(result_of(document), "cems_zero_while_running")["message"]


def test_sampled_heat_values_decide_the_biogenic_co2_under_a_cems():
    wood = fuel(
        "wood", "short_ton", 1000, samples=[{"first_month": 1, "last_month": 1, "hhv": "9"}]
    )
    result = result_of(plant(boiler(wood, co2_method="cems", cems=QUARTERS)))
    assert result["totals"]["biogenic_co2_t"] == "844.2"


def test_a_zinc_cems_may_measure_process_co2_alone():
    document = example("zinc")
    document["units"][0] |= {"co2_method": "cems", "cems": QUARTERS | {"process_only": True}}
    subparts = result_of(document)["subparts"]
    assert (subparts["GG"]["co2_t"], subparts["C"]["co2_t"]) == ("18350.3", "28514.0")


def test_no_months_are_no_hours_at_their_own_place_in_the_year():
    assert hours_of(2025, range(10, 10)).start == 273 * 24
    assert hours_of(2025, range(1, 1)).stop == 0


def test_tires_under_a_cems_take_tier_1_whatever_is_sampled():
    tires = fuel(
        "tires", "short_ton", 1000, samples=[{"first_month": 1, "last_month": 1, "hhv": "32"}]
    )
    result = result_of(plant(boiler(tires, co2_method="cems", cems=QUARTERS)))
    assert result["totals"]["biogenic_co2_t"] == "577.7"  # 1,000 × 28 × 85.97 ÷ 1,000 × 0.24

from datetime import date
from functools import cache

import pytest

from smeltledger.demo import histories, plants as demo
from smeltledger.methods import YearFileError
from tests.everything import STOCK
from tests.quality import plants
from tests.support import (
    boiler,
    charge,
    codes,
    example,
    finding,
    fuel,
    furnace,
    lead_example,
    material,
    months,
    plant,
    result_of,
    year_file,
)

clean_plant = cache(plants.clean_plant)
STEADY = [100] * 12


def warnings(document):
    return [each.code for each in plants.data_warnings(year_file(document))]


def working(*coke, made=(500,) * 12, hours=(700,) * 12, more=(), **fields):
    unit = furnace(
        charge("coke", *coke),
        *more,
        production=[{"product": "lead", "unit": "short_ton", "months": months(*made)}],
        operating_hours=months(*hours),
    )
    return plant(unit, materials=[material("coke", "85"), material("coal", "70")], **fields)


def but(month, quantity, usual=100):
    return [quantity if each == month else usual for each in range(1, 13)]


def test_clean_plants_raise_no_data_warning_outages_included():
    for seed in range(36):
        assert plants.data_warnings(clean_plant(seed)) == [], seed
        assert plants.data_warnings(plants.part_way(clean_plant(seed), 3 + seed % 10)) == [], seed


@pytest.mark.parametrize("mistake", plants.MISTAKES)
def test_each_planted_mistake_is_flagged_at_its_field(mistake):
    seeds = range(0, 18, 3) if mistake in plants.ONLY_WHEN_STEADY else range(6)
    assert [seed for seed in seeds if not plants.is_caught(clean_plant(seed), mistake)] == []


def test_the_examples_and_the_demos_past_years_raise_none():
    assert [warnings(example(name)) for name in ("lead", "zinc", "cems")] == [[], [], []]
    for each in demo.PLANTS:
        assert plants.data_warnings(histories.year_file(each, 2024, date(2026, 6, 1))) == []


def test_more_hours_than_the_month_has_are_refused_at_the_field():
    with pytest.raises(YearFileError, match=r"operating_hours\[1\].quantity: .* only 672 hours"):
        year_file(working(*STEADY))


HOURS = {"hours": (600,) * 12}
STOCKED = {"stocks": [STOCK | {"material": "coke", "purchases": "1120"}]}  # 1,130 against 1,200
OVERDUE = {"id": "S", "kind": "scale", "interval_months": 12, "previous_calibration": "2024-12-20"}
LAST_YEAR = {"id": "F-1", "production_short_tons": "6000", "process_co2_t": "2700"}
BURNER = boiler(fuel("natural_gas", "mmbtu", 8000), max_heat_input_mmbtu_hr="10")  # 7,440 at most


def with_results(*results):
    coke = material("coke", *results)
    coke["carbon_results"][-1]["source"] = "lab"
    return plant(materials=[coke])


@pytest.mark.parametrize(
    ("document", "code", "key", "wider"),
    [
        (plant(materials=[material("coke", "57")]), "carbon_unusual", "carbon_default_percent", 32),
        (with_results("88", "79"), "supplier_lab_differ", "supplier_lab_percent", 12),
        (working(*but(4, 210), **HOURS), "month_unusual", "outlier_factor", "2.2"),
        (working(*but(4, 108), **HOURS), "month_in_wrong_unit", "steady_percent", 1),
        (
            working(*but(4, 0), made=but(4, 0, 500), hours=but(4, 70, 600)),
            "activity_mismatch",
            "idle_percent",
            12,
        ),
        (plant(BURNER), "fuel_over_rating", "burner_percent", 8),
        (
            # 44/12 × 2000/2205 × 1,020 = 3,392 t, which is 26% more.
            working(*STEADY, **HOURS, other_years=[{"year": 2024, "units": [LAST_YEAR]}]),
            "intensity_changed",
            "intensity_percent",
            26,
        ),
        (working(*STEADY, **HOURS, **STOCKED), "stock_mismatch", "stock_percent", 7),
        (plant(instruments=[OVERDUE]), "calibration_due", "calibration_grace_days", 12),
    ],
)
def test_each_check_has_a_tolerance_that_the_facility_can_change(document, code, key, wider):
    assert warnings(document) == [code]
    assert warnings(document | {"tolerances": {key: wider}}) == []


def test_the_tolerance_for_fuel_per_ton_can_be_changed_too():
    # 12,000 mmBtu give 637.4 t CO2e, which is 59% more than last year's from the same output.
    last_year = LAST_YEAR | {"process_co2_t": "3392", "fuel_co2e_t": "400"}
    document = working(*STEADY, **HOURS, other_years=[{"year": 2024, "units": [last_year]}])
    document["units"][0]["fuels"] = [fuel("natural_gas", "mmbtu", *[1000] * 12)]
    assert warnings(document) == ["intensity_changed"]
    assert warnings(document | {"tolerances": {"fuel_intensity_percent": 60}}) == []


def test_a_fraction_for_a_percent_is_named_as_such():
    found = finding(result_of(plant(materials=[material("Coke breeze", "0.85")])), "carbon_unusual")
    assert found["message"].endswith("is 0.85% carbon, which is unusually low. Was 85% meant?")


@pytest.mark.parametrize(
    ("name", "more", "percent", "warned"),
    [
        ("anthracite", {}, "90", False),
        ("R-7", {}, "0.85", True),
        ("R-7", {}, "30", False),
        ("coke fines", {"substance": "other"}, "40", False),
        ("limestone", {"category": "flux"}, "44", True),
        ("coke oven dust", {"category": "other"}, "4", False),
    ],
)
def test_the_default_is_that_of_the_material(name, more, percent, warned):
    assert bool(warnings(plant(materials=[material(name, percent) | more]))) is warned


def test_one_reducing_agent_may_stand_in_for_another():
    assert warnings(working(*but(4, 0), **HOURS, more=[charge("coal", *STEADY)])) == [
        "month_unusual"
    ]
    assert warnings(working(*but(4, 0), **HOURS, more=[charge("coal", *but(4, 120, 0))])) == []


def test_a_slip_in_january_is_seen_against_the_year_before():
    lines = [{"record": "charge", "name": "coke", "unit": "short_ton", "quantity": "1200"}]
    before = {"other_years": [{"year": 2024, "units": [{"id": "F-1", "lines": lines}]}]}
    document = plant(furnace(charge("coke", 200000)), materials=[material("coke", "85")], **before)
    found = finding(result_of(document), "month_in_wrong_unit")
    assert "2,000 times too high" in found["message"]
    assert found["detail"] == "Last year suggests about 100 short tons."


def test_a_group_may_burn_what_all_of_its_units_can():
    group = BURNER | {"id": "GP-1", "kind": "combustion_group"}
    assert warnings(plant(group)) == warnings(plant(group | {"unit_count": 2})) == []
    assert warnings(plant(group | {"unit_count": 1})) == ["fuel_over_rating"]


def test_a_line_in_the_wrong_unit_all_year_is_one_warning_at_its_unit():
    document = lead_example()
    document["units"][0]["fuels"][0]["unit"] = "mmbtu"
    assert finding(result_of(document), "fuel_over_rating")["place"]["field"] == "measure"


def test_gas_bills_in_therms_are_held_against_meters_in_mcf_and_stocks_against_each_other():
    bills = {"fuel": "natural_gas", "measured_in": "therm", "opening": 0, "closing": 0}
    unit = boiler(fuel("natural_gas", "mcf", 1000))
    result = result_of(plant(unit, stocks=[bills | {"purchases": "10260"}]))
    assert (result["stocks"][0]["used"], result["stocks"][0]["agrees"]) == ("10260", True)
    first = STOCK | {"material": "coke", "last_month": 4}
    second = first | {"first_month": 5, "last_month": 8, "opening": "190", "purchases": "300"}
    result = result_of(working(*STEADY, **HOURS, stocks=[first, second]))
    place = {"record": "stock", "number": 2, "field": "opening"}
    assert finding(result, "stock_mismatch")["place"] == place


def test_a_gap_is_not_held_against_the_stock():
    result = result_of(working(*but(4, None), **HOURS, **STOCKED))
    assert "stock_mismatch" not in codes(result) and "used" not in result["stocks"][0]


def test_an_explanation_outlasts_other_months_and_lapses_with_its_own():
    def explanation(coke):
        result = result_of(working(*coke, **HOURS, explanations=explained))
        return finding(result, "month_unusual").get("explanation")

    warning = finding(result_of(working(*but(4, 300), **HOURS)), "month_unusual")["message"]
    explained = [{"warning": warning, "text": "A new bed."}]
    assert explanation(but(4, 300, usual=104)) == "A new bed."
    assert explanation(but(4, "300.1")) is None

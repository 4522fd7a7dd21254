"""Expected figures are worked beside each test, with 0.90718474 t to the short ton."""

import pytest

from smeltledger.methods import YearFileError
from tests.everything import CO2_TEST, everything
from tests.support import (
    assert_contains,
    charge,
    example,
    figure,
    fuel,
    furnace,
    lead_example,
    material,
    months,
    plant,
    result_of,
    year_file,
)

COKE = [material("coke", "80")]


def output(*quantities, unit="metric_ton"):
    return [{"product": "metal", "unit": unit, "months": months(*quantities)}]


def opinion(result, key):
    (found,) = [each for each in result["cross_checks"]["opinions"] if each["id"] == key]
    return found


def smelter(category="secondary_lead", *, made=(1000,), **more):
    unit = furnace(charge("coke", 100), production=output(*made), **more)
    return plant(unit, materials=COKE, facility={"name": "P", "source_category": category})


def test_the_lead_example_gives_its_tier_1_figure_with_the_working():
    result = result_of(lead_example())
    assert result["cross_checks"]["ipcc_tier1_co2_t"] == "16288.1"
    assert figure(result, "check:ipcc_tier1_co2_t")["arithmetic"].startswith(
        "(18,714.8) × 0.90718474 × 0.20 + (71,057.8) × 0.90718474 × 0.20"
    )
    expected = {"filed_t": "31387.6", "difference_percent": "92.7", "verdict": "outside"}
    assert_contains(opinion(result, "ipcc_tier1"), expected)


@pytest.mark.parametrize(
    ("category", "more", "co2", "uncertainty"),
    [
        ("secondary_lead", {}, "200.0", "22"),
        ("primary_lead", {}, "520.0", "51"),
        ("primary_lead", {"smelting": {"route": "direct_smelting"}}, "250.0", "22"),
        ("primary_lead", {"smelting": {"route": "imperial_lead"}}, "590.0", "22"),
        ("zinc", {"kind": "waelz_kiln"}, "3660.0", "51"),
        ("zinc", {"kind": "waelz_kiln", "smelting": {"metal_percent": "50"}}, "1830.0", "51"),
        ("zinc", {"kind": "waelz_kiln", "smelting": {"route": "imperial_zinc"}}, "430.0", "51"),
        ("zinc", {"kind": "waelz_kiln", "smelting": {"route": "unknown_zinc"}}, "1720.0", "51"),
    ],
)
def test_tier_1_takes_the_factor_of_the_route(category, more, co2, uncertainty):
    found = opinion(result_of(smelter(category, **more)), "ipcc_tier1")
    assert (found["co2_t"], found["uncertainty_percent"]) == (co2, uncertainty)
    assert ("unconfirmed" in found) is (category == "zinc")


def test_an_electrothermic_furnace_has_no_tier_1_figure():
    checks = result_of(smelter("zinc", kind="electrothermic_furnace"))["cross_checks"]
    assert "ipcc_tier1_co2_t" not in checks and "no factor" in checks["unavailable"][0]["needs"]


def test_output_that_is_smelted_again_is_counted_once():
    document = smelter()
    first = document["units"][0] | {"id": "F-0", "smelting": {"route": "intermediate"}}
    document["units"].append(first)
    # Each has 44/12 × 2000/2205 × 80 = 266.1.
    expected = {"co2_t": "200.0", "filed_t": "532.2"}
    assert_contains(opinion(result_of(document), "ipcc_tier1"), expected)


@pytest.mark.parametrize(("years", "co2"), [((2024, 2026), "362.9"), ((2023, 2024), None)])
def test_a_missing_year_of_production_is_the_mean_of_its_neighbours(years, co2):
    others = [
        {"year": year, "units": [{"id": "f-1", "production_short_tons": tons}]}
        for year, tons in zip(years, (1000, 3000), strict=True)
    ]
    result = result_of(smelter(made=[None] * 12) | {"other_years": others})
    assert result["cross_checks"].get("ipcc_tier1_co2_t") == co2  # 2,000 × 0.90718474 × 0.20
    assert result["production"][0]["short_tons"] == "0"


def test_a_gap_on_one_side_is_not_read_as_a_difference():
    unit = furnace(charge("coke", 100, None), production=output(1000, 5000))
    result = result_of(plant(unit, materials=COKE))
    assert result["cross_checks"]["ipcc_tier1_co2_t"] == "1200.0"
    expected = {"co2_t": "200.0", "filed_t": "266.1", "complete": False}
    assert_contains(found := opinion(result, "ipcc_tier1"), expected)
    assert "F-1 in January and March to December" in found["covers"]


def test_the_reductant_methods_take_their_own_defaults_and_keep_charcoal_apart():
    materials = [
        material("met-coke", "80"),
        material("R-7", "70") | {"substance": "coal"},
        material("charcoal", "90"),
        material("ore", "3", category="ore"),
    ]
    charges = [charge(each["id"], 1000, unit="metric_ton") for each in materials]
    result = result_of(plant(furnace(*charges), materials=materials))
    expected = {
        "ipcc_tier2_co2_t": "5500.0",  # (830 + 670) × 44/12
        "australia_co2_t": "5319.0",  # 27 × 107 + 27 × 90
        "canada_co2_t": "5710.0",  # 3,100 + 2,500 + 30 × 44/12
        "charcoal_co2_t": "3336.7",  # 910 × 44/12
        "process_co2_t": "8908.5",  # 2,430 ÷ 0.90718474 × 44/12 × 2000/2205
    }
    assert_contains(result["cross_checks"], expected)
    assert_contains(opinion(result, "ipcc_tier2"), {"filed_t": "5499.1", "verdict": "within"})
    assert opinion(result, "canada")["unconfirmed"]


@pytest.mark.parametrize(
    ("tests", "co2"),
    [
        # (5.18e-7 × 8 × 500,000 × 0.9 − 6 × 0.05306 − 0.01) ÷ 2.5 = 0.614576, × 1,000
        ([CO2_TEST], "614.6"),
        # With a second at half that rate, the mean is 1.5 times as much. An older is not used.
        (
            [
                CO2_TEST,
                CO2_TEST | {"rate_short_tons_hr": "1.25"},
                CO2_TEST | {"date": "2022-01-05"},
            ],
            "921.9",
        ),
        # (2.072 − 0.32836) ÷ 2.5 × 4,000 of scrap
        ([CO2_TEST | {"co2_basis": "wet", "rate_of": "feed"}], "2789.8"),
    ],
)
def test_a_site_factor_is_the_stack_less_the_fuel_per_ton(tests, co2):
    charges = [charge("coke", 100), charge("scrap", 4000)]
    unit = furnace(*charges, production=output(1000, unit="short_ton"), co2_tests=tests)
    result = result_of(plant(unit, materials=[*COKE, material("scrap", "1", category="scrap")]))
    assert result["cross_checks"]["site_factor_co2_t"] == co2


@pytest.mark.parametrize("stacked", [False, True])
def test_the_mass_balance_stands_beside_a_cems_less_its_fuel(stacked):
    cems = {"quarters": [{"quarter": q, "co2_t": "1000"} for q in (1, 2, 3, 4)]}
    gas = fuel("natural_gas", "mmbtu", 20000)
    unit = furnace(charge("coke", 1000), co2_method="cems", fuels=[gas])
    stack = {"id": "CS", "kind": "common_stack", "co2_method": "cems", "cems": cems}
    units = [unit | {"stack": "CS"}, stack] if stacked else [unit | {"cems": cems}]
    result = result_of(plant(*units, materials=COKE))
    # 44/12 × 2000/2205 × 800, against 4,000 − 20,000 × 0.05306
    expected = {"co2_t": "2660.6", "filed_t": "2938.8", "verdict": "outside"}
    assert_contains(opinion(result, "mass_balance"), expected)
    assert result["totals"]["co2_t"] == "4000.0"


def test_a_years_fuel_is_not_taken_from_two_days_of_readings():
    result = result_of(example("cems"))
    assert figure(result, "check:unit:RF-1:cems_less_fuel_t")["value"] == "0.0"
    assert not result["cross_checks"]["complete"]


def test_nothing_that_serves_the_checks_moves_what_is_filed():
    bare = everything() | {"tolerances": None, "stocks": []}
    bare["units"][0] |= {"smelting": None, "co2_tests": []}
    del bare["materials"][0]["substance"]
    with_them, without = result_of(everything()), result_of(bare)
    assert with_them["cross_checks"] != without["cross_checks"]
    for field in ("totals", "subparts", "units", "complete", "rule_values", "missing_data"):
        assert with_them[field] == without[field], field
    lead = result_of(lead_example())
    assert {value["citation"][:7] for value in lead["rule_values"]} == {"Table A", "Table C"}
    assert "unconfirmed_value" not in str(lead["findings"])


@pytest.mark.parametrize(
    ("more", "field"),
    [
        ({"co2_tests": [CO2_TEST | {"flow_scfh": "8000"}]}, "co2_tests[0].fuel_mmbtu_hr"),
        ({"co2_tests": [CO2_TEST | {"moisture_percent": None}]}, "co2_tests[0].moisture_percent"),
        ({"co2_tests": [CO2_TEST | {"rate_short_tons_hr": 0}]}, "co2_tests[0].rate_short_tons_hr"),
        ({"co2_tests": [CO2_TEST | {"fuel": "peat moss"}]}, "co2_tests[0].fuel"),
        ({"smelting": {"route": "waelz_kiln"}}, "smelting.route"),
        ({"smelting": {"metal_percent": "0.6"}}, "smelting.metal_percent"),
    ],
)
def test_bad_input_is_refused_at_its_field(more, field):
    with pytest.raises(YearFileError) as refused:
        year_file(smelter(**more))
    assert [problem.field for problem in refused.value.problems] == [f"units[0].{field}"]

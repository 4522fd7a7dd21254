from collections import defaultdict
from decimal import Decimal

import pytest

from tests.everything import part_of_year, sample
from tests.support import (
    assert_contains,
    boiler,
    burn,
    codes,
    finding,
    first_fuel,
    fuel,
    plant,
    result_of,
    shared_rows,
)


def test_all_408_real_tier_2_and_3_filings_reproduce_to_a_tenth_of_a_ton():
    cases, by_case = shared_rows("reference/epa_tier23_2017.csv"), defaultdict(list)
    for row in shared_rows("reference/epa_tier23_2017_months.csv"):
        by_case[row["case"]].append(row)
    assert len(cases) == 408
    for case in cases:
        rows = by_case[case["case"]]
        analyses = [
            {k: r[k] for k in ("hhv", "carbon_content", "molecular_weight") if r[k]} for r in rows
        ]
        result = burn(
            case["fuel"],
            case["unit"],
            *(row["quantity"] for row in rows),
            year=2017,
            tier=2 if case["equation"].startswith("C-2") else 3,
            samples=[sample(m, m, **values) for m, values in enumerate(analyses, 1) if values],
            boiler_ratio=rows[0]["boiler_ratio"] or None,
            standard_temperature_f=int(case["standard_temperature_f"] or 0) or None,
        )
        ours = Decimal(result["totals"]["co2_t"]) + Decimal(result["totals"]["biogenic_co2_t"])
        assert first_fuel(result)["equations"][0] == case["equation"]
        assert "sample_in_wrong_unit" not in codes(result), case
        assert abs(ours - Decimal(case["co2_with_biogenic_t"])) <= Decimal("0.1"), case


@pytest.mark.parametrize(
    ("line", "more", "equations", "co2", "ch4"),
    [
        # 25,000 mmBtu × 93.28 and × 0.011
        (
            ("bituminous", "short_ton", 1000),
            {"tier": 2, "samples": [sample(1, 1, hhv="25")]},
            "C-2a C-9a",
            "2332.0",
            "0.28",
        ),
        (
            ("bituminous", "lb_steam", 20000000),
            {"tier": 2, "boiler_ratio": "0.00125"},
            "C-2c C-9b",
            "2332.0",
            "0.28",
        ),
        # 44/12 × 1,000 × 0.85 × 0.91, with CH4 from 24.93 mmBtu a ton, or the measured 30
        (
            ("bituminous", "short_ton", 1000),
            {"tier": 3, "samples": [sample(1, 1, carbon_content="0.85", hhv="30")]},
            "C-3 C-8",
            "2836.2",
            "0.27",
        ),
        (
            ("bituminous", "short_ton", 1000),
            {
                "tier": 3,
                "measured_hhv": True,
                "samples": [sample(1, 1, carbon_content="0.85", hhv="30")],
            },
            "C-3 C-8",
            "2836.2",
            "0.33",
        ),
        (
            ("residual_6", "gallon", 100000),
            {"tier": 3, "samples": [sample(1, 1, carbon_content="3")]},
            "C-4 C-8",
            "1100.0",
            "0.05",
        ),
        (
            ("unlisted", "gallon", 100000),
            {"tier": 3, "fuel_name": "X", "samples": [sample(1, 1, carbon_content="3")]},
            "C-4",
            "1100.0",
            None,
        ),
    ],
)
def test_each_equation(line, more, equations, co2, ch4):
    found = first_fuel(burn(*line, **more))
    assert (found["equations"], found["co2_t"], found.get("ch4_t")) == (equations.split(), co2, ch4)


@pytest.mark.parametrize(
    ("year", "degrees", "co2"),
    [
        (2024, 68, "770.0"),  # 44/12 × 20,000 kg-moles × 0.7 × 15
        (2025, 68, "806.7"),  # 44/12 × 10,000 × (0.6 × 10 + 0.8 × 20)
        (2025, 60, "819.1"),  # That × 849.5 ÷ 836.6
    ],
)
def test_a_gass_carbon_is_weighted_by_mass_from_2025(year, degrees, co2):
    samples = [
        sample(1, 1, carbon_content="0.6", molecular_weight="10"),
        sample(2, 2, carbon_content="0.8", molecular_weight="20"),
    ]
    result = burn(
        "fuel_gas",
        "scf",
        8495000,
        8495000,
        year=year,
        tier=3,
        samples=samples,
        standard_temperature_f=degrees,
    )
    assert result["totals"]["co2_t"] == co2


@pytest.mark.parametrize(
    ("line", "more", "code"),
    [
        (
            ("natural_gas", "scf", 1),
            {"tier": 3, "samples": [sample(1, 1, carbon_content="0.7", molecular_weight="17")]},
            "missing_standard_temperature",
        ),
        (("bituminous", "lb_steam", 1), {"tier": 2}, "missing_boiler_ratio"),
        (
            ("natural_gas", "scf", 1),
            {"tier": 2, "samples": [sample(1, 1, hhv="1026")]},
            "sample_in_wrong_unit",
        ),
        (("blend", "gallon", 1), {"fuel_name": "Mix"}, "missing_components"),
        (
            ("blend", "gallon", 1),
            {"fuel_name": "Mix", "tier": 3, "samples": [sample(1, 1, carbon_content="2.7")]},
            "missing_components",
        ),
        (
            ("blend", "gallon", 1),
            {
                "fuel_name": "Mix",
                "tier": 3,
                "components": [{"fuel": "biodiesel", "percent": "20"}],
                "samples": [sample(1, 1, carbon_content="2.7")],
            },
            "missing_biogenic_fraction",
        ),
        (
            ("distillate_2", "gallon", 1),
            {"tier": 3, "samples": [sample(1, 1, carbon_content="0.87")]},
            "sample_in_wrong_unit",
        ),
        (
            ("natural_gas", "scf", 1),
            {
                "tier": 3,
                "standard_temperature_f": 60,
                "samples": [sample(1, 1, carbon_content="0.7", molecular_weight="0.6")],
            },
            "sample_in_wrong_unit",
        ),
        (("bituminous", "lb_steam", 1), {"tier": 2, "boiler_ratio": "1"}, "sample_in_wrong_unit"),
        (("natural_gas", "mmbtu", 1), {"tier": 4}, "tier_not_allowed"),
        (("unlisted", "gallon", 1), {"fuel_name": "X"}, "tier_not_allowed"),
    ],
)
def test_what_cannot_be_calculated_is_an_error_and_incomplete(line, more, code):
    result = burn(*line, **more)
    assert (codes(result, "error"), result["complete"]) == ([code], False)


@pytest.mark.parametrize(
    ("key", "unit", "tier", "size", "analysis", "clause"),
    [
        ("bituminous", "short_ton", 2, "250", {"hhv": "25"}, None),
        ("bituminous", "short_ton", 2, "251", {"hhv": "25"}, "98.33(b)(2)"),
        ("residual_6", "gallon", 2, "251", {"hhv": "0.15"}, "98.33(b)(2)"),
        ("distillate_2", "gallon", 2, "900", {"hhv": "0.14"}, None),
        ("natural_gas", "scf", 2, "900", {"hhv": "0.001"}, None),
        ("bituminous", "short_ton", 3, "900", {"carbon_content": "0.7"}, None),
        ("msw", "short_ton", 3, "10", {"carbon_content": "0.3"}, "98.33(b)(2), (b)(3)"),
        ("msw", "short_ton", 2, "10", {"hhv": "10"}, "98.33(b)(2), (b)(3)"),
        ("bituminous", "short_ton", 1, "10", {"hhv": "25"}, "98.33(b)(1)(iv)"),
        ("natural_gas", "therm", 1, "10", {"hhv": "0.001"}, None),
    ],
)
def test_which_tier_a_unit_may_use(key, unit, tier, size, analysis, clause):
    result = burn(key, unit, 100, tier=tier, size=size, samples=[sample(1, 1, **analysis)])
    objections = [f["citation"] for f in result["findings"] if f["code"] == "tier_not_allowed"]
    assert objections == ([clause] if clause else [])


def blend(*percents, **more):
    parts = zip(("distillate_2", "biodiesel"), percents, strict=False)
    components = [{"fuel": key, "percent": percent} for key, percent in parts]
    return burn("blend", "gallon", 1000000, fuel_name="Mix", components=components, **more)


def test_a_blend_is_the_sum_of_its_components():
    # 110,400 mmBtu of oil × 73.96 = 8,165.184; 25,600 of biodiesel × 73.84 = 1,890.304
    expected = {"co2_t": "8165.2", "biogenic_co2_t": "1890.3", "ch4_t": "0.36", "n2o_t": "0.069"}
    assert_contains(blend("80", "20")["totals"], expected)
    assert_contains(
        blend("80", "20", tier=2, samples=[sample(1, 1, hhv="0.14")])["totals"], expected
    )


def test_the_unlisted_part_of_a_blend_is_left_out():
    assert blend("80")["totals"]["co2_t"] == "8165.2"


def test_a_change_of_tier_gives_two_figures_and_needs_its_explanation():
    coal = fuel("bituminous", "short_ton", 1000, 0, 0, 0, 0, 0, 1000)
    later = part_of_year(coal, 7, 12, tier=3, samples=[sample(7, 7, carbon_content="0.85")])
    unit = boiler(part_of_year(coal, 1, 6), later)
    result = result_of(plant(unit))
    assert [each["co2_t"] for each in result["units"][0]["fuels"]] == ["2325.5", "2836.2"]
    assert result["complete"] and "missing_method_explanation" in codes(result)
    explained = result_of(plant(unit | {"method_change_reason": "A new lab."}))
    assert explained["units"][0]["method_change"] == "Bituminous by Tier 3 from July. A new lab."
    assert "missing_method_explanation" not in codes(explained)


def test_a_month_outside_all_of_a_fuels_lines_is_a_gap():
    result = result_of(plant(boiler(part_of_year(fuel("natural_gas", "therm", 1), 1, 6))))
    assert "July to December" in finding(result, "missing_fuel")["message"]
    assert not result["complete"]

from collections import defaultdict
from decimal import Decimal

import pytest

from tests.everything import part_of_year, sample
from tests.support import (
    assert_contains,
    boiler,
    charge,
    codes,
    finding,
    fuel,
    furnace,
    material,
    months,
    plant,
    result_of,
    shared_rows,
)


def burn(*line, year=2025, size="50", kind="boiler", **more):
    unit = boiler(fuel(*line, **more), max_heat_input_mmbtu_hr=size, kind=kind)
    return result_of(plant(unit, year=year))


def first_fuel(result):
    return result["units"][0]["fuels"][0]


def annual(result, index=0):
    return Decimal(first_fuel(result)["measured"][index]["annual"])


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


HALVES = ("natural_gas", "scf", 1000, 0, 0, 0, 0, 0, 2500)
SECOND = sample(7, 12, hhv="0.000980")


def test_epas_first_worked_example_of_c2b_gives_991():
    result = burn(*HALVES, tier=2, samples=[sample(1, 6, hhv="0.001020"), SECOND])
    assert round(annual(result) * 10**6) == 991


def test_epas_second_worked_example_substitutes_across_the_year_and_gives_983():
    result = burn(*HALVES, tier=2, samples=[SECOND], sample_before={"hhv": "0.001000"})
    assert round(annual(result) * 10**6) == 983
    assert_contains(first_fuel(result)["measured"][0], {"valid_count": 1, "substitute_count": 1})
    assert first_fuel(result)["measured"][0]["months"][0] == "0.00099"


@pytest.mark.parametrize(
    ("more", "values", "code"),
    [
        (
            {"samples": [sample(1, 1, hhv="20"), sample(3, 3, hhv="30")]},
            "20 25 30",
            "sample_substituted",
        ),
        ({"samples": [sample(1, 1, hhv="20")]}, "20 20 20", "substitute_one_sided"),
        ({"samples": [sample(3, 3, hhv="30")]}, "30 30 30", "substitute_one_sided"),
        (
            {"samples": [sample(1, 1, hhv="20")], "sample_after": {"hhv": "24"}},
            "20 22 22",
            "sample_substituted",
        ),
        (
            {"samples": [sample(1, 1, hhv="20"), sample(9, 9, hhv="26")]},
            "20 23 23",
            "sample_substituted",
        ),
    ],
)
def test_a_missed_sample_takes_the_substitute_of_98_35(more, values, code):
    result = burn("bituminous", "short_ton", 1, 1, 1, tier=2, **more)
    assert first_fuel(result)["measured"][0]["months"][:3] == values.split()
    assert code in codes(result) and result["complete"]


def test_with_no_sample_at_all_nothing_is_guessed():
    result = burn("bituminous", "short_ton", 1000, tier=3)
    assert (codes(result, "error"), result["totals"]["co2_t"]) == (["missing_fuel_sample"], "0.0")
    assert not result["complete"]


def test_a_fuel_that_was_not_burned_needs_no_sample():
    result = burn("bituminous", "short_ton", tier=3)
    assert result["complete"] and codes(result, "error") == []


def test_a_months_several_results_are_first_averaged_plainly():
    samples = [sample(1, 1, hhv="20"), sample(1, 1, hhv="22"), sample(2, 2, hhv="27")]
    assert annual(burn("bituminous", "short_ton", 1, 2, tier=2, samples=samples)) == 25


@pytest.mark.parametrize(("size", "hhv"), [("99.9", 25), ("100", 29)])
def test_a_plain_mean_is_barred_for_monthly_results_from_100_mmbtu_an_hour(size, hhv):
    samples = [sample(1, 1, hhv="20"), sample(2, 2, hhv="30")]
    result = burn(
        "bituminous", "short_ton", 1, 9, size=size, tier=2, samples=samples, averaging="plain"
    )
    assert annual(result) == hhv
    assert ("averaging_not_allowed" in codes(result)) is (hhv == 29)


def test_a_large_unit_may_take_a_plain_mean_of_half_yearly_results():
    samples = [sample(1, 6, hhv="0.001020"), SECOND]
    assert annual(burn(*HALVES, size="200", tier=2, samples=samples, averaging="plain")) == Decimal(
        "0.001"
    )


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


@pytest.mark.parametrize(
    ("key", "unit", "hhv", "most"),
    [
        ("natural_gas", "scf", "0.001", 6),
        ("propane", "gallon", "0.09", 3),
        ("tires", "short_ton", "28", 1),
    ],
)
def test_one_sample_may_stand_for_only_so_many_months(key, unit, hhv, most):
    for last in (most, most + 1):
        result = burn(key, unit, *[1] * last, tier=2, samples=[sample(1, last, hhv=hhv)])
        assert ("sampling_too_rare" in codes(result)) is (last > most)


@pytest.mark.parametrize(("second", "warned"), [("2025-09-14", True), ("2025-09-15", False)])
def test_two_gas_samples_must_be_four_months_apart(second, warned):
    samples = [sample(1, 6, hhv="0.001", date="2025-05-15"), SECOND | {"date": second}]
    assert ("sampling_too_rare" in codes(burn(*HALVES, tier=2, samples=samples))) is warned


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


@pytest.mark.parametrize(
    ("more", "method", "co2"),
    [
        ({}, "fuel", "400.4"),
        ({"ratio": "0.5", "molecular_weight": "88"}, "fuel", "227.5"),
        ({}, "cems", "0.0"),
    ],
)
def test_a_sorbent_adds_its_co2_unless_a_cems_sees_it(more, method, co2):
    sorbent = {"sorbent": "limestone", "unit": "short_ton", "months": months(1000), **more}
    unit = boiler(fuel("natural_gas", "mmbtu"), sorbents=[sorbent], co2_method=method)
    assert result_of(plant(unit))["subparts"]["C"]["co2_t"] == co2


def test_an_exempt_unit_is_listed_and_in_no_figure():
    generator = boiler(fuel("distillate_2", "gallon", 10**6, None), id="G", exemption="emergency")
    result = result_of(plant(boiler(fuel("natural_gas", "mmbtu", 1000)), generator))
    assert (result["totals"]["co2_t"], result["complete"]) == ("53.1", True)
    assert result["units"][1]["exemption"] == "emergency"


@pytest.mark.parametrize(
    ("more", "allowed"),
    [
        ({"kind": "combustion_group", "max_heat_input_mmbtu_hr": "250"}, True),
        ({"kind": "combustion_group", "max_heat_input_mmbtu_hr": "251"}, False),
        ({"kind": "combustion_group", "unit_count": 1}, False),
        ({"kind": "combustion_group", "co2_method": "cems"}, False),
        ({"kind": "common_pipe", "max_heat_input_mmbtu_hr": "900"}, True),
        ({"kind": "common_pipe", "fuels": [fuel("bituminous", "short_ton")]}, False),
        ({"kind": "common_stack", "co2_method": "cems"}, False),
    ],
)
def test_which_units_may_be_reported_together(more, allowed):
    result = result_of(plant(boiler(fuel("natural_gas", "therm")) | more))
    assert ("configuration_not_allowed" not in codes(result)) is allowed
    assert "id_prefix" in codes(result)


@pytest.mark.parametrize(("year", "asked"), [(2016, False), (2017, True)])
def test_a_groups_summed_size_is_asked_from_2017(year, asked):
    group = boiler(fuel("natural_gas", "therm"), kind="combustion_group", max_heat_input_mmbtu_hr=9)
    assert ("missing_heat_input" in codes(result_of(plant(group, year=year)))) is asked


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


@pytest.mark.parametrize(
    ("as_fuel", "warned"), [((300, 310), True), ((610, 0), True), ((100, 110), False)]
)
def test_coke_may_be_both_fuel_and_material_but_like_masses_are_questioned(as_fuel, warned):
    unit = furnace(charge("coke", 300, 310), fuels=[fuel("coal_coke", "short_ton", *as_fuel)])
    result = result_of(plant(unit, materials=[material("coke", "85")]))
    assert ("counted_twice" in codes(result, "warning")) is warned
    assert result["complete"]
    if warned:
        assert finding(result, "counted_twice")["place"]["name"] == "coal_coke"


def test_coke_split_between_furnaces_is_still_recognised():
    units = furnace(charge("coke", 600)), furnace(charge("coke", 400), id="F-2")
    document = plant(
        *units, boiler(fuel("coal_coke", "short_ton", 1000)), materials=[material("coke", "85")]
    )
    assert "all furnaces" in finding(result_of(document), "counted_twice")["message"]


def test_a_month_outside_all_of_a_fuels_lines_is_a_gap():
    result = result_of(plant(boiler(part_of_year(fuel("natural_gas", "therm", 1), 1, 6))))
    assert "July to December" in finding(result, "missing_fuel")["message"]
    assert not result["complete"]


def test_a_substitute_reaches_across_a_change_of_tier():
    coal = fuel("bituminous", "short_ton", *[1] * 12)
    earlier = part_of_year(coal, 1, 6, tier=2, samples=[sample(1, 5, hhv="20")])
    later = part_of_year(
        coal, 7, 12, tier=3, samples=[sample(7, 12, hhv="30", carbon_content="0.7")]
    )
    assert first_fuel(result_of(plant(boiler(earlier, later))))["measured"][0]["months"][5] == "25"


@pytest.mark.parametrize(
    ("samples", "mean"),
    [
        ([sample(1, 6, hhv="20"), sample(7, 12, hhv="29"), sample(3, 3, hhv="20")], 23),
        ([sample(1, 6, hhv="19"), sample(1, 6, hhv="21"), sample(7, 12, hhv="30")], 25),
        # One missed quarterly lot takes one substitute, 21.
        ([sample(1, 3, hhv="20"), sample(7, 9, hhv="22"), sample(10, 12, hhv="29")], 23),
    ],
)
def test_a_plain_mean_counts_each_sampling_period_once(samples, mean):
    assert (
        annual(
            burn("bituminous", "short_ton", *[1] * 12, tier=2, averaging="plain", samples=samples)
        )
        == mean
    )


def test_a_sample_of_another_property_does_not_lift_compulsory_weighting():
    samples = [
        sample(1, 1, carbon_content="0.5"),
        sample(2, 2, carbon_content="0.7"),
        sample(1, 12, hhv="25"),
    ]
    result = burn(
        "bituminous", "short_ton", 1, 9, size="300", tier=3, averaging="plain", samples=samples
    )
    assert annual(result) == Decimal("0.68")


@pytest.mark.parametrize(
    ("hhv", "warned"), [("0.0103", True), ("0.000104", True), ("0.0011", False)]
)
def test_a_heat_value_ten_times_off_is_questioned(hhv, warned):
    result = burn("natural_gas", "scf", 1, tier=2, samples=[sample(1, 1, hhv=hhv)])
    assert ("sample_doubtful" in codes(result)) is warned

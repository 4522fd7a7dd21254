import pytest

from tests.imports.files import IMPORTS, read, refusal

CARBON = "Material,Source,Date,Carbon %\n"
FUEL = "Unit ID,Fuel,Month,{}\nB-1,gas,2025-01,{}"


def percents(content, **answers):
    return [row.split(",")[0] for row in read("carbon-results", content, **answers)]


def results(*values):
    return CARBON + "".join(
        f"coke,lab,2025-01-{n + 10},{value}\n" for n, value in enumerate(values)
    )


@pytest.mark.parametrize("ending", ["xlsx", "xls", "ods"])
def test_percent_cells_dates_and_errors_in_each_kind_of_workbook(ending):
    content = (IMPORTS / f"carbon.{ending}").read_bytes()
    assert read("carbon-results", content) == [
        "85.1,2025-01-06,coke,S-1,lab",
        "85.1,2025-02-03,coke,S-2,lab",
        "86.2,2025-03-04,coke,S-3,lab",
        "0.8,2025-03-04,scrap,S-4,lab",
    ]
    cause = refusal("carbon-results", content, **{"sheet:broken": "read"})
    assert cause == "Sheet Broken, row 2, column D (Carbon): “#DIV/0!” is not a number."


def test_a_percent_or_a_fraction_is_settled_by_the_column_or_asked():
    assert percents(results("3.1", "0.8")) == ["3.1", "0.8"]
    assert percents(results("85", "0.8"), **{"scale:coke": "fraction"}) == ["85", "80"]
    assert percents(results("0.8%", "0.9 %")) == ["0.8", "0.9"]
    assert percents(results("0.8").replace("%", "fraction")) == ["80"]
    for content in (results("0.8"), results("3%", "0.8"), results("85", "0.8")):
        assert "a percent or a fraction" in refusal("carbon-results", content)
    assert percents(results("0.8"), **{"scale:carbon_percent": "fraction"}) == ["80"]


def test_the_basis_comes_from_the_header_or_is_asked_where_there_is_a_moisture():
    content = "Material;Sample date;Total carbon{};Moisture (%)\ncoke;14.01.2025;86,7;4,5"
    rows = read("carbon-results", content.format(" (% dry)"), **{"source:": "lab"})
    assert rows == ["dry,86.7,2025-01-14,coke,4.5,lab"]
    cause = refusal("carbon-results", content.format(""))
    assert "gives no basis" in cause and "gives no source" in cause


def test_a_repeated_result_is_pointed_out_and_fixed_carbon_is_not_taken_for_carbon():
    assert "rows 2, 3" in refusal("carbon-results", CARBON + "coke,lab,2025-01-10,85\n" * 2)
    assert "No column" in refusal("carbon-results", results("85").replace("Carbon", "Fixed carbon"))


@pytest.mark.parametrize(
    ("head", "cell", "value"),
    [
        ("HHV (Btu/scf)", "1026", "0.001026"),
        ("HHV mmBtu/Mcf", "1.026", "0.001026"),
        ("Heating value (Btu/lb)", "12465", "24.93"),
        ("hhv,hhv_unit", "0.138,mmbtu/gallon", "0.138"),
        ("Carbon (%)", "74.69", "0.7469"),
        ("Carbon", "74.69%", "0.7469"),
        ("Carbon (kg/gal)", "2.78", "2.78"),
    ],
)
def test_a_fuel_sample_is_converted_to_the_rules_units(head, cell, value):
    (row,) = read("fuel-samples", FUEL.format(head, cell))
    assert sorted(row.split(",")) == sorted([value, "1", "1", "gas", "B-1"])


@pytest.mark.parametrize("head", ["HHV", "HHV (MJ/kg)", "Carbon content"])
def test_a_fuel_samples_unit_is_never_guessed(head):
    assert "unit of" in refusal("fuel-samples", FUEL.format(head, "0.8"))


def test_a_sample_stands_for_its_quarter_or_its_months_in_this_year():
    content = "Unit,Fuel,From,To,MW\nB-1,gas,Q2 2025,,18\nB-1,gas,2024-10,2025-03,17"
    assert read("fuel-samples", content, 2025) == ["4,gas,6,18,B-1", "1,gas,3,17,B-1"]

import json
import re

import jsonschema
import pytest

from smeltledger.cli import main
from smeltledger.methods import YearFileError, read_year_file
from smeltledger.methods.exact import parse_number
from smeltledger.methods.yearfile import json_schema
from tests.support import EXAMPLES, assert_contains, example, lead_example

MONTH = "units[0].charges[0].months[1]"
RESULT = "materials[0].carbon_results[0]"


def changed(path, value):
    document = node = lead_example()
    *parents, last = [int(p) if p.isdigit() else p for p in re.findall(r"\w+", path)]
    for step in parents:
        node = node[step]
    node[last] = value
    return json.dumps(document)


@pytest.mark.parametrize(
    ("path", "value"),
    [
        *[
            (f"{MONTH}.quantity", bad)
            for bad in ("-1", "NaN", float("nan"), "Infinity", "13,75", "", None, True, "1e99")
        ],
        (f"{MONTH}.quantity", "1e-99"),
        (f"{MONTH}.month", 13),
        (f"{MONTH}.month", 1),
        (f"{MONTH}.unit", "gallon"),
        (f"{MONTH}.substitute_metod", "misspelt"),
        (f"{MONTH}.substitute_method", " "),
        (f"{RESULT}.carbon_percent", "100.01"),
        (f"{RESULT}.moisture_percent", None),
        (f"{RESULT}.moisture_percent", "100"),
        (f"{RESULT}.date", "2025-02-30"),
        ("materials[1].id", "COKE"),
        ("materials[0].category", "zinc_feed"),
        ("units[1].id", "BF-1"),
        ("units[0].id", "BF\x001"),
        ("units[0].charges[0].unit", "therm"),
        ("units[0].charges[0].unit", "tons"),
        ("units[0].charges[0].material", "unobtainium"),
        ("units[0].charges[1].material", "coke"),
        ("units[0].fuels[0].unit", "gallon"),
        ("units[0].fuels[0].fuel", "biogas"),
        ("units[0].fuels[0].tier", 5),
        ("units[0].kind", "waelz_kiln"),
        ("units[0].stack", "RF-1"),
        ("units[0].exemption", "flare"),
        ("facility.coordinates", "37.6, -91.1"),
        ("units[2].fuels[1].unit", "therm"),
        ("units[2].co2_method", "mass_balance"),
        ("year", 2009),
        ("format", "smeltledger-year/2"),
    ],
)
def test_a_bad_value_is_refused_by_its_path(path, value):
    with pytest.raises(YearFileError) as refusal:
        read_year_file(changed(path, value))
    assert path in [problem.field for problem in refusal.value.problems]


@pytest.mark.parametrize(
    "data",
    [b"", b"[]", b"null", b"{", b"\xff\xfe\xfd", b"[" * 10**5, b'{"year": 1e9999999999999999999}'],
)
def test_what_is_no_year_file_gets_a_message(data):
    with pytest.raises(YearFileError, match=r"\w"):
        read_year_file(data)


def test_a_key_given_twice_is_refused():
    with pytest.raises(YearFileError, match="year: This field is given twice"):
        read_year_file(json.dumps(lead_example()).replace('"year":', '"year": 2024, "year":'))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_by_windows_reads_the_same(encoding):
    text = changed("facility.name", "Fonderie Générale")
    assert read_year_file(text.encode(encoding)) == read_year_file(text.encode())


def test_a_json_number_never_passes_through_a_float():
    text = changed(f"{MONTH}.quantity", "X").replace('"X"', "123456789012.12345678")
    quantity = read_year_file(text).units[0].charges[0].months[1].quantity
    assert str(quantity) == "123456789012.12345678"


@pytest.mark.parametrize(
    "text", ["13,75", "1,23,456", "0,123", "1.234,5", "1 234", "٣", "nan", "1_0"]
)
def test_a_number_that_could_be_misread_is_refused(text):
    with pytest.raises(ValueError, match=r"1234\.5"):
        parse_number(text, thousands=True)


def test_the_example_fits_the_published_schema():
    jsonschema.validate(lead_example(), json_schema())
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(json.loads(changed(f"{MONTH}.month", 13)), json_schema())


@pytest.mark.parametrize("name", ["lead", "zinc", "cems"])
def test_calculate_prints_each_examples_separately_worked_result(capsys, name):
    assert main(["calculate", str(EXAMPLES / f"{name}.json")]) == 0
    result = json.loads(capsys.readouterr().out)
    assert_contains(result, example(f"{name}.expected"))
    assert result["as_of"]


def test_calculate_exits_with_2_and_names_the_field(tmp_path, capsys):
    (tmp_path / "bad.json").write_text(changed(f"{MONTH}.quantity", "-5"))
    assert main(["calculate", str(tmp_path / "bad.json")]) == 2
    assert f"{MONTH}.quantity: This cannot be negative." in capsys.readouterr().err
    assert main(["calculate", str(tmp_path / "absent.json")]) == 2


def test_calculate_refuses_a_programme_that_the_file_does_not_take_up(capsys):
    assert main(["calculate", str(EXAMPLES / "lead.json"), "--programme", "california"]) == 2
    assert "programmes" in capsys.readouterr().err

import pytest

from tests.support import (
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
)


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

import copy
from decimal import Decimal

import pytest

from smeltledger.methods import calculate, revisions
from tests.everything import everything, sample
from tests.support import boiler, example, fuel, lead_example, plant, year_file


def compare(before, after, stated=lambda result: None):
    old, new = year_file(before), year_file(after)
    stated(old_result := calculate(old))
    revision = revisions.revision(old, old_result, new, calculate(new))
    for scope, gases in revision.difference.items():
        for gas, amount in gases.items():
            assert sum(Decimal(e.amounts[scope][gas]) for e in revision.effects) == Decimal(amount)
    return revision


def told(revision):
    return [
        ([(c.what, c.before, c.after) for c in effect.changes], effect.amounts["facility"]["co2_t"])
        for effect in revision.effects
    ]


def test_each_change_has_its_own_effect_on_each_total():
    before = plant(boiler(fuel("natural_gas", "mmbtu", 1000, 1000)), as_of="2026-01-05")
    after = plant(boiler(fuel("natural_gas", "mmbtu", 101000, 0)), as_of="2026-06-01")
    after["facility"]["city"] = "Troy"
    revision = compare(before, after)
    # 53.06 kg of CO2 and 0.001 kg of CH4 per mmBtu: 106.1, then 5,412.1, then 5,359.1 t.
    assert told(revision) == [
        ([("Facility, city", "", "Troy")], "0.0"),
        ([("B-1, Natural Gas, January", "1000 mmBtu", "101000 mmBtu")], "5306.0"),
        ([("B-1, Natural Gas, February", "1000 mmBtu", "0 mmBtu")], "-53.0"),
    ]
    january = revision.effects[1].amounts
    assert (january["C"]["ch4_t"], january["R"]["co2e_t"]) == ("0.10", "0.0")


def test_a_result_taken_from_the_middle_of_a_list_is_one_change():
    after = lead_example()
    del after["materials"][0]["carbon_results"][1]
    (((what, before, now),), _), *rest = told(compare(lead_example(), after))
    assert (what, now, rest) == ("coke, Carbon result 2025-06-12", "", [])
    assert "carbon percent 89.22" in before


def test_a_renamed_unit_or_material_moves_no_total():
    after = lead_example()
    after["materials"][0]["id"] = after["units"][0]["charges"][0]["material"] = "met coke"
    after["units"][1]["id"] = "RF-9"
    changes = told(compare(lead_example(), after))
    assert {effect for _, effect in changes} == {"0.0"}
    assert [("RF-9, ID", "RF-1", "RF-9")] in [each for each, _ in changes]


def test_hours_are_one_effect_and_only_the_first_are_listed():
    hours = [
        {"start": f"2025-01-0{day}T{hour:02}:00", "operating_time": "1"}
        | {"co2_percent": "10", "flow_scfh": "1000000"}
        for day in (1, 2)
        for hour in range(24)
    ]
    before = plant(boiler(co2_method="cems", cems={"co2_basis": "wet", "hours": hours}))
    after = copy.deepcopy(before)
    for hour in after["units"][0]["cems"]["hours"]:
        hour["co2_percent"] = "20"
    ((changes, effect),) = told(compare(before, after))
    assert effect == "248.7"  # 48 × 5.18e-7 × 1e6 × 20 = 497.3, less 248.6
    assert len(changes) == 25 and "24 more hours" in changes[-1][0]


def test_what_a_later_calculator_changes_is_told_apart():
    def earlier(result):
        result.totals.co2_t = "57870.0"

    ((((what, _, _),), effect),) = told(compare(lead_example(), lead_example(), earlier))
    assert "later version" in what and effect == "6.6"


@pytest.mark.parametrize("other", [lead_example, lambda: plant(), lambda: example("cems")])
def test_wholly_different_years_still_add_up(other):
    assert compare(everything(), other()).effects and compare(other(), everything()).effects


@pytest.mark.parametrize(
    ("last", "expected"),
    [
        ({"co2e_t": "60000"}, ("-2095.3", "-3.5")),
        ({"co2e_t": "0"}, ("57904.7", None)),
        ({"co2e_t": "60000", "complete": False}, (None, None)),
    ],
)
def test_last_year_is_compared_only_when_both_totals_are_whole(last, expected):
    file = year_file(lead_example() | {"history": [{"year": 2024, **last}]})
    found = revisions.against_last_year(file, calculate(file), comparable=True)
    assert (found.difference_t, found.percent) == expected


def test_a_lines_new_unit_moves_nothing_while_its_months_keep_theirs():
    after = lead_example()
    line = after["units"][0]["charges"][0]
    line |= {"unit": "lb", "months": [m | {"unit": "short_ton"} for m in line["months"]]}
    assert told(compare(lead_example(), after)) == [
        ([("BF-1, coke, unit", "short tons", "lb")], "0.0")
    ]


def test_half_of_a_change_has_no_effect_of_its_own():
    before = plant(boiler(fuel("bituminous", "short_ton", 1000)))
    after = plant(
        boiler(fuel("bituminous", "short_ton", 1000, tier=2, samples=[sample(1, 1, hhv="25.93")]))
    )
    # One mmBtu a ton over the default of 24.93, at 93.28 kg: 2,418.8 t less 2,325.5.
    assert [(len(changes), effect) for changes, effect in told(compare(before, after))] == [
        (2, "93.3")
    ]

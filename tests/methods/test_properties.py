"""What must hold of any year. Hypothesis is seeded, in conftest.py."""

import re
from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given, settings, strategies as st

from tests.everything import everything
from tests.support import boiler, charge, example, fuel, furnace, material, plant, result_of

DOCUMENTS = {name: lambda name=name: example(name) for name in ("lead", "zinc", "cems")} | {
    "everything": everything
}
QUANTITIES = st.lists(st.decimals(0, 10**5, places=2), min_size=12, max_size=12)
GASES = ("co2_t", "biogenic_co2_t", "ch4_t", "n2o_t")


@pytest.mark.parametrize("name", DOCUMENTS)
@settings(max_examples=15)
@given(random=st.randoms(use_true_random=True))
def test_the_order_of_rows_changes_nothing(name, random):
    def shuffle(node):
        if isinstance(node, list):
            random.shuffle(node)
        for child in node.values() if isinstance(node, dict) else node:
            if isinstance(child, dict | list):
                shuffle(child)

    def figures(document):
        return {
            each["id"]: (each["value"], each["complete"]) for each in result_of(document)["figures"]
        }

    shuffle(shuffled := DOCUMENTS[name]())
    assert figures(shuffled) == figures(DOCUMENTS[name]())


MASSES = {
    "short_ton": 1,
    "lb": 2000,
    "kg": Decimal("907.18474"),
    "metric_ton": Decimal("0.90718474"),
}
VOLUMES = {"mcf": 1, "ccf": 10, "scf": 1000}
HEATS = {"mmbtu": 1, "therm": 10}


@given(quantities=QUANTITIES, tier=st.sampled_from([1, 2, 3]), data=st.data())
def test_the_choice_of_units_changes_nothing(quantities, tier, data):
    def build(choose):
        def line(make, name, factors, **more):
            made = make(name, **more) | {"unit": choose(factors)}
            for entry, quantity in zip(made["months"], quantities, strict=True):
                entry["unit"] = choose(factors)
                entry["quantity"] = str(quantity * factors[entry["unit"]])
            return made

        def burned(name, **more):
            return fuel(name, "", **more)

        analyses = [
            {"first_month": m, "last_month": m, "hhv": f"2{m % 7}", "carbon_content": f"0.7{m}"}
            for m in (2, 5, 11)
        ]
        fuels = [
            line(burned, "bituminous", MASSES, tier=tier, samples=analyses),
            line(burned, "fuel_gas", VOLUMES),
            line(burned, "natural_gas", HEATS),
        ]
        return plant(
            furnace(line(charge, "coke", MASSES), fuels=fuels), materials=[material("coke", "83.7")]
        )

    drawn = build(lambda factors: data.draw(st.sampled_from(list(factors))))
    assert (
        result_of(drawn)["subparts"]
        == result_of(build(lambda factors: next(iter(factors))))["subparts"]
    )


@given(
    methods=st.lists(st.sampled_from(["mass_balance", "cems"]), min_size=3, max_size=3),
    vents=st.lists(st.booleans(), min_size=4, max_size=4),
    first_quarter=st.integers(1, 4),
    filed_under_c=st.booleans(),
)
def test_every_ton_is_counted_exactly_once(methods, vents, first_quarter, filed_under_c):
    """A furnace makes 880 t a month from coke and 5,306 t from gas, and a CEMS sees just that."""

    def measured(tons_a_month, first=1):
        return {"quarters": [{"quarter": q, "co2_t": 3 * tons_a_month} for q in range(first, 5)]}

    gas = [fuel("natural_gas", "mmbtu", *[100000] * 12)]
    units = [
        furnace(
            charge("coke", *["264.6"] * 12),
            id=f"F-{n}",
            co2_method=method,
            fuels=gas,
            cems=measured(6186),
        )
        for n, method in enumerate(methods)
    ] + [boiler(*gas)]
    in_stack = 0
    for unit, vented in zip(units, vents, strict=True):
        if vented:
            unit["stack"] = "CS-1"
            in_stack += 6186 if "charges" in unit else 5306
            if first_quarter > 1 and "charges" in unit:
                unit["co2_method"] = "mass_balance"
    stack = {
        "id": "CS-1",
        "kind": "common_stack",
        "co2_method": "cems",
        "filed_under_c": filed_under_c,
    }
    stack |= {
        "cems": measured(in_stack, first_quarter),
        "cems_first_month": 3 * first_quarter - 2 if first_quarter > 1 else None,
    }
    result = result_of(plant(*units, stack, materials=[material("coke", "100")]))
    assert Decimal(result["totals"]["co2_t"]) == 12 * (3 * 6186 + 5306)
    assert (result["totals"]["ch4_t"], result["complete"]) == ("4.80", True)


@pytest.mark.parametrize("name", DOCUMENTS)
def test_the_units_and_the_subparts_both_add_up_to_the_facility(name):
    result = result_of(DOCUMENTS[name]())
    for parts in ([unit["totals"] for unit in result["units"]], result["subparts"].values()):
        for gas in GASES:
            assert sum(Decimal(part[gas]) for part in parts) == Decimal(result["totals"][gas])


@pytest.mark.parametrize("name", DOCUMENTS)
def test_every_line_of_working_can_be_redone_from_its_text(name):
    figures = result_of(DOCUMENTS[name]())["figures"]
    ids = {figure["id"] for figure in figures}
    assert len(ids) == len(figures) > 40
    for figure in figures:
        text = figure["arithmetic"].translate(str.maketrans("×÷−", "*/-", ",…"))
        sides = [
            eval(re.sub(r"[\d.]+", r"F('\g<0>')", side), {"F": Fraction})
            for side in text.split("=")
        ]
        # A shortened input has ten decimals, which is seven digits of a gas's heat value.
        assert abs(sides[0] - sides[-1]) <= abs(sides[-1]) / 10**7 + Fraction(1, 10**9), figure
        places = len(figure["value"].partition(".")[2])
        assert abs(sides[-1] - Fraction(figure["value"])) <= Fraction(1, 2 * 10**places), figure
        assert {each["figure"] for each in figure["inputs"] if "figure" in each} <= ids
        assert figure["citation"]

"""Coke may be reported as a fuel, as a material or as some of each, but no ton as both."""

from fractions import Fraction

from smeltledger.methods import yearfile as yf
from smeltledger.methods.exact import total
from smeltledger.methods.firing import Firing
from smeltledger.methods.measures import convert
from smeltledger.methods.worksheet import Worksheet

ALIKE = Fraction(2, 100)


def _alike(first: Fraction, second: Fraction) -> bool:
    return bool(first) and abs(first - second) <= ALIKE * first


def _looks_the_same(firing: Firing, charge: yf.Charge, same_unit: bool) -> bool:
    burned = firing.quantity.by_month
    charged = {
        m.month: convert(m.quantity, m.unit or charge.unit, "short_ton") for m in charge.months
    }
    months = sum(_alike(burned[month], charged.get(month, Fraction(0))) for month in firing.burning)
    # Two units may well use like amounts in a year, but hardly in most of its months.
    return 2 * months > len(firing.burning) or (
        same_unit and _alike(firing.quantity.term.value, total(charged.values()))
    )


def check_double_counting(sheet: Worksheet, firings: list[Firing], balanced: list[yf.Unit]) -> None:
    carbonaceous = {m.id for m in sheet.file.materials if m.category == "carbon"}
    charges = [
        (unit, charge)
        for unit in balanced
        for charge in unit.charges
        if charge.material in carbonaceous and not charge.excluded_reason
    ]
    for firing in firings:
        if firing.dimension != "solid" or firing.monitored or not firing.burning:
            continue
        for unit, charge in charges:
            if _looks_the_same(firing, charge, unit is firing.unit):
                message = (
                    f"{firing.subject} has nearly the same masses as {charge.material} charged to "
                    f"{unit.id}. If they are the same tons, their CO₂ is counted twice: keep them "
                    "as a fuel or as a material, or divide them."
                )
                citation = sheet.clauses["balance"]
                sheet.finding("warning", "counted_twice", message, citation, firing.place)


def check_stack_fuels(sheet: Worksheet, stack: list[Firing], members: list[Firing]) -> None:
    for firing in stack:
        if same := [each for each in members if each.use.key == firing.use.key and each.burning]:
            message = (
                f"{firing.name} is entered both for {firing.unit.id} and for {same[0].unit.id}, "
                "which vents to it. If it is the same fuel, its CH₄ and N₂O are counted twice."
            )
            sheet.finding("warning", "counted_twice", message, "98.33(c)(4)", firing.place)

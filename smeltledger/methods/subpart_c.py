"""Subpart C, stationary combustion: Tier 1, and CH4 and N2O under a CEMS, 98.33(a)(1) and (c)."""

from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from smeltledger.methods import tables
from smeltledger.methods import yearfile as yf
from smeltledger.methods.biogenic import split_biogenic
from smeltledger.methods.exact import total
from smeltledger.methods.measures import MEASURES, RULE_MEASURE
from smeltledger.methods.monthly import Annual, annual_sum
from smeltledger.methods.periods import name_months
from smeltledger.methods.result import FuelResult, Place
from smeltledger.methods.subpart_a import GAS_NAMES, global_warming_potential
from smeltledger.methods.worksheet import PLACES, Term, Worksheet, entered, ref, text_of


class Equations(NamedTuple):
    co2: str
    co2_citation: str
    other_gases: str
    other_gases_citation: str
    heat: str


BY_QUANTITY = Equations("C-1", "98.33(a)(1)(i)", "C-8", "98.33(c)(1)", "Fuel × HHV")
BY_BILL = {
    "therm": Equations("C-1a", "98.33(a)(1)(ii)", "C-8a", "98.33(c)(1)(i)", "Gas × 0.1"),
    "mmbtu": Equations("C-1b", "98.33(a)(1)(iii)", "C-8b", "98.33(c)(1)(ii)", "Gas"),
}
UNDER_CEMS = Equations("", "", "C-10", "98.33(c)(4)", "Heat input")


def emissions_t(heat_input_mmbtu: Fraction, factor_kg_per_mmbtu: Fraction) -> Fraction:
    """Equations C-1, C-1a, C-1b, C-8, C-8a, C-8b and C-10, which differ only in the heat input.

    That is fuel × HHV in C-1 and C-8, therms × 0.1 in C-1a and C-8a, and mmBtu in the others.
    """
    return Fraction(1, 1000) * heat_input_mmbtu * factor_kg_per_mmbtu


def wet_hhv(dry_hhv: Fraction, moisture_percent: Fraction) -> Fraction:
    """Table C-1's footnote on wood, whose default heat value is for dry fuel."""
    return dry_hhv * (100 - moisture_percent) / 100


@dataclass(frozen=True)
class Heat:
    """One fuel's heat input to one unit."""

    use: yf.FuelUse
    fuel: tables.Fuel
    name: str
    ref: str
    place: Place
    measure: str
    quantity: Annual
    mmbtu: Term
    inputs: list[Term]
    arithmetic: str


@dataclass(frozen=True)
class Combustion:
    heat: Heat
    gases: dict[str, Term]
    result: FuelResult
    co2e_by_month: dict[int, Fraction]


def _heat_value(sheet: Worksheet, use: yf.FuelUse, scope: str, place: Place) -> Term:
    fuel, name = tables.fuels(sheet.year)[use.fuel], tables.fuel_names()[use.fuel]
    per = "mmBtu/" + MEASURES[RULE_MEASURE[fuel.state]].label.removesuffix("s")
    hhv = sheet.factor(f"High heat value of {name}", fuel.hhv, per)
    if not fuel.hhv_is_dry:
        return hhv
    if use.moisture_percent is None:
        message = (
            f"{name} in {place.unit_id} is taken as bone dry. Enter its moisture, or 0 to confirm."
        )
        at = Place(record="fuel", unit_id=place.unit_id, name=use.fuel, field="moisture_percent")
        sheet.finding("warning", "wood_taken_as_dry", message, fuel.hhv.citation, at)
        return hhv
    moisture = entered("Moisture", use.moisture_percent, "%", place)
    return sheet.figure(
        f"{scope}:hhv",
        f"Wet heat value of {name} in {place.unit_id}",
        wet_hhv(hhv.value, moisture.value),
        per,
        citation=fuel.hhv.citation,
        formula="Dry HHV × (100 − moisture) ÷ 100",
        arithmetic=f"{hhv} × (100 − {moisture}) ÷ 100",
        inputs=[hhv, moisture],
    )


def _heat(sheet: Worksheet, unit: yf.Unit, use: yf.FuelUse) -> Heat:
    fuel, name = tables.fuels(sheet.year)[use.fuel], tables.fuel_names()[use.fuel]
    scope = ref("unit", unit.id, "fuel", use.fuel)
    place = Place(record="fuel", unit_id=unit.id, name=use.fuel)
    measure = use.unit if use.unit in BY_BILL else RULE_MEASURE[fuel.state]
    citation = UNDER_CEMS.other_gases_citation if unit.co2_method == "cems" else "98.33(a)(1)"
    quantity = annual_sum(
        sheet,
        f"{scope}:quantity",
        f"{name} burned in {unit.id}",
        use.months,
        entered_in=use.unit,
        target=measure,
        place=place,
        citation=citation,
    )
    if quantity.gaps:
        message = (
            f"{unit.id} has no use of {name} for {name_months(quantity.gaps)}. Enter it, 0 if "
            "none was burned, or a best estimate with its method."
        )
        sheet.finding("error", "missing_fuel", message, "98.35(b)(2)", quantity.first_gap)
    inputs = [quantity.term]
    if measure in BY_BILL:
        mmbtu = quantity.term.value * MEASURES[measure].size
        arithmetic = f"{quantity.term} × 0.1" if measure == "therm" else str(quantity.term)
    else:
        inputs.append(hhv := _heat_value(sheet, use, scope, place))
        mmbtu, arithmetic = quantity.term.value * hhv.value, f"{quantity.term} × {hhv}"
    term = sheet.figure(
        f"{scope}:heat_input_mmbtu",
        f"Heat input of {name} to {unit.id}",
        mmbtu,
        "mmBtu",
        citation=citation,
        formula=BY_BILL.get(measure, BY_QUANTITY).heat,
        arithmetic=arithmetic,
        inputs=inputs,
    )
    return Heat(use, fuel, name, scope, place, measure, quantity, term, inputs, arithmetic)


def _gas(
    sheet: Worksheet, heat: Heat, gas: str, field: str, factor: tables.Factor, equations: Equations
) -> tuple[Term, Fraction]:
    """One gas from one fuel: the rounded figure, and the unrounded mass."""
    gas_name = GAS_NAMES[gas]
    ef = sheet.factor(f"{gas_name} factor of {heat.name}", factor, "kg/mmBtu")
    mass_t = emissions_t(heat.mmbtu.value, ef.value)
    by_heat = equations is UNDER_CEMS
    term = sheet.figure(
        f"{heat.ref}:{field}",
        f"{GAS_NAMES[field]} from {heat.name} in {heat.place.unit_id}",
        mass_t,
        "t",
        equation=equations.co2 if gas == "co2_t" else equations.other_gases,
        citation=equations.co2_citation if gas == "co2_t" else equations.other_gases_citation,
        formula=f"{gas_name} = 0.001 × {equations.heat} × EF",
        arithmetic=f"0.001 × {heat.mmbtu if by_heat else heat.arithmetic} × {ef}",
        inputs=[heat.mmbtu, ef] if by_heat else [*heat.inputs, ef],
        places=PLACES[gas],
    )
    return term, mass_t


def _as_co2e(sheet: Worksheet, heat: Heat, gas: str, factor: tables.Factor) -> Term:
    """98.36(b)(8) wants each fuel's CH4 and N2O as CO2e too. e-GGRT takes the unrounded gas."""
    ef = sheet.factor(f"{GAS_NAMES[gas]} factor of {heat.name}", factor, "kg/mmBtu")
    gwp = global_warming_potential(sheet, gas)
    return sheet.figure(
        f"{heat.ref}:{gas.removesuffix('_t')}_co2e_t",
        f"{GAS_NAMES[gas]} from {heat.name} in {heat.place.unit_id}, as CO₂e",
        emissions_t(heat.mmbtu.value, ef.value) * gwp.value,
        "t CO₂e",
        equation="A-1",
        citation="98.36(b)",
        formula="0.001 × heat input × EF × GWP",
        arithmetic=f"0.001 × {heat.mmbtu} × {ef} × {gwp}",
        inputs=[heat.mmbtu, ef, gwp],
        places=PLACES["co2e_t"],
    )


def _co2(
    sheet: Worksheet, heat: Heat, equations: Equations, waste_percent: Fraction
) -> dict[str, Term]:
    field = {"no": "co2_t", "yes": "biogenic_co2_t", "partly": "all_co2_t"}[heat.fuel.biomass]
    co2, mass_t = _gas(sheet, heat, "co2_t", field, heat.fuel.co2, equations)
    if field == "all_co2_t":
        return split_biogenic(sheet, heat.use, heat.ref, heat.place, co2, mass_t, waste_percent)
    return {field: co2}


def _burn(sheet: Worksheet, unit: yf.Unit, heat: Heat, waste_percent: Fraction) -> Combustion:
    # 98.33(b)(6): a CEMS sees all of the unit's CO2, so no fuel's CO2 is calculated beside it.
    monitored = unit.co2_method == "cems"
    equations = UNDER_CEMS if monitored else BY_BILL.get(heat.measure, BY_QUANTITY)
    gases = {} if monitored else _co2(sheet, heat, equations, waste_percent)
    co2e = {}
    for gas, factor in (("ch4_t", heat.fuel.ch4), ("n2o_t", heat.fuel.n2o)):
        if factor:  # Only the fuels of Table C-2 have CH4 and N2O to report.
            gases[gas], _ = _gas(sheet, heat, gas, gas, factor, equations)
            co2e[gas] = _as_co2e(sheet, heat, gas, factor)
    result = FuelResult(
        ref=heat.ref,
        fuel=heat.fuel.key,
        name=heat.name,
        tier=4 if monitored else 1,
        equations=list(filter(None, [equations.co2, equations.other_gases if co2e else ""])),
        quantity=heat.quantity.term.text,
        unit=heat.measure,
        heat_input_mmbtu=heat.mmbtu.text,
        co2_t=None if monitored else text_of(gases.get("co2_t")) or "0.0",
        biogenic_co2_t=None if monitored else text_of(gases.get("biogenic_co2_t")) or "0.0",
        ch4_t=text_of(gases.get("ch4_t")),
        n2o_t=text_of(gases.get("n2o_t")),
        ch4_co2e_t=text_of(co2e.get("ch4_t")),
        n2o_co2e_t=text_of(co2e.get("n2o_t")),
        estimates=heat.quantity.estimates,
    )
    annual_co2e = total(term.value for term in (gases.get("co2_t"), *co2e.values()) if term)
    per_quantity = annual_co2e / (heat.quantity.term.value or 1)
    by_month = {month: value * per_quantity for month, value in heat.quantity.by_month.items()}
    return Combustion(heat, gases, result, by_month)


def heat_share_percent(part: list[Heat], whole: list[Heat]) -> Fraction:
    all_heat = total(heat.mmbtu.value for heat in whole)
    return 100 * total(heat.mmbtu.value for heat in part) / (all_heat or 1)


def waste_share_percent(heats: list[Heat]) -> Fraction:
    """The share of municipal waste and tires in a unit's heat input."""
    return heat_share_percent([heat for heat in heats if heat.fuel.biomass == "partly"], heats)


def combustion(sheet: Worksheet, unit: yf.Unit) -> list[Combustion]:
    heats = [_heat(sheet, unit, use) for use in unit.fuels]
    return [_burn(sheet, unit, heat, waste_share_percent(heats)) for heat in heats]

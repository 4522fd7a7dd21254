"""What no record may hold. The year file's reader and the database's write path share these.

A problem here refuses the input. What is possible but against the rule is a finding instead.
"""

import re
from collections.abc import Hashable, Iterable, Iterator, Sequence
from decimal import Decimal
from typing import NamedTuple

from smeltledger.methods import tables
from smeltledger.methods import yearfile as yf
from smeltledger.methods.exact import number_problem
from smeltledger.methods.measures import MEASURES, convertible_to, measures_of
from smeltledger.methods.periods import hours_in, join_words, month_name, months_of_quarter

_UNPRINTABLE = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f\ud800-\udfff\ufffe\uffff]")
SUBSTITUTE_HOURS = ("substitute_co2_hours", "substitute_flow_hours", "substitute_moisture_hours")


class Problem(NamedTuple):
    field: str
    message: str


Problems = Iterator[Problem]


def text_problem(text: str) -> str | None:
    if _UNPRINTABLE.search(text):
        return "This holds a character that cannot be printed."
    return "This holds only spaces." if text.isspace() else None


def code_problem(code: str) -> str | None:
    if " ".join(code.split()) != code:
        return "Remove the line break, the tab or the extra space."
    return None


def _measure_problems(measure: str, allowed: Sequence[str], subject: str) -> Problems:
    if measure not in allowed:
        options = join_words([MEASURES[key].label for key in allowed], "or")
        given = MEASURES[measure].label
        yield Problem("unit", f"{subject} cannot be in {given}. Use {options}.")


def check_year(year: yf.YearFile) -> Problems:
    if year.due_date and year.due_date.year <= year.year:
        yield Problem("due_date", f"The report for {year.year} is due after that year ends.")


def check_unit(unit: yf.Unit) -> Problems:
    if unit.is_furnace:
        return
    if unit.co2_method == "mass_balance":
        yield Problem("co2_method", "Only a smelting furnace can use the carbon mass balance.")
    if unit.capacity_short_tons is not None:
        yield Problem("capacity_short_tons", "Only a smelting furnace has a lead capacity.")
    if unit.charges or unit.production:
        yield Problem("kind", "Only a smelting furnace can have materials or products.")


def check_carbon_result(result: yf.CarbonResult) -> Problems:
    if result.carbon_percent > 100:
        yield Problem("carbon_percent", "Carbon content cannot be over 100%.")
    if result.basis == "dry" and result.moisture_percent is None:
        yield Problem(
            "moisture_percent", "A dry-basis result needs the moisture: material is weighed wet."
        )
    yield from _moisture_problems(result.moisture_percent)


def _moisture_problems(moisture_percent: Decimal | None) -> Problems:
    if moisture_percent is not None and moisture_percent >= 100:
        yield Problem("moisture_percent", "Moisture must be under 100%.")


def check_charge(charge: yf.Charge) -> Problems:
    yield from _measure_problems(charge.unit, measures_of("solid"), "A mass")
    if charge.excluded_carbon_short_tons is not None and not charge.excluded_reason:
        yield Problem("excluded_reason", "Say how you know that it is under 1% of carbon input.")


def check_production(production: yf.Production) -> Problems:
    yield from _measure_problems(production.unit, measures_of("solid"), "Production")


def fuel_measures(fuel: tables.Fuel, co2_method: str) -> list[str]:
    """Heat units fit billed natural gas (C-1a, C-1b) and any fuel under a CEMS (C-10)."""
    by_heat = fuel.key == "natural_gas" or co2_method == "cems"
    return measures_of(fuel.state, "energy") if by_heat else measures_of(fuel.state)


def check_fuel(use: yf.FuelUse, co2_method: str, year: int) -> Problems:
    fuel = tables.fuels(year).get(use.fuel)
    if fuel is None:
        yield Problem("fuel", f"“{use.fuel}” is not a fuel of Table C-1 in {year}.")
        return
    name = tables.fuel_names()[fuel.key]
    yield from _measure_problems(use.unit, fuel_measures(fuel, co2_method), name)
    if use.tier in (2, 3):
        yield Problem("tier", "This version calculates Tiers 1 and 4 only.")
    if use.tier == 4 and co2_method != "cems":
        yield Problem("tier", "Tier 4 is for a unit whose CO2 method is CEMS.")
    if use.moisture_percent is not None and not fuel.hhv_is_dry:
        yield Problem("moisture_percent", "Moisture applies only to wood, from 2013 on.")
    yield from _moisture_problems(use.moisture_percent)
    if use.biogenic_fraction is not None:
        if fuel.biomass != "partly":
            yield Problem("biogenic_fraction", "This applies only to tires and municipal waste.")
        elif use.biogenic_fraction > 1:
            yield Problem("biogenic_fraction", "Enter a fraction from 0 to 1.")


def check_month_measure(measure: str, line_measure: str) -> Problems:
    """A month may be in another unit than its line, if the two convert exactly."""
    yield from _measure_problems(measure, convertible_to(line_measure), "This line")


def check_hours(entry: yf.Month, year: int) -> Problems:
    if entry.quantity > (limit := hours_in(year, [entry.month])):
        yield Problem("quantity", f"{month_name(entry.month)} {year} has only {limit} hours.")
    if entry.unit:
        yield Problem("unit", "Operating hours take no unit.")


def check_quarter(quarter: yf.CemsQuarter, year: int) -> Problems:
    limit = hours_in(year, months_of_quarter(quarter.quarter))
    operating = quarter.operating_hours
    if operating is not None and operating > limit:
        yield Problem("operating_hours", f"This quarter has only {limit:,} hours.")
    if operating == 0 and quarter.co2_t:
        yield Problem("operating_hours", "A quarter with CO2 must have operating hours.")
    for field in SUBSTITUTE_HOURS:
        if (getattr(quarter, field) or 0) > (operating or 0):
            yield Problem(field, "This cannot be more than the operating hours.")


def _at(path: str, problems: Iterable[Problem]) -> Problems:
    for field, message in problems:
        yield Problem(f"{path}.{field}", message)


def _value_problems(value: object, path: str) -> Problems:
    if isinstance(value, yf.Part):
        for field in value.__struct_fields__:
            yield from _value_problems(getattr(value, field), f"{path}.{field}".lstrip("."))
    elif isinstance(value, list):
        for index, item in enumerate(value):
            yield from _value_problems(item, f"{path}[{index}]")
    elif isinstance(value, Decimal) and (message := number_problem(value)):
        yield Problem(path, message)
    elif isinstance(value, str):
        is_code = path.endswith((".id", ".product"))
        if message := text_problem(value) or (code_problem(value) if is_code else None):
            yield Problem(path, message)


def _repeats(path: str, field: str, keys: Iterable[Hashable]) -> Problems:
    seen = set()
    for index, key in enumerate(keys):
        if key is not None and key in seen:
            yield Problem(f"{path}[{index}].{field}", f"Duplicate: this {field} is given twice.")
        seen.add(key)


def _months_problems(path: str, line: yf.Charge | yf.FuelUse | yf.Production) -> Problems:
    yield from _repeats(f"{path}.months", "month", (entry.month for entry in line.months))
    for index, entry in enumerate(line.months):
        if entry.unit:
            yield from _at(f"{path}.months[{index}]", check_month_measure(entry.unit, line.unit))


def _unit_problems(path: str, unit: yf.Unit, year: yf.YearFile) -> Problems:
    yield from _at(path, check_unit(unit))
    materials = {material.id for material in year.materials}
    yield from _repeats(f"{path}.charges", "material", (c.material for c in unit.charges))
    for index, charge in enumerate(unit.charges):
        at = f"{path}.charges[{index}]"
        if charge.material not in materials:
            yield Problem(f"{at}.material", f"“{charge.material}” is not among the materials.")
        yield from _at(at, check_charge(charge))
        yield from _months_problems(at, charge)
    yield from _repeats(f"{path}.fuels", "fuel", (use.fuel for use in unit.fuels))
    for index, use in enumerate(unit.fuels):
        yield from _at(f"{path}.fuels[{index}]", check_fuel(use, unit.co2_method, year.year))
        yield from _months_problems(f"{path}.fuels[{index}]", use)
    yield from _repeats(
        f"{path}.production", "product", (line.product.lower() for line in unit.production)
    )
    for index, line in enumerate(unit.production):
        yield from _at(f"{path}.production[{index}]", check_production(line))
        yield from _months_problems(f"{path}.production[{index}]", line)
    yield from _repeats(f"{path}.operating_hours", "month", (m.month for m in unit.operating_hours))
    for index, entry in enumerate(unit.operating_hours):
        yield from _at(f"{path}.operating_hours[{index}]", check_hours(entry, year.year))
    quarters = unit.cems.quarters if unit.cems else []
    yield from _repeats(f"{path}.cems.quarters", "quarter", (q.quarter for q in quarters))
    for index, quarter in enumerate(quarters):
        yield from _at(f"{path}.cems.quarters[{index}]", check_quarter(quarter, year.year))


def year_file_problems(year: yf.YearFile) -> list[Problem]:
    # The other checks compare numbers, which a NaN would break.
    if problems := list(_value_problems(year, "")):
        return problems
    problems += check_year(year)
    problems += _repeats("materials", "id", (material.id.lower() for material in year.materials))
    for index, material in enumerate(year.materials):
        path, results = f"materials[{index}].carbon_results", material.carbon_results
        samples = ((r.source, r.sample_id.lower()) if r.sample_id else None for r in results)
        problems += _repeats(path, "sample_id", samples)
        for number, result in enumerate(results):
            problems += _at(f"{path}[{number}]", check_carbon_result(result))
    problems += _repeats("units", "id", (unit.id.lower() for unit in year.units))
    for index, unit in enumerate(year.units):
        problems += _unit_problems(f"units[{index}]", unit, year)
    return problems

"""The one calculator: a year file in, a result out."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from smeltledger.methods import production, subpart_a, subpart_c, subpart_r, tables
from smeltledger.methods import yearfile as yf
from smeltledger.methods.carbon import CarbonContent, carbon_content
from smeltledger.methods.cems import Monitored, monitored
from smeltledger.methods.checks import setup
from smeltledger.methods.checks.rule_values import check_rule_values
from smeltledger.methods.checks.samples import check_samples
from smeltledger.methods.checks.tiers import check_tiers
from smeltledger.methods.exact import optional_plain, plain, round_half_up, total
from smeltledger.methods.periods import MONTHS
from smeltledger.methods.result import MonthResult, Result, UnitResult
from smeltledger.methods.worksheet import Term, Worksheet, ref, text_of

_SEVERITIES = ("error", "warning", "notice")


@dataclass(frozen=True)
class _Unit:
    unit: yf.Unit
    whole: bool
    tiers_hold: bool
    balance: subpart_r.MassBalance | None
    cems: Monitored | None
    fuels: list[subpart_c.Combustion]
    outputs: list[production.Output]
    result: UnitResult

    def lacks_quarter(self, month: int) -> bool:
        return self.cems is not None and month not in self.cems.co2_by_month

    def lacks(self, month: int) -> bool:
        return (
            not self.whole
            or (self.balance is not None and month in self.balance.months_lacking)
            or any(month not in fuel.co2e_by_month for fuel in self.fuels)
        )


def _unit(sheet: Worksheet, unit: yf.Unit, contents: Mapping[str, CarbonContent]) -> _Unit:
    whole = setup.check_unit(sheet, unit)
    by_balance, by_cems = unit.co2_method == "mass_balance", unit.co2_method == "cems"
    balance = subpart_r.mass_balance(sheet, unit, contents) if by_balance else None
    cems = monitored(sheet, unit) if by_cems else None
    fuels = subpart_c.combustion(sheet, unit)
    tiers_hold = check_tiers(sheet, unit, [fuel.heat for fuel in fuels])
    outputs = production.unit_production(sheet, unit)
    scope = ref("unit", unit.id)
    sources = [{"co2_t": part.co2} for part in (balance, cems) if part]
    sources += [fuel.gases for fuel in fuels]
    result = UnitResult(
        ref=scope,
        id=unit.id,
        kind=unit.kind,
        co2_method=unit.co2_method,
        is_furnace=unit.is_furnace,
        capacity_short_tons=optional_plain(unit.capacity_short_tons),
        max_heat_input_mmbtu_hr=optional_plain(unit.max_heat_input_mmbtu_hr),
        process_co2_t=balance.co2.text if balance else None,
        cems_co2_t=cems.co2.text if cems else None,
        operating_hours=text_of(production.operating_hours(sheet, unit)),
        totals=subpart_a.roll_up(
            sheet, scope, unit.id, sources, complete=whole and tiers_hold
        ).result,
        charges=balance.charges if balance else [],
        fuels=[fuel.result for fuel in fuels],
        production=[output for output, _ in outputs],
        cems=cems.result if cems else None,
    )
    return _Unit(unit, whole, tiers_hold, balance, cems, fuels, outputs, result)


def _subparts(sheet: Worksheet, units: list[_Unit]) -> dict[str, subpart_a.RollUp]:
    """98.182: furnaces' process and CEMS CO2 go under R, and all other combustion under C."""
    sources: dict[str, list[dict[str, Term]]] = {"R": [], "C": []}
    complete = {"R": bool(units), "C": bool(units)}
    if balances := [unit.balance.co2 for unit in units if unit.balance]:
        r2 = subpart_r.equation_r2(sheet, ref("subpart", "R", "process_co2_t"), balances)
        sources["R"].append({"co2_t": r2})
    for unit in units:
        subpart = "R" if unit.unit.is_furnace else "C"
        complete[subpart] &= unit.whole
        complete[subpart if unit.cems else "C"] &= unit.tiers_hold
        if unit.cems:
            sources[subpart].append({"co2_t": unit.cems.co2})
        sources["C"] += [fuel.gases for fuel in unit.fuels]
    return {
        name: subpart_a.roll_up(
            sheet, ref("subpart", name), f"subpart {name}", terms, complete=complete[name]
        )
        for name, terms in sources.items()
    }


def _month(sheet: Worksheet, units: list[_Unit], month: int) -> MonthResult:
    process = total(unit.balance.co2_by_month[month] for unit in units if unit.balance)
    cems = total(unit.cems.co2_by_month.get(month, 0) for unit in units if unit.cems)
    combustion = total(fuel.co2e_by_month.get(month, 0) for unit in units for fuel in unit.fuels)
    state: Literal["complete", "incomplete", "not_due"] = "complete"
    if not units or any(unit.lacks(month) for unit in units):
        state = "incomplete" if month <= sheet.months_ended else "not_due"
    elif any(unit.lacks_quarter(month) for unit in units):
        state = "incomplete" if month <= sheet.months_ended // 3 * 3 else "not_due"
    return MonthResult(
        month=month,
        process_co2_t=plain(round_half_up(process, 1)),
        cems_co2_t=plain(round_half_up(cems, 1)),
        combustion_co2e_t=plain(round_half_up(combustion, 1)),
        state=state,
    )


def calculate(year: yf.YearFile) -> Result:
    """Pure: the same year file always gives the same result. Pass one from `read_year_file`."""
    sheet = Worksheet(year)
    setup.check_year(sheet)
    contents = {material.id: carbon_content(sheet, material) for material in year.materials}
    units = [_unit(sheet, unit, contents) for unit in year.units]
    used = {name for unit in units if unit.balance for name in unit.balance.materials_used}
    for material in year.materials:
        if material.id in used:
            check_samples(sheet, material)
    subparts = _subparts(sheet, units)
    facility = subpart_a.roll_up(
        sheet, "totals", "the facility", [subpart.gases for subpart in subparts.values()]
    )
    products = production.facility_production(sheet, (o for unit in units for o in unit.outputs))
    check_rule_values(sheet)
    return Result(
        format="smeltledger-result/1",
        year=year.year,
        as_of=year.as_of,
        tables_version=tables.version(),
        complete=facility.result.complete,
        totals=facility.result,
        subparts={name: subpart.result for name, subpart in subparts.items()},
        furnace_count=sum(unit.is_furnace for unit in year.units),
        capacity_short_tons=optional_plain(year.capacity_short_tons),
        production=products,
        threshold=subpart_a.threshold(year.year, facility.co2e),
        units=[unit.result for unit in units],
        materials=[content.result for content in contents.values()],
        months=[_month(sheet, units, month) for month in MONTHS],
        findings=sorted(sheet.findings, key=lambda finding: _SEVERITIES.index(finding.severity)),
        rule_values=sorted(sheet.rule_values.values(), key=lambda value: value.citation),
        figures=sheet.figures,
    )

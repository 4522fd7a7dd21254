"""Whether the year's set-up is whole, and whether any records lie unused."""

from smeltledger.methods import yearfile as yf
from smeltledger.methods.result import Place
from smeltledger.methods.worksheet import Worksheet

CAPACITY_CITATION = "98.186(a)(2), (b)(3)"


def check_year(sheet: Worksheet) -> None:
    file = sheet.file
    if not file.units:
        message = "This year has no units. Add the furnaces and the other combustion units."
        sheet.finding("error", "no_units", message, "98.182", Place(record="unit"))
    elif not any(unit.is_furnace for unit in file.units):
        message = "This year has no smelting furnace, so it reports combustion only."
        sheet.finding("warning", "no_furnace", message, "98.182(a)", Place(record="unit"))
    elif file.capacity_short_tons is None:
        message = "The report needs the facility's annual lead production capacity."
        place = Place(record="year", field="capacity_short_tons")
        sheet.finding("warning", "missing_capacity", message, CAPACITY_CITATION, place)
    if sheet.months_ended < 12:
        message = f"{sheet.year} is not over. The figures cover the months entered so far."
        sheet.finding("notice", "year_in_progress", message, "98.3(b)")


def check_unit(sheet: Worksheet, unit: yf.Unit) -> bool:
    """Returns whether the unit is set up so that all of its emissions can be calculated."""

    def field(name: str) -> Place:
        return Place(record="unit", unit_id=unit.id, field=name)

    if unit.co2_method == "mass_balance" and unit.capacity_short_tons is None:
        message = f"The report needs the annual lead production capacity of {unit.id}."
        place = field("capacity_short_tons")
        sheet.finding("warning", "missing_capacity", message, "98.186(b)(3)", place)
    if unit.fuels and unit.max_heat_input_mmbtu_hr is None:
        message = f"The report needs the maximum rated heat input of {unit.id}."
        place = field("max_heat_input_mmbtu_hr")
        sheet.finding("warning", "missing_heat_input", message, "98.36(b)", place)
    if unit.co2_method != "mass_balance" and any(charge.months for charge in unit.charges):
        message = (
            f"The masses of {unit.id} are kept but not counted: it is not on the mass balance."
        )
        sheet.finding("notice", "records_unused", message, "98.183(b)", field("co2_method"))
    if unit.co2_method != "cems" and unit.cems and unit.cems.quarters:
        message = f"The CEMS totals of {unit.id} are kept but not counted: its method is not CEMS."
        sheet.finding("notice", "records_unused", message, "98.183(b)", field("co2_method"))

    whole = True
    if unit.is_furnace and unit.co2_method == "fuel":
        message = (
            f"{unit.id} is a smelting furnace, so its process CO₂ must be reported. Set its "
            "method to the carbon mass balance or CEMS."
        )
        sheet.finding("error", "missing_process_method", message, "98.183", field("co2_method"))
        whole = False
    if not unit.fuels:
        place = Place(record="fuel", unit_id=unit.id)
        if not unit.is_furnace:
            message = f"{unit.id} is a combustion unit with no fuel. Add what it burns."
            sheet.finding("error", "missing_fuel", message, "98.182(d)", place)
            whole = False
        elif unit.max_heat_input_mmbtu_hr:
            message = f"{unit.id} has a rated heat input but no fuel. Add what it burns."
            sheet.finding("warning", "furnace_without_fuel", message, "98.182(b), (c)", place)
    return whole

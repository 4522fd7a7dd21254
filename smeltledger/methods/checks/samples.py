"""Whether a material that Equation R-1 counts has the carbon results that 98.184(b) asks for."""

import re
from collections import Counter

from smeltledger.methods import tables, terms
from smeltledger.methods import yearfile as yf
from smeltledger.methods.carbon import samples_short
from smeltledger.methods.result import Place
from smeltledger.methods.worksheet import Worksheet

Numbered = list[tuple[Place, yf.CarbonResult]]


def check_samples(sheet: Worksheet, material: yf.Material) -> None:
    used = [
        (Place(record="carbon_result", name=material.id, number=number), result)
        for number, result in enumerate(material.carbon_results, 1)
        if result.source == material.carbon_method
    ]
    if not used:
        _no_content(sheet, material)
        return
    _count(sheet, material)
    _dates(sheet, material, used)
    _repeats(sheet, material, used)
    _methods(sheet, material, used)
    if bare := [place for place, result in used if not result.certificate]:
        count = "1 carbon result has" if len(bare) == 1 else f"{len(bare)} carbon results have"
        message = f"{material.id}: {count} no certificate attached."
        sheet.finding("notice", "missing_certificate", message, "98.187(b)(5)", bare[0])


def _no_content(sheet: Worksheet, material: yf.Material) -> None:
    message = (
        f"{material.id} has no {material.carbon_method} result for its carbon content, so its "
        "CO₂ is not in the totals. Carbon content may not be substituted: "
    )
    if material.carbon_results:
        message += "add one, or declare the method of the results that it has."
    else:
        message += "ask the supplier or test the material."
    place = Place(record="carbon_result", name=material.id)
    sheet.finding("error", "missing_carbon", message, "98.184(b), 98.185(a)", place)


def _count(sheet: Worksheet, material: yf.Material) -> None:
    if not (short := samples_short(material, sheet.year)):
        return
    minimum = tables.parameter("minimum_lab_samples", sheet.year)
    place = Place(record="carbon_result", name=material.id)
    message = (
        f"{material.id} has {minimum.value - short} of the {minimum.value} lab samples needed "
        f"in {sheet.year}."
    )
    if sheet.months_ended < 12:
        message += f" Take {short} more by December 31."
        sheet.finding("warning", "samples_due", message, minimum.citation, place)
    else:
        message += " Add the missing results, or declare supplier information as its method."
        sheet.finding("error", "too_few_samples", message, minimum.citation, place)


def _dates(sheet: Worksheet, material: yf.Material, used: Numbered) -> None:
    for place, result in used:
        # A supplier's statement may well date from the delivery, in the year before.
        earliest = sheet.year - (result.source == "supplier")
        if not earliest <= result.date.year <= sheet.year + (result.source == "supplier"):
            message = (
                f"A {result.source} result for {material.id} is dated {result.date}, outside "
                f"{sheet.year}. It is in the mean: correct the date or archive it."
            )
            sheet.finding("warning", "result_outside_year", message, "98.184(b)", place)


def _repeats(sheet: Worksheet, material: yf.Material, used: Numbered) -> None:
    seen: Counter[object] = Counter()
    for place, result in used:
        seen[key := (result.date, result.carbon_percent, result.sample_id)] += 1
        if seen[key] == 2:
            message = (
                f"{material.id} has the same result for {result.date} more than once. Give each "
                "sample its id, or archive the copy."
            )
            sheet.finding("warning", "repeated_result", message, "98.184(b)", place)


def _methods(sheet: Worksheet, material: yf.Material, used: Numbered) -> None:
    required = terms.ASTM_METHODS.get(material.category)
    if material.carbon_method != "lab" or not required:
        return
    designation = re.compile(rf"{required[5]}[ -]?{required[6:].partition('-')[0]}(?!\d)", re.I)
    if others := [place for place, result in used if not designation.search(result.astm_method)]:
        message = (
            f"The rule names {required} for {material.id}. That method is not recorded on "
            f"{len(others)} of its {len(used)} lab results."
        )
        sheet.finding("warning", "analysis_method", message, "98.184(b)(2)", others[0])

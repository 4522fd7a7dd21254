"""A material's annual carbon content, 98.184(b). It is never substituted (98.185(a))."""

from dataclasses import dataclass
from fractions import Fraction

from smeltledger.methods import tables, terms
from smeltledger.methods import yearfile as yf
from smeltledger.methods.exact import plain, total
from smeltledger.methods.result import MaterialResult, Place
from smeltledger.methods.worksheet import Term, Worksheet, entered, ref, text_of


@dataclass(frozen=True)
class CarbonContent:
    material: yf.Material
    percent: Term | None
    cross_check: Term | None
    result: MaterialResult


def as_weighed_percent(result: yf.CarbonResult) -> Fraction:
    """Material is weighed wet, so a dry-basis result is diluted by its moisture."""
    percent = Fraction(result.carbon_percent)
    if result.basis == "dry":
        return percent * (1 - Fraction(result.moisture_percent or 0) / 100)
    return percent


def samples_short(material: yf.Material, year: int) -> int:
    """98.184(b)(2): how many more samples the year needs, where the plant takes its own."""
    if material.carbon_method != "lab":
        return 0
    taken = sum(r.source == "lab" and r.date.year == year for r in material.carbon_results)
    return max(0, int(tables.parameter("minimum_lab_samples", year).value) - taken)


def _mean(sheet: Worksheet, material: yf.Material, source: str) -> Term | None:
    inputs, parts, values = [], [], []
    for number, result in enumerate(material.carbon_results, 1):
        if result.source != source:
            continue
        name = f"{terms.CARBON_SOURCES[source]} result of {result.date}"
        place = Place(record="carbon_result", name=material.id, number=number)
        part, unit = plain(result.carbon_percent), "% as weighed"
        notes = [result.sample_id, result.lab, result.astm_method]
        if result.basis == "dry":
            moisture = plain(result.moisture_percent or 0)
            part, unit = f"{part} × (1 − {moisture}/100)", "% dry"
            notes.insert(0, f"{moisture}% moisture")
        note = ", ".join(filter(None, notes))
        inputs.append(entered(name, result.carbon_percent, unit, place, note))
        parts.append(part)
        values.append(as_weighed_percent(result))
    if not values:
        return None
    declared = source == material.carbon_method
    field = "carbon_percent" if declared else "cross_check_percent"
    return sheet.figure(
        ref("material", material.id, field),
        f"Carbon content of {material.id}" + ("" if declared else ", cross-check"),
        total(values) / len(values),
        "%",
        citation="98.184(b)(2)" if source == "lab" else "98.184(b)(1)",
        formula=f"Plain mean of the {source} results, as weighed",
        arithmetic=f"({' + '.join(parts)}) ÷ {len(parts)}" if len(parts) > 1 else parts[0],
        inputs=inputs,
        note="" if declared else "Not from the declared method, so not used in Equation R-1.",
        complete=not (declared and samples_short(material, sheet.year)),
    )


def carbon_content(sheet: Worksheet, material: yf.Material) -> CarbonContent:
    declared = material.carbon_method
    percent = _mean(sheet, material, declared)
    cross_check = _mean(sheet, material, "supplier" if declared == "lab" else "lab")
    used = [result for result in material.carbon_results if result.source == declared]
    result = MaterialResult(
        ref=ref("material", material.id),
        id=material.id,
        category=material.category,
        carbon_method=declared,
        carbon_percent=text_of(percent),
        cross_check_percent=text_of(cross_check),
        result_count=len(used),
        astm_methods=sorted({result.astm_method for result in used if result.astm_method}),
    )
    return CarbonContent(material, percent, cross_check, result)

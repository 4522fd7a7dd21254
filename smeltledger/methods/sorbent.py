"""CO2 from a carbonate sorbent, 98.33(d). In the months that a CEMS sees it, it is not added."""

from dataclasses import dataclass
from fractions import Fraction

from smeltledger.methods import subpart_c, yearfile as yf
from smeltledger.methods.missing_data import note_estimates
from smeltledger.methods.monthly import Annual, annual_sum
from smeltledger.methods.periods import name_months
from smeltledger.methods.result import Place, SorbentResult
from smeltledger.methods.worksheet import PLACES, Term, Worksheet, entered, ref

CITATION = "98.33(d)(1)"


@dataclass(frozen=True)
class SorbentUse:
    mass: Annual
    co2: Term
    result: SorbentResult
    co2_by_month: dict[int, Fraction]


def sorbent_use(sheet: Worksheet, unit: yf.Unit, line: yf.Sorbent, span: range) -> SorbentUse:
    scope, subject = ref("unit", unit.id, "sorbent", line.sorbent), f"{line.sorbent} in {unit.id}"
    place = Place(record="sorbent", unit_id=unit.id, name=line.sorbent)
    mass = annual_sum(
        sheet,
        f"{scope}:short_tons",
        f"Use of {subject}",
        line.months,
        entered_in=line.unit,
        target="short_ton",
        place=place,
        citation=CITATION,
        span=span,
    )
    if mass.gaps:
        message = f"{unit.id} has no use of {line.sorbent} for {name_months(mass.gaps)}."
        sheet.finding("error", "missing_mass", message, "98.35(b)(2)", mass.first_gap)
    note_estimates(sheet, unit, scope, f"Use of {line.sorbent}", line.months, mass)
    if line.ratio is None or line.molecular_weight is None:
        ratio = sheet.factor("Ratio R of CaCO₃ capturing SO₂", sheet.parameter("sorbent_ratio"), "")
        default = sheet.parameter("sorbent_molecular_weight")
        weight = sheet.factor("Molecular weight of CaCO₃", default, "")
    else:
        ratio = entered("Ratio R", line.ratio, "", place)
        weight = entered("Molecular weight", line.molecular_weight, "", place)
    co2 = sheet.figure(
        f"{scope}:co2_t",
        f"CO₂ from {subject}",
        subpart_c.equation_c11(mass.term.value, ratio.value, weight.value),
        "t",
        equation="C-11",
        citation=CITATION,
        formula="CO₂ = 0.91 × S × R × 44 ÷ MW",
        arithmetic=f"0.91 × {mass.term} × {ratio} × 44 ÷ {weight}",
        inputs=[mass.term, ratio, weight],
        places=PLACES["co2_t"],
    )
    result = SorbentResult(
        ref=scope,
        sorbent=line.sorbent,
        short_tons=mass.term.text,
        ratio=ratio.text,
        molecular_weight=weight.text,
        co2_t=co2.text,
    )
    by_month = {
        month: subpart_c.equation_c11(tons, ratio.value, weight.value)
        for month, tons in mass.by_month.items()
    }
    return SorbentUse(mass, co2, result, by_month)

"""Tier 4: a monitored unit's process and combustion CO2 together, from quarterly totals."""

from dataclasses import dataclass
from fractions import Fraction

from smeltledger.methods import yearfile as yf
from smeltledger.methods.exact import optional_plain, total
from smeltledger.methods.periods import QUARTERS, join_words, months_of_quarter
from smeltledger.methods.result import CemsResult, Place, QuarterResult
from smeltledger.methods.worksheet import PLACES, Term, Worksheet, entered, lacking, ref, text_of

REPORTING_CITATION = "98.36(e)(2)(vi)"
_PARAMETERS = {"co2": "CO₂ concentration", "flow": "stack flow", "moisture": "moisture"}


@dataclass(frozen=True)
class Monitored:
    co2: Term
    result: CemsResult
    co2_by_month: dict[int, Fraction]
    """Each quarter spread evenly over its months, for charts."""


class _Quarters:
    def __init__(self, sheet: Worksheet, unit: yf.Unit) -> None:
        self.sheet, self.unit = sheet, unit
        self.entries = {q.quarter: q for q in unit.cems.quarters} if unit.cems else {}
        self.ended = QUARTERS[: sheet.months_ended // 3]

    def place(self, quarter: int) -> Place:
        return Place(record="cems_quarter", unit_id=self.unit.id, number=quarter)

    def terms(self, field: str, unit: str) -> list[Term]:
        terms = []
        for quarter in QUARTERS:
            label, place = f"Quarter {quarter}", self.place(quarter)
            if (value := getattr(self.entries.get(quarter), field, None)) is not None:
                terms.append(entered(label, value, unit, place))
            else:
                note = "Missing" if quarter in self.ended else "Not yet due"
                terms.append(lacking(label, unit, place, note))
        return terms


def _named(quarters: list[int]) -> str:
    return join_words([f"Q{quarter}" for quarter in quarters])


def _report_gaps(quarters: _Quarters) -> None:
    sheet, name, entries = quarters.sheet, quarters.unit.id, quarters.entries
    if gaps := [quarter for quarter in quarters.ended if quarter not in entries]:
        message = f"{name} has no CEMS total for {_named(gaps)}. Enter it, or 0 if it did not run."
        place = quarters.place(gaps[0])
        sheet.finding("error", "cems_hours_missing", message, "98.33(a)(4)(vi)", place)
    # Moisture is measured only where CO2 is read dry, so it may rightly be blank.
    if thin := [
        number
        for number, q in sorted(entries.items())
        if q.co2_t and None in (q.operating_hours, q.substitute_co2_hours, q.substitute_flow_hours)
    ]:
        message = (
            f"The report needs the operating hours of {name} in {_named(thin)}, and the hours of "
            "substitute CO₂ and flow data. Enter 0 where none were substituted."
        )
        place = quarters.place(thin[0])
        sheet.finding("warning", "missing_cems_details", message, REPORTING_CITATION, place)


def _substituted(quarters: _Quarters, scope: str, parameter: str, hours: Term | None) -> str | None:
    field = f"substitute_{parameter}_hours"
    idle = [q.quarter for q in quarters.entries.values() if q.operating_hours == 0]
    terms = [t for q, t in enumerate(quarters.terms(field, "hours"), 1) if q not in idle]
    known = [term for term in terms if term.text]
    if not (known and hours and hours.value):
        return None
    return quarters.sheet.figure(
        f"{scope}:substitute_{parameter}_percent",
        f"Hours of {quarters.unit.id} with substitute {_PARAMETERS[parameter]}",
        100 * total(term.value for term in known) / hours.value,
        "%",
        citation=REPORTING_CITATION,
        formula="100 × substituted hours ÷ operating hours",
        arithmetic=f"100 × ({' + '.join(map(str, known))}) ÷ {hours}",
        inputs=[*terms, hours],
        places=2,
    ).text


def monitored(sheet: Worksheet, unit: yf.Unit) -> Monitored:
    quarters, scope = _Quarters(sheet, unit), ref("unit", unit.id, "cems")
    _report_gaps(quarters)
    co2 = sheet.sum(
        ref("unit", unit.id, "cems_co2_t"),
        f"CEMS CO₂ of {unit.id}",
        quarters.terms("co2_t", "t"),
        "t",
        citation="98.33(a)(4)(vi)",
        formula="Sum of the quarterly totals, rounded once",
        places=PLACES["co2_t"],
        note="The CEMS measures process and combustion CO₂ together. No fuel's CO₂ is added.",
    )
    hours = None
    if any(q.operating_hours is not None for q in quarters.entries.values()):
        hours = sheet.sum(
            f"{scope}:operating_hours",
            f"Monitored operating hours of {unit.id}",
            quarters.terms("operating_hours", "hours"),
            "hours",
            citation=REPORTING_CITATION,
            formula="Sum of the quarters",
        )
    result = CemsResult(
        ref=scope,
        quarters=[
            QuarterResult(
                quarter=number,
                co2_t=optional_plain(entry.co2_t if entry else None),
                operating_hours=optional_plain(entry.operating_hours if entry else None),
            )
            for number in QUARTERS
            for entry in [quarters.entries.get(number)]
        ],
        operating_hours=text_of(hours),
        substitute_co2_percent=_substituted(quarters, scope, "co2", hours),
        substitute_flow_percent=_substituted(quarters, scope, "flow", hours),
        substitute_moisture_percent=_substituted(quarters, scope, "moisture", hours),
    )
    by_month = {
        month: Fraction(entry.co2_t) / 3
        for entry in quarters.entries.values()
        for month in months_of_quarter(entry.quarter)
    }
    return Monitored(co2, result, by_month)

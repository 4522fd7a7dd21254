"""Holding another method's figure against the filed one, like with like."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from smeltledger.methods.quality.pieces import Piece, added, percent_change
from smeltledger.methods.quality.result import Opinion, Unavailable, Verdict
from smeltledger.methods.worksheet import Term, Worksheet, ref

NOT_TO_FILE = "A second opinion. It is not the figure to file."


class Method(NamedTuple):
    id: str
    name: str
    citation: str
    formula: str
    meaning: str
    """What a gap may mean."""

    def lacks(self, needs: str) -> Unavailable:
        return Unavailable(id=self.id, name=self.name, needs=needs)


@dataclass(frozen=True)
class Case:
    """Both sides of one comparison."""

    pieces: Sequence[Piece]
    filed: Sequence[Piece]
    covers: str
    comparable: bool = True
    """Whether both sides have the same months."""
    complete: bool = True
    uncertainty_percent: int | None = None
    unconfirmed: str = ""


def _judged(other: Term, filed: Term, case: Case) -> tuple[Verdict, str]:
    if not case.comparable:
        return "not_compared", "Not compared: one side lacks an input that the other has."
    if filed.value <= 0:
        return "not_compared", "Not compared: the filed figure shows no process CO₂ for this."
    if other.value == filed.value:
        gap = "It equals the filed figure"
    else:
        side = "above" if other.value > filed.value else "below"
        gap = (
            f"It is {percent_change(other.value, filed.value).lstrip('-')}% {side} the filed figure"
        )
    gap += "" if other.complete and filed.complete else " on the records so far"
    if (percent := case.uncertainty_percent) is None:
        return "no_range", f"{gap}. No uncertainty is known for this method."
    if 100 * abs(other.value - filed.value) <= percent * other.value:
        return "within", f"{gap}. Its range of ±{percent}% takes that figure in."
    return "outside", f"{gap}. Its range of ±{percent}% does not reach that figure."


def opinion(sheet: Worksheet, method: Method, case: Case) -> Opinion:
    scope = ref("check", method.id)
    other = added(
        sheet,
        f"{scope}:co2_t",
        f"Second opinion: {method.name}",
        case.pieces,
        citation=method.citation,
        formula=method.formula,
        note=f"{NOT_TO_FILE} {case.covers}",
        complete=case.complete,
    )
    filed = added(
        sheet,
        f"{scope}:filed_t",
        f"Filed process CO₂, to compare with: {method.name}",
        case.filed,
        citation=sheet.clauses["method"],
        formula="The filed figure's part for the same units and materials",
        note=case.covers,
    )
    verdict, reading = _judged(other, filed, case)
    compared = verdict != "not_compared"
    return Opinion(
        ref=scope,
        id=method.id,
        name=method.name,
        covers=case.covers,
        co2_t=other.text,
        filed_t=filed.text,
        complete=other.complete and filed.complete,
        difference_percent=percent_change(other.value, filed.value) if compared else None,
        uncertainty_percent=str(case.uncertainty_percent) if case.uncertainty_percent else None,
        verdict=verdict,
        reading=reading,
        meaning=method.meaning,
        unconfirmed=case.unconfirmed,
    )

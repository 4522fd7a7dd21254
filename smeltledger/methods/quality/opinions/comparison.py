"""Holding another method's figure against the filed one, like with like."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from smeltledger.methods.exact import total
from smeltledger.methods.periods import name_months
from smeltledger.methods.quality.pieces import Piece, added, given
from smeltledger.methods.quality.result import Opinion, Unavailable, Verdict
from smeltledger.methods.worksheet import Term, Worksheet, ref, text_of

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


class Shared(NamedTuple):
    """Both sides' CO2 for something that both have in full."""

    subject: str
    other_t: Fraction
    filed_t: Fraction


def by_month(lines: Sequence[tuple[Mapping[int, Fraction], Fraction]]) -> dict[int, Fraction]:
    """Σ quantity × factor, in the months that every line has."""
    months = [m for m in lines[0][0] if all(m in each for each, _ in lines)] if lines else []
    return {m: total(each[m] * factor for each, factor in lines) for m in months}


def shared(code: str, other: Mapping[int, Fraction], filed: Mapping[int, Fraction]) -> list[Shared]:
    months = [month for month in other if month in filed]
    sums = (total(side[month] for month in months) for side in (other, filed))
    return [Shared(f"{code}, {name_months(months)}", *sums)] if months else []


@dataclass(frozen=True)
class Case:
    """Both sides of one comparison."""

    pieces: Sequence[Piece]
    filed: Sequence[Piece]
    covers: str
    shared: Sequence[Shared]
    """What is compared while either side is incomplete, so that a gap is not read as a fall."""
    complete: bool = True
    uncertainty_percent: int | None = None
    unconfirmed: str = ""


def _gap(sheet: Worksheet, method: Method, others: list[Term], filed: list[Term]) -> Term | None:
    other_t, filed_t = (total(term.value for term in side) for side in (others, filed))
    if filed_t <= 0:
        return None
    ours, theirs = (" + ".join(map(str, side)) for side in (filed, others))
    return sheet.figure(
        ref("check", method.id, "difference_percent"),
        f"Gap from the filed figure: {method.name}",
        100 * other_t / filed_t - 100,
        "%",
        citation=method.citation,
        formula="100 × second opinion ÷ filed − 100, over what both sides have in full",
        arithmetic=f"100 × ({theirs}) ÷ ({ours}) − 100",
        inputs=[*others, *filed],
        places=1,
    )


def _judged(gap: Term | None, whole: bool, percent: int | None) -> tuple[Verdict, str]:
    if gap is None:
        cause = (
            "the filed figure has no process CO₂" if whole else "no month is whole on both sides"
        )
        return "not_compared", f"Not compared: {cause}."
    size = f"{gap.text.lstrip('-')}% {'above' if gap.value > 0 else 'below'}"
    start = "It is" if whole else "Over what both sides have in full, it is"
    said = f"{start} {size if gap.value else 'the same as'} the filed figure."
    if percent is None:
        return "no_range", f"{said} No uncertainty is known for this method."
    # The range is a share of the second opinion, and the gap a share of the filed figure.
    if 100 * abs(gap.value) <= percent * (100 + gap.value):
        return "within", f"{said} Its range of ±{percent}% takes that figure in."
    return "outside", f"{said} Its range of ±{percent}% does not reach that figure."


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
    others, ours, whole = [other], [filed], other.complete and filed.complete
    if not whole:
        others = [given(f"Second opinion for {x.subject}", x.other_t, "t") for x in case.shared]
        ours = [given(f"Filed for {x.subject}", x.filed_t, "t") for x in case.shared]
    gap = _gap(sheet, method, others, ours)
    verdict, reading = _judged(gap, whole, case.uncertainty_percent)
    return Opinion(
        ref=scope,
        id=method.id,
        name=method.name,
        covers=case.covers,
        co2_t=other.text,
        filed_t=filed.text,
        complete=whole,
        difference_percent=text_of(gap),
        uncertainty_percent=str(case.uncertainty_percent) if case.uncertainty_percent else None,
        verdict=verdict,
        reading=reading,
        meaning=method.meaning,
        unconfirmed=case.unconfirmed,
    )

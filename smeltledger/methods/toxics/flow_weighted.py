"""The facility's flow-weighted lead, monthly and as a 12-month rolling average: 63.543(a)."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import NamedTuple

from smeltledger.methods.exact import MAX_PLACES, plain
from smeltledger.methods.periods import MONTHS, month_name, name_months
from smeltledger.methods.toxics import limits
from smeltledger.methods.toxics.amounts import Amount, added, mean
from smeltledger.methods.toxics.compliance import month_days
from smeltledger.methods.toxics.limits import Limit, Subject
from smeltledger.methods.toxics.measurements import Tested
from smeltledger.methods.toxics.result import LeadAverage, LimitCheck
from smeltledger.methods.toxics.run_checks import is_sound
from smeltledger.methods.toxics.sheet import OURS, Sheet, entry
from smeltledger.methods.toxics.stacks import StackYear
from smeltledger.methods.toxics.yearfile import EarlierAverage
from smeltledger.methods.working import Place
from smeltledger.methods.yearfile import YearFile

_CLAUSE = "40 CFR 63.543(a)"


def _latest_test(vent: StackYear, year: int, month: int) -> Tested | None:
    last_day = month_days(year, month)[1]
    tests = [test for test in vent.tests if test.date <= last_day and test.runs_with("lead")]
    return tests[-1] if tests and not vent.stack.lead_cems else None


def _vents_in(month: int, stacks: Sequence[StackYear]) -> list[StackYear]:
    return [stack for stack in stacks if stack.is_vent and month in stack.stack.span]


def _of_vent(vent: StackYear, year: int, month: int) -> tuple[Amount, Amount] | None:
    """Its flow and its concentration, from its CEMS or its latest test in or before the month."""
    if vent.stack.lead_cems:
        known = year == vent.sheet.year and month in vent.lead_months
        return (
            (vent.monthly(month, "flow_dscfm"), vent.monthly(month, "lead_mg_dscm"))
            if known
            else None
        )
    test = _latest_test(vent, year, month)
    return (test.lead_flow(), test.concentration("lead")) if test else None


def _average(
    sheet: Sheet, year: int, month: int, vents: Sequence[StackYear], note: str = ""
) -> Amount:
    """A month that lacks a vent has no average: leaving the vent out could move it either way."""
    when, pairs, gaps = f"{month_name(month)} {year}", [], []
    for vent in vents:
        if pair := _of_vent(vent, year, month):
            pairs.append(pair)
        elif vent.stack.lead_cems:
            gaps.append(vent.monthly(month, "lead_mg_dscm"))
        else:
            place = Place(record="stack_test", unit_id=vent.id)
            gaps.append(entry(f"A lead test of {vent.id} by {when}", None, "mg/dscm", place))
    flows = added([flow for flow, _ in pairs])
    amount = added(gaps) if gaps else added([flow * lead for flow, lead in pairs]) / flows
    return sheet.step(
        f"average:{year}:{month}:monthly",
        f"Flow-weighted lead, {when}",
        amount,
        "mg/dscm",
        "Σ flow × concentration ÷ Σ flow, from each vent's latest test or its CEMS",
        _CLAUSE,
        note,
    )


def _monthly(sheet: Sheet, stacks: Sequence[StackYear]) -> dict[int, Amount]:
    values = {}
    for month in MONTHS[: sheet.months_begun]:
        vents = _vents_in(month, stacks)
        due = month <= sheet.months_ended or all(_of_vent(v, sheet.year, month) for v in vents)
        if vents and due:
            values[month] = _average(sheet, sheet.year, month, vents)
    return values


def _year_before(sheet: Sheet, stacks: Sequence[StackYear]) -> dict[int, Amount]:
    """Each month as given, or else worked out, unless that year's records show a gap in it."""
    year, vents, values = sheet.year - 1, _vents_in(1, stacks), {}
    given = {each.month: each.lead_mg_dscm for each in sheet.toxics.earlier_averages}
    note = f"No value is kept for it, so its vents are taken to be this January's ({OURS})."
    for month in MONTHS[1:]:
        known = month not in given and month not in sheet.toxics.earlier_gaps
        if known and vents and all(_of_vent(vent, year, month) for vent in vents):
            values[month] = _average(sheet, year, month, vents, note)
        else:
            label = f"Flow-weighted lead, {month_name(month)} {year}"
            place = Place(record="earlier_average", month=month)
            values[month] = entry(label, given.get(month), "mg/dscm", place)
    return values


def _are_sound(vents: Sequence[StackYear], year: int, month: int) -> bool:
    tests = [test for vent in vents if (test := _latest_test(vent, year, month))]
    return not [test for test in tests if not is_sound(test, "lead")]


def _doubts(sheet: Sheet, stacks: Sequence[StackYear], months: Iterable[int]) -> list[int]:
    """The months that hold a test short of its method, or leave out a vent that may have run."""
    disputed = {
        month
        for stack in stacks
        for test in stack.made_this_year
        for month in stack.months_in_dispute(test)
        if stack.is_vent
    }
    return [
        m for m in months if not _are_sound(_vents_in(m, stacks), sheet.year, m) or m in disputed
    ]


class Kept(NamedTuple):
    averages: list[EarlierAverage]
    gaps: list[int]
    doubts: list[int]


def for_next_year(file: YearFile) -> Kept:
    """A year's monthly values, for the next year's file."""
    sheet = Sheet(file)
    stacks = [StackYear(sheet, stack) for stack in sheet.toxics.stacks]
    values = _monthly(sheet, stacks)
    known = {month: amount for month, amount in values.items() if amount.complete}
    averages = [
        EarlierAverage(month=month, lead_mg_dscm=Decimal(plain(amount.value, MAX_PLACES)))
        for month, amount in known.items()
    ]
    return Kept(averages, [m for m in values if m not in known], _doubts(sheet, stacks, known))


def limit_in(sheet: Sheet, month: int) -> Limit | None:
    rule = None if sheet.toxics.new_source else limits.of_rule(sheet, "lead.average")
    return limits.strictest(sheet, "lead_average", None, month_days(sheet.year, month), rule)


class Averages:
    def __init__(self, sheet: Sheet, stacks: Sequence[StackYear]) -> None:
        self.sheet, self.monthly = sheet, _monthly(sheet, stacks)
        self.limits = {month: limit_in(sheet, month) for month in self.monthly}
        self.rolling: dict[int, Amount] = {}
        """An average that lacks a month is here only if the other months put it over its limit."""
        self.cleared: set[int] = set()
        """The months whose 12 values are all known, and all from sound tests."""
        before, doubts = _year_before(sheet, stacks), _doubts(sheet, stacks, self.monthly)
        earlier_doubts = self._earlier_doubts(stacks, before)
        for month, limit in self.limits.items():
            window = [before[m] for m in MONTHS[month:]]
            window += [self.monthly.get(m) or self._no_vents(m) for m in MONTHS[:month]]
            amount = mean(window)
            if amount.complete or (limit and amount.value > limit.amount.value):
                self.rolling[month] = self._step(month, amount)
            in_doubt = any(m <= month for m in doubts) or any(m > month for m in earlier_doubts)
            if amount.complete and not in_doubt:
                self.cleared.add(month)
        self._check_months(stacks)

    def _no_vents(self, month: int) -> Amount:
        label = f"Flow-weighted lead, {month_name(month)} {self.sheet.year}"
        return entry(label, None, "mg/dscm", Place(record="stack"))

    def _step(self, month: int, amount: Amount) -> Amount:
        return self.sheet.step(
            f"average:{self.sheet.year}:{month}:rolling",
            f"12-month rolling average of lead, {month_name(month)} {self.sheet.year}",
            amount,
            "mg/dscm",
            "Mean of the 12 monthly values",
            _CLAUSE,
            f"The rule gives no formula for this step. The plain mean is {OURS}."
            + " A missing month counts as 0, so this is the least it can be."
            * (not amount.complete),
        )

    def _earlier_doubts(self, stacks: Sequence[StackYear], before: dict[int, Amount]) -> list[int]:
        sheet, vents = self.sheet, _vents_in(1, stacks)
        months = [
            month
            for month, amount in before.items()
            if amount.complete
            and (
                not _are_sound(vents, sheet.year - 1, month) or month in sheet.toxics.earlier_doubts
            )
        ]
        if months:
            message = (
                f"The flow-weighted lead of {name_months(months)} {sheet.year - 1} rests on a test "
                "that falls short of its method or is dated out of service, so a rolling average "
                "that holds it clears no limit."
            )
            sheet.flag("warning", "earlier_month_in_doubt", message, _CLAUSE)
        return months

    def _check_months(self, stacks: Sequence[StackYear]) -> None:
        sheet = self.sheet
        for stack in (each for each in stacks if each.stack.lead_cems and not each.is_idle):
            if gaps := stack.cems_gaps:
                message = f"Enter the lead CEMS means of {stack.id} for {name_months(gaps)}."
                place = Place(record="lead_month", unit_id=stack.id, month=gaps[0])
                sheet.flag("error", "missing_cems_month", message, _CLAUSE, place)
        if high := [
            month
            for month, amount in self.monthly.items()
            if (limit := self.limits[month]) and amount.value > limit.amount.value
        ]:
            message = (
                f"The monthly flow-weighted lead is above the limit in {name_months(high)}. "
                "Compliance is judged on the 12-month rolling average."
            )
            sheet.flag("warning", "month_above_limit", message, _CLAUSE)
        if short := [month for month in self.monthly if month not in self.rolling]:
            message = (
                f"There is no rolling average of lead for {name_months(short)}, since it takes 12 "
                "monthly values, each with a lead test or CEMS month of every vent. Enter those "
                "that are lacking, or last year's monthly values."
            )
            limited = any(self.limits[month] for month in short)
            sheet.flag("warning" if limited else "notice", "no_rolling_average", message, _CLAUSE)

    def checks(self) -> list[LimitCheck]:
        """The month nearest to its limit, or furthest past it. Within only if every month is."""
        if not (due := {month: limit for month, limit in self.limits.items() if limit}):
            return []
        shares = {
            month: self.rolling[month].value / limit.amount.value
            for month, limit in due.items()
            if month in self.rolling
        }
        unknown, parts = [month for month in due if month not in shares], []
        month = max(shares, key=lambda month: (shares[month], month), default=max(due))
        if shares:
            value = self.rolling[month]
            parts.append(f"highest{' known' * bool(unknown)}, in {month_name(month)}")
        else:
            label, place = "12 monthly values of lead", Place(record="earlier_average")
            value = self._step(month, entry(label, None, "mg/dscm", place))
        if len(over := [month for month, share in shares.items() if share > 1]) > 1:
            parts.append(f"above in {name_months(over)}")
        if shares and not value.complete:
            parts.append("with missing months as 0")
        if unknown:
            parts.append(f"unknown in {name_months(unknown)}")
        subject = Subject(
            "lead_average", None, "Rolling flow-weighted lead", "; ".join(parts), None
        )
        return [limits.check(self.sheet, subject, value, due[month], sound=self.cleared >= {*due})]

    def months(self) -> list[LeadAverage]:
        rows = []
        for month, monthly in self.monthly.items():
            rolling, limit = self.rolling.get(month), self.limits[month]
            sound = month in self.cleared
            if rolling and limit:
                self.sheet.printed(rolling, limit.amount)
            rows.append(
                LeadAverage(
                    month=month,
                    ref=f"average:{self.sheet.year}:{month}",
                    monthly=monthly.text,
                    complete=monthly.complete,
                    rolling=rolling.text if rolling else None,
                    limit=limit.text if limit else None,
                    verdict=limits.verdict(rolling, limit, sound=sound)
                    if rolling
                    else "undetermined",
                )
            )
        return rows

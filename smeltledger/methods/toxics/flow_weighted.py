"""The facility's flow-weighted lead, monthly and as a 12-month rolling average: 63.543(a)."""

from collections.abc import Sequence
from decimal import Decimal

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
    year = sheet.year - 1
    if given := sheet.toxics.earlier_averages:
        return {
            each.month: entry(
                f"Flow-weighted lead, {month_name(each.month)} {year}",
                each.lead_mg_dscm,
                "mg/dscm",
                Place(record="earlier_average", month=each.month),
            )
            for each in given
        }
    vents = _vents_in(1, stacks)
    note = f"No value is kept for {year}, so its vents are taken to be this January's ({OURS})."
    return {
        month: _average(sheet, year, month, vents, note)
        for month in MONTHS[1:]
        if vents and all(_of_vent(vent, year, month) for vent in vents)
    }


def as_earlier_averages(file: YearFile) -> list[EarlierAverage]:
    """A year's monthly values, for the next year's file."""
    sheet = Sheet(file)
    values = _monthly(sheet, [StackYear(sheet, stack) for stack in sheet.toxics.stacks])
    return [
        EarlierAverage(month=month, lead_mg_dscm=Decimal(plain(amount.value, MAX_PLACES)))
        for month, amount in values.items()
        if amount.complete
    ]


def limit_in(sheet: Sheet, month: int) -> Limit | None:
    rule = None if sheet.toxics.new_source else limits.of_rule(sheet, "lead.average")
    return limits.strictest(sheet, "lead_average", None, month_days(sheet.year, month), rule)


class Averages:
    def __init__(self, sheet: Sheet, stacks: Sequence[StackYear]) -> None:
        self.sheet, self.monthly = sheet, _monthly(sheet, stacks)
        self.rolling: dict[int, Amount] = {}
        before = _year_before(sheet, stacks)
        for month in self.monthly:
            window = [before.get(m) for m in MONTHS[month:]]
            window += [self.monthly.get(m) for m in MONTHS[:month]]
            if len(values := [each for each in window if each and each.complete]) == len(MONTHS):
                self.rolling[month] = sheet.step(
                    f"average:{sheet.year}:{month}:rolling",
                    f"12-month rolling average of lead, {month_name(month)} {sheet.year}",
                    mean(values),
                    "mg/dscm",
                    "Mean of the 12 monthly values",
                    _CLAUSE,
                    f"The rule gives no formula for this step. The plain mean is {OURS}.",
                )
        self.limits = {month: limit_in(sheet, month) for month in self.monthly}
        self.first_doubtful = min(
            (
                month
                for month in self.monthly
                for vent in _vents_in(month, stacks)
                if (test := _latest_test(vent, sheet.year, month)) and not is_sound(test, "lead")
            ),
            default=len(MONTHS) + 1,
        )
        """From this month on, the rolling average holds a test that falls short of its method."""
        self._check_months(stacks)

    def _check_months(self, stacks: Sequence[StackYear]) -> None:
        sheet = self.sheet
        for stack in (each for each in stacks if each.stack.lead_cems and not each.stack.is_idle):
            due = [month for month in stack.stack.span if month <= sheet.months_ended]
            if gaps := [month for month in due if month not in stack.lead_months]:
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
                "monthly values. Earlier tests, or last year's monthly values, would complete it."
            )
            sheet.flag("notice", "no_rolling_average", message, _CLAUSE)

    def checks(self) -> list[LimitCheck]:
        """The month that comes nearest to its limit, or goes furthest past it."""
        shares = {
            month: amount.value / limit.amount.value
            for month, amount in self.rolling.items()
            if (limit := self.limits[month])
        }
        if not shares:
            return []
        month = max(shares, key=lambda month: (shares[month], month))
        when = f"highest, in {month_name(month)}"
        if len(over := [month for month, share in shares.items() if share > 1]) > 1:
            when += f"; above in {name_months(over)}"
        subject = Subject("lead_average", None, "Rolling flow-weighted lead", when, None)
        value, sound = self.rolling[month], max(shares) < self.first_doubtful
        return [limits.check(self.sheet, subject, value, self.limits[month], sound=sound)]

    def months(self) -> list[LeadAverage]:
        rows = []
        for month, monthly in self.monthly.items():
            rolling, limit = self.rolling.get(month), self.limits[month]
            sound = month < self.first_doubtful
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

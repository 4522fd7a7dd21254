"""When each test is next due: 63.543(g) to (i).

The rule counts calendar months. We take the same day of the month, which is the earlier reading.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date, timedelta

from smeltledger.methods.periods import add_months, join_words
from smeltledger.methods.toxics.compliance import NAMES, judged, rule_limit
from smeltledger.methods.toxics.measurements import Tested
from smeltledger.methods.toxics.result import Retest
from smeltledger.methods.toxics.run_checks import is_sound
from smeltledger.methods.toxics.sheet import Sheet
from smeltledger.methods.toxics.stacks import StackYear
from smeltledger.methods.working import Place

SOON = timedelta(days=90)
_CLAUSE = "40 CFR 63.543(g)-(i)"
_NOUNS = {"lead": "lead", "thc": "hydrocarbons", "dioxin_teq": "dioxins"}


def _may_extend(stack: StackYear, test: Tested, key: str) -> bool:
    value, threshold = judged(test, key), stack.sheet.optional_value(f"extension.{key}")
    if threshold is None or not value.complete or not is_sound(test, key):
        return False
    if key == "lead":
        return value.value <= threshold.value
    limit = rule_limit(stack, key, test)
    return limit is not None and value.value < threshold.value * limit.amount.value


def _due(stack: StackYear, test: Tested, key: str) -> tuple[date, str]:
    sheet, eligible = stack.sheet, _may_extend(stack, test, key)
    asked = getattr(test.test, f"{key}_extension", False)
    if asked and not eligible:
        message = (
            f"The result for {_NOUNS[key]} of {test.name} does not allow an extension, so its "
            "retest stays at 12 months."
        )
        sheet.flag("warning", "extension_not_allowed", message, _CLAUSE, test.place())
    months = sheet.value("retest.extended" if asked and eligible else f"retest.{key}")
    note = (
        "Extended on written request"
        if asked
        else "May be extended to 24 months on written request"
    )
    return add_months(test.date, int(months.value)), note * eligible


def _retest(stack: StackYear, key: str) -> Retest:
    sheet, tests = stack.sheet, [test for test in stack.tests if test.runs_with(key)]
    retest = Retest(
        stack=stack.id,
        pollutant=key,
        name=NAMES[key],
        last_test=tests[-1].date if tests else None,
        due=None,
        state="untested",
    )
    later = [
        test.date
        for test in stack.all_tests
        if sheet.horizon < test.date <= (sheet.file.as_of or date.max) and test.runs_with(key)
    ]
    if getattr(stack.stack, f"{key}_cems", False):
        retest.state, retest.note = "monitored", "A CEMS takes the place of retests"
    elif tests:
        retest.due, retest.note = _due(stack, tests[-1], key)
        left = retest.due - sheet.today
        retest.state = "overdue" if left.days < 0 else "soon" if left <= SOON else "later"
        if later:
            retest.state = "done"
            retest.note = f"Retested on {later[0]}" + ", which was late" * (later[0] > retest.due)
    return retest


def _required(stack: StackYear) -> Iterator[str]:
    if stack.is_vent:
        yield "lead"
    if any(furnace.kind != "rotary" for furnace in stack.stack.furnaces):
        rule_limit(stack, "dioxin_teq")  # It asks for whatever the limits need, before any test.
        yield from ("thc", "dioxin_teq")
    elif stack.stack.kind == "charging_hood":
        yield "thc"


def _listed(retests: Sequence[Retest]) -> str:
    stacks = defaultdict(list)
    for each in retests:
        stacks[each.pollutant].append(each.stack)
    return "; ".join(f"{_NOUNS[key]} at {join_words(ids)}" for key, ids in stacks.items())


def _remind(sheet: Sheet, retests: Sequence[Retest]) -> None:
    """Tests that fall due together are one item to do."""
    last_day = sheet.last_day if sheet.toxics.next_year_kept else date.max
    by_day, untested = defaultdict(list), defaultdict(list)
    for each in retests:
        if each.state == "untested":
            untested[each.stack].append(_NOUNS[each.pollutant])
        elif each.due and each.state != "done" and each.due <= last_day:
            by_day[each.due].append(each)
    for stack, nouns in untested.items():
        message = f"Subpart X requires a test of {stack} for {join_words(nouns)}. None is entered."
        place = Place(record="stack_test", unit_id=stack)
        sheet.flag("warning", "never_tested", message, _CLAUSE, place)
    for day, due in sorted(by_day.items()):
        place = Place(record="stack_test", unit_id=due[0].stack)
        if due[0].state == "overdue":
            message = f"A retest was due by {day}: {_listed(due)}."
            sheet.flag("error", "retest_overdue", message, _CLAUSE, place)
        else:
            message = f"A retest is due by {day}: {_listed(due)}."
            soon = due[0].state == "soon"
            sheet.flag("warning" if soon else "notice", "retest_due", message, _CLAUSE, place)


def retests(sheet: Sheet, stacks: Sequence[StackYear]) -> list[Retest]:
    if "retest.lead" not in sheet.values:
        return []
    staying = [s for s in stacks if not (s.stack.is_idle or s.stack.shut_down_after)]
    found = [_retest(stack, key) for stack in staying for key in _required(stack)]
    _remind(sheet, found)
    days = sheet.values["submission_days"].factor
    for test in (test for stack in stacks for test in stack.tests):
        if sheet.today <= (last := test.date + timedelta(days=int(days.value))):
            message = f"The data of the tests of {test.date} go to EPA electronically by {last}."
            sheet.flag("notice", "submission_due", message, days.citation, test.place())
    return found

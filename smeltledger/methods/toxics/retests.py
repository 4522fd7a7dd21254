"""When each test is next due: 63.543(g) to (i).

The rule counts calendar months. We take the same day of the month, which is the earlier reading.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from itertools import pairwise

from smeltledger.methods.periods import add_months, join_words
from smeltledger.methods.toxics.compliance import NAMES, judged, month_days, rule_limit
from smeltledger.methods.toxics.measurements import Tested
from smeltledger.methods.toxics.result import Retest
from smeltledger.methods.toxics.run_checks import is_sound, shortfalls
from smeltledger.methods.toxics.sheet import OURS, Sheet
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
    note = "Extended on written request" if asked else "You may apply for up to 24 months"
    return add_months(test.date, int(months.value)), note * eligible


def _counts(stack: StackYear, test: Tested, key: str) -> bool:
    """Only a test that meets its method, in normal operation, settles a retest."""
    return not (stack.is_off(test, key) or any(shortfalls(test, key)))


def _check_late(stack: StackYear, key: str, tests: Sequence[Tested]) -> None:
    """A retest that was overdue on any day of this year, and has been made since."""
    sheet = stack.sheet
    for before, test in pairwise(tests):
        if test.date > sheet.first_day and before.date <= sheet.horizon:
            due = _due(stack, before, key)[0]
            if due < min(test.date, sheet.last_day):
                message = (
                    f"The retest of {stack.id} for {_NOUNS[key]} was due by {due}, and the next "
                    f"one entered is of {test.date}."
                )
                sheet.flag("warning", "retest_late", message, _CLAUSE, test.place())


def _retest(stack: StackYear, key: str) -> Retest:
    sheet, today = stack.sheet, stack.sheet.file.as_of or date.max
    made = [test for test in stack.all_tests if test.date <= today and test.runs_with(key)]
    valid = [test for test in made if _counts(stack, test, key)]
    tests = [test for test in valid if test.date <= sheet.horizon]
    later = [test.date for test in valid if test.date > sheet.horizon]
    retest = Retest(
        stack=stack.id,
        pollutant=key,
        name=NAMES[key],
        last_test=tests[-1].date if tests else None,
        due=None,
        state="untested",
    )
    if getattr(stack.stack, f"{key}_cems", False):
        retest.state, retest.note = "monitored", "A CEMS takes the place of retests"
        return retest
    if tests:
        _check_late(stack, key, valid)
        retest.due, retest.note = _due(stack, tests[-1], key)
        left = retest.due - sheet.today
        retest.state = "overdue" if left.days < 0 else "soon" if left <= SOON else "later"
        if later:
            retest.state = "done"
            retest.note = f"Retested on {later[0]}" + ", which was late" * (later[0] > retest.due)
    last = next((test for test in made[::-1] if test.date <= sheet.horizon), None)
    if last and last not in tests and retest.state != "done":
        off = stack.is_off(last, key)
        why = "had the reverberatory off" if off else "falls short of its method"
        retest.note = f"The test of {last.date} {why}, and is not counted"
        if off:
            message = (
                f"The test of {last.name} {why}, so it shows nothing of {_NOUNS[key]} in normal "
                f"operation. Not counting it as a retest is {OURS}."
            )
            sheet.flag("warning", "normal_operation_untested", message, _CLAUSE, last.place())
    return retest


def _is_owed(stack: StackYear, retest: Retest) -> bool:
    """A shutdown settles only what had not fallen due by then."""
    if (month := stack.stack.shut_down_after) is None or retest.state == "untested":
        return True
    return retest.due is not None and retest.due < month_days(stack.sheet.year, month)[1]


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
        message = (
            f"Subpart X requires a test of {stack} for {join_words(nouns)}. None that counts is "
            "entered."
        )
        place = Place(record="stack_test", unit_id=stack)
        sheet.flag("warning", "never_tested", message, _CLAUSE, place)
    for day, due in sorted(by_day.items()):
        place = Place(record="stack_test", unit_id=due[0].stack)
        if due[0].state == "overdue":
            message = f"A retest was due by {day}: {_listed(due)}."
            sheet.flag("error", "retest_overdue", message, _CLAUSE, place, day)
        else:
            message = f"A retest is due by {day}: {_listed(due)}."
            soon = due[0].state == "soon"
            sheet.flag("warning" if soon else "notice", "retest_due", message, _CLAUSE, place, day)


def retests(sheet: Sheet, stacks: Sequence[StackYear]) -> list[Retest]:
    if "retest.lead" not in sheet.values:
        return []
    running = [stack for stack in stacks if not stack.is_idle]
    every = [(stack, _retest(stack, key)) for stack in running for key in _required(stack)]
    found = [retest for stack, retest in every if _is_owed(stack, retest)]
    _remind(sheet, found)
    days = sheet.values["submission_days"].factor
    for test in (test for stack in stacks for test in stack.tests):
        if sheet.today <= (last := test.date + timedelta(days=int(days.value))):
            message = f"The data of the tests of {test.date} go to EPA electronically by {last}."
            sheet.flag("notice", "submission_due", message, days.citation, test.place())
    return found

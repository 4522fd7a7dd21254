"""Whether a test has what its method asks for."""

from collections.abc import Iterator

from smeltledger.methods.periods import join_words
from smeltledger.methods.toxics.measurements import CONGENERS, RUN_FIELDS, Tested
from smeltledger.methods.toxics.tables import POLLUTANTS
from smeltledger.methods.working import Place

_LEAST = {"lead": ("sample_dscf", "lead_sample_dscf"), "thc": ("minutes", "thc_minutes")}


def check_congeners(test: Tested) -> None:
    sheet, citation = test.sheet, "40 CFR 63 subpart X, Table 3"
    runs = [run for run in test.runs if test.takes_congeners(run)]
    gaps = [(run, c) for run in runs for c in CONGENERS if c.key not in test.results[run]]
    if gaps:
        names = list(dict.fromkeys(congener.name for _, congener in gaps))
        lacks = join_words(names) if len(names) < 4 else f"{len(names)} of the 17 congeners"
        numbers = [str(run) for run in sorted({run for run, _ in gaps})]
        message = (
            f"The test of {test.name} lacks {lacks} in run{'s' * len(numbers[1:2])} "
            f"{join_words(numbers)}, so its TEQ is too low."
        )
        place = test.place(gaps[0][0], gaps[0][1].key)
        sheet.flag("warning", "incomplete_congeners", message, citation, place)
    if len(runs) < len(test.runs_with("dioxin_teq")):
        message = (
            f"The test of {test.name} gives a TEQ without all its congeners. Check that the "
            "laboratory used subpart X's factors."
        )
        sheet.flag("notice", "teq_as_reported", message, citation, test.place())
    if any("dioxin_teq" in test.results[run] for run in runs):
        message = f"The TEQ of {test.name} is worked out from its congeners, not the one entered."
        sheet.flag("notice", "teq_not_used", message, citation, test.place())


def shortfalls(test: Tested, key: str) -> Iterator[tuple[str, str, str, Place]]:
    """Against the runs of 63.547 and 63.7(e)(3): a code, message, citation and place."""
    sheet, runs = test.sheet, test.runs_with(key)
    if "runs" not in sheet.values:
        return
    needed, noun = sheet.values["runs"].factor, POLLUTANTS[key].noun
    if len(runs) < needed.value:
        message = (
            f"The test of {test.name} has {noun} in {len(runs)} of the {needed.value} runs needed."
        )
        yield "too_few_runs", message, needed.citation, test.place()
    if key not in _LEAST:
        return
    field, row = _LEAST[key]
    least, (name, unit) = sheet.values[row].factor, RUN_FIELDS[field]
    for run in runs:
        if (given := getattr(test.runs[run], field)) is not None and given < least.value:
            message = (
                f"{name} in run {run} of {test.name} is {given} {unit}. For {noun} it must be at "
                f"least {least.value}."
            )
            yield "short_run", message, least.citation, test.place(run, field)


def is_sound(test: Tested, key: str) -> bool:
    """Says what falls short."""
    found = list(shortfalls(test, key))
    for shortfall in found:
        test.sheet.flag("warning", *shortfall)
    return not found

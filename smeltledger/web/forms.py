"""Forms parse what was typed. The services validate it, and their errors land on these fields."""

from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal
from typing import Any

from django import forms
from django.core.exceptions import ValidationError

from smeltledger.facilities.models import Role
from smeltledger.facilities.monthly import RowsRefused, row_problems
from smeltledger.facilities.records import Conflict, Difference
from smeltledger.methods import YearFileError, read_year_file
from smeltledger.methods.exact import number_problem, parse_number, plain
from smeltledger.methods.periods import MONTHS, month_name
from smeltledger.methods.reading import MAX_BYTES
from smeltledger.methods.terms import TIERS
from smeltledger.methods.yearfile import NOTE_LENGTH, YearFile


def read_number(text: str) -> Decimal | None:
    """What a person typed or pasted. Nothing at all is None."""
    if not text.strip():
        return None
    try:
        value = parse_number(text, thousands=True)
    except ValueError as error:
        raise ValidationError(str(error)) from None
    if message := number_problem(value):
        raise ValidationError(message)
    return value


class NumberField(forms.Field):
    """A text box: a browser's number box drops what it cannot read, and turns with the wheel."""

    widget = forms.TextInput(
        attrs={"inputmode": "decimal", "class": "number", "autocomplete": "off"}
    )

    def to_python(self, value: Any) -> Decimal | None:
        return read_number(str(value if value is not None else ""))

    def prepare_value(self, value: Any) -> Any:
        return plain(value) if isinstance(value, Decimal) else value


class NoteField(forms.CharField):
    widget = forms.Textarea(attrs={"rows": 2})

    def to_python(self, value: Any) -> str:
        return (super().to_python(value) or "").replace("\r\n", "\n")


def reason_field() -> forms.CharField:
    return forms.CharField(
        label="Reason for the change",
        required=False,
        max_length=NOTE_LENGTH,
        help_text="It goes into the audit trail.",
    )


class Form(forms.Form):
    conflict: list[Difference] | None = None

    def _report(self, field: str, message: str) -> None:
        shown = field in self.fields and not self[field].is_hidden
        self.add_error(field if shown else None, message)

    def _rebase(self, field: str, value: object) -> None:
        """Having seen the other value, the user may save again and replace it."""
        self.data = self.data.copy()  # type: ignore[attr-defined]
        self.data[field] = value

    @contextmanager
    def refusals(self) -> Iterator[None]:
        """Put what a service refuses on this form's fields."""
        try:
            yield
        except ValidationError as error:
            for problem in row_problems(0, error):
                self._report(problem.field, problem.message)
        except YearFileError as error:
            for line in str(error).splitlines():
                self._report("", line)
        except RowsRefused as error:
            for problem in error.problems:
                self._report(problem.field, problem.message)
                if problem.current is not None:
                    self._report(problem.field, "Save again to replace theirs.")
                    self._rebase("seen", problem.current)
        except Conflict as error:
            self.conflict = error.differences
            self._report("", f"{error} Save again to replace theirs.")
            self._rebase("version", error.version)


class NewYearForm(Form):
    year = forms.IntegerField(label="Reporting year")
    copy_setup = forms.BooleanField(
        label="Start from the nearest year's set-up",
        required=False,
        initial=True,
        help_text="Its units, materials, fuels, products and exclusions; none of its figures.",
    )


class YearFileForm(Form):
    file = forms.FileField(
        label="Year file",
        help_text="A JSON file, as exported from a year's Reports page.",
        widget=forms.FileInput(attrs={"accept": ".json,application/json"}),
    )

    def clean_file(self) -> YearFile:
        try:
            return read_year_file(self.cleaned_data["file"].read(MAX_BYTES + 1))
        except YearFileError as error:
            raise ValidationError(str(error).splitlines()[:20]) from None


class InviteForm(Form):
    email = forms.EmailField(help_text="The invitation is not mailed. Reminders will go here.")
    role = forms.ChoiceField(choices=Role.choices, initial=Role.EDITOR)


class CellForm(Form):
    quantity = NumberField(required=False, help_text="0 for an idle month. Empty clears the month.")
    measure = forms.ChoiceField(label="Unit of measure")
    substitute_method = NoteField(
        label="If this is an estimate, how was it made?",
        required=False,
        max_length=NOTE_LENGTH,
        help_text="This marks the month as estimated in the report. Give the cause too, and what "
        "was done about it (98.3(g)(4)).",
    )
    substitute_hours = NumberField(
        label="Hours of missing data",
        required=False,
        help_text="For an estimate. Left empty, it is the month's operating hours.",
    )
    reason = reason_field()
    seen = forms.CharField(required=False, widget=forms.HiddenInput)


class TierChangeForm(Form):
    first_month = forms.TypedChoiceField(
        label="From", coerce=int, choices=[(month, month_name(month)) for month in MONTHS[1:]]
    )
    tier = forms.TypedChoiceField(label="New tier", coerce=int, choices=list(TIERS.items())[:3])
    explanation = NoteField(
        label="Why it changed",
        max_length=NOTE_LENGTH,
        help_text="It goes into the report (98.3(c)(6)).",
    )


def _hour_field(label: str) -> forms.CharField:
    widget = forms.TextInput(attrs={"type": "datetime-local", "step": 3600})
    return forms.CharField(
        label=label, max_length=40, widget=widget, help_text="Local standard time."
    )


class HourRangeForm(Form):
    first = _hour_field("First hour")
    last = _hour_field("Last hour")


class RemoveHoursForm(HourRangeForm):
    reason = forms.CharField(label="Reason", max_length=NOTE_LENGTH)


class FillForm(HourRangeForm):
    operating_time = NumberField(
        required=False,
        help_text="For hours with no record: 1 if the unit ran throughout, 0 if it was idle.",
    )
    co2_percent = NumberField(label="CO₂, percent", required=False)
    flow_scfh = NumberField(label="Stack flow, scfh", required=False)
    moisture_percent = NumberField(label="Moisture, percent", required=False)
    substitute_method = NoteField(
        label="The cause, and how the estimate was made",
        max_length=NOTE_LENGTH,
        help_text="Say what was repaired too (98.3(g)(4)). It goes into the report (98.35(b)(2)).",
    )
    replace_measured = forms.BooleanField(
        label="Replace measured values too",
        required=False,
        help_text="For readings that a failed calibration made invalid.",
    )

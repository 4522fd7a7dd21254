"""What all records share. Validation is the year file's, so the two cannot disagree."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, ClassVar, cast

from django.core.exceptions import ValidationError
from django.db import models

from smeltledger.facilities.fields import ExactField, in_range, one_of, printable
from smeltledger.methods import yearfile as yf
from smeltledger.methods.measures import MEASURES
from smeltledger.methods.periods import MONTHS, month_name
from smeltledger.methods.validation import Problem, check_month_measure

if TYPE_CHECKING:
    from smeltledger.facilities.models.units import Unit

_FIELD_OF_YEAR_FILE = {"unit": "measure", "unit_id": "unit"}


def measure_choices() -> Mapping[str, str]:
    return {key: measure.label for key, measure in MEASURES.items()}


def short_text(label: str, help_text: str = "") -> "models.CharField[str, str]":
    return models.CharField(
        label, max_length=yf.NAME_LENGTH, blank=True, validators=[printable], help_text=help_text
    )


def long_text(label: str, help_text: str = "") -> "models.CharField[str, str]":
    return models.CharField(
        label, max_length=yf.NOTE_LENGTH, blank=True, validators=[printable], help_text=help_text
    )


class Tracked(models.Model):
    """A row whose every change the database logs. Its triggers also keep `version`."""

    version = models.PositiveIntegerField(default=1, db_default=1, editable=False)

    objects: ClassVar[models.Manager[Any]] = models.Manager()

    class Meta:
        abstract = True


class Record(Tracked):
    """A row that users edit through the write path."""

    editable: ClassVar[tuple[str, ...]] = ()
    fixed: ClassVar[tuple[str, ...]] = ()
    """Fields that are given once, at creation."""

    class Meta:
        abstract = True

    def problems(self) -> Iterable[Problem]:
        return ()

    def duplicates(self) -> Iterable[Problem]:
        return ()

    def clean(self) -> None:
        errors: dict[str, list[str]] = {}
        for field, message in self.problems():
            errors.setdefault(_FIELD_OF_YEAR_FILE.get(field, field), []).append(message)
        if errors:
            raise ValidationError(errors)


class YearRecord(Record):
    year = models.ForeignKey("facilities.ReportingYear", models.PROTECT, related_name="+")

    class Meta:
        abstract = True


class SetupRecord(YearRecord):
    """It is archived, never deleted. An archived record is in no year file and no figure."""

    archived = models.BooleanField(default=False)

    identity: ClassVar[tuple[str, ...]] = ()
    """Fields that no two records of a year share, whatever their letter case."""

    class Meta:
        abstract = True

    def _identity(self) -> list[str]:
        return [str(self.serializable_value(field)).lower() for field in self.identity]

    def duplicates(self) -> Iterable[Problem]:
        for other in type(self).objects.filter(year=self.year).exclude(pk=self.pk):
            if other._identity() == self._identity():
                advice = " It is archived: restore it instead." if other.archived else ""
                yield Problem(self.identity[-1], f"Duplicate: this year has {other}.{advice}")


class Line(SetupRecord):
    """A row of the monthly grid: something that one unit is fed, burns or makes."""

    unit = models.ForeignKey("facilities.Unit", models.PROTECT, related_name="%(class)ss")
    measure = models.CharField(
        "Unit of measure",
        max_length=20,
        choices=measure_choices,
        help_text="The unit that you type in. Changing it converts the months already entered.",
    )

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return f"{self.label} in {self.unit}"

    @property
    def name(self) -> str:
        """The material, fuel or product, as the year file has it."""
        raise NotImplementedError

    @property
    def label(self) -> str:
        return self.name


class MonthlyEntry(YearRecord):
    """One cell of the grid, as it was typed. A month with no row is a gap; 0 is an idle month."""

    month = models.PositiveSmallIntegerField(
        choices=[(month, month_name(month)) for month in MONTHS],
        error_messages={"invalid_choice": "A month is a number from 1 to 12."},
    )
    quantity = ExactField()
    measure = models.CharField("Unit of measure", max_length=20, choices=measure_choices)
    substitute_method = long_text(
        "How it was estimated",
        "Fill this in only if the month was not measured. It goes into the report.",
    )

    editable = ("quantity", "measure", "substitute_method")
    line_id: int

    class Meta:
        abstract = True
        constraints = [
            models.UniqueConstraint(fields=["line", "month"], name="%(class)s_once_a_month"),
            one_of("month", MONTHS),
            one_of("measure", MEASURES),
            in_range("quantity"),
        ]

    def __str__(self) -> str:
        return f"{self.owner}, {month_name(self.month)}"

    @property
    def owner(self) -> "Line | Unit":
        """Each kind of entry has its own foreign key, `line`."""
        return cast("Line | Unit", cast(Any, self).line)

    def entry(self) -> yf.Month:
        return yf.Month(
            month=self.month,
            quantity=self.quantity,
            unit=None if self.measure == self.owner.measure else cast(Any, self.measure),
            substitute_method=self.substitute_method,
        )

    def problems(self) -> Iterable[Problem]:
        return check_month_measure(self.measure, self.owner.measure)

from collections.abc import Iterable

from django.db import models

from smeltledger.facilities import triggers
from smeltledger.facilities.fields import ExactField, in_range, one_of
from smeltledger.facilities.models import ReportingYear, SetupRecord, Unit
from smeltledger.methods import validation
from smeltledger.methods import yearfile as yf
from smeltledger.methods.periods import QUARTERS
from smeltledger.methods.validation import Problem


class CemsQuarter(SetupRecord):
    unit = models.ForeignKey(Unit, models.PROTECT, related_name="cems_quarters")
    quarter = models.PositiveSmallIntegerField(
        choices=[(quarter, f"Q{quarter}") for quarter in QUARTERS],
        error_messages={"invalid_choice": "A quarter is a number from 1 to 4."},
    )
    co2_t = ExactField(
        "CO₂, metric tons",
        help_text="Process and combustion CO₂ together. Check that it is not in short tons.",
    )
    operating_hours = ExactField(null=True, blank=True)
    substitute_co2_hours = ExactField("Hours of substitute CO₂ data", null=True, blank=True)
    substitute_flow_hours = ExactField("Hours of substitute flow data", null=True, blank=True)
    substitute_moisture_hours = ExactField(
        "Hours of substitute moisture data",
        null=True,
        blank=True,
        help_text="Only where moisture is monitored.",
    )

    editable = ("unit", "quarter", "co2_t", "operating_hours", *validation.SUBSTITUTE_HOURS)
    fixed = ("unit", "quarter")
    identity = ("unit", "quarter")

    class Meta:
        ordering = ["unit_id", "quarter"]
        verbose_name = "CEMS quarter"
        constraints = [
            models.UniqueConstraint(fields=["unit", "quarter"], name="quarter_once_per_unit"),
            one_of("quarter", QUARTERS),
            *map(in_range, ("co2_t", "operating_hours", *validation.SUBSTITUTE_HOURS)),
        ]
        triggers = [*triggers.year_record(unit="facilities_unit"), triggers.never_deleted()]

    def __str__(self) -> str:
        return f"Q{self.quarter} of {self.unit}"

    def entry(self) -> yf.CemsQuarter:
        return yf.CemsQuarter(**{field: getattr(self, field) for field in self.editable[1:]})

    def problems(self) -> Iterable[Problem]:
        return validation.check_quarter(self.entry(), self.year.year)


class StoredResult(models.Model):
    """A year's latest result. It is a cache: any row can be made again from the records."""

    year = models.OneToOneField(ReportingYear, models.CASCADE, related_name="stored_result")
    revision = models.PositiveBigIntegerField()
    engine = models.CharField(max_length=64)
    calculated_at = models.DateTimeField()
    expires_on = models.DateField(null=True)
    """When another month falls due, which changes the findings with no change to the records."""
    data = models.JSONField(null=True)
    failure = models.TextField(blank=True)
    summary = models.JSONField(null=True)

    def __str__(self) -> str:
        return f"Result of revision {self.revision}"

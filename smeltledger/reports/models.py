import pgtrigger
from django.db import models

from smeltledger.facilities import triggers
from smeltledger.facilities.models import ReportingYear


class Report(models.Model):
    """One version of a year's report: a snapshot, which later edits do not touch."""

    class Status(models.TextChoices):
        PENDING = "pending"
        READY = "ready"
        FAILED = "failed"

    year = models.ForeignKey(ReportingYear, models.PROTECT, related_name="reports")
    number = models.PositiveIntegerField()
    revision = models.PositiveBigIntegerField()
    requested_by = models.CharField()
    created_at = models.DateTimeField(auto_now_add=True)
    year_file = models.TextField()
    """Text, not jsonb, so that these are the very bytes that the PDF carries."""
    result = models.TextField(blank=True)
    status = models.CharField(max_length=20, choices=Status, default=Status.PENDING)
    attempts = models.PositiveSmallIntegerField(default=0)
    error = models.TextField(blank=True)
    co2e_t = models.CharField(blank=True)
    complete = models.BooleanField(null=True)
    pdf = models.FileField(blank=True, max_length=200)
    sha256 = models.CharField(max_length=64, blank=True)

    class Meta:
        ordering = ["-number"]
        constraints = [models.UniqueConstraint(fields=["year", "number"], name="report_numbered")]
        indexes = [
            models.Index(fields=["id"], condition=models.Q(status="pending"), name="reports_owed")
        ]
        triggers = [
            pgtrigger.Protect(
                name="never_redrawn",
                operation=pgtrigger.Update,
                condition=pgtrigger.Q(old__status="ready"),
            ),
            triggers.never_deleted(),
            triggers.never_truncated(),
        ]

    def __str__(self) -> str:
        return f"Version {self.number}"

    @property
    def outdated(self) -> bool:
        return self.revision != self.year.revision

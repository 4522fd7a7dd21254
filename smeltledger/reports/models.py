import pgtrigger
from django.db import models

from smeltledger.facilities import triggers
from smeltledger.facilities.models import ReportingYear
from smeltledger.methods.programmes import FEDERAL, programmes


class Report(models.Model):
    """One version of a year's report or monitoring plan. Later edits do not touch it."""

    class Status(models.TextChoices):
        PENDING = "pending"
        READY = "ready"
        FAILED = "failed"

    class Kind(models.TextChoices):
        ANNUAL = "annual", "Annual report"
        PLAN = "plan", "Monitoring plan"

    year = models.ForeignKey(ReportingYear, models.PROTECT, related_name="reports")
    kind = models.CharField(max_length=20, choices=Kind, default=Kind.ANNUAL)
    programme = models.CharField(default=FEDERAL)
    number = models.PositiveIntegerField()
    revision = models.PositiveBigIntegerField()
    context = models.CharField(max_length=64)
    """The fingerprint of what its year file drew from other years, or of a plan's contents."""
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
        ordering = ["-id"]
        constraints = [
            models.UniqueConstraint(
                fields=["year", "kind", "programme", "number"], name="report_numbered"
            )
        ]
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
        stored = getattr(self.year, "stored_result", None)
        if (
            self.kind == self.Kind.PLAN
            and stored
            and stored.summary
            and stored.revision == self.year.revision
        ):
            return bool(stored.summary.get("plan") != self.context)
        moved = stored and stored.calculated_at > self.created_at and stored.context != self.context
        return self.revision != self.year.revision or bool(moved)

    @property
    def title(self) -> str:
        state = "" if self.programme == FEDERAL else f", {programmes()[self.programme].name}"
        return f"{self.get_kind_display()}{state}"

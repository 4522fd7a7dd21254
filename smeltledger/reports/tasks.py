from datetime import timedelta

from django.conf import settings
from django.utils import timezone

from smeltledger.config.celery import app
from smeltledger.reports import versions
from smeltledger.reports.models import Report


@app.task(name="reports.render")
def render(report_id: int) -> None:
    versions.render(report_id)


@app.task(name="reports.sweep")
def sweep() -> None:
    """Queue again the reports whose message or worker was lost."""
    overdue = timezone.now() - timedelta(seconds=settings.SWEEP_SECONDS)
    pending = Report.objects.filter(status=Report.Status.PENDING, created_at__lt=overdue)
    for report_id in pending.values_list("pk", flat=True):
        render.delay(report_id)

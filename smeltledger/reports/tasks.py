from datetime import timedelta

from django.conf import settings
from django.utils import timezone

from smeltledger.config.celery import app
from smeltledger.reports import jobs, outputs, versions
from smeltledger.reports.models import Job


@app.task(name="reports.render")
def render(report_id: int) -> None:
    versions.render(report_id)


@app.task(name="reports.make")
def make(output_id: int) -> None:
    outputs.make(output_id)


@app.task(name="reports.sweep")
def sweep() -> None:
    """Queue again the jobs whose message or worker was lost."""
    overdue = timezone.now() - timedelta(seconds=settings.SWEEP_SECONDS)
    for model, task in jobs.TASKS.items():
        pending = model.objects.filter(status=Job.Status.PENDING, created_at__lt=overdue)
        for job_id in pending.values_list("pk", flat=True):
            app.tasks[task].delay(job_id)

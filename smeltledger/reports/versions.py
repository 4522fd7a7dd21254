"""Drawing a version of the annual report or the monitoring plan."""

import hashlib
import logging
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import msgspec
from django.core.exceptions import ValidationError
from django.core.files.base import ContentFile, File
from django.db import connection
from django.db.models import Max, QuerySet
from django.shortcuts import get_object_or_404
from django.utils.text import slugify

from smeltledger.emissions.results import export, plan_fingerprint
from smeltledger.facilities import access
from smeltledger.facilities.models import ReportingYear, User
from smeltledger.facilities.writing import Actor, queue_on_commit, writing_year
from smeltledger.methods import YearFileError, calculate, read_year_file
from smeltledger.methods.programmes import FEDERAL
from smeltledger.reports.models import Report

logger = logging.getLogger(__name__)

MAX_ATTEMPTS = 3


def as_json(value: msgspec.Struct) -> bytes:
    return msgspec.json.format(msgspec.json.encode(value), indent=1) + b"\n"


def file_name(year: ReportingYear, ending: str) -> str:
    return f"{slugify(year.facility.name)[:60] or 'facility'}-{year.year}-{ending}"


def reports_of(year: ReportingYear) -> QuerySet[Report]:
    return year.reports.defer("year_file", "result")


def _open_to(user: User) -> QuerySet[Report]:
    reports = Report.objects.filter(year__facility__in=access.facilities_of(user))
    return reports.defer("year_file", "result")


def report_for(user: User, report_id: int) -> Report:
    return get_object_or_404(_open_to(user), pk=report_id)


def identify(user: User, upload: "File[Any]") -> tuple[str, Report | None]:
    """A file's SHA-256, and the version that has it. The file is neither parsed nor kept."""
    digest = hashlib.sha256()
    for chunk in upload.chunks():
        digest.update(chunk)
    sha256 = digest.hexdigest()
    return sha256, _open_to(user).filter(sha256=sha256, status=Report.Status.READY).first()


def request_report(
    actor: Actor, year: ReportingYear, kind: str = Report.Kind.ANNUAL, programme: str = FEDERAL
) -> Report:
    """The snapshot is taken now, so the PDF shows the records as they were when asked for."""
    if kind not in Report.Kind.values:
        raise ValidationError({"kind": "This is neither annual nor plan."})
    with writing_year(actor, year) as locked:
        file, context = export(locked)
        chosen = [c.programme for c in file.programmes if kind == Report.Kind.ANNUAL]
        if programme not in (FEDERAL, *chosen):
            raise ValidationError({"programme": f"There is no such document for “{programme}”."})
        earlier = locked.reports.filter(kind=kind, programme=programme)
        report = Report.objects.create(
            year=locked,
            kind=kind,
            programme=programme,
            number=(earlier.aggregate(last=Max("number"))["last"] or 0) + 1,
            revision=locked.revision,
            context=plan_fingerprint(file) if kind == Report.Kind.PLAN else context.fingerprint(),
            requested_by=str(actor.user),
            year_file=as_json(file).decode(),
        )
        queue_on_commit("reports.render", report.pk)
    return report


@contextmanager
def _sole_renderer(report_id: int) -> Iterator[bool]:
    """PostgreSQL frees the lock if the worker dies, so the sweep's next message gets it."""
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_try_advisory_lock(%s)", [report_id])
        locked = cursor.fetchone()[0]
        try:
            yield locked
        finally:
            if locked:
                cursor.execute("SELECT pg_advisory_unlock(%s)", [report_id])


def _draw(report: Report) -> None:
    # Only the report worker needs WeasyPrint, which is slow to import.
    from smeltledger.reports.pdf import report_pdf

    file = read_year_file(report.year_file)
    result = calculate(file, report.programme)
    report.result = as_json(result).decode()
    report.co2e_t, report.complete = result.totals.co2e_t, result.complete
    pdf = report_pdf(report, file, result)
    report.sha256 = hashlib.sha256(pdf).hexdigest()
    report.pdf.save(f"reports/{report.year_id}/{report.pk}.pdf", ContentFile(pdf), save=False)


def render(report_id: int) -> None:
    """Safe to run twice: a report that is ready or has failed is left alone."""
    with _sole_renderer(report_id) as sole:
        report = Report.objects.filter(pk=report_id, status=Report.Status.PENDING).first()
        if not sole or report is None:
            return
        report.attempts += 1
        report.save(update_fields=["attempts"])
        try:
            if report.attempts > MAX_ATTEMPTS:
                report.error = f"The worker stopped {MAX_ATTEMPTS} times while drawing this report."
            else:
                _draw(report)
        except YearFileError as error:
            report.error = f"The records are not valid. {error}"
        except Exception:
            logger.exception("Could not draw report %s", report_id)
            report.error = (
                "The report could not be drawn or stored. The server's log has the cause."
            )
        report.status = Report.Status.FAILED if report.error else Report.Status.READY
        report.save()

"""Files as the browser and the API both serve them: always as attachments, never cached."""

from django.db.models.fields.files import FieldFile
from django.http import FileResponse, Http404, HttpResponse, StreamingHttpResponse
from django.http.response import HttpResponseBase
from django.utils.http import content_disposition_header
from django.utils.text import slugify

from smeltledger.emissions import hours, hours_csv
from smeltledger.emissions.results import export
from smeltledger.facilities.access import Scope
from smeltledger.facilities.models import Evidence, ReportingYear, Unit
from smeltledger.methods.programmes import FEDERAL
from smeltledger.reports import audit
from smeltledger.reports.audit_filter import TrailFilter
from smeltledger.reports.models import Report
from smeltledger.reports.spreadsheets import BYTE_ORDER_MARK, csv_lines
from smeltledger.reports.versions import as_json, file_name


def _attachment(response: HttpResponseBase, name: str) -> HttpResponseBase:
    response["Content-Disposition"] = content_disposition_header(True, " ".join(name.split())) or ""
    response["Cache-Control"] = "private, no-store"
    return response


def _stored(file: FieldFile, name: str, content_type: str) -> HttpResponseBase:
    if not file or not file.storage.exists(file.name or ""):
        raise Http404("This file is not on this server.")
    return _attachment(FileResponse(file.open("rb"), content_type=content_type), name)


def evidence(document: Evidence) -> HttpResponseBase:
    return _stored(document.file, document.name, "application/octet-stream")


def report_pdf(report: Report) -> HttpResponseBase:
    noun = "report" if report.kind == Report.Kind.ANNUAL else "monitoring-plan"
    state = "" if report.programme == FEDERAL else f"{report.programme}-"
    name = file_name(report.year, f"{state}{noun}-v{report.number}.pdf")
    return _stored(report.pdf, name, "application/pdf")


def year_file(year: ReportingYear) -> HttpResponseBase:
    response = HttpResponse(as_json(export(year)[0]), content_type="application/json")
    return _attachment(response, file_name(year, "year.json"))


def audit_csv(scope: Scope, wanted: TrailFilter) -> HttpResponseBase:
    lines = audit.as_csv(wanted.narrow(audit.trail(scope)))
    response = StreamingHttpResponse(lines, content_type="text/csv; charset=utf-8")
    name = "audit-trail-filtered.csv" if wanted.has_changed() else "audit-trail.csv"
    return _attachment(response, file_name(scope.year, name) if scope.year else name)


def cems_hours(unit: Unit) -> HttpResponseBase:
    text = BYTE_ORDER_MARK + csv_lines(hours_csv.rows(hours.of_unit(unit), unit.year.year))
    response = HttpResponse(text, content_type="text/csv; charset=utf-8")
    return _attachment(response, file_name(unit.year, f"{slugify(unit.code)}-hours.csv"))

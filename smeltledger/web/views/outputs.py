"""Reports, the audit trail and the downloads."""

from dataclasses import replace

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.urls import reverse

from smeltledger.facilities.models import ProgrammeChoice
from smeltledger.reports import audit, downloads, versions
from smeltledger.reports.audit_filter import TrailFilter
from smeltledger.reports.models import Report
from smeltledger.web.forms import CheckReportForm
from smeltledger.web.views.base import Page


class Reports(Page):
    template = "year/reports.html"
    tab = "reports"

    def get(self, request: HttpRequest) -> HttpResponse:
        reports = list(versions.reports_of(self.year))
        pending = any(report.status == Report.Status.PENDING for report in reports)
        choices = ProgrammeChoice.objects.filter(year=self.year, archived=False)
        return self.show(reports=reports, pending=pending, choices=choices)

    def post(self, request: HttpRequest) -> HttpResponse:
        try:
            wanted = {
                name: str(request.POST[name])
                for name in ("kind", "programme")
                if name in request.POST
            }
            versions.request_report(self.actor, self.year, **wanted)
        except ValidationError as error:
            messages.error(request, error.messages[0])
        return self.go(request.path)


class ReportPdf(Page):
    def get(self, request: HttpRequest, id: int) -> HttpResponseBase:
        return downloads.report_pdf(versions.report_for(self.user, id))


class CheckReport(Page):
    template = "check_report.html"

    def get(self, request: HttpRequest) -> HttpResponse:
        form, found = CheckReportForm(*self.bound()), {}
        if form.is_valid():
            upload = form.cleaned_data["file"]
            sha256, report = versions.identify(self.user, upload)
            found = {"name": upload.name, "sha256": sha256, "report": report}
        return self.show(
            form=form,
            title="Check a PDF",
            lead="See whether a report or plan is one that this server issued. It is not kept.",
            submit="Check",
            back=reverse("facilities"),
            **found,
        )

    post = get


class YearFile(Page):
    def get(self, request: HttpRequest) -> HttpResponseBase:
        return downloads.year_file(self.year)


class AuditTrail(Page):
    template = "audit.html"
    tab = "audit"

    def get(self, request: HttpRequest) -> HttpResponse:
        assert self.scope is not None
        form, changes = TrailFilter(request.GET), audit.trail(self.scope)
        form.offer_people(changes)
        matching = form.narrow(changes) if form.is_valid() else changes.none()
        changes, counts = audit.collapsed(matching)
        page = Paginator(changes, 50).get_page(request.GET.get("page"))
        history = [replace(e, stands_for=counts.get(e.change.pk, 1)) for e in audit.describe(page)]
        return self.show(form=form, page=page, history=history)


class AuditTrailCsv(Page):
    def get(self, request: HttpRequest) -> HttpResponseBase:
        assert self.scope is not None
        wanted = TrailFilter(request.GET)
        if not wanted.is_valid():
            return self.go(f"{request.path.removesuffix('csv/')}?{request.GET.urlencode()}")
        return downloads.audit_csv(self.scope, wanted)

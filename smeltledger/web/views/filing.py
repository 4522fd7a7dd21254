"""The filing sheet of one report version."""

from django.http import Http404, HttpRequest, HttpResponse

from smeltledger.facilities.access import Scope
from smeltledger.facilities.models import Role
from smeltledger.reports import filing, versions
from smeltledger.reports.models import Report
from smeltledger.web.views.base import Page


class FilingSheet(Page):
    template = "year/filing.html"
    tab = "reports"

    def get(self, request: HttpRequest, id: int) -> HttpResponse:
        report = versions.report_for(self.user, id)
        if report.kind != Report.Kind.ANNUAL or report.status != Report.Status.READY:
            raise Http404("Only a finished annual report has a filing sheet.")
        self.scope = Scope(self.user, report.year.facility_id, report.year.year, Role.VIEWER)
        try:
            sheet = filing.stored_sheet(report.year_file, report.result)
        except filing.Unreadable as error:
            raise Http404(str(error)) from None
        response = self.show(report=report, filing=sheet)
        response["Cache-Control"] = "private, no-store"
        return response

from django.urls import path
from django.views import View

from smeltledger.config.routes import FACILITY, YEAR
from smeltledger.emissions.snapshot import KINDS
from smeltledger.facilities.models import Role
from smeltledger.web.imports import urls as imports_urls
from smeltledger.web.quality import urls as quality_urls
from smeltledger.web.toxics import urls as toxics_urls
from smeltledger.web.views import (
    accounts,
    audit,
    cems,
    entry,
    facilities,
    figures,
    filing,
    members,
    records,
    reports,
    sign_off,
)

REPORT = "reports/<int:id>/"

_VIEWS: list[tuple[str, type[View], str]] = [
    ("", facilities.Facilities, "facilities"),
    ("join/<str:secret>/", accounts.Join, "join"),
    ("facilities/new/", records.EditFacility, "facility-new"),
    ("facilities/load/", facilities.LoadYearFile, "facility-load"),
    (FACILITY, facilities.OneFacility, "facility"),
    (FACILITY + "details/", records.EditFacility, "facility-edit"),
    (FACILITY + "members/", members.Members, "members"),
    (FACILITY + "sign-in-policy/", members.SignInPolicy, "sign-in-policy"),
    (FACILITY + "members/<int:id>/", members.Member, "member"),
    (FACILITY + "invitations/<int:id>/revoke/", members.RevokeInvitation, "invitation-revoke"),
    (FACILITY + "audit-trail/", audit.AuditTrail, "facility-audit"),
    (FACILITY + "audit-trail/csv/", audit.AuditTrailCsv, "facility-audit-csv"),
    (FACILITY + "audit-trail/pdf/", audit.AuditTrailPdf, "facility-audit-pdf"),
    (FACILITY + "years/new/", facilities.NewYear, "year-new"),
    (FACILITY + "years/load/", facilities.LoadYearFile, "year-load"),
    (YEAR, figures.Overview, "overview"),
    (YEAR + "setup/", records.Setup, "setup"),
    (YEAR + "details/", records.EditYear, "year-edit"),
    (YEAR + "entry/", entry.Entry, "entry"),
    (YEAR + "entry/save/", entry.SaveCells, "entry-save"),
    (YEAR + "entry/<str:key>/<int:line_id>/<int:month>/", entry.Cell, "cell"),
    (YEAR + "carbon/", figures.Carbon, "carbon"),
    (YEAR + "fuels/<int:id>/tier-change/", records.ChangeTier, "fuels-tier"),
    (YEAR + "samples/", figures.Samples, "samples"),
    (YEAR + "general/", figures.General, "general"),
    (YEAR + "monitoring/", figures.Monitoring, "monitoring"),
    (YEAR + "cems/", cems.Cems, "cems"),
    (YEAR + "cems/<int:id>/", cems.Hours, "hours"),
    (YEAR + "cems/<int:id>/csv/", cems.HoursCsv, "hours-csv"),
    (YEAR + "cems/<int:id>/fill/", cems.Fill, "hours-fill"),
    (YEAR + "cems/<int:id>/remove/", cems.Remove, "hours-remove"),
    (YEAR + "documents/<int:id>/", figures.Document, "document"),
    (YEAR + "emissions/", figures.Emissions, "emissions"),
    (YEAR + "working/", figures.Working, "working"),
    (YEAR + "reports/", reports.Reports, "reports"),
    (YEAR + "year-file/", reports.YearFile, "year-file"),
    (YEAR + "audit-trail/", audit.AuditTrail, "audit"),
    (YEAR + "audit-trail/csv/", audit.AuditTrailCsv, "audit-csv"),
    (YEAR + "audit-trail/pdf/", audit.AuditTrailPdf, "audit-pdf"),
    (YEAR + "as-of/", audit.Past, "past"),
    (YEAR + "as-of/year-file/", audit.PastYearFile, "past-year-file"),
    (YEAR + "archive/", reports.Archive, "archive"),
    (YEAR + "reopen/", sign_off.Reopen, "reopen"),
    ("reports/check/", reports.CheckReport, "check-report"),
    (REPORT, reports.Version, "report"),
    (REPORT + "pdf/", reports.ReportPdf, "report-pdf"),
    (REPORT + "workbook/", reports.Workbook, "report-workbook"),
    (REPORT + "filing-sheet/", filing.FilingSheet, "report-filing"),
    (REPORT + "shareable/", reports.Shareable, "report-shareable"),
    (REPORT + "retry/", reports.Retry, "report-retry"),
    (REPORT + "review/", sign_off.SendForReview, "report-review"),
    (REPORT + "return/", sign_off.SendBack, "report-return"),
    (REPORT + "sign/", sign_off.Sign, "report-sign"),
    (REPORT + "filing/", sign_off.RecordFiling, "report-filed"),
    (REPORT + "filing/<str:part>/", reports.FiledFile, "report-filed-file"),
    ("outputs/<int:id>/", reports.OneOutput, "output"),
    ("outputs/<int:id>/file/", reports.OutputFile, "output-file"),
]

urlpatterns = [path(route, view.as_view(), name=name) for route, view, name in _VIEWS]
for _key, _model in KINDS.items():
    _adding = records.EditRecord.as_view(model=_model, reads=Role.EDITOR)
    urlpatterns += [
        path(f"{YEAR}{_key}/new/", _adding, name=f"{_key}-new"),
        path(f"{YEAR}{_key}/<int:id>/", records.EditRecord.as_view(model=_model), name=_key),
    ]
urlpatterns += imports_urls.urlpatterns
urlpatterns += quality_urls.urlpatterns
urlpatterns += toxics_urls.urlpatterns

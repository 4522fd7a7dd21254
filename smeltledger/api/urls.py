from django.contrib.auth.decorators import login_not_required
from django.urls import URLPattern, path
from drf_spectacular.views import SpectacularSwaggerSplitView

from smeltledger.api import (
    audit,
    bulk,
    cems,
    changes,
    facilities,
    filing,
    outputs,
    records,
    reports,
    serializers,
)
from smeltledger.api.imports import urls as imports_urls
from smeltledger.api.quality import urls as quality_urls
from smeltledger.api.toxics import urls as toxics_urls
from smeltledger.config.routes import FACILITY, YEAR
from smeltledger.emissions.snapshot import KINDS
from smeltledger.materials import series

app_name = "api"

HOURS = YEAR + "units/<int:id>/cems-hours/"
REPORT = "reports/<int:id>/"

_VIEWS = [
    ("schema/", outputs.SchemaView, "schema"),
    ("schema/year-file/", outputs.YearFileSchema, "year-file-schema"),
    ("token/", changes.OwnToken, "own-token"),
    (FACILITY + "changes/", changes.Feed, "changes"),
    (YEAR + "carbon-results/bulk/", bulk.CarbonResults, "bulk-carbon-results"),
    (YEAR + "fuel-samples/bulk/", bulk.FuelSamples, "bulk-fuel-samples"),
    (YEAR + "cems-hours/", bulk.Hours, "bulk-cems-hours"),
    ("year-files/", facilities.YearFiles, "year-files"),
    ("facilities/", facilities.Facilities, "facilities"),
    (FACILITY, facilities.OneFacility, "facility"),
    (FACILITY + "members/", facilities.Members, "members"),
    (FACILITY + "members/<int:id>/", facilities.Member, "member"),
    (FACILITY + "sign-in-policy/", facilities.SignInPolicy, "sign-in-policy"),
    (FACILITY + "invitations/", facilities.Invitations, "invitations"),
    (FACILITY + "invitations/<int:id>/", facilities.OneInvitation, "invitation"),
    (FACILITY + "audit-trail/", audit.AuditTrail, "facility-audit"),
    (FACILITY + "audit-trail/csv/", audit.AuditTrailCsv, "facility-audit-csv"),
    (FACILITY + "audit-trail/pdf/", audit.AuditTrailPdf, "facility-audit-pdf"),
    (FACILITY + "year-files/", facilities.YearFiles, "facility-year-files"),
    (FACILITY + "years/", facilities.Years, "years"),
    (YEAR, facilities.Year, "year"),
    (YEAR + "year-file/", outputs.YearFile, "year-file"),
    (YEAR + "documents/", records.Documents, "documents"),
    (YEAR + "documents/<int:id>/file/", records.DocumentFile, "document-file"),
    (YEAR + "fuels/<int:id>/tier-change/", records.TierChange, "fuels-tier"),
    (HOURS, cems.Hours, "cems-hours"),
    (HOURS + "csv/", cems.HoursCsv, "cems-hours-csv"),
    (HOURS + "gaps/", cems.Gaps, "cems-gaps"),
    (HOURS + "fills/", cems.Fills, "cems-fills"),
    (YEAR + "emissions/", outputs.Emissions, "emissions"),
    (YEAR + "audit-trail/", audit.AuditTrail, "audit"),
    (YEAR + "audit-trail/csv/", audit.AuditTrailCsv, "audit-csv"),
    (YEAR + "audit-trail/pdf/", audit.AuditTrailPdf, "audit-pdf"),
    (YEAR + "as-of/", audit.Past, "past"),
    (YEAR + "archive/", reports.Archive, "archive"),
    (YEAR + "reopen/", reports.Reopen, "reopen"),
    (YEAR + "reports/", reports.Reports, "reports"),
    ("reports/check/", reports.CheckReport, "check-report"),
    (REPORT, reports.OneReport, "report"),
    (REPORT + "pdf/", reports.ReportPdf, "report-pdf"),
    (REPORT + "workbook/", reports.Workbook, "report-workbook"),
    (REPORT + "filing-sheet/", filing.FilingSheet, "report-filing"),
    (REPORT + "shareable/", reports.Shareable, "report-shareable"),
    (REPORT + "retry/", reports.Retry, "report-retry"),
    (REPORT + "review/", reports.SendForReview, "report-review"),
    (REPORT + "return/", reports.SendBack, "report-return"),
    (REPORT + "sign/", reports.Sign, "report-sign"),
    (REPORT + "filing/", reports.RecordFiling, "report-filed"),
    (REPORT + "filing/<str:part>/", reports.FiledFile, "report-filed-file"),
    ("outputs/<int:id>/", reports.OneOutput, "output"),
    ("outputs/<int:id>/retry/", reports.RetryOutput, "output-retry"),
    ("outputs/<int:id>/file/", reports.OutputFile, "output-file"),
]
_MONTHLY = [
    (series.MASSES, serializers.MassRowSerializer),
    (series.FUEL_USE, serializers.FuelRowSerializer),
    (series.SORBENT_USE, serializers.SorbentRowSerializer),
    (series.PRODUCTION, serializers.ProductionRowSerializer),
    (series.HOURS, serializers.HoursRowSerializer),
]

_docs = login_not_required(SpectacularSwaggerSplitView.as_view(url_name="api:schema"))
urlpatterns: list[URLPattern] = [
    path("docs/", _docs, name="docs"),
    *(path(route, view.as_view(), name=name) for route, view, name in _VIEWS),
    *(
        path(f"{YEAR}{kind.key}/", records.monthly_view(kind, shape).as_view(), name=kind.key)
        for kind, shape in _MONTHLY
    ),
]
for _key, _model in KINDS.items():
    urlpatterns += records.record_routes(_key, _model)
urlpatterns += imports_urls.urlpatterns
urlpatterns += quality_urls.urlpatterns
urlpatterns += toxics_urls.urlpatterns

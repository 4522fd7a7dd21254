from django.contrib.auth.decorators import login_not_required
from django.urls import URLPattern, path
from drf_spectacular.views import SpectacularJSONAPIView, SpectacularSwaggerSplitView

from smeltledger.api import cems, facilities, outputs, records, serializers
from smeltledger.emissions.snapshot import KINDS
from smeltledger.materials import series

app_name = "api"

FACILITY = "facilities/<int:facility_id>/"
YEAR = FACILITY + "years/<int:year>/"
HOURS = YEAR + "units/<int:id>/cems-hours/"

_VIEWS = [
    ("schema/", SpectacularJSONAPIView, "schema"),
    ("schema/year-file/", outputs.YearFileSchema, "year-file-schema"),
    ("year-files/", facilities.YearFiles, "year-files"),
    ("facilities/", facilities.Facilities, "facilities"),
    (FACILITY, facilities.OneFacility, "facility"),
    (FACILITY + "members/", facilities.Members, "members"),
    (FACILITY + "members/<int:id>/", facilities.Member, "member"),
    (FACILITY + "invitations/", facilities.Invitations, "invitations"),
    (FACILITY + "invitations/<int:id>/", facilities.OneInvitation, "invitation"),
    (FACILITY + "audit-trail/", outputs.AuditTrail, "facility-audit"),
    (FACILITY + "audit-trail/csv/", outputs.AuditTrailCsv, "facility-audit-csv"),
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
    (YEAR + "audit-trail/", outputs.AuditTrail, "audit"),
    (YEAR + "audit-trail/csv/", outputs.AuditTrailCsv, "audit-csv"),
    (YEAR + "reports/", outputs.Reports, "reports"),
    ("reports/check/", outputs.CheckReport, "check-report"),
    ("reports/<int:id>/", outputs.OneReport, "report"),
    ("reports/<int:id>/pdf/", outputs.ReportPdf, "report-pdf"),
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
    _list, _detail = records.record_views(_model)
    urlpatterns += [
        path(f"{YEAR}{_key}/", _list.as_view(), name=_key),
        path(f"{YEAR}{_key}/<int:id>/", _detail.as_view(), name=f"{_key}-detail"),
    ]

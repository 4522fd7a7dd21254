from django.contrib.auth.decorators import login_not_required
from django.urls import URLPattern, path
from drf_spectacular.views import SpectacularJSONAPIView, SpectacularSwaggerSplitView

from smeltledger.api import facilities, outputs, records, serializers
from smeltledger.materials import series

app_name = "api"

FACILITY = "facilities/<int:facility_id>/"
YEAR = FACILITY + "years/<int:year>/"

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
    (YEAR + "emissions/", outputs.Emissions, "emissions"),
    (YEAR + "audit-trail/", outputs.AuditTrail, "audit"),
    (YEAR + "audit-trail/csv/", outputs.AuditTrailCsv, "audit-csv"),
    (YEAR + "reports/", outputs.Reports, "reports"),
    ("reports/<int:id>/", outputs.OneReport, "report"),
    ("reports/<int:id>/pdf/", outputs.ReportPdf, "report-pdf"),
]
_RECORDS = [
    ("units", serializers.UnitSerializer, "Set-up"),
    ("materials", serializers.MaterialSerializer, "Set-up"),
    ("charges", serializers.ChargeSerializer, "Set-up"),
    ("fuels", serializers.FuelSerializer, "Set-up"),
    ("products", serializers.ProductSerializer, "Set-up"),
    ("carbon-results", serializers.CarbonResultSerializer, "Carbon results"),
    ("cems-quarters", serializers.CemsQuarterSerializer, "CEMS"),
]
_MONTHLY = [
    (series.MASSES, serializers.MassRowSerializer),
    (series.FUEL_USE, serializers.FuelRowSerializer),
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
for _key, _shape, _tag in _RECORDS:
    _list, _detail = records.record_views(_shape, _tag)
    urlpatterns += [
        path(f"{YEAR}{_key}/", _list.as_view(), name=_key),
        path(f"{YEAR}{_key}/<int:id>/", _detail.as_view(), name=f"{_key}-detail"),
    ]

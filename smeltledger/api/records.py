"""A year's set-up, carbon results, CEMS quarters, monthly entries and documents."""

from collections import Counter
from typing import Any

from django.db.models import QuerySet
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404
from django.urls import URLPattern, path
from drf_spectacular.utils import OpenApiParameter, extend_schema, extend_schema_view
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from smeltledger.api import filters, serializers
from smeltledger.api.base import Endpoint
from smeltledger.config.routes import YEAR
from smeltledger.emissions.snapshot import Records
from smeltledger.facilities import evidence, records
from smeltledger.facilities.models import Evidence, Line, SetupRecord
from smeltledger.materials import series
from smeltledger.materials.models import FuelUse
from smeltledger.materials.tiers import change_tier
from smeltledger.methods.measures import HOURS
from smeltledger.reports import downloads

MAX_ROWS = 5000
_TAGS = {
    model: tag
    for tag, models in {
        "Analyses": ("CarbonResult", "FuelSample"),
        "CEMS": ("CemsSetup", "CemsQuarter", "Tier4Answers"),
        "General": ("Particulars", "ParentCompany", "EarlierTotal", "ProgrammeChoice"),
        "Checks": ("Stock", "Smelting", "Co2Test", "Tolerances"),
        "Sign-off": ("Explanation",),
        "Monitoring": ("Instrument", "InstrumentEvent", "MonitoringPlan"),
    }.items()
    for model in models
}


class _Records(Endpoint):
    model: type[SetupRecord]

    def rows(self) -> QuerySet[Any]:
        related = [
            name for name in self.model.editable if records.field_of(self.model, name).is_relation
        ]
        rows: QuerySet[Any] = self.model.objects.filter(year=self.year)
        return rows.prefetch_related(*related)


class RecordList(_Records):
    def state(self) -> Any:
        return self.get_serializer(self.rows(), many=True).data

    def get(self, request: Request, **route: Any) -> Response:
        return self.filtered(self.state())

    def post(self, request: Request, **route: Any) -> Response:
        record = records.create_record(self.actor, self.year, self.model, self.new_values())
        return self.one(record, 201)


class RecordDetail(_Records):
    def get(self, request: Request, id: int, **route: Any) -> Response:
        return self.one(get_object_or_404(self.rows(), pk=id))

    def patch(self, request: Request, id: int, **route: Any) -> Response:
        record = get_object_or_404(self.rows(), pk=id)
        relabel = request.query_params.get("relabel") == "true"
        return self.one(records.update_record(self.actor, record, *self.changes(), relabel=relabel))

    def delete(self, request: Request, id: int, **route: Any) -> Response:
        records.update_record(self.actor, get_object_or_404(self.rows(), pk=id), {"archived": True})
        return Response(status=204)


def record_routes(
    key: str, model: type[SetupRecord], shape: Any = None, tag: str = ""
) -> list[URLPattern]:
    """The list and the detail route of one kind of record."""
    shape = shape or serializers.record_serializer(model)
    tag = tag or _TAGS.get(model.__name__, "Set-up")
    help_text = "With a new `unit`: the months were in it all along, so do not convert them."
    relabel = [OpenApiParameter("relabel", bool, description=help_text)] * issubclass(model, Line)
    one, many = model._meta.verbose_name, model._meta.verbose_name_plural
    options = {"model": model, "serializer_class": shape, "tag": tag}
    describe_list = extend_schema_view(
        get=extend_schema(
            summary=f"The year's {many}",
            parameters=filters.parameters(shape),
            responses=shape(many=True),
        ),
        post=extend_schema(summary=f"Add: {one}", responses={201: shape}),
    )
    describe_detail = extend_schema_view(
        get=extend_schema(summary=f"Read: {one}"),
        patch=extend_schema(summary=f"Change or restore: {one}", parameters=relabel),
        delete=extend_schema(summary=f"Archive: {one}"),
    )
    listing: Any = describe_list(type(f"{model.__name__}List", (RecordList,), options))
    detail: Any = describe_detail(type(f"{model.__name__}Detail", (RecordDetail,), options))
    return [
        path(f"{YEAR}{key}/", listing.as_view(), name=key),
        path(f"{YEAR}{key}/<int:id>/", detail.as_view(), name=f"{key}-detail"),
    ]


class Monthly(Endpoint):
    tag = "Monthly entries"
    kind: series.Series
    dry_runs = True

    def field_names(self) -> dict[str, str]:
        return {"unit": "unit_id", "measure": "unit"}

    def state(self) -> Any:
        year = Records(self.year.pk)
        rows = [
            series.Row(
                unit_id=getattr(line, "unit", line).code,
                name=getattr(line, "name", ""),
                month=entry.month,
                quantity=entry.quantity,
                measure=entry.measure,
                substitute_method=entry.substitute_method,
                substitute_hours=entry.substitute_hours,
            )
            for line in year.lines(self.kind)
            for entry in year.entries(line)
        ]
        return self.get_serializer(rows, many=True).data

    def get(self, request: Request, **route: Any) -> Response:
        return self.filtered(self.state())

    def post(self, request: Request, **route: Any) -> Response:
        defaults: dict[str, Any] = {"name": "", "measure": HOURS}
        rows = [series.Row(**defaults | row) for row in self.posted_rows(MAX_ROWS)]
        saved = series.upsert(self.actor, self.year, self.kind, rows)
        counts = Counter(outcome for _, outcome in saved.cells)
        if not self.is_dry_run():
            self.year.refresh_from_db(fields=["revision"])
        outcomes = {name: counts[name] for name in ("created", "updated", "cleared", "unchanged")}
        added = [str(line) for line in saved.lines_added]
        return Response(outcomes | {"lines_added": added, "revision": self.year.revision})


def monthly_view(kind: series.Series, shape: Any) -> type[Endpoint]:
    name = kind.entry_model._meta.verbose_name_plural
    describe = extend_schema_view(
        get=extend_schema(
            summary=f"The year's monthly {name}",
            parameters=filters.parameters(shape),
            responses=shape(many=True),
        ),
        post=extend_schema(
            summary=f"Upsert monthly {name}, all or nothing",
            request=shape(many=True),
            responses=serializers.UpsertedSerializer,
        ),
    )
    options = {"kind": kind, "serializer_class": shape}
    return describe(type(kind.entry_model.__name__, (Monthly,), options))


class TierChange(Endpoint):
    tag = "Set-up"
    serializer_class = serializers.TierChangeSerializer

    @extend_schema(
        summary="Change a fuel's tier from a month on; returns the new line",
        responses={201: serializers.record_serializer(FuelUse)},
    )
    def post(self, request: Request, id: int, **route: Any) -> Response:
        get_object_or_404(FuelUse, year=self.year, pk=id)
        new = change_tier(self.actor, self.year, id, **self.values())
        return Response(serializers.record_serializer(FuelUse)(new).data, status=201)


class Documents(Endpoint):
    tag = "Analyses"
    serializer_class = serializers.DocumentSerializer
    parser_classes = [MultiPartParser]

    @extend_schema(summary="The year's documents", responses=serializer_class(many=True))
    def get(self, request: Request, **route: Any) -> Response:
        return self.many(Evidence.objects.filter(year=self.year))

    @extend_schema(
        summary="Upload a certificate or other document", responses={201: serializer_class}
    )
    def post(self, request: Request, **route: Any) -> Response:
        return self.one(evidence.attach(self.actor, self.year, self.values()["file"]), 201)


class DocumentFile(Endpoint):
    tag = "Analyses"

    @extend_schema(
        summary="Download a document", responses={(200, "application/octet-stream"): bytes}
    )
    def get(self, request: Request, id: int, **route: Any) -> HttpResponseBase:
        return downloads.evidence(self.actor, get_object_or_404(Evidence, year=self.year, pk=id))

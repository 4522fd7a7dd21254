"""What comes out: emissions, the year file, reports and the audit trail."""

from datetime import date
from typing import Any

from django.http.response import HttpResponseBase
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.exceptions import APIException, ValidationError
from rest_framework.parsers import MultiPartParser
from rest_framework.permissions import AllowAny
from rest_framework.request import Request
from rest_framework.response import Response

from smeltledger.api import serializers
from smeltledger.api.base import Endpoint
from smeltledger.api.openapi import EMISSIONS, YEAR_FILE
from smeltledger.emissions import results
from smeltledger.methods.programmes import FEDERAL, ProgrammeNotChosen
from smeltledger.methods.yearfile import json_schema
from smeltledger.reports import audit, downloads, versions
from smeltledger.reports.audit_filter import TrailFilter
from smeltledger.reports.models import Report


class NotReady(APIException):
    status_code = 409


class Emissions(Endpoint):
    tag = "Emissions"

    @extend_schema(
        summary="The year's result",
        parameters=[OpenApiParameter("programme", str, default=FEDERAL)],
        responses={200: EMISSIONS},
    )
    def get(self, request: Request, **route: Any) -> Response:
        try:
            latest = results.latest(self.year, request.query_params.get("programme", FEDERAL))
        except ProgrammeNotChosen as error:
            raise ValidationError({"programme": str(error)}) from None
        state = {
            "stale": latest.stale,
            "revision": latest.revision,
            "calculated_revision": latest.calculated_revision,
            "calculated_at": latest.calculated_at,
            "failure": latest.failure or None,
        }
        return Response(state | (latest.data or {}))


class YearFile(Endpoint):
    tag = "Years"

    @extend_schema(summary="Export the year file", responses={200: YEAR_FILE})
    def get(self, request: Request, **route: Any) -> HttpResponseBase:
        return downloads.year_file(self.year)


class YearFileSchema(Endpoint):
    tag = "Years"
    permission_classes = [AllowAny]

    @extend_schema(summary="The year file's JSON Schema", responses=dict)
    def get(self, request: Request) -> Response:
        return Response(json_schema())


class Reports(Endpoint):
    tag = "Reports"
    serializer_class = serializers.ReportSerializer

    @extend_schema(summary="The year's reports", responses=serializer_class(many=True))
    def get(self, request: Request, **route: Any) -> Response:
        return self.many(versions.reports_of(self.year))

    @extend_schema(
        summary="Start a draft report or monitoring plan",
        request=serializers.NewReportSerializer,
        responses={202: serializer_class},
    )
    def post(self, request: Request, **route: Any) -> Response:
        given = serializers.NewReportSerializer(data=request.data or {})
        given.is_valid(raise_exception=True)
        return self.one(versions.request_report(self.actor, self.year, **given.validated_data), 202)


class OneReport(Endpoint):
    tag = "Reports"
    serializer_class = serializers.ReportSerializer

    @extend_schema(summary="A report and its status")
    def get(self, request: Request, id: int) -> Response:
        return self.one(versions.report_for(self.user, id))


class ReportPdf(Endpoint):
    tag = "Reports"

    @extend_schema(summary="Download a report", responses={(200, "application/pdf"): bytes})
    def get(self, request: Request, id: int) -> HttpResponseBase:
        report = versions.report_for(self.user, id)
        if report.status != Report.Status.READY:
            raise NotReady(report.error or "This report is still being drawn.")
        return downloads.report_pdf(report)


class CheckReport(Endpoint):
    tag = "Reports"
    serializer_class = serializers.CheckReportSerializer
    parser_classes = [MultiPartParser]

    @extend_schema(summary="Whether a PDF is one that this server issued")
    def post(self, request: Request) -> Response:
        sha256, report = versions.identify(self.user, self.values()["file"])
        return self.one({"sha256": sha256, "report": report})


def _trail_parameters() -> list[OpenApiParameter]:
    types = {"since": date, "until": date, "record_id": int}
    return [
        OpenApiParameter(
            name,
            types.get(name, str),
            description=str(field.help_text),
            enum=[key for key, _ in getattr(field, "choices", ()) if key] or None,
        )
        for name, field in TrailFilter().fields.items()
    ]


class AuditTrail(Endpoint):
    tag = "Audit trail"
    serializer_class = serializers.ChangeSerializer

    @extend_schema(
        summary="Changes, newest first",
        parameters=_trail_parameters(),
        responses=serializer_class(many=True),
    )
    def get(self, request: Request, **route: Any) -> Response:
        matching = TrailFilter(request.query_params).narrow(audit.trail(self.scope))
        changes = self.paginate_queryset(matching)
        entries = audit.describe(changes or [])
        return self.get_paginated_response(self.get_serializer(entries, many=True).data)


class AuditTrailCsv(Endpoint):
    tag = "Audit trail"

    @extend_schema(
        summary="Download the changes",
        parameters=_trail_parameters(),
        responses={(200, "text/csv"): str},
    )
    def get(self, request: Request, **route: Any) -> HttpResponseBase:
        return downloads.audit_csv(self.scope, TrailFilter(request.query_params))

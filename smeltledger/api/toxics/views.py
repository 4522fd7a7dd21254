"""Air toxics records, the inventory, scenarios and the files."""

from typing import Any

import msgspec
from django.core.exceptions import ValidationError
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from smeltledger.api.base import Endpoint
from smeltledger.api.parsing import ExactJSONParser
from smeltledger.api.report_serializers import OutputSerializer
from smeltledger.api.toxics import serializers
from smeltledger.api.toxics.serializers import toxics_serializer
from smeltledger.facilities.models import Role
from smeltledger.methods.toxics import terms, yearfile as tx
from smeltledger.methods.toxics.scenarios import Scenario
from smeltledger.reports import downloads, outputs
from smeltledger.reports.models import Output
from smeltledger.toxics import results, stack_tests, what_if
from smeltledger.toxics.models import Stack, StackTest

TAG = "Air toxics"
_INVENTORY = {
    "type": "object",
    "required": ["on", "stale", "failure"],
    "properties": {
        "on": {"type": "boolean", "description": "Whether the year keeps an inventory."},
        "stale": {"type": "boolean", "description": "True until it reflects every change."},
        "failure": {"type": ["string", "null"]},
        "air_toxics": {"$ref": "#/components/schemas/Year.Inventory"},
    },
}


class Inventory(Endpoint):
    tag = TAG

    @extend_schema(summary="The year's air toxics inventory", responses={200: _INVENTORY})
    def get(self, request: Request, **route: Any) -> Response:
        if not results.is_on(self.year):
            return Response({"on": False, "stale": False, "failure": None})
        latest = results.latest(self.year)
        state = {"on": True, "stale": latest.stale, "failure": latest.failure or None}
        return Response(state | ({"air_toxics": latest.data} if latest.data else {}))


class WholeTest(Endpoint):
    tag = TAG
    serializer_class = serializers.WholeTestSerializer

    @extend_schema(
        summary="Add a test with its runs and results, all or nothing",
        responses={201: toxics_serializer(StackTest)},
    )
    def post(self, request: Request, id: int, **route: Any) -> Response:
        stack = get_object_or_404(Stack, year=self.year, pk=id)
        try:
            part = msgspec.convert(self.values(), tx.StackTest)
        except msgspec.ValidationError:
            raise ValidationError({"runs": f"A test has at most {terms.MAX_RUNS} runs."}) from None
        test = stack_tests.save_test(self.actor, stack, part)
        return Response(toxics_serializer(StackTest)(test).data, status=201)


class StackTestReport(Endpoint):
    tag = TAG
    serializer_class = serializers.StackTestReportSerializer
    parser_classes = [MultiPartParser, ExactJSONParser]

    @extend_schema(
        summary="Download a test's report", responses={(200, "application/octet-stream"): bytes}
    )
    def get(self, request: Request, id: int, **route: Any) -> HttpResponseBase:
        test = get_object_or_404(StackTest, year=self.year, pk=id)
        return downloads.stack_test_report(self.actor, test)

    @extend_schema(summary="Attach a test's report", responses=toxics_serializer(StackTest))
    def post(self, request: Request, id: int, **route: Any) -> Response:
        test = get_object_or_404(StackTest, year=self.year, pk=id)
        stack_tests.attach_report(self.actor, test, self.values()["file"])
        return Response(toxics_serializer(StackTest)(test).data)


class WhatIf(Endpoint):
    tag = TAG
    writes = Role.VIEWER
    serializer_class = serializers.ScenarioSerializer

    @extend_schema(
        summary="What better controls would save; it changes no record",
        responses={200: {"$ref": "#/components/schemas/Year.Outcome"}},
    )
    def post(self, request: Request, **route: Any) -> Response:
        return Response(msgspec.to_builtins(what_if.outcome(self.year, Scenario(**self.values()))))


class InventoryFile(Endpoint):
    tag = TAG
    writes = Role.VIEWER
    serializer_class = OutputSerializer
    kind = Output.Kind.TOXICS_PDF

    @extend_schema(
        summary="Start this file of the inventory", request=None, responses={202: serializer_class}
    )
    def post(self, request: Request, **route: Any) -> Response:
        return self.one(outputs.request_inventory(self.actor, self.scope, self.kind), 202)


class ReleasePoints(Endpoint):
    tag = TAG

    @extend_schema(summary="Download the release points", responses={(200, "text/csv"): str})
    def get(self, request: Request, **route: Any) -> HttpResponseBase:
        return downloads.release_points(self.actor, self.year)

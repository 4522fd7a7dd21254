"""Upserts of analyses and CEMS hours by the plant's own codes."""

from collections import Counter
from typing import Any

import msgspec
from django.core.exceptions import ValidationError
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from smeltledger.api.base import Endpoint
from smeltledger.api.cems import HourSerializer, LoadedHoursSerializer
from smeltledger.api.parsing import ByCode, Strict
from smeltledger.api.records import MAX_ROWS
from smeltledger.api.serializers import Month, record_serializer
from smeltledger.emissions import hours
from smeltledger.facilities.models import SetupRecord, Unit
from smeltledger.facilities.monthly import RowProblem, RowsRefused
from smeltledger.facilities.writing import writing_year
from smeltledger.materials import analyses
from smeltledger.materials.models import CarbonResult, FuelSample
from smeltledger.methods import yearfile as yf

MAX_HOURS = 100_000


def _row(model: type[SetupRecord], without: tuple[str, ...], **declared: Any) -> Any:
    base = record_serializer(model)
    dropped = ("id", "archived", "version", *without)
    fields = [*declared, *(f for f in base.Meta.fields if f not in (*dropped, *declared))]
    members = {"Meta": type("Meta", (base.Meta,), {"fields": fields}), "version": None}
    return type(
        f"{model.__name__}RowSerializer", (base,), members | dict.fromkeys(without) | declared
    )


CarbonResultRow = _row(CarbonResult, ())
FuelSampleRow = _row(
    FuelSample,
    ("fuel_line",),
    unit_id=serializers.CharField(max_length=yf.CODE_LENGTH),
    fuel=serializers.CharField(max_length=yf.CODE_LENGTH),
    first_month=Month(),
    last_month=Month(required=False, allow_null=True),
)


class WrittenSerializer(LoadedHoursSerializer):
    ids = serializers.ListField(child=serializers.IntegerField(), help_text="Each row's record.")


class _Bulk(Endpoint):
    tag = "Analyses"
    dry_runs = True

    def state(self) -> Any:
        """The tag is that of the records' list."""
        model = self.get_serializer_class().Meta.model  # type: ignore[attr-defined]
        return record_serializer(model)(model.objects.filter(year=self.year), many=True).data

    def write(self, model: type[SetupRecord], rows: list[Any]) -> Response:
        written = analyses.upsert(self.actor, self.year, model, rows)
        counts = Counter(each.outcome for each in written)
        return Response(WrittenSerializer({**counts, "ids": [w.record.pk for w in written]}).data)


class CarbonResults(_Bulk):
    serializer_class = CarbonResultRow

    @extend_schema(
        summary="Upsert carbon results, all or nothing",
        request=CarbonResultRow(many=True),
        responses=WrittenSerializer,
    )
    def post(self, request: Request, **route: Any) -> Response:
        return self.write(CarbonResult, self.posted_rows(MAX_ROWS))


class FuelSamples(_Bulk):
    serializer_class = FuelSampleRow

    def _with_line(self, row: dict[str, Any]) -> dict[str, Any] | ValidationError:
        try:
            line = analyses.fuel_line(
                self.year, row.pop("unit_id"), row.pop("fuel"), row["first_month"]
            )
        except ValidationError as error:
            return error
        return row | {"fuel_line": line}

    @extend_schema(
        summary="Upsert fuel samples, all or nothing",
        request=FuelSampleRow(many=True),
        responses=WrittenSerializer,
    )
    def post(self, request: Request, **route: Any) -> Response:
        return self.write(FuelSample, [self._with_line(row) for row in self.posted_rows(MAX_ROWS)])


class UnitHourSerializer(HourSerializer, Strict):
    unit_id = ByCode(Unit, source="unit")


class Hours(Endpoint):
    tag = "CEMS"
    serializer_class = UnitHourSerializer
    dry_runs = True

    @extend_schema(
        summary="Upsert the CEMS hours of any units, all or nothing",
        request=serializer_class(many=True),
        responses=LoadedHoursSerializer,
    )
    def post(self, request: Request, **route: Any) -> Response:
        rows = self.posted_rows(MAX_HOURS)
        by_unit: dict[Unit, list[int]] = {}
        for number, row in enumerate(rows):
            by_unit.setdefault(row.pop("unit"), []).append(number)
        counts: Counter[str] = Counter()
        problems: list[RowProblem] = []
        with writing_year(actor := self.actor, self.year):
            for unit, numbers in by_unit.items():
                given = msgspec.convert([rows[number] for number in numbers], list[yf.CemsHour])
                try:
                    counts += hours.upsert(actor, self.year, unit, given)
                except RowsRefused as error:
                    problems += [p._replace(row=numbers[p.row]) for p in error.problems]
                except ValidationError as error:
                    problems.append(RowProblem(numbers[0], "unit", error.messages[0]))
            if problems:
                raise RowsRefused(sorted(problems))
        return Response(LoadedHoursSerializer(dict(counts)).data)

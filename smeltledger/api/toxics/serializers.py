"""The shapes of air toxics. They parse; the models validate."""

from functools import cache
from typing import Any

from rest_framework import serializers

from smeltledger.api.parsing import ByCode, Number, Strict
from smeltledger.api.serializers import OfYear, RecordSerializer
from smeltledger.facilities.records import field_of
from smeltledger.methods.parts import CODE_LENGTH, NAME_LENGTH, NOTE_LENGTH
from smeltledger.methods.toxics import terms
from smeltledger.methods.toxics.tables import MEASURABLE
from smeltledger.toxics.models import Stack, StackTest, ToxicsRecord


def _declared(model: type[ToxicsRecord], name: str) -> tuple[str, Any]:
    """A field's name in the API, and its serializer field if the default will not do."""
    field = field_of(model, name)
    related: Any = field.related_model
    if name == "code":
        code = serializers.CharField(source=name, max_length=CODE_LENGTH)
        return "stack" if model is Stack else "furnace", code
    if name == "measure":
        units = list(dict(field.flatchoices))
        optional = {"required": not field.blank, "allow_blank": field.blank}
        return "unit", serializers.ChoiceField(units, source=name, **optional)  # type: ignore[arg-type]
    if related is Stack:
        return name, ByCode(Stack, required=not field.null, allow_null=field.null)
    return name, related and OfYear(related)


@cache
def toxics_serializer(model: type[ToxicsRecord]) -> Any:
    fields = dict(_declared(model, name) for name in model.editable)
    report = ["report_name", "sha256"] if model is StackTest else []
    options = {
        "fields": ["id", *fields, *report, "archived", "version"],
        "read_only_fields": report,
    }
    body = {name: field for name, field in fields.items() if field}
    body["Meta"] = type("Meta", (), {"model": model, **options})
    return type(f"{model.__name__}Serializer", (RecordSerializer,), body)


class WholeResultSerializer(Strict):
    pollutant = serializers.ChoiceField(list(MEASURABLE))
    concentration = Number(help_text="For a non-detect, the detection limit.")
    unit = serializers.ChoiceField(list(terms.CONCENTRATIONS), required=False)
    non_detect = serializers.BooleanField(required=False)


class WholeRunSerializer(Strict):
    number = serializers.IntegerField(required=False, min_value=1, max_value=terms.MAX_RUNS)
    flow_dscfm = Number()
    o2_percent = Number(required=False)
    co2_percent = Number(required=False)
    velocity_ft_s = Number(required=False)
    temperature_f = Number(required=False)
    sample_dscf = Number(required=False)
    minutes = Number(required=False)
    lead_mg_dscm = Number(required=False)
    results = WholeResultSerializer(many=True, required=False)


class WholeTestSerializer(Strict):
    date = serializers.DateField()
    tested_by = serializers.CharField(required=False, allow_blank=True, max_length=NAME_LENGTH)
    notes = serializers.CharField(required=False, allow_blank=True, max_length=NOTE_LENGTH)
    reverberatory_off = serializers.BooleanField(required=False)
    lead_extension = serializers.BooleanField(required=False)
    thc_extension = serializers.BooleanField(required=False)
    runs = WholeRunSerializer(many=True)


class StackTestReportSerializer(Strict):
    file = serializers.FileField(write_only=True)


class ScenarioSerializer(Strict):
    lead_mg_dscm = serializers.DictField(
        child=Number(), required=False, help_text="By stack, after a better baghouse."
    )
    enclosure_factor = Number(required=False)
    housekeeping_factor = Number(required=False)

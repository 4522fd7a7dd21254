"""The API's shapes. They parse; the models validate."""

import re
from functools import cache
from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from smeltledger.api.parsing import ByCode, Number, Strict
from smeltledger.facilities.fields import ExactField
from smeltledger.facilities.models import (
    Evidence,
    Facility,
    Instrument,
    Record,
    ReportingYear,
    Role,
    Unit,
    YearRecord,
)
from smeltledger.facilities.records import field_of
from smeltledger.materials.models import FuelUse, Material
from smeltledger.methods.measures import HOURS, MEASURES, measures_of
from smeltledger.methods.yearfile import CODE_LENGTH, NOTE_LENGTH

_MASSES = measures_of("solid")
_QUANTITIES = [measure for measure in MEASURES if measure != HOURS]


class OfYear(serializers.PrimaryKeyRelatedField[Any]):
    """A document or fuel line of the route's year, by its id."""

    def __init__(self, model: type[YearRecord], **options: Any) -> None:
        super().__init__(pk_field=serializers.IntegerField(), **options)
        self.model = model

    def get_queryset(self) -> Any:
        return self.model.objects.filter(year=self.context["view"].year)


class RecordSerializer(Strict, serializers.ModelSerializer[Any]):
    serializer_field_mapping = {
        **serializers.ModelSerializer.serializer_field_mapping,
        ExactField: Number,
    }
    version = serializers.IntegerField(
        required=False, help_text="Send it back with a PATCH to be refused if it is outdated."
    )

    def get_validators(self) -> list[Any]:
        return []

    def get_uniqueness_extra_kwargs(self, *args: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        return {}, {}


_CODE_NAMES: dict[Any, str] = {Unit: "unit_id", Material: "material", Instrument: "instrument"}


def _declared(model: type[Record], name: str) -> tuple[str, Any]:
    """A field's name in the API, and its serializer field if the default will not do."""
    field = field_of(model, name)
    if name == "code":
        return _CODE_NAMES[model], serializers.CharField(source=name, max_length=CODE_LENGTH)
    if name == "measure":
        return "unit", serializers.ChoiceField(
            _QUANTITIES if model is FuelUse else _MASSES, source=name
        )
    related: Any = field.related_model
    options: dict[str, Any] = {"required": not field.null, "allow_null": field.null}
    if name == "unit":
        return "unit_id", ByCode(related, source=name, **options)
    return name, related and (ByCode if related in _CODE_NAMES else OfYear)(related, **options)


@cache
def record_serializer(model: type[Record]) -> Any:
    fields = dict(_declared(model, name) for name in model.editable)
    meta = type("Meta", (), {"model": model, "fields": ["id", *fields, "archived", "version"]})
    declared = {name: field for name, field in fields.items() if field}
    return type(f"{model.__name__}Serializer", (RecordSerializer,), {"Meta": meta, **declared})


FacilitySerializer = record_serializer(Facility)


class YearSerializer(RecordSerializer):
    due = serializers.DateField(source="due.day", read_only=True)

    class Meta:
        model = ReportingYear
        fields = [*ReportingYear.editable, "due", "archived", "locked", "version", "revision"]


class NewYearSerializer(Strict):
    year = serializers.IntegerField()
    copy_setup = serializers.BooleanField(
        default=True, help_text="Start from the set-up of the nearest year."
    )


@extend_schema_field(
    {
        "oneOf": [
            {"type": "integer", "minimum": 1, "maximum": 12},
            {"type": "string", "pattern": r"^\d{4}-\d{2}$"},
        ]
    }
)
class Month(serializers.Field[int, Any, int, Any]):
    """3, or "2025-03"."""

    def to_internal_value(self, data: Any) -> int:
        year = self.context["view"].year.year
        found = re.fullmatch(r"(?:(\d{4})-)?(\d{1,2})", str(data), re.ASCII)
        if not found or not 1 <= int(found[2]) <= 12:
            raise serializers.ValidationError(f"A month is 1 to 12, or written as {year}-03.")
        if found[1] and int(found[1]) != year:
            raise serializers.ValidationError(f"{data} is not a month of {year}.")
        return int(found[2])

    def to_representation(self, value: int) -> int:
        return value


class HoursRowSerializer(Strict):
    unit_id = serializers.CharField(max_length=CODE_LENGTH)
    month = Month()
    quantity = Number(allow_null=True, help_text="0 is an idle month. null clears the month.")
    substitute_method = serializers.CharField(
        required=False,
        allow_blank=True,
        max_length=NOTE_LENGTH,
        help_text="How an unmeasured month was estimated. Left out, a new quantity is measured.",
    )
    substitute_hours = Number(
        required=False, allow_null=True, help_text="Left out, the month's operating hours."
    )


class MassRowSerializer(HoursRowSerializer):
    material = serializers.CharField(source="name", max_length=CODE_LENGTH)
    unit = serializers.ChoiceField(_MASSES, source="measure")


class FuelRowSerializer(HoursRowSerializer):
    fuel = serializers.CharField(source="name", max_length=CODE_LENGTH)
    unit = serializers.ChoiceField(_QUANTITIES, source="measure")


class SorbentRowSerializer(HoursRowSerializer):
    sorbent = serializers.CharField(source="name", max_length=CODE_LENGTH)
    unit = serializers.ChoiceField(_MASSES, source="measure")


class ProductionRowSerializer(HoursRowSerializer):
    product = serializers.CharField(source="name", max_length=CODE_LENGTH)
    unit = serializers.ChoiceField(_MASSES, source="measure")


class UpsertedSerializer(Strict):
    created = serializers.IntegerField()
    updated = serializers.IntegerField()
    cleared = serializers.IntegerField()
    unchanged = serializers.IntegerField()
    lines_added = serializers.ListField(
        child=serializers.CharField(), help_text="Materials that this added to a furnace."
    )
    revision = serializers.IntegerField(help_text="The year's revision after this write.")


class DocumentSerializer(Strict):
    id = serializers.IntegerField(read_only=True)
    name = serializers.CharField(read_only=True)
    sha256 = serializers.CharField(read_only=True)
    stored = serializers.SerializerMethodField()
    file = serializers.FileField(write_only=True)

    def get_stored(self, document: Evidence) -> bool:
        return bool(document.file)


class MemberSerializer(Strict):
    id = serializers.IntegerField(read_only=True)
    username = serializers.CharField(source="user.username", read_only=True)
    full_name = serializers.CharField(source="user.full_name", read_only=True)
    role = serializers.ChoiceField(Role.values)


class SignInPolicySerializer(Strict):
    requires_totp = serializers.BooleanField()


class InvitationSerializer(Strict):
    id = serializers.IntegerField(read_only=True)
    email = serializers.EmailField()
    role = serializers.ChoiceField(Role.values)
    expires_at = serializers.DateTimeField(read_only=True)


class NewInvitationSerializer(InvitationSerializer):
    link = serializers.URLField(
        read_only=True, allow_null=True, help_text="Shown once. Pass it to the person."
    )


class LoadedSerializer(Strict):
    facility = serializers.IntegerField()
    year = serializers.IntegerField()


class TierChangeSerializer(Strict):
    first_month = Month()
    tier = serializers.IntegerField(min_value=1, max_value=3)
    explanation = serializers.CharField(max_length=NOTE_LENGTH)


class FieldChangeSerializer(Strict):
    field = serializers.CharField()
    before = serializers.CharField(allow_blank=True)
    after = serializers.CharField(allow_blank=True)


class ChangeSerializer(Strict):
    id = serializers.IntegerField(source="change.pk")
    at = serializers.DateTimeField(source="change.at")
    user = serializers.CharField(source="change.user_name", allow_blank=True)
    channel = serializers.CharField(source="change.channel")
    reason = serializers.CharField(source="change.reason", allow_blank=True)
    request_id = serializers.UUIDField(source="change.request_id", allow_null=True)
    sentence = serializers.CharField()
    action = serializers.CharField()
    kind = serializers.CharField()
    record = serializers.CharField()
    record_id = serializers.IntegerField(source="change.record_id")
    changes = FieldChangeSerializer(source="fields", many=True, help_text="In words.")
    before = serializers.DictField(allow_null=True, help_text="The whole row.")
    after = serializers.DictField(allow_null=True, help_text="The whole row.")

from typing import Any

import msgspec
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from smeltledger.api.parsing import Strict
from smeltledger.imports import KINDS
from smeltledger.imports.models import Import
from smeltledger.imports.preview import OUTCOMES


@extend_schema_field({"type": "string", "examples": ['{"decimal_mark": "point"}']})
class AnswersText(serializers.CharField):
    def run_validation(self, data: Any = serializers.empty) -> Any:
        try:
            return msgspec.json.decode(super().run_validation(data) or "{}", type=dict[str, str])
        except (msgspec.DecodeError, RecursionError):
            raise serializers.ValidationError(
                "Give a JSON object of questions' keys and answers."
            ) from None


class UploadSerializer(Strict):
    kind = serializers.ChoiceField(list(KINDS))
    file = serializers.FileField()
    answers = AnswersText(required=False, allow_blank=True, help_text="As JSON.")
    apply = serializers.BooleanField(
        default=False,
        help_text="Apply it with no preview, if it raises no question and has no error.",
    )


class AnswersSerializer(Strict):
    answers = serializers.DictField(
        child=serializers.CharField(),
        default=dict,
        help_text="By the questions' keys. With none, it is only read again.",
    )


class ApplySerializer(Strict):
    digest = serializers.CharField(
        default="", allow_blank=True, help_text="Of the preview that was approved."
    )


class ImportQuestionSerializer(Strict):
    key = serializers.CharField()
    text = serializers.CharField()
    options = serializers.DictField(child=serializers.CharField())
    answer = serializers.CharField(allow_null=True, help_text="null while it is open.")
    origin = serializers.ChoiceField(["given", "saved", "file", "open"])


class ImportErrorSerializer(Strict):
    sheet = serializers.CharField()
    row = serializers.IntegerField(allow_null=True, help_text="As a spreadsheet shows it, from 1.")
    field = serializers.CharField(source="column", help_text="The column.")
    message = serializers.CharField()


class ImportNoteSerializer(Strict):
    message = serializers.CharField()
    warning = serializers.BooleanField()


class ImportTotalSerializer(Strict):
    value = serializers.CharField()
    complete = serializers.BooleanField()


class ImportEffectSerializer(Strict):
    label = serializers.CharField()  # type: ignore[assignment]
    unit = serializers.CharField()
    before = ImportTotalSerializer(allow_null=True)
    after = ImportTotalSerializer(allow_null=True)
    difference = serializers.CharField(allow_null=True)


class ImportCountsSerializer(Strict):
    new = serializers.IntegerField(default=0)
    changed = serializers.IntegerField(default=0)
    unchanged = serializers.IntegerField(default=0)


class ImportSerializer(Strict):
    id = serializers.IntegerField()
    kind = serializers.ChoiceField(list(KINDS))
    name = serializers.CharField()
    sha256 = serializers.CharField()
    requested_by = serializers.CharField()
    created_at = serializers.DateTimeField()
    status = serializers.ChoiceField(Import.Status.values, help_text="Poll while it is `pending`.")
    progress = serializers.CharField()
    error = serializers.CharField()
    stage = serializers.ChoiceField(Import.Stage.values)
    counts = ImportCountsSerializer(source="preview.counts")
    request_id = serializers.UUIDField(help_text="Finds its changes in the audit trail.")


class ImportDetailSerializer(ImportSerializer):
    questions = ImportQuestionSerializer(source="preview.questions", many=True)
    errors = ImportErrorSerializer(source="preview.problems", many=True)  # type: ignore[assignment]
    error_count = serializers.IntegerField(source="preview.problem_count")
    notes = ImportNoteSerializer(source="preview.notes", many=True)
    effect = ImportEffectSerializer(source="preview.effect", allow_null=True)
    digest = serializers.CharField(source="preview.digest")


class ImportValueSerializer(Strict):
    outcome = serializers.ChoiceField(list(OUTCOMES.values()))
    record = serializers.CharField()
    before = serializers.CharField()
    after = serializers.CharField()
    sheet = serializers.CharField(source="source.sheet")
    rows = serializers.ListField(source="source.rows", child=serializers.IntegerField())
    column = serializers.CharField(source="source.column")


class SavedAnswerSerializer(Strict):
    id = serializers.IntegerField()
    key = serializers.CharField()
    question = serializers.CharField()
    answer = serializers.CharField()

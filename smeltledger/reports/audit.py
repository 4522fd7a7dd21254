"""The audit trail in words: who changed what, when, from what to what."""

import csv
import io
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from functools import cache
from itertools import islice
from typing import Any, NamedTuple

from django.apps import apps
from django.db import models
from django.db.models import Q, QuerySet, prefetch_related_objects
from django.utils import timezone
from django.utils.text import capfirst

from smeltledger.facilities.models import Change, Facility, MonthlyEntry, ReportingYear, Tracked
from smeltledger.facilities.records import shown
from smeltledger.facilities.writing import CHANNELS
from smeltledger.methods.exact import plain
from smeltledger.methods.measures import MEASURES

_ACTIONS = {"insert": "added", "update": "changed", "delete": "removed"}
_UNSPOKEN = {"id", "year_id", "facility_id", "line_id", "month", "file"}
"""Columns that the record's name already gives."""


class FieldChange(NamedTuple):
    field: str
    label: str
    before: str
    after: str


@dataclass(frozen=True)
class Entry:
    change: Change
    action: str
    kind: str
    record: str
    fields: list[FieldChange]
    before: dict[str, Any] | None
    after: dict[str, Any] | None

    @property
    def user(self) -> str:
        return self.change.user_name or "No signed-in user"

    @property
    def channel(self) -> str:
        return CHANNELS.get(self.change.channel, self.change.channel)


def trail(facility: Facility, year: ReportingYear | None) -> QuerySet[Change]:
    """A year's has the changes to the facility's name and address too, which its report shows."""
    if year is None:
        return Change.objects.filter(facility=facility)
    return Change.objects.filter(year=year) | of_record(facility)


def of_record(record: models.Model) -> QuerySet[Change]:
    return Change.objects.filter(record_table=record._meta.db_table, record_id=record.pk)


def last_changes(records: Sequence[models.Model]) -> dict[models.Model, Change]:
    by_key = {(record._meta.db_table, record.pk): record for record in records}
    wanted = Q(pk=None)
    for table, record_id in by_key:
        wanted |= Q(record_table=table, record_id=record_id)
    changes = Change.objects.filter(wanted).order_by("id")
    return {by_key[change.record_table, change.record_id]: change for change in changes}


def of_cell(
    year: ReportingYear, model: type[MonthlyEntry], line_id: int, month: int
) -> QuerySet[Change]:
    """By line and month, since clearing a cell and filling it again makes a new row."""
    cell = {"line_id": line_id, "month": month}
    changes = Change.objects.filter(year=year, record_table=model._meta.db_table)
    return changes.filter(Q(after__contains=cell) | Q(before__contains=cell))


@cache
def _tracked_models() -> dict[str, type[Tracked]]:
    return {m._meta.db_table: m for m in apps.get_models() if issubclass(m, Tracked)}


def _revive(table: str, image: dict[str, Any] | None) -> Tracked | None:
    """The record as it stood, unsaved."""
    if image is None:
        return None
    model = _tracked_models()[table]
    fields = [field for field in model._meta.concrete_fields if field.attname in image]
    return model(**{field.attname: field.to_python(image[field.attname]) for field in fields})


def _fetch_relations(records: Iterable[Tracked]) -> None:
    """Whatever the records' names need, in a few queries for the whole page."""
    by_model: dict[type[Tracked], list[Tracked]] = defaultdict(list)
    for record in records:
        by_model[type(record)].append(record)
    for model, group in by_model.items():
        paths = []
        for field in model._meta.concrete_fields:
            if field.related_model and field.name not in ("year", "facility"):
                inner = field.related_model._meta.concrete_fields
                paths.append(field.name)
                paths += [
                    f"{field.name}__{f.name}" for f in inner if f.name in ("unit", "material")
                ]
        prefetch_related_objects(group, *paths)


def _words(record: Tracked | None, field: "models.Field[Any, Any]") -> str:
    value = getattr(record, field.name, None)
    if isinstance(record, MonthlyEntry) and field.name == "quantity":
        return f"{plain(record.quantity)} {MEASURES[record.measure].label}"
    if isinstance(value, datetime):
        return f"{timezone.localtime(value):%Y-%m-%d %H:%M %Z}"
    return shown(field, value)


def _is_told(change: Change, record: Tracked, field: "models.Field[Any, Any]") -> bool:
    if field.attname not in (change.after or change.before or {}):
        return False
    if isinstance(record, MonthlyEntry) and field.name == "measure":
        return False  # It is told with the quantity.
    given_by_name = field.attname in _UNSPOKEN or isinstance(field, models.BooleanField)
    return change.action == "update" or not given_by_name


def _entry(change: Change, before: Tracked | None, after: Tracked | None) -> Entry:
    record = after or before
    assert record is not None
    action, fields = _ACTIONS[change.action], []
    for field in record._meta.concrete_fields:
        if not _is_told(change, record, field):
            continue
        old, new = _words(before, field), _words(after, field)
        # Two documents may share a name, so equal words do not prove that nothing changed.
        if old != new or (
            before and after and getattr(before, field.attname) != getattr(after, field.attname)
        ):
            fields.append(FieldChange(field.name, str(capfirst(field.verbose_name)), old, new))
    if [field.field for field in fields] == ["archived"]:
        action = "archived" if (change.after or {})["archived"] else "restored"
    kind = str(capfirst(record._meta.verbose_name))
    images = _exact(change.before, before), _exact(change.after, after)
    return Entry(change, action, kind, str(record), fields, *images)


def _exact(image: dict[str, Any] | None, record: Tracked | None) -> dict[str, Any] | None:
    """A row's columns, with its quantities as decimal strings."""
    if image is None:
        return None
    numbers = {name: value for name, value in vars(record).items() if isinstance(value, Decimal)}
    return image | {name: plain(value) for name, value in numbers.items()}


def describe(changes: Iterable[Change]) -> list[Entry]:
    states = [
        (c, _revive(c.record_table, c.before), _revive(c.record_table, c.after)) for c in changes
    ]
    _fetch_relations(record for state in states for record in state[1:] if record)
    return [_entry(*state) for state in states]


def _as_text(cell: object) -> str:
    """A leading apostrophe keeps a spreadsheet from running users' text as a formula."""
    text = str(cell)
    return f"'{text}" if text.lstrip()[:1] in tuple("=+-@") or text[:1] in tuple("\t\r") else text


def _csv_lines(rows: Iterable[Sequence[object]]) -> str:
    buffer = io.StringIO()
    csv.writer(buffer).writerows([_as_text(cell) for cell in row] for row in rows)
    return buffer.getvalue()


def as_csv(changes: QuerySet[Change]) -> Iterator[str]:
    """One line for each changed field. The byte-order mark tells Excel that it is UTF-8."""
    heads = ("Change", "Time", "User", "Channel", "Action", "Kind", "Record")
    yield "\ufeff" + _csv_lines([(*heads, "Field", "Before", "After", "Reason")])
    rows = changes.iterator(chunk_size=1000)
    while batch := list(islice(rows, 1000)):
        yield _csv_lines(
            (
                entry.change.pk,
                timezone.localtime(entry.change.at).isoformat(timespec="seconds"),
                *(entry.user, entry.channel, entry.action, entry.kind, entry.record),
                *(field.label, field.before, field.after, entry.change.reason),
            )
            for entry in describe(batch)
            for field in entry.fields or [FieldChange("", "", "", "")]
        )

"""Start-up: migrations install their triggers in batches."""

from itertools import groupby
from typing import Any

from django.apps import AppConfig
from django.db.migrations.operations.base import Operation
from django.db.migrations.state import ProjectState
from django.db.models.signals import pre_migrate
from pgtrigger.migrations import AddTrigger


class _AddTriggers(Operation):
    """Django builds every model anew after each operation, and there are hundreds of triggers."""

    def __init__(self, operations: list[Operation]) -> None:
        self.operations = operations

    def state_forwards(self, app_label: str, state: ProjectState) -> None:
        vars(state).pop("apps", None)
        for operation in self.operations:
            operation.state_forwards(app_label, state)

    def database_forwards(self, *arguments: Any, **named: Any) -> None:
        for operation in self.operations:
            operation.database_forwards(*arguments, **named)


def batch_triggers(plan: list[Any] | None = None, **_: Any) -> None:
    for migration, backwards in plan or []:
        if not backwards:
            runs = groupby(migration.operations, lambda step: isinstance(step, AddTrigger))
            migration.operations = [
                step for adds, run in runs for step in ([_AddTriggers(list(run))] if adds else run)
            ]


class Facilities(AppConfig):
    name = "smeltledger.facilities"

    def ready(self) -> None:
        pre_migrate.connect(batch_triggers, sender=self)

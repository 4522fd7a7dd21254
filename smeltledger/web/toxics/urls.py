from django.urls import URLPattern, path

from smeltledger.config.routes import YEAR
from smeltledger.facilities.models import Role
from smeltledger.reports.models import Output
from smeltledger.toxics.models import KINDS, Run, RunResult, StackTest
from smeltledger.web.toxics import editing, pages

_VIEWS = [
    ("air-toxics/", pages.Inventory.as_view(), "toxics"),
    ("air-toxics/on/", editing.SwitchOn.as_view(), "toxics-on"),
    ("air-toxics/stacks/", pages.Stacks.as_view(), "toxics-stacks"),
    ("air-toxics/limits/", pages.Limits.as_view(), "toxics-limits"),
    ("air-toxics/what-if/", pages.WhatIf.as_view(), "toxics-what-if"),
    ("air-toxics/working/", pages.Working.as_view(), "toxics-working"),
    ("air-toxics/files/", pages.Outputs.as_view(), "toxics-outputs"),
    ("air-toxics/pdf/", pages.MakeFile.as_view(), "toxics-pdf"),
    (
        "air-toxics/workbook/",
        pages.MakeFile.as_view(kind=Output.Kind.TOXICS_WORKBOOK),
        "toxics-workbook",
    ),
    ("air-toxics/release-points/", pages.ReleasePoints.as_view(), "toxics-csv"),
    ("stack-tests/<int:id>/report/", editing.StackTestReport.as_view(), "stack-tests-report"),
]
for _key, _model in KINDS.items():
    if _model not in (Run, RunResult):  # These are entered on their test's page.
        _editor = editing.EditStackTest if _model is StackTest else editing.EditToxics
        _VIEWS += [
            (f"{_key}/new/", _editor.as_view(model=_model, reads=Role.EDITOR), f"{_key}-new"),
            (f"{_key}/<int:id>/", _editor.as_view(model=_model), _key),
        ]

urlpatterns: list[URLPattern] = [
    path(YEAR + route, view, name=name) for route, view, name in _VIEWS
]

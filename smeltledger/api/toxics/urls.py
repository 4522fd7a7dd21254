from django.urls import URLPattern, path

from smeltledger.api.toxics import views
from smeltledger.reports.models import Output
from smeltledger.toxics.models import KINDS

_YEAR = "facilities/<int:facility_id>/years/<int:year>/"
_WORKBOOK = views.InventoryFile.as_view(kind=Output.Kind.TOXICS_WORKBOOK)

urlpatterns: list[URLPattern] = [
    path(_YEAR + route, view, name=name)
    for route, view, name in [
        ("air-toxics/", views.Inventory.as_view(), "toxics"),
        ("air-toxics/what-if/", views.WhatIf.as_view(), "toxics-what-if"),
        ("air-toxics/pdf/", views.InventoryFile.as_view(), "toxics-pdf"),
        ("air-toxics/workbook/", _WORKBOOK, "toxics-workbook"),
        ("air-toxics/release-points/", views.ReleasePoints.as_view(), "toxics-csv"),
        ("stacks/<int:id>/tests/", views.WholeTest.as_view(), "stacks-test"),
        ("stack-tests/<int:id>/report/", views.StackTestReport.as_view(), "stack-tests-report"),
        *(
            (f"{key}/" + "<int:id>/" * bool(ending), view.as_view(), key + ending)
            for key, model in KINDS.items()
            for ending, view in views.record_views(model).items()
        ),
    ]
]

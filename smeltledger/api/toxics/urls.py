from django.urls import URLPattern, path

from smeltledger.api.records import record_routes
from smeltledger.api.toxics import views
from smeltledger.api.toxics.serializers import toxics_serializer
from smeltledger.config.routes import YEAR
from smeltledger.reports.models import Output
from smeltledger.toxics.models import KINDS

_WORKBOOK = views.InventoryFile.as_view(kind=Output.Kind.TOXICS_WORKBOOK)

urlpatterns: list[URLPattern] = [
    path(YEAR + route, view, name=name)
    for route, view, name in [
        ("air-toxics/", views.Inventory.as_view(), "toxics"),
        ("air-toxics/what-if/", views.WhatIf.as_view(), "toxics-what-if"),
        ("air-toxics/pdf/", views.InventoryFile.as_view(), "toxics-pdf"),
        ("air-toxics/workbook/", _WORKBOOK, "toxics-workbook"),
        ("air-toxics/release-points/", views.ReleasePoints.as_view(), "toxics-csv"),
        ("stacks/<int:id>/tests/", views.WholeTest.as_view(), "stacks-test"),
        ("stack-tests/<int:id>/report/", views.StackTestReport.as_view(), "stack-tests-report"),
    ]
]
for _key, _model in KINDS.items():
    urlpatterns += record_routes(_key, _model, toxics_serializer(_model), views.TAG)

from django.urls import URLPattern, path

from smeltledger.api.quality import views

_FACILITY = "facilities/<int:facility_id>/"
_YEAR = _FACILITY + "years/<int:year>/"

urlpatterns: list[URLPattern] = [
    path(route, view.as_view(), name=name)
    for route, view, name in [
        ("screening/", views.Screening, "screening"),
        (_FACILITY + "reminders/", views.Reminders, "reminders"),
        (_YEAR + "to-do/", views.ToDo, "to-do"),
        (_YEAR + "charges/<int:id>/estimates/<int:month>/", views.Estimates, "estimates"),
    ]
]

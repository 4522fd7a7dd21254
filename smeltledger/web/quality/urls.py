from django.urls import URLPattern, path

from smeltledger.web.quality import checks, estimates, reminders, screening

_FACILITY = "facilities/<int:facility_id>/"
_YEAR = _FACILITY + "years/<int:year>/"

urlpatterns: list[URLPattern] = [
    path(route, view.as_view(), name=name)
    for route, view, name in [
        ("screening/", screening.Screening, "screening"),
        (_FACILITY + "reminders/", reminders.Reminders, "reminders"),
        (_YEAR + "checks/", checks.DataChecks, "checks"),
        (_YEAR + "checks/second-opinions/", checks.Opinions, "checks-opinions"),
        (_YEAR + "checks/change/", checks.Change, "checks-change"),
        (_YEAR + "checks/stock/", checks.Stocks, "checks-stock"),
        (_YEAR + "estimates/<int:line_id>/<int:month>/", estimates.Estimate, "estimates"),
    ]
]

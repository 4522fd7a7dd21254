from django.urls import include, path

from smeltledger.web.views.health import healthz

urlpatterns = [
    path("healthz", healthz, name="healthz"),
    path("api/v1/", include("smeltledger.api.urls")),
    path("", include("smeltledger.web.account_urls")),
    path("", include("smeltledger.web.urls")),
]

handler404 = "smeltledger.web.views.health.not_found"
handler400 = "smeltledger.web.views.health.bad_request"
handler500 = "smeltledger.web.views.health.server_error"

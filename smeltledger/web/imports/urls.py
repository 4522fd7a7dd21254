from django.urls import path

from smeltledger.config.routes import YEAR
from smeltledger.web.imports import views

IMPORT = YEAR + "imports/<int:id>/"

urlpatterns = [
    path(route, view.as_view(), name=name)
    for route, view, name in [
        (YEAR + "imports/", views.Imports, "imports"),
        (YEAR + "imports/answers/<int:id>/forget/", views.Forget, "saved-answer"),
        (YEAR + "imports/sources/<int:id>/", views.SourceRows, "source-rows"),
        (YEAR + "imports/templates/<str:kind>/<str:ending>/", views.Template, "import-template"),
        (IMPORT, views.OneImport, "import"),
        (IMPORT + "file/", views.File, "import-file"),
    ]
]

from django.urls import path

from smeltledger.api.imports import views
from smeltledger.config.routes import FACILITY, YEAR

IMPORT = YEAR + "imports/<int:id>/"

urlpatterns = [
    path(route, view.as_view(), name=name)
    for route, view, name in [
        (YEAR + "imports/", views.Imports, "imports"),
        (IMPORT, views.OneImport, "import"),
        (IMPORT + "values/", views.Values, "import-values"),
        (IMPORT + "apply/", views.Apply, "import-apply"),
        (IMPORT + "undo/", views.Undo, "import-undo"),
        (IMPORT + "file/", views.File, "import-file"),
        (YEAR + "import-templates/<str:kind>/<str:ending>/", views.Template, "import-template"),
        (FACILITY + "import-answers/", views.SavedAnswers, "saved-answers"),
        (FACILITY + "import-answers/<int:id>/", views.OneSavedAnswer, "saved-answer"),
    ]
]

from django.contrib.auth.decorators import login_not_required
from django.db import DatabaseError, connection
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect, JsonResponse
from django.shortcuts import render
from django.urls import is_valid_path
from django.views import defaults
from django.views.decorators.http import require_safe


@login_not_required
@require_safe
def healthz(request: HttpRequest) -> HttpResponse:
    try:
        with connection.cursor() as cursor:
            cursor.execute("SELECT 1")
    except DatabaseError:
        return JsonResponse({"status": "no database"}, status=503)
    return JsonResponse({"status": "ok"})


def api_refusal(status: int, message: str) -> JsonResponse:
    """The API's one shape, for what is refused before or outside its views."""
    errors = [{"row": None, "field": None, "message": message}]
    return JsonResponse({"detail": message, "errors": errors}, status=status)


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    if request.path.startswith("/api/"):
        return api_refusal(400, "This request cannot be read.")
    return defaults.bad_request(request, exception)


def server_error(request: HttpRequest) -> HttpResponse:
    if request.path.startswith("/api/"):
        return api_refusal(500, "The server failed. Its log has the cause.")
    return defaults.server_error(request)


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    lacks_slash = is_valid_path(f"{request.path_info}/") and not request.path.endswith("/")
    if lacks_slash and request.method == "GET":
        return HttpResponseRedirect(request.get_full_path(force_append_slash=True))
    if request.path.startswith("/api/"):
        message = "Not found. End the route with a slash." if lacks_slash else "Not found."
        return api_refusal(404, message)
    return render(request, "404.html", status=404)

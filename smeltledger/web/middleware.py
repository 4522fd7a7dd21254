from collections.abc import Callable
from typing import Any

from django.contrib.auth.middleware import LoginRequiredMiddleware
from django.http import HttpRequest, HttpResponse
from django.utils.cache import add_never_cache_headers


class SignInRequiredMiddleware(LoginRequiredMiddleware):
    """Every view needs a user unless it says otherwise. The API asks for its token itself."""

    def handle_no_permission(self, request: HttpRequest, view_func: Callable[..., Any]) -> Any:
        # A script would follow the redirect and take the sign-in page for its answer.
        if request.headers.get("HX-Request") or request.content_type == "application/json":
            return HttpResponse("Sign in again.", status=401)
        return super().handle_no_permission(request, view_func)

    def process_response(self, request: HttpRequest, response: HttpResponse) -> HttpResponse:
        # The Back button must not bring up old figures as if they were current.
        add_never_cache_headers(response)
        return response

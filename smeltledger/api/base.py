"""The view that all routes extend. It finds the route's facility and year, or answers 404."""

from typing import Any

from rest_framework.generics import GenericAPIView
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import Serializer

from smeltledger.facilities.access import Scope
from smeltledger.facilities.models import Facility, ReportingYear, Role, User
from smeltledger.facilities.writing import Actor


class AnyAccept(DefaultContentNegotiation):
    """Each route has one format, so asking for `application/pdf` must not earn a 406."""

    def select_renderer(self, request: Request, renderers: Any, format_suffix: Any = None) -> Any:
        return renderers[0], renderers[0].media_type


class Endpoint(GenericAPIView[Any]):
    content_negotiation_class = AnyAccept
    tag = "Facilities"
    reads = Role.VIEWER
    writes = Role.EDITOR
    scope: Scope

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        if "facility_id" in kwargs:
            needed = self.reads if request.method in ("GET", "HEAD", "OPTIONS") else self.writes
            self.scope = Scope(self.user, kwargs["facility_id"], kwargs.get("year"), needed)

    @property
    def user(self) -> User:
        assert isinstance(self.request.user, User)
        return self.request.user

    @property
    def facility(self) -> Facility:
        return self.scope.facility

    @property
    def year(self) -> ReportingYear:
        assert self.scope.year is not None
        return self.scope.year

    @property
    def actor(self) -> Actor:
        return Actor(self.user, "api", self.request.query_params.get("reason", "").strip())

    def field_names(self) -> dict[str, str]:
        """The API's name for each model field, for errors that come from the services."""
        if self.serializer_class is None:
            return {}
        serializer = self.get_serializer()
        assert isinstance(serializer, Serializer)
        return {str(field.source): name for name, field in serializer.fields.items()}

    def values(self, *, partial: bool = False) -> dict[str, Any]:
        serializer = self.get_serializer(data=self.request.data, partial=partial)
        serializer.is_valid(raise_exception=True)
        return dict(serializer.validated_data)

    def changes(self) -> tuple[dict[str, Any], int | None]:
        """A PATCH's values, and the version that they were made on, if it says."""
        values = self.values(partial=True)
        return values, values.pop("version", None)

    def new_values(self) -> dict[str, Any]:
        return {name: value for name, value in self.values().items() if name != "version"}

    def one(self, record: object, status: int = 200) -> Response:
        return Response(self.get_serializer(record).data, status=status)

    def many(self, rows: Any) -> Response:
        page = self.paginate_queryset(rows)
        return self.get_paginated_response(self.get_serializer(page, many=True).data)

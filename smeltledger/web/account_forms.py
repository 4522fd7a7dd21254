"""The forms of a user's own account."""

from typing import Any

from django import forms

from smeltledger.facilities import access
from smeltledger.facilities.models import Facility, User
from smeltledger.web.forms import Form


class TokenForm(Form):
    name = forms.CharField(max_length=80, help_text="What will use it, such as “ERP monthly job”.")
    facility = forms.ModelChoiceField(
        Facility.objects.none(),
        label="Only for",
        required=False,
        empty_label="All of your facilities",
    )
    days = forms.TypedChoiceField(
        label="Expires",
        required=False,
        coerce=int,
        empty_value=None,
        initial=365,
        choices=[(30, "In 30 days"), (90, "In 90 days"), (365, "In a year"), ("", "Never")],
    )
    read_only = forms.BooleanField(label="It may only read", required=False)

    def __init__(self, user: User, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["facility"].queryset = access.facilities_of(user)  # type: ignore[attr-defined]

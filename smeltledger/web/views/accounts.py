"""Joining by a one-time link, and a user's own password and tokens."""

from django.contrib import messages
from django.contrib.auth import login, views as auth_views
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.forms import AuthenticationForm
from django.contrib.messages.views import SuccessMessageMixin
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse, reverse_lazy
from django.utils.decorators import method_decorator

from smeltledger.facilities import activity, members, tokens
from smeltledger.facilities.models import User
from smeltledger.facilities.writing import Actor
from smeltledger.web.account_forms import TokenForm
from smeltledger.web.forms import Form, NewAccountForm
from smeltledger.web.views.base import Page


class SignIn(auth_views.LoginView):
    template_name = "accounts/sign_in.html"
    extra_context = {"has_users": User.objects.exists}

    def form_valid(self, form: AuthenticationForm) -> HttpResponse:
        user = form.get_user()
        assert isinstance(user, User)
        activity.note_everywhere(Actor(user, "browser"), "signed in")
        return super().form_valid(form)


class ChangePassword(SuccessMessageMixin, auth_views.PasswordChangeView):  # type: ignore[type-arg]
    template_name = "form.html"
    success_url = reverse_lazy("account")
    success_message = "Your password is changed."
    extra_context = {"title": "Change your password", "back": reverse_lazy("account")}


@method_decorator(login_not_required, name="dispatch")
class Join(Page):
    template = "accounts/join.html"

    def get(self, request: HttpRequest, secret: str) -> HttpResponse:
        if (invitation := members.open_invitation(secret)) is None:
            return render(request, "accounts/lapsed.html", status=404)
        signed_in = request.user.is_authenticated
        form = Form(*self.bound()) if signed_in else NewAccountForm(*self.bound())
        if form.is_valid() and isinstance(form, NewAccountForm):
            user = form.save(commit=False)
            members.accept(secret, user)
            login(request, user)
            activity.note_everywhere(self.actor, "signed in")
        elif form.is_valid() and isinstance(form, Form):
            with form.refusals():
                members.accept(secret, self.user)
        if not form.is_valid():
            return self.show(form=form, invitation=invitation)
        facility = invitation.facility
        return redirect(reverse("facility", args=[facility.pk]) if facility else "facilities")

    post = get


class Account(Page):
    template = "accounts/account.html"

    def get(self, request: HttpRequest) -> HttpResponse:
        form, secret = TokenForm(self.user, *self.bound()), None
        if form.is_valid():
            with form.refusals():
                _, secret = tokens.issue(self.user, **form.cleaned_data)
                form = TokenForm(self.user)
        live = self.user.tokens.filter(revoked_at=None).select_related("facility")
        return self.show(form=form, secret=secret, tokens=live)

    post = get


class RevokeToken(Page):
    def post(self, request: HttpRequest, id: int) -> HttpResponse:
        tokens.revoke(self.user, id)
        messages.success(request, "The token is revoked.")
        return redirect("account")

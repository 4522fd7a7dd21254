"""The pages that show a year's result: overview, emissions, carbon contents and the working."""

from typing import Any

from django.http import Http404, HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404
from django.utils import timezone

from smeltledger.emissions.results import Latest
from smeltledger.emissions.snapshot import Records
from smeltledger.facilities.models import Evidence
from smeltledger.reports import audit, downloads
from smeltledger.web.links import Places
from smeltledger.web.views.base import LivePage, Page


class Overview(LivePage):
    template = "year/overview.html"
    tab = "overview"

    def context(self, latest: Latest) -> dict[str, Any]:
        places = Places(Records(self.year.pk))
        findings = latest.result.findings if latest.result else []
        linked = [(f, places.url(f.place) if f.place else None) for f in findings]
        return {
            "to_do": [pair for pair in linked if pair[0].severity != "notice"],
            "notices": [pair for pair in linked if pair[0].severity == "notice"],
            "days_left": (self.year.due.day - timezone.localdate()).days,
        }


class Emissions(LivePage):
    template = "year/emissions.html"
    tab = "emissions"


class Carbon(LivePage):
    template = "year/carbon.html"
    tab = "carbon"

    def context(self, latest: Latest) -> dict[str, Any]:
        year = Records(self.year.pk)
        means = {each.id: each for each in (latest.result.materials if latest.result else [])}
        return {
            "materials": [
                (each, means.get(each.code), sorted(year.results_of(each), key=lambda r: r.date))
                for each in year.materials
            ]
        }


class Working(LivePage):
    template = "year/working.html"
    tab = "emissions"

    def context(self, latest: Latest) -> dict[str, Any]:
        figure = latest.figures.get(self.request.GET.get("figure", "totals:co2e_t"))
        if figure is None:
            if latest.result and not latest.stale and not self.is_htmx:
                raise Http404
            return {}
        places = Places(Records(self.year.pk))
        sources = [places.record(each.place) if each.place else None for each in figure.inputs]
        # Beside a stale number, the latest author might be that of another number.
        authors = {} if latest.stale else audit.last_changes([each for each in sources if each])
        inputs = [
            {
                "input": each,
                "complete": latest.figures[each.figure].complete if each.figure else True,
                "url": places.url(each.place, in_grid=False) if each.place else None,
                "change": authors.get(source) if source else None,
                "certificate": getattr(source, "certificate", None),
            }
            for each, source in zip(figure.inputs, sources, strict=True)
        ]
        used_in = [f for f in latest.figures.values() if figure.id in (i.figure for i in f.inputs)]
        return {"step": figure, "inputs": inputs, "used_in": used_in}


class Document(Page):
    def get(self, request: HttpRequest, id: int) -> HttpResponseBase:
        return downloads.evidence(get_object_or_404(Evidence, year=self.year, pk=id))

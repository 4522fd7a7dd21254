"""The pages that show a year's result: overview, emissions, carbon contents and the working."""

from typing import Any

from django.http import Http404, HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404
from django.utils import timezone

from smeltledger.emissions.neighbours import Neighbours, fuel_key
from smeltledger.emissions.results import Latest
from smeltledger.emissions.snapshot import Records
from smeltledger.emissions.to_do import calibrations_after
from smeltledger.facilities.models import (
    EarlierTotal,
    Evidence,
    Explanation,
    Instrument,
    InstrumentEvent,
    MonitoringPlan,
    ParentCompany,
    Particulars,
    ProgrammeChoice,
)
from smeltledger.facilities.records import field_of
from smeltledger.materials.models import CarbonResult, FuelSample, FuelUse
from smeltledger.methods.periods import MONTHS
from smeltledger.methods.quality import agenda
from smeltledger.methods.result import FuelResult
from smeltledger.reports import audit, downloads, sign_off
from smeltledger.toxics.results import is_on
from smeltledger.toxics.snapshot import revision_of
from smeltledger.web.links import Places
from smeltledger.web.toxics import links as toxics
from smeltledger.web.views.base import LivePage, Page


class Overview(LivePage):
    template = "year/overview.html"
    by_programme = True
    tab = "overview"

    def stamp(self, latest: Latest) -> str:
        """Its to-do list has the air toxics items too."""
        return f"{latest.stamp}-{revision_of(self.year)}" if is_on(self.year) else latest.stamp

    def context(self, latest: Latest) -> dict[str, Any]:
        places = Places(year := Records(self.year.pk))
        findings = latest.result.findings if latest.result else []
        linked = [(f, places.url(f.place) if f.place else None) for f in findings]
        result, today, tasks = latest.result, timezone.localdate(), []
        if result:
            tasks = agenda.coming_up(result, today) + calibrations_after(self.year, result, today)
        return {
            "coming_up": [(task, task.place and places.url(task.place)) for task in tasks],
            "estimates": [(f, url) for f in findings if (url := places.estimates_url(f))],
            "to_do": [(f, url) for f, url in linked if f.is_open] + toxics.to_do(self.year),
            "explained": [pair for pair in linked if pair[0].explanation],
            "explanations": [(each.warning, each) for each in year.all(Explanation)],
            "filing": latest.result and sign_off.last_filing(self.year, latest.result.programme),
            "notices": [pair for pair in linked if pair[0].severity == "notice"],
            "days_left": latest.result
            and (latest.result.obligation.due_date - timezone.localdate()).days,
        }


class Emissions(LivePage):
    template = "year/emissions.html"
    by_programme = True
    tab = "emissions"


class Carbon(LivePage):
    template = "year/carbon.html"
    tab = "carbon"

    def context(self, latest: Latest) -> dict[str, Any]:
        year = Records(self.year.pk)
        result = latest.result
        means = {each.id: each for each in (result.materials if result else [])}
        charges = [(u.id, c) for u in (result.units if result else []) for c in u.charges]
        return {
            "materials": [
                {
                    "material": each,
                    "mean": (mean := means.get(each.code)),
                    "results": sorted(year.under(each, CarbonResult), key=lambda r: r.date),
                    "own_means": [
                        (unit, c)
                        for unit, c in charges
                        if mean and c.material == mean.id and c.content_ref != mean.ref
                    ],
                }
                for each in year.materials
            ]
        }


class Samples(LivePage):
    template = "year/samples.html"
    tab = "samples"

    def context(self, latest: Latest) -> dict[str, Any]:
        year = Records(self.year.pk)
        calculated = [
            (u.id, f) for u in (latest.result.units if latest.result else []) for f in u.fuels
        ]
        context = Neighbours(self.facility.pk).context(self.year)
        sides = ((self.year.year - 1, context.before), (self.year.year + 1, context.after))
        return {
            "months": MONTHS,
            "fuels": [
                (
                    line,
                    samples,
                    [fuel for unit, fuel in calculated if _is_of(line, unit, fuel)],
                    [
                        (number, kept[fuel_key(line)])
                        for number, kept in sides
                        if fuel_key(line) in kept
                    ],
                )
                for line in year.all(FuelUse)
                if (samples := year.under(line, FuelSample)) or line.is_sampled
            ],
        }


def _is_of(line: FuelUse, unit_id: str, fuel: FuelResult) -> bool:
    same = (unit_id, fuel.fuel) == (line.unit.code, line.fuel) and line.fuel_name in ("", fuel.name)
    return same and fuel.last_month in line.span and bool(fuel.measured)


class General(LivePage):
    template = "year/general.html"
    tab = "general"

    def context(self, latest: Latest) -> dict[str, Any]:
        year = Records(self.year.pk)
        return {
            "particulars": year.first(Particulars),
            "filing": sign_off.last_filing(self.year),
            "parents": year.all(ParentCompany),
            "typed_totals": EarlierTotal.objects.filter(
                year__facility=self.facility, archived=False, earlier_year__lt=self.year.year
            ).select_related("year"),
            "choices": year.all(ProgrammeChoice),
        }


class Monitoring(LivePage):
    template = "year/monitoring.html"
    tab = "monitoring"

    def context(self, latest: Latest) -> dict[str, Any]:
        year = Records(self.year.pk)
        status = {each.id: each for each in (latest.result.instruments if latest.result else [])}
        plan = year.first(MonitoringPlan)
        return {
            "today": timezone.localdate(),
            "instruments": [
                (each, status.get(each.code), year.under(each, InstrumentEvent))
                for each in year.all(Instrument)
            ],
            "plan": plan,
            "plan_parts": [
                (field_of(MonitoringPlan, name).verbose_name, getattr(plan, name, ""))
                for name in MonitoringPlan.editable
            ],
        }


class Working(LivePage):
    template = "year/working.html"
    by_programme = True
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
        return downloads.evidence(self.actor, get_object_or_404(Evidence, year=self.year, pk=id))

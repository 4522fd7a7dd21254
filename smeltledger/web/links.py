"""Where things are: the pages of a year, and the page that holds a result's place."""

from typing import Any
from urllib.parse import urlencode

from django.db import models
from django.urls import reverse

from smeltledger.emissions.models import CemsQuarter
from smeltledger.emissions.snapshot import Records
from smeltledger.facilities.models import Line, Product, ReportingYear, SetupRecord, Unit
from smeltledger.materials.models import CarbonResult, Charge, FuelUse, Material
from smeltledger.materials.series import SERIES, Series
from smeltledger.methods.result import Place

KINDS: dict[str, type[SetupRecord]] = {
    "units": Unit,
    "materials": Material,
    "charges": Charge,
    "fuels": FuelUse,
    "products": Product,
    "carbon-results": CarbonResult,
    "cems-quarters": CemsQuarter,
}
_KEYS = {model: key for key, model in KINDS.items()}
_SERIES = {series.record: series for series in SERIES.values()}


def year_url(name: str, year: ReportingYear, *args: object, **query: object) -> str:
    url = reverse(name, args=[year.facility_id, year.year, *args])
    given = {key: value for key, value in query.items() if value is not None}
    return f"{url}?{urlencode(given)}" if given else url


def record_url(year: ReportingYear, record: SetupRecord) -> str:
    return year_url(_KEYS[type(record)], year, record.pk)


def new_record_url(year: ReportingYear, model: type[SetupRecord], **initial: Any) -> str:
    values = {name: getattr(value, "pk", value) for name, value in initial.items()}
    return year_url(f"{_KEYS[model]}-new", year, **values)


def cell_id(series: Series, line: Line | Unit, month: int) -> str:
    return f"{series.key}_{line.pk}_{month}"


class Places:
    """Finds the records that a result names by code. One renamed since is not found."""

    def __init__(self, records: Records) -> None:
        self.records, self.year = records, records.year

    def _unit(self, place: Place) -> Unit | None:
        return next((unit for unit in self.records.units if unit.code == place.unit_id), None)

    def _material(self, place: Place) -> Material | None:
        return next((each for each in self.records.materials if each.code == place.name), None)

    def _owner(self, place: Place) -> SetupRecord | None:
        """The record itself, or for a month the line that it is on."""
        found: list[Any]
        if place.record in ("unit", "hours"):
            return self._unit(place)
        if place.record == "material":
            return self._material(place)
        if place.record == "carbon_result":
            material = self._material(place)
            results = self.records.results_of(material) if material else []
            found = results[place.number - 1 : place.number] if place.number else []
        elif place.record == "cems_quarter":
            key = (place.unit_id, place.number)
            found = [q for q in self.records.quarters if (q.unit.code, q.quarter) == key]
        elif place.record in _SERIES:
            lines = self.records.lines(_SERIES[place.record])
            found = [x for x in lines if (x.unit.code, x.name) == (place.unit_id, place.name)]
        else:
            return None
        return found[0] if found else None

    def record(self, place: Place) -> models.Model | None:
        owner = self._owner(place)
        if place.month and isinstance(owner, Line | Unit):
            return next((e for e in self.records.entries(owner) if e.month == place.month), None)
        return owner

    def url(self, place: Place, *, in_grid: bool = True) -> str:
        """The field that holds the place, or the form that adds what it lacks."""
        anchor = f"#id_{place.field}" if place.field else ""
        if place.record == "year":
            return year_url("year-edit", self.year) + anchor
        owner = self._owner(place)
        if place.month and isinstance(owner, Line | Unit):
            series = _SERIES[place.record]
            if in_grid:
                return f"{year_url('entry', self.year)}#{cell_id(series, owner, place.month)}"
            return year_url("cell", self.year, series.key, owner.pk, place.month)
        if owner:
            return record_url(self.year, owner) + anchor
        if place.record == "carbon_result":
            return new_record_url(self.year, CarbonResult, material=self._material(place))
        if place.record == "cems_quarter":
            unit = self._unit(place)
            return new_record_url(self.year, CemsQuarter, unit=unit, quarter=place.number)
        if place.record in _SERIES and not place.name:
            model = _SERIES[place.record].line_model
            return new_record_url(self.year, model, unit=self._unit(place))
        return year_url("setup", self.year)

"""A year's records, read at one moment, and the year file that they make."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from typing import Any, TypeVar

from django.db import connection, transaction
from django.utils import timezone

from smeltledger.emissions.models import CemsQuarter
from smeltledger.facilities.models import (
    Line,
    MonthlyEntry,
    Product,
    ReportingYear,
    SetupRecord,
    Unit,
)
from smeltledger.materials.models import CarbonResult, Charge, FuelUse, Material
from smeltledger.materials.series import SERIES, Series
from smeltledger.methods import yearfile as yf

S = TypeVar("S", bound=SetupRecord)


@contextmanager
def one_moment() -> Iterator[None]:
    """Every query inside sees the same state. A caller in a transaction holds the year's lock."""
    nested = connection.in_atomic_block
    with transaction.atomic():
        if not nested:
            with connection.cursor() as cursor:
                cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
        yield


class Records:
    """All of a year that is not archived, in a fixed number of queries."""

    def __init__(self, year_id: int) -> None:
        with one_moment():
            self.year: ReportingYear = ReportingYear.objects.select_related("facility").get(
                pk=year_id
            )
            self.units = self._active(Unit)
            self.materials = self._active(Material)
            self.carbon_results = self._active(CarbonResult, "material", "certificate")
            self.charges = self._active(Charge, "unit", "material", "exclusion_document")
            self.fuels = self._active(FuelUse, "unit")
            self.products = self._active(Product, "unit")
            self.quarters = self._active(CemsQuarter, "unit")
            self._entries: dict[tuple[type, int], list[MonthlyEntry]] = defaultdict(list)
            for series in SERIES.values():
                for entry in series.entry_model.objects.filter(year=year_id).order_by("month"):
                    self._entries[series.line_model, entry.line_id].append(entry)

    def _active(self, model: type[S], *related: str) -> list[S]:
        rows = model.objects.filter(year=self.year, archived=False)
        if not related:
            return list(rows)
        return list(rows.filter(**{f"{related[0]}__archived": False}).select_related(*related))

    def of_unit(self, unit: Unit, rows: list[S]) -> list[S]:
        return [row for row in rows if row.serializable_value("unit") == unit.pk]

    def results_of(self, material: Material) -> list[CarbonResult]:
        return [result for result in self.carbon_results if result.material_id == material.pk]

    def lines(self, series: Series) -> list[Any]:
        """A series' rows in the grid."""
        rows: list[Any] = [*self.units, *self.charges, *self.fuels, *self.products]
        return [row for row in rows if isinstance(row, series.line_model)]

    def entries(self, line: Line | Unit) -> list[MonthlyEntry]:
        entries: list[Any] = self._entries[type(line), line.pk]
        for entry in entries:
            entry.line = line
        return entries

    def _months(self, line: Line | Unit) -> list[yf.Month]:
        return [entry.entry() for entry in self.entries(line)]

    def _lines(self, unit: Unit, lines: list[Any]) -> list[Any]:
        return [line.entry(months=self._months(line)) for line in self.of_unit(unit, lines)]

    def _unit(self, unit: Unit) -> yf.Unit:
        quarters = [quarter.entry() for quarter in self.of_unit(unit, self.quarters)]
        return unit.entry(
            charges=self._lines(unit, self.charges),
            fuels=self._lines(unit, self.fuels),
            production=self._lines(unit, self.products),
            operating_hours=self._months(unit),
            cems=yf.Cems(quarters=quarters) if quarters else None,
        )

    def year_file(self, as_of: date | None = None) -> yf.YearFile:
        return self.year.entry(
            as_of or timezone.localdate(),
            materials=[
                material.entry(carbon_results=[r.entry() for r in self.results_of(material)])
                for material in self.materials
            ],
            units=[self._unit(unit) for unit in self.units],
        )

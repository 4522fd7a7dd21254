"""The four kinds of monthly entry, and writing them by the plant's own codes."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from django.core.exceptions import ValidationError

from smeltledger.facilities import monthly, records
from smeltledger.facilities.models import (
    Line,
    MonthlyEntry,
    MonthlyHours,
    MonthlyProduction,
    Product,
    ReportingYear,
    Unit,
)
from smeltledger.facilities.writing import Actor, writing_year
from smeltledger.materials.models import Charge, FuelUse, Material, MonthlyFuel, MonthlyMass


@dataclass(frozen=True)
class Series:
    key: str
    """Its name in routes."""
    record: str
    """Its name in a result's places."""
    entry_model: type[MonthlyEntry]
    line_model: type[Line] | type[Unit]
    name_field: str = ""
    """What, beside the unit, tells its lines apart."""


MASSES = Series("masses", "charge", MonthlyMass, Charge, "material")
FUEL_USE = Series("fuel-use", "fuel", MonthlyFuel, FuelUse, "fuel")
PRODUCTION = Series("production", "product", MonthlyProduction, Product, "product")
HOURS = Series("operating-hours", "hours", MonthlyHours, Unit)
SERIES = {series.key: series for series in (MASSES, FUEL_USE, PRODUCTION, HOURS)}


@dataclass(frozen=True)
class Row:
    unit_id: str
    name: str
    month: int
    quantity: Decimal | None
    measure: str
    substitute_method: str | None = None


class _Lines:
    """A year's lines of one series, by code."""

    def __init__(self, year: ReportingYear, series: Series) -> None:
        self.year, self.series = year, series
        self.units = {unit.code.lower(): unit for unit in Unit.objects.filter(year=year)}
        lines = [] if series is HOURS else series.line_model.objects.filter(year=year)
        self.lines = {(line.unit_id, line.name.lower()): line for line in lines}

    def find(self, row: Row) -> Line | Unit:
        unit: Unit | None = self.units.get(row.unit_id.lower())
        if unit is None:
            raise ValidationError({"unit": f"{self.year} has no unit “{row.unit_id}”."})
        if self.series is HOURS:
            return unit
        key = (unit.pk, row.name.lower())
        if key not in self.lines:
            self.lines[key] = self._new_line(unit, row)
        line: Line = self.lines[key]
        return line

    def _new_line(self, unit: Unit, row: Row) -> Line:
        """A known material may go into any furnace. A fuel or product must be set up first."""
        field = self.series.name_field
        if self.series is not MASSES or row.quantity is None:
            raise ValidationError({field: f"{unit} has no {field} “{row.name}” in {self.year}."})
        material = Material.objects.filter(year=self.year, code__iexact=row.name).first()
        if material is None:
            raise ValidationError({field: f"{self.year} has no material “{row.name}”."})
        values = {"unit": unit, "material": material, "measure": row.measure}
        return records.apply(Charge(year=self.year), values)


def upsert(
    actor: Actor, year: ReportingYear, series: Series, rows: Sequence[Row]
) -> list[monthly.Saved]:
    """All or nothing: raises `RowsRefused`, with the rows numbered from 0."""
    with writing_year(actor, year) as locked:
        lines = _Lines(locked, series)
        cells: list[monthly.Cell] = []
        problems: list[monthly.RowProblem] = []
        for number, row in enumerate(rows):
            try:
                line = lines.find(row)
            except ValidationError as error:
                problems += monthly.row_problems(number, error)
                continue
            values = (row.month, row.quantity, row.measure, row.substitute_method)
            cells.append(monthly.Cell(series.entry_model, line, *values))
        if problems:
            raise monthly.RowsRefused(problems)
        return monthly.save_cells(actor, locked, cells)

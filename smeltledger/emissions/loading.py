"""Making a reporting year: empty, from another year's set-up, or from a year file."""

from collections.abc import Sequence
from typing import Any, TypeVar

from django.core.exceptions import ValidationError
from django.utils import timezone
from msgspec.structs import replace

from smeltledger.emissions.models import CemsQuarter
from smeltledger.emissions.snapshot import Records
from smeltledger.facilities import evidence, records
from smeltledger.facilities.models import (
    Facility,
    Line,
    Product,
    ReportingYear,
    Role,
    SetupRecord,
    Unit,
)
from smeltledger.facilities.writing import Actor, acting, queue_recomputation, writing_facility
from smeltledger.materials import series
from smeltledger.materials.models import CarbonResult, Charge, FuelUse, Material
from smeltledger.methods import YearFileError, tables
from smeltledger.methods import yearfile as yf
from smeltledger.methods.validation import year_file_problems

S = TypeVar("S", bound=SetupRecord)


class _Loader:
    """Stores a year file that has been validated as a whole."""

    def __init__(self, year: ReportingYear) -> None:
        self.year = year
        self.materials: dict[str, Material] = {}

    def _store(self, model: type[S], part: yf.Part, **given: Any) -> S:
        """Any field not given has the same name in the model as in the file."""
        copied = {field: getattr(part, field) for field in model.editable if field not in given}
        record: S = model.objects.create(year=self.year, **copied, **given)
        return record

    def _months(self, kind: series.Series, line: Line | Unit, months: Sequence[yf.Month]) -> None:
        model: Any = kind.entry_model
        model.objects.bulk_create(
            model(
                year=self.year,
                line=line,
                month=entry.month,
                quantity=entry.quantity,
                measure=entry.unit or line.measure,
                substitute_method=entry.substitute_method,
            )
            for entry in months
        )

    def material(self, part: yf.Material) -> None:
        material = self.materials[part.id] = self._store(Material, part, code=part.id)
        for result in part.carbon_results:
            certificate = evidence.refer_to(self.year, result.certificate)
            self._store(CarbonResult, result, material=material, certificate=certificate)

    def unit(self, part: yf.Unit) -> None:
        unit = self._store(Unit, part, code=part.id)
        line: Line
        for charge in part.charges:
            line = self._store(
                Charge,
                charge,
                unit=unit,
                measure=charge.unit,
                material=self.materials[charge.material],
                exclusion_document=evidence.refer_to(self.year, charge.exclusion_document),
            )
            self._months(series.MASSES, line, charge.months)
        for use in part.fuels:
            line = self._store(FuelUse, use, unit=unit, measure=use.unit)
            self._months(series.FUEL_USE, line, use.months)
        for output in part.production:
            line = self._store(Product, output, unit=unit, measure=output.unit)
            self._months(series.PRODUCTION, line, output.months)
        self._months(series.HOURS, unit, part.operating_hours)
        for quarter in part.cems.quarters if part.cems else []:
            self._store(CemsQuarter, quarter, unit=unit)


def load_year(actor: Actor, facility: Facility, file: yf.YearFile) -> ReportingYear:
    """Add the file's year to a facility, whose own name and address stay as they are."""
    if problems := year_file_problems(file):
        raise YearFileError(problems)
    with writing_facility(actor, facility, Role.EDITOR) as locked:
        values = {field: getattr(file, field) for field in ReportingYear.editable}
        year = records.apply(ReportingYear(facility=locked), values)
        loader = _Loader(year)
        for material in file.materials:
            loader.material(material)
        for unit in file.units:
            loader.unit(unit)
        queue_recomputation(year.pk)
    return year


def load_facility(actor: Actor, file: yf.YearFile) -> ReportingYear:
    """Create a facility and its year from a year file."""
    with acting(actor):
        values = {field: getattr(file.facility, field) for field in Facility.editable}
        return load_year(actor, records.create_facility(actor, values), file)


def _setup_only(file: yf.YearFile, year: int) -> yf.YearFile:
    """Without what was measured, and without a fuel that the new year's table lacks."""
    units = [
        replace(
            unit,
            charges=[replace(charge, months=[]) for charge in unit.charges],
            fuels=[
                replace(use, months=[], moisture_percent=None, biogenic_fraction=None)
                for use in unit.fuels
                if use.fuel in tables.fuels(year)
            ],
            production=[replace(output, months=[]) for output in unit.production],
            operating_hours=[],
            cems=None,
        )
        for unit in file.units
    ]
    materials = [replace(material, carbon_results=[]) for material in file.materials]
    return replace(file, year=year, due_date=None, units=units, materials=materials)


def nearest_year(facility: Facility, year: int) -> ReportingYear | None:
    """The year to start from: the latest before this one, or else the first after it."""
    years = facility.years.filter(archived=False)
    return years.filter(year__lt=year).first() or years.filter(year__gt=year).last()


def create_year(
    actor: Actor, facility: Facility, year: int, *, copy_setup: bool = True
) -> ReportingYear:
    last = timezone.localdate().year + 1
    if not tables.FIRST_YEAR <= year <= last:
        raise ValidationError({"year": f"Choose a year from {tables.FIRST_YEAR} to {last}."})
    if copy_setup and (source := nearest_year(facility, year)):
        file = _setup_only(Records(source.pk).year_file(), year)
    else:
        file = yf.YearFile(format=yf.FORMAT, facility=facility.entry(), year=year)
    return load_year(actor, facility, file)

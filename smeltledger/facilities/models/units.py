from collections.abc import Iterable, Mapping
from typing import Any, cast

from django.db import models
from django.db.models.functions import Lower

from smeltledger.facilities import triggers
from smeltledger.facilities.fields import ExactField, in_range, one_of, printable, tidy_code
from smeltledger.facilities.models.base import (
    Line,
    MonthlyEntry,
    SetupRecord,
    YearRecord,
    short_text,
)
from smeltledger.methods import terms, validation
from smeltledger.methods import yearfile as yf
from smeltledger.methods.measures import HOURS, measures_of
from smeltledger.methods.validation import Problem


def unit_kinds() -> Mapping[str, Mapping[str, str]]:
    return {"Smelting furnaces": terms.FURNACE_KINDS, "Other units": terms.COMBUSTION_KINDS}


def co2_methods() -> Mapping[str, str]:
    return terms.CO2_METHODS


class Unit(SetupRecord):
    code = models.CharField(
        "Unit ID",
        max_length=yf.CODE_LENGTH,
        validators=[tidy_code],
        help_text="As it is reported to EPA, such as BF-1.",
    )
    description = short_text("Description")
    kind = models.CharField("Type of unit", max_length=30, choices=unit_kinds)
    co2_method = models.CharField(
        "CO₂ method",
        max_length=20,
        choices=co2_methods,
        help_text=(
            "A smelting furnace uses the carbon mass balance or CEMS (98.183). "
            "Any other unit uses fuel use or CEMS."
        ),
    )
    max_heat_input_mmbtu_hr = ExactField(
        "Maximum rated heat input, mmBtu/hr",
        null=True,
        blank=True,
        help_text="For a group, that of its largest unit.",
    )
    capacity_short_tons = ExactField(
        "Lead production capacity, short tons a year",
        null=True,
        blank=True,
        help_text="For smelting furnaces only.",
    )

    editable = (
        *("code", "description", "kind", "co2_method"),
        *("max_heat_input_mmbtu_hr", "capacity_short_tons"),
    )
    identity = ("code",)
    measure = HOURS
    """A unit is itself the line of its operating hours."""

    class Meta:
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint("year", Lower("code"), name="unit_code_once_a_year"),
            one_of("co2_method", terms.CO2_METHODS),
            in_range("max_heat_input_mmbtu_hr"),
            in_range("capacity_short_tons"),
        ]
        triggers = [*triggers.year_record(), triggers.never_deleted()]

    def __str__(self) -> str:
        return self.code

    @property
    def is_furnace(self) -> bool:
        return self.kind in terms.FURNACE_KINDS

    def entry(self, **parts: Any) -> yf.Unit:
        fields = {field: getattr(self, field) for field in self.editable[1:]}
        return yf.Unit(id=self.code, **fields, **parts)

    def problems(self) -> Iterable[Problem]:
        return validation.check_unit(self.entry())


class MonthlyHours(MonthlyEntry):
    line = models.ForeignKey(Unit, models.PROTECT, related_name="months")

    class Meta(MonthlyEntry.Meta):
        verbose_name = verbose_name_plural = "operating hours"
        triggers = triggers.year_record(line="facilities_unit")

    def problems(self) -> Iterable[Problem]:
        return validation.check_hours(self.entry(), self.year.year)


class Product(Line):
    product = models.CharField(
        "Lead product",
        max_length=yf.CODE_LENGTH,
        validators=[tidy_code],
        help_text="Such as soft lead or hard lead.",
    )

    editable = ("unit", "product", "measure")
    fixed = ("unit",)
    identity = ("unit", "product")

    class Meta:
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint("unit", Lower("product"), name="product_once_per_unit"),
            one_of("measure", measures_of("solid")),
        ]
        triggers = [*triggers.year_record(unit="facilities_unit"), triggers.never_deleted()]

    @property
    def name(self) -> str:
        return self.product

    def entry(self, **parts: Any) -> yf.Production:
        return yf.Production(product=self.product, unit=cast(Any, self.measure), **parts)

    def problems(self) -> Iterable[Problem]:
        yield from validation.check_production(self.entry())
        if not (self.archived or self.unit.is_furnace):
            yield Problem("unit_id", "Only a smelting furnace has lead products.")


class MonthlyProduction(MonthlyEntry):
    line = models.ForeignKey(Product, models.PROTECT, related_name="months")

    class Meta(MonthlyEntry.Meta):
        verbose_name = verbose_name_plural = "production"
        triggers = triggers.year_record(line="facilities_product")


class Evidence(YearRecord):
    """A supporting file. One named by a loaded year file has a checksum but no `file`."""

    name = models.CharField("File name", max_length=yf.NAME_LENGTH, validators=[printable])
    sha256 = models.CharField("SHA-256", max_length=64)
    file = models.FileField(blank=True, max_length=200)

    class Meta:
        ordering = ["id"]
        verbose_name = "document"
        triggers = [*triggers.year_record(), triggers.never_deleted()]

    def __str__(self) -> str:
        return self.name

    def entry(self) -> yf.Document:
        return yf.Document(name=self.name, sha256=self.sha256)

from collections.abc import Iterable, Mapping
from typing import Any, cast

from django.db import models
from django.db.models import Q
from django.db.models.functions import Lower

from smeltledger.facilities import triggers
from smeltledger.facilities.fields import ExactField, in_range, one_of, tidy_code
from smeltledger.facilities.models import Evidence, Line, MonthlyEntry, SetupRecord
from smeltledger.facilities.models.base import long_text, short_text
from smeltledger.methods import tables, terms, validation
from smeltledger.methods import yearfile as yf
from smeltledger.methods.measures import measures_of
from smeltledger.methods.validation import Problem


def categories() -> Mapping[str, str]:
    return terms.CATEGORIES


def fuel_choices() -> Mapping[str, str]:
    return tables.fuel_names()


class Material(SetupRecord):
    code = models.CharField(
        "Material",
        max_length=yf.CODE_LENGTH,
        validators=[tidy_code],
        help_text="Its name, or its code in your ERP.",
    )
    description = short_text("Description")
    category = models.CharField(
        max_length=20, choices=categories, help_text="Its term in Equation R-1."
    )
    carbon_method = models.CharField(
        "Source of its carbon content",
        max_length=20,
        choices=terms.CARBON_METHODS,
        help_text=(
            "Lab analysis needs at least three samples a year (98.184(b)). "
            "Results from the other source are kept as a cross-check."
        ),
    )

    editable = ("code", "description", "category", "carbon_method")
    identity = ("code",)

    class Meta:
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint("year", Lower("code"), name="material_code_once_a_year"),
            one_of("carbon_method", terms.CARBON_METHODS),
        ]
        triggers = [*triggers.year_record(), triggers.never_deleted()]

    def __str__(self) -> str:
        return self.code

    def entry(self, **parts: Any) -> yf.Material:
        fields = {field: getattr(self, field) for field in self.editable[1:]}
        return yf.Material(id=self.code, **fields, **parts)


class CarbonResult(SetupRecord):
    material = models.ForeignKey(Material, models.PROTECT, related_name="carbon_results")
    source = models.CharField(max_length=20, choices=terms.CARBON_SOURCES)
    date = models.DateField(help_text="When the sample was taken, or the date of the statement.")
    carbon_percent = ExactField("Carbon, percent by weight", help_text="85 for 85%, not 0.85.")
    basis = models.CharField(max_length=20, choices=terms.BASES, default="as_weighed")
    moisture_percent = ExactField(
        "Moisture, percent",
        null=True,
        blank=True,
        help_text="Needed for a dry-basis result, and not used otherwise.",
    )
    astm_method = short_text("ASTM method")
    lab = short_text("Lab or supplier")
    sample_id = short_text("Sample ID")
    certificate = models.ForeignKey(
        Evidence, models.PROTECT, null=True, blank=True, related_name="+"
    )

    editable = (
        *("material", "source", "date", "carbon_percent", "basis", "moisture_percent"),
        *("astm_method", "lab", "sample_id", "certificate"),
    )

    class Meta:
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(
                "material",
                "source",
                Lower("sample_id"),
                condition=Q(archived=False) & ~Q(sample_id=""),
                name="sample_once_per_material",
            ),
            models.CheckConstraint(
                condition=Q(basis="as_weighed") | Q(moisture_percent__isnull=False),
                name="dry_basis_has_moisture",
            ),
            one_of("source", terms.CARBON_SOURCES),
            one_of("basis", terms.BASES),
            in_range("carbon_percent", 100),
            in_range("moisture_percent", 100),
        ]
        triggers = [
            *triggers.year_record(material="materials_material", certificate="facilities_evidence"),
            triggers.never_deleted(),
        ]

    def __str__(self) -> str:
        return f"{self.material}, {self.source} result of {self.date}"

    def entry(self) -> yf.CarbonResult:
        fields = {field: getattr(self, field) for field in self.editable[1:-1]}
        certificate = self.certificate.entry() if self.certificate else None
        return yf.CarbonResult(**fields, certificate=certificate)

    def problems(self) -> Iterable[Problem]:
        return validation.check_carbon_result(self.entry())

    def duplicates(self) -> Iterable[Problem]:
        others = self.material.carbon_results.filter(source=self.source, archived=False)
        for other in [] if self.archived else others.exclude(pk=self.pk):
            if other.sample_id.lower() != self.sample_id.lower():
                continue
            if self.sample_id:
                yield Problem("sample_id", f"Duplicate: {other} has this sample ID.")
            elif (other.date, other.carbon_percent) == (self.date, self.carbon_percent):
                message = "Duplicate: this result is there. If it is another sample, give its ID."
                yield Problem("sample_id", message)


class Charge(Line):
    """One material's use in one furnace."""

    material = models.ForeignKey(Material, models.PROTECT, related_name="charges")
    excluded_reason = long_text(
        "Why it is under 1% of carbon input",
        "Filling this in leaves the material out of Equation R-1 for this furnace "
        "(98.183(b)(2)(i)). It then needs no monthly mass and no analysis.",
    )
    excluded_carbon_short_tons = ExactField(
        "Estimated carbon, short tons a year",
        null=True,
        blank=True,
        help_text="Of the carbon itself, not of the material. The exclusion is tested with it.",
    )
    exclusion_document = models.ForeignKey(
        Evidence,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        verbose_name="Supporting document",
    )

    editable = (
        *("unit", "material", "measure"),
        *("excluded_reason", "excluded_carbon_short_tons", "exclusion_document"),
    )
    fixed = ("unit", "material")
    identity = ("unit", "material")

    class Meta:
        ordering = ["id"]
        verbose_name = "furnace charge"
        constraints = [
            models.UniqueConstraint(fields=["unit", "material"], name="material_once_per_unit"),
            one_of("measure", measures_of("solid")),
            in_range("excluded_carbon_short_tons"),
        ]
        triggers = [
            *triggers.year_record(
                unit="facilities_unit",
                material="materials_material",
                exclusion_document="facilities_evidence",
            ),
            triggers.never_deleted(),
        ]

    @property
    def name(self) -> str:
        return self.material.code

    def entry(self, **parts: Any) -> yf.Charge:
        document = self.exclusion_document
        return yf.Charge(
            material=self.material.code,
            unit=cast(Any, self.measure),
            excluded_reason=self.excluded_reason,
            excluded_carbon_short_tons=self.excluded_carbon_short_tons,
            exclusion_document=document.entry() if document else None,
            **parts,
        )

    def problems(self) -> Iterable[Problem]:
        yield from validation.check_charge(self.entry())
        if self.archived or self.unit.archived:
            return
        if not self.unit.is_furnace:
            yield Problem("unit_id", "Only a smelting furnace is charged with materials.")
        if self.material.archived:
            yield Problem("material", "A material that a furnace is fed cannot be archived.")


class MonthlyMass(MonthlyEntry):
    line = models.ForeignKey(Charge, models.PROTECT, related_name="months")

    class Meta(MonthlyEntry.Meta):
        verbose_name, verbose_name_plural = "mass", "masses"
        triggers = triggers.year_record(line="materials_charge")


class FuelUse(Line):
    fuel = models.CharField(max_length=yf.CODE_LENGTH, choices=fuel_choices)
    moisture_percent = ExactField(
        "Moisture, percent", null=True, blank=True, help_text="For wood only."
    )
    biogenic_fraction = ExactField(
        "Measured biogenic fraction",
        null=True,
        blank=True,
        help_text="From 0 to 1, for tires and municipal waste only. Empty takes the default.",
    )

    editable = ("unit", "fuel", "measure", "moisture_percent", "biogenic_fraction")
    fixed = ("unit",)
    identity = ("unit", "fuel")

    class Meta:
        ordering = ["id"]
        verbose_name = "fuel"
        constraints = [
            models.UniqueConstraint(fields=["unit", "fuel"], name="fuel_once_per_unit"),
            in_range("moisture_percent", 100),
            in_range("biogenic_fraction", 1),
        ]
        triggers = [*triggers.year_record(unit="facilities_unit"), triggers.never_deleted()]

    @property
    def name(self) -> str:
        return self.fuel

    @property
    def label(self) -> str:
        return tables.fuel_names().get(self.fuel, self.fuel)

    def entry(self, **parts: Any) -> yf.FuelUse:
        return yf.FuelUse(
            fuel=self.fuel,
            tier=4 if self.unit.co2_method == "cems" else 1,
            unit=cast(Any, self.measure),
            moisture_percent=self.moisture_percent,
            biogenic_fraction=self.biogenic_fraction,
            **parts,
        )

    def problems(self) -> Iterable[Problem]:
        if self.archived:
            return ()
        return validation.check_fuel(self.entry(), self.unit.co2_method, self.year.year)


class MonthlyFuel(MonthlyEntry):
    line = models.ForeignKey(FuelUse, models.PROTECT, related_name="months")

    class Meta(MonthlyEntry.Meta):
        verbose_name = verbose_name_plural = "fuel use"
        triggers = triggers.year_record(line="materials_fueluse")

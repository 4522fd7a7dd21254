"""One facility's year: the calculator's only input, and the export format."""

import datetime
from decimal import Decimal
from typing import Annotated, Any, Literal

import msgspec
from msgspec import Meta

from smeltledger.methods import terms
from smeltledger.methods.measures import MeasureKey
from smeltledger.methods.tables import FIRST_YEAR, LAST_YEAR

FORMAT: Literal["smeltledger-year/1"] = "smeltledger-year/1"
CODE_LENGTH = 80
NAME_LENGTH = 200
NOTE_LENGTH = 2000

Code = Annotated[str, Meta(min_length=1, max_length=CODE_LENGTH)]
Name = Annotated[str, Meta(max_length=NAME_LENGTH)]
Note = Annotated[str, Meta(max_length=NOTE_LENGTH)]


class Part(msgspec.Struct, kw_only=True, omit_defaults=True, forbid_unknown_fields=True):
    """An unknown field is refused: a misspelt `excluded_reason` must not pass as absent."""


class Document(Part, kw_only=True):
    """A supporting file, named by its checksum. The file itself is not in the year file."""

    name: Annotated[str, Meta(min_length=1, max_length=NAME_LENGTH)]
    sha256: Annotated[str, Meta(pattern="^[0-9a-f]{64}$")]


class Month(Part, kw_only=True):
    """A month's quantity. 0 is an idle month; a month that is left out is a gap."""

    month: Annotated[int, Meta(ge=1, le=12)]
    quantity: Decimal
    unit: MeasureKey | None = None
    substitute_method: Note = ""


class CarbonResult(Part, kw_only=True):
    """One supplier statement or lab analysis."""

    source: terms.CarbonSource
    date: datetime.date
    carbon_percent: Decimal
    basis: terms.Basis = "as_weighed"
    moisture_percent: Decimal | None = None
    astm_method: Name = ""
    lab: Name = ""
    sample_id: Name = ""
    certificate: Document | None = None


class Material(Part, kw_only=True):
    """A carbon-bearing material other than fuel."""

    id: Code
    description: Name = ""
    category: terms.Category
    carbon_method: terms.CarbonSource
    carbon_results: list[CarbonResult] = []


class Charge(Part, kw_only=True):
    """A material's use in one furnace. `excluded_reason` leaves it out as under 1% of carbon."""

    material: Code
    unit: MeasureKey
    excluded_reason: Note = ""
    excluded_carbon_short_tons: Decimal | None = None
    exclusion_document: Document | None = None
    months: list[Month] = []


class FuelUse(Part, kw_only=True):
    """A Table C-1 fuel burned in one unit."""

    fuel: Code
    tier: Annotated[int, Meta(ge=1, le=4)] | None = None
    unit: MeasureKey
    moisture_percent: Decimal | None = None
    biogenic_fraction: Decimal | None = None
    months: list[Month] = []


class Production(Part, kw_only=True):
    """A furnace's output of one lead product."""

    product: Code
    unit: MeasureKey
    months: list[Month] = []


class CemsQuarter(Part, kw_only=True):
    """A quarter's total from the plant's own data system, in metric tons."""

    quarter: Annotated[int, Meta(ge=1, le=4)]
    co2_t: Decimal
    operating_hours: Decimal | None = None
    substitute_co2_hours: Decimal | None = None
    substitute_flow_hours: Decimal | None = None
    substitute_moisture_hours: Decimal | None = None


class Cems(Part, kw_only=True):
    """What a unit's continuous emission monitoring system measured."""

    quarters: list[CemsQuarter] = []


class Unit(Part, kw_only=True):
    """A smelting furnace or another combustion unit."""

    id: Code
    description: Name = ""
    kind: terms.UnitKind
    co2_method: terms.Co2Method
    max_heat_input_mmbtu_hr: Decimal | None = None
    capacity_short_tons: Decimal | None = None
    charges: list[Charge] = []
    fuels: list[FuelUse] = []
    production: list[Production] = []
    operating_hours: list[Month] = []
    cems: Cems | None = None

    @property
    def is_furnace(self) -> bool:
        return self.kind in terms.FURNACE_KINDS


class Facility(Part, kw_only=True):
    """The plant that reports."""

    name: Annotated[str, Meta(min_length=1, max_length=NAME_LENGTH)]
    source_category: terms.SourceCategory
    street: Name = ""
    city: Name = ""
    state: Name = ""
    postal_code: Name = ""
    ghgrp_id: Name = ""


class YearFile(Part, kw_only=True):
    """One facility's reporting year. Months that end on or after `as_of` are not yet due."""

    format: Literal["smeltledger-year/1"]
    facility: Facility
    year: Annotated[int, Meta(ge=FIRST_YEAR, le=LAST_YEAR)]
    as_of: datetime.date | None = None
    capacity_short_tons: Decimal | None = None
    due_date: datetime.date | None = None
    materials: list[Material] = []
    units: list[Unit] = []


def json_schema() -> dict[str, Any]:
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        **msgspec.json.schema(YearFile),
    }

"""The year file's fixed words, and what each is called on a page."""

from typing import Literal

SourceCategory = Literal["primary_lead", "secondary_lead"]
SOURCE_CATEGORIES = {
    "secondary_lead": "Secondary lead smelter",
    "primary_lead": "Primary lead smelter",
}

UnitKind = Literal[
    "blast_furnace",
    "reverberatory_furnace",
    "rotary_furnace",
    "electric_furnace",
    "other_furnace",
    "kettle",
    "dryer",
    "boiler",
    "process_heater",
    "combustion_group",
    "other_combustion",
]
FURNACE_KINDS = {
    "blast_furnace": "Blast furnace",
    "reverberatory_furnace": "Reverberatory furnace",
    "rotary_furnace": "Rotary furnace",
    "electric_furnace": "Electric furnace",
    "other_furnace": "Other smelting furnace",
}
COMBUSTION_KINDS = {
    "kettle": "Refining kettle",
    "dryer": "Dryer",
    "boiler": "Boiler",
    "process_heater": "Process heater",
    "combustion_group": "Group of combustion units",
    "other_combustion": "Other combustion unit",
}
UNIT_KINDS = FURNACE_KINDS | COMBUSTION_KINDS

Co2Method = Literal["mass_balance", "cems", "fuel"]
CO2_METHODS = {"mass_balance": "Carbon mass balance", "cems": "CEMS", "fuel": "Fuel use"}

Category = Literal["ore", "scrap", "flux", "carbon", "other"]
CATEGORIES = {
    "ore": "Lead ore",
    "scrap": "Lead scrap",
    "flux": "Flux",
    "carbon": "Carbonaceous material",
    "other": "Other material",
}

CarbonSource = Literal["supplier", "lab"]
CARBON_SOURCES = {"lab": "Lab", "supplier": "Supplier"}
CARBON_METHODS = {"lab": "Lab analysis of own samples", "supplier": "Supplier information"}

Basis = Literal["as_weighed", "dry"]
BASES = {"as_weighed": "As weighed", "dry": "Dry"}

ASTM_METHODS = {"ore": "ASTM E1941-04", "carbon": "ASTM D5373-08", "flux": "ASTM C25-06"}
"""98.184(b)(2)(i) to (iii). The rule names none for scrap or other materials."""

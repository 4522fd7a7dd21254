"""The demo's plants and their histories. Every name and figure is made up."""

import random
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Any

from django.core.files.base import ContentFile

from smeltledger.facilities import evidence, records
from smeltledger.facilities.models import Facility
from smeltledger.facilities.writing import Actor
from smeltledger.materials.models import CarbonResult
from smeltledger.methods import terms
from smeltledger.methods.periods import MONTHS, QUARTERS, hours_in, months_ended, months_of_quarter
from smeltledger.methods.reading import year_file_from
from smeltledger.methods.yearfile import FORMAT, YearFile

Rates = dict[str, tuple[float, str]]
"""Each line's quantity in a full month, and its unit."""

# Category, source of the carbon content, and its usual percent.
_MATERIALS = {
    "Battery scrap": ("scrap", "lab", 3.1),
    "Foundry coke": ("carbon", "lab", 88.0),
    "Anthracite": ("carbon", "supplier", 79.5),
    "Soda ash": ("flux", "supplier", 11.3),
    "Limestone": ("flux", "supplier", 11.8),
    "Cast iron": ("other", "supplier", 3.3),
}


@dataclass(frozen=True)
class DemoUnit:
    setup: dict[str, str]
    fuels: Rates
    charges: Rates = field(default_factory=dict)
    products: Rates = field(default_factory=dict)
    cems_t_a_month: float = 0
    outage_month: int = 0


@dataclass(frozen=True)
class Plant:
    facility: dict[str, str]
    capacity_short_tons: str
    units: list[DemoUnit]
    has_faults: bool = False


def _setup(code: str, kind: str, method: str, size: int, capacity: int = 0) -> dict[str, str]:
    setup = {"id": code, "kind": kind, "co2_method": method, "max_heat_input_mmbtu_hr": str(size)}
    return setup | ({"capacity_short_tons": str(capacity)} if capacity else {})


def _facility(name: str, street: str, city: str, state: str) -> dict[str, str]:
    address = {"street": street, "city": city, "state": state}
    return {"name": f"{name} (demo)", "source_category": "secondary_lead", **address}


PLANTS = [
    Plant(
        _facility("Galena Ridge Recycling", "100 Example Road", "Sampleton", "MO"),
        "115000",
        [
            DemoUnit(
                _setup("BF-1", "blast_furnace", "mass_balance", 12, 28000),
                charges={
                    "Foundry coke": (310, "short_ton"),
                    "Battery scrap": (2350, "short_ton"),
                    "Limestone": (95, "short_ton"),
                    "Cast iron": (40, "short_ton"),
                },
                fuels={"natural_gas": (43000, "therm")},
                products={"Hard lead": (1750, "short_ton")},
                outage_month=8,
            ),
            DemoUnit(
                _setup("RF-1", "reverberatory_furnace", "mass_balance", 32, 87000),
                charges={
                    "Anthracite": (260, "short_ton"),
                    "Battery scrap": (8400, "short_ton"),
                    "Soda ash": (430000, "lb"),
                },
                fuels={"natural_gas": (17300, "mcf")},
                products={"Soft lead": (5900, "short_ton")},
            ),
            DemoUnit(
                _setup("GP-Kettles", "combustion_group", "fuel", 14),
                fuels={"natural_gas": (19500, "mmbtu"), "propane": (2500, "gallon")},
            ),
        ],
        has_faults=True,
    ),
    Plant(
        _facility("Litharge Creek Metals", "7 Specimen Parkway", "Mockford", "IN"),
        "72000",
        [
            DemoUnit(
                _setup("RF-A", "reverberatory_furnace", "cems", 30, 60000),
                fuels={"natural_gas": (11800, "mmbtu")},
                products={"Soft lead": (4100, "short_ton")},
                cems_t_a_month=1560,
            ),
            DemoUnit(
                _setup("Rotary-1", "rotary_furnace", "mass_balance", 8, 12000),
                charges={
                    "Anthracite": (62, "metric_ton"),
                    "Battery scrap": (980, "metric_ton"),
                    "Soda ash": (55, "metric_ton"),
                },
                fuels={"natural_gas": (26000, "therm")},
                products={"Lead alloys": (690, "metric_ton")},
                outage_month=12,
            ),
            DemoUnit(
                _setup("Dryer-1", "dryer", "fuel", 9),
                fuels={"natural_gas": (3100, "mcf"), "distillate_2": (400, "gallon")},
            ),
        ],
    ),
]


class _Year:
    def __init__(self, plant: Plant, year: int, today: date) -> None:
        self.plant, self.year, self.today = plant, year, today
        self.random = random.Random(f"{plant.facility['name']} {year}")
        self.months = MONTHS[: months_ended(year, today)]

    def _near(self, value: float, spread: float, places: int = 1) -> str:
        return f"{value * self.random.uniform(1 - spread, 1 + spread):.{places}f}" if value else "0"

    def _results(self, name: str) -> list[dict[str, Any]]:
        category, source, percent = _MATERIALS[name]
        results = []
        for month in (2, 6, 10) if source == "lab" else (1,):
            day = date(self.year, month, self.random.randint(3, 25) if source == "lab" else 1)
            result = {
                "source": source,
                "date": day,
                "carbon_percent": self._near(percent, 0.015, 2),
            }
            if source == "lab":
                sample_id = f"{name[0]}{name.split()[-1][0].upper()}-{self.year % 100}{month:02}"
                result |= {"lab": "Example Analytical", "sample_id": sample_id}
            if source == "lab" and category == "carbon":
                result |= {"basis": "dry", "moisture_percent": self._near(4.5, 0.2)}
                result["astm_method"] = terms.ASTM_METHODS[category]
            if day <= self.today:
                results.append(result)
        return results

    def material(self, name: str) -> dict[str, Any]:
        category, source, _ = _MATERIALS[name]
        results = self._results(name)
        return {
            "id": name,
            "category": category,
            "carbon_method": source,
            "carbon_results": results,
        }

    def unit(self, unit: DemoUnit) -> dict[str, Any]:
        # One running rate a month drives feed, fuel, output and hours, as it would in a plant.
        trend = 1 + 0.035 * (self.year - self.today.year)
        load = {m: trend * self.random.uniform(0.84, 1.08) for m in self.months}
        load[unit.outage_month] = 0
        hours = {m: round(hours_in(self.year, [m]) * 0.9 * load[m]) for m in self.months}

        def lines(key: str, rates: Rates) -> list[dict[str, Any]]:
            return [
                {
                    key: name,
                    "unit": measure,
                    "months": [
                        {"month": m, "quantity": self._near(rate * load[m], 0.04, int(rate < 9000))}
                        for m in self.months
                    ],
                }
                for name, (rate, measure) in rates.items()
            ]

        part: dict[str, Any] = {
            **unit.setup,
            "charges": lines("material", unit.charges),
            "fuels": lines("fuel", unit.fuels),
            "production": lines("product", unit.products),
        }
        for charge in part["charges"]:
            if charge["material"] == "Cast iron":
                charge["excluded_reason"] = (
                    "About 0.4% of carbon input, by the supplier's analysis."
                )
        if unit.products:
            part["operating_hours"] = [{"month": m, "quantity": h} for m, h in hours.items()]
        if unit.cems_t_a_month:
            quarters = [
                {
                    "quarter": quarter,
                    "co2_t": self._near(unit.cems_t_a_month * sum(load[m] for m in months), 0.02),
                    "operating_hours": sum(hours[m] for m in months),
                    "substitute_co2_hours": self.random.randint(0, 30),
                    "substitute_flow_hours": self.random.randint(0, 18),
                }
                for quarter in QUARTERS[: len(self.months) // 3]
                for months in [months_of_quarter(quarter)]
            ]
            part["cems"] = {"quarters": quarters}
        return part


def _add_faults(file: YearFile) -> None:
    """Things to fix, whatever the date: a gap, too few samples, and no carbon content."""
    materials = {material.id: material for material in file.materials}
    del materials["Foundry coke"].carbon_results[2:]
    materials["Limestone"].carbon_results.clear()
    blast, reverberatory, kettles = file.units
    del reverberatory.charges[0].months[-3:-2]
    del kettles.fuels[0].months[-1:]
    blast.charges[3].excluded_carbon_short_tons = Decimal(16)


def year_file(plant: Plant, year: int, today: date) -> YearFile:
    maker = _Year(plant, year, today)
    used = [name for name in _MATERIALS if any(name in unit.charges for unit in plant.units)]
    file = year_file_from(
        {
            "format": FORMAT,
            "facility": plant.facility,
            "year": year,
            "capacity_short_tons": plant.capacity_short_tons,
            "materials": [maker.material(name) for name in used],
            "units": [maker.unit(unit) for unit in plant.units],
        }
    )
    if plant.has_faults:
        for entry in file.units[0].charges[0].months[2:3]:
            entry.substitute_method = (
                "Belt scale out of service: purchases less the change in stock"
            )
        if year == today.year:
            _add_faults(file)
    return file


def attach_certificates(actor: Actor, facility: Facility) -> None:
    for result in CarbonResult.objects.filter(year__facility=facility):
        text = f"Made-up certificate for the demo.\n{result}: {result.carbon_percent}% carbon.\n"
        name = f"{result.sample_id or result.material} {result.date}.txt"
        document = evidence.attach(actor, result.year, ContentFile(text.encode(), name))
        records.update_record(actor, result, {"certificate": document})

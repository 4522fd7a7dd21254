"""The biogenic part of the CO2 from tires and municipal solid waste, 98.33(e)."""

from fractions import Fraction

from msgspec.structs import replace

from smeltledger.methods import tables
from smeltledger.methods import yearfile as yf
from smeltledger.methods.result import Place
from smeltledger.methods.worksheet import PLACES, Term, Worksheet, entered, lacking, written


def _fraction(sheet: Worksheet, use: yf.FuelUse, place: Place, waste_percent: Fraction) -> Term:
    name, place = tables.fuel_names()[use.fuel], replace(place, field="biogenic_fraction")
    if use.biogenic_fraction is not None:
        return entered("Biogenic fraction", use.biogenic_fraction, "", place)
    limit = tables.parameter("waste_share_limit_percent", sheet.year)
    if use.fuel == "msw" and waste_percent > Fraction(limit.value):
        message = (
            f"Waste and tires give {place.unit_id} more than {limit.value}% of its heat, so the "
            f"default biogenic fraction of {name} does not apply. Enter the measured fraction. "
            "Until then all of its CO₂ is counted as fossil."
        )
        sheet.finding("error", "missing_biogenic_fraction", message, limit.citation, place)
        return lacking("Biogenic fraction", "", place, "Missing")
    default = tables.parameter(f"biogenic_fraction.{use.fuel}", sheet.year)
    return sheet.factor(f"Default biogenic fraction of {name}", default, "")


def split_biogenic(
    sheet: Worksheet,
    use: yf.FuelUse,
    scope: str,
    place: Place,
    all_co2: Term,
    unrounded_t: Fraction,
    waste_percent: Fraction,
) -> dict[str, Term]:
    """The fossil part is the remainder, so that the two parts add up to the fuel's reported CO2."""
    source = f"{tables.fuel_names()[use.fuel]} in {place.unit_id}"
    fraction = _fraction(sheet, use, place, waste_percent)
    biogenic = sheet.figure(
        f"{scope}:biogenic_co2_t",
        f"Biogenic CO₂ from {source}",
        unrounded_t * fraction.value,
        "t",
        citation="98.33(e)",
        formula="Unrounded CO₂ × biogenic fraction",
        arithmetic=f"{written(unrounded_t)} × {written(fraction.value)}",
        inputs=[all_co2, fraction],
        places=PLACES["biogenic_co2_t"],
    )
    fossil = sheet.figure(
        f"{scope}:co2_t",
        f"CO₂ from {source}",
        all_co2.value - biogenic.value,
        "t",
        citation="98.33(e)",
        formula="All CO₂ − biogenic CO₂",
        arithmetic=f"{all_co2} − {biogenic}",
        inputs=[all_co2, biogenic],
        places=PLACES["co2_t"],
    )
    return {"co2_t": fossil, "biogenic_co2_t": biogenic}

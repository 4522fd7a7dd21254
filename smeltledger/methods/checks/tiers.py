"""Whether a unit's fuels may be calculated the way they are, 98.33(b) and (e)."""

from fractions import Fraction

from smeltledger.methods import tables
from smeltledger.methods import yearfile as yf
from smeltledger.methods.subpart_c import BY_BILL, Heat, heat_share_percent, waste_share_percent
from smeltledger.methods.worksheet import Worksheet


def _tier1_at_any_size(year: int, heat: Heat, heats: list[Heat]) -> bool:
    """98.33(b)(1)(iii), (v), (vii) and (viii)."""
    waste_limit = Fraction(tables.parameter("waste_share_limit_percent", year).value)
    minor = tables.optional_parameter("tier1_minor_fuel_percent", year)
    return (
        heat.fuel.biomass == "yes"
        or heat.measure in BY_BILL
        or (heat.fuel.biomass == "partly" and waste_share_percent(heats) <= waste_limit)
        or (minor is not None and heat_share_percent([heat], heats) < Fraction(minor.value))
    )


def check_tiers(sheet: Worksheet, unit: yf.Unit, heats: list[Heat]) -> bool:
    """Returns whether every fuel's figure stands."""
    findings_before = len(sheet.findings)
    limit = tables.parameter("tier1_size_limit_mmbtu_hr", sheet.year)
    large = (unit.max_heat_input_mmbtu_hr or 0) > limit.value
    for heat in heats:
        if not heat.mmbtu.value:
            continue
        if unit.co2_method == "cems":
            if heat.fuel.biomass != "no":
                message = (
                    f"The CEMS total of {unit.id} includes biogenic CO₂ from {heat.name}, which "
                    "this version does not separate. It is all counted as fossil."
                )
                sheet.finding("error", "biogenic_not_separated", message, "98.33(e)", heat.place)
        elif large and not _tier1_at_any_size(sheet.year, heat, heats):
            message = (
                f"{unit.id} is rated over {limit.value} mmBtu/hr, so {heat.name} may not be "
                "calculated by Tier 1. "
            )
            if heat.fuel.key == "natural_gas":
                message += "Enter it from the bills, in therms or mmBtu."
            else:
                message += "It needs a higher tier; this version offers only CEMS."
            sheet.finding("error", "tier_not_allowed", message, "98.33(b)(1)", heat.place)
    return len(sheet.findings) == findings_before

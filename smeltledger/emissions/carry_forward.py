"""A year's set-up without what was measured, as the start of another year."""

from msgspec.structs import replace

from smeltledger.methods import tables, terms
from smeltledger.methods import yearfile as yf


def _fuels(unit: yf.Unit, year: int, monitored: bool) -> list[yf.FuelUse]:
    """Each fuel as it was last calculated, unless the new year's table lacks it."""
    listed = tables.fuels(year)
    last = {use.key.lower(): use for use in sorted(unit.fuels, key=lambda use: use.first_month)}
    return [
        replace(
            use,
            tier=None if monitored else use.tier,
            unit="short_ton" if monitored and use.unit == "lb_steam" else use.unit,
            boiler_ratio=None if monitored else use.boiler_ratio,
            first_month=1,
            last_month=12,
            moisture_percent=None,
            biogenic_fraction=None,
            components=use.components if all(c.fuel in listed for c in use.components) else [],
            samples=[],
            sample_before=None,
            sample_after=None,
            months=[],
        )
        for use in last.values()
        if use.fuel in listed or use.fuel in terms.OWN_FUELS
    ]


def _unit(file: yf.YearFile, unit: yf.Unit, year: int) -> yf.Unit:
    months = (file.stack_of(unit) or unit).monitored_months
    # A CEMS that took over during the year was there after it, and not before it.
    monitored = 1 in months or (bool(months) and year > file.year) or unit.kind == "common_stack"
    cems = unit.cems and replace(
        unit.cems, slip_stream_hours=None, biogenic_fraction=None, quarters=[], hours=[]
    )
    return replace(
        unit,
        co2_method="cems" if monitored else unit.co2_method,
        cems_first_month=None,
        method_change_reason="",
        charges=[replace(c, months=[], excluded_carbon_short_tons=None) for c in unit.charges],
        fuels=_fuels(unit, year, monitored),
        sorbents=[replace(sorbent, months=[]) for sorbent in unit.sorbents],
        production=[replace(output, months=[]) for output in unit.production],
        operating_hours=[],
        cems=cems,
    )


def setup_only(file: yf.YearFile, year: int) -> yf.YearFile:
    """A state programme is not carried: its GWPs are confirmed year by year."""
    later = year > file.year
    return replace(
        file,
        year=year,
        due_date=None,
        particulars=file.particulars
        and replace(
            file.particulars, first_month=1, best_available_monitoring="", submitted_on=None
        ),
        history=[],
        programmes=[],
        materials=[replace(material, carbon_results=[]) for material in file.materials],
        units=[_unit(file, unit, year) for unit in file.units],
        instruments=[
            replace(
                each, events=[], previous_calibration=each.previous_calibration if later else None
            )
            for each in file.instruments
        ],
        archived=[],
    )

"""Tons of CO2 per ton of product, against the same unit's earlier years."""

from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from msgspec.structs import replace

from smeltledger.methods.checks.data.warning import limit, warn
from smeltledger.methods.exact import grouped, round_half_up, total
from smeltledger.methods.periods import join_words
from smeltledger.methods.quality.pieces import apart
from smeltledger.methods.quality.plant import Line, Plant, Source, counted_feeds
from smeltledger.methods.quality.summary import fuel_co2e_by_month
from smeltledger.methods.quality.yearfile import UnitSummary
from smeltledger.methods.result import Place
from smeltledger.methods.units import UnitYear
from smeltledger.methods.worksheet import Worksheet

CODE = "intensity_changed"
_FEWEST_PROCESS, _FEWEST_FUEL = 3, 9
"""Months. Fuel follows the seasons, so it needs most of a year."""
_MINOR = Fraction(1, 50)
"""Of the facility's total. Standby units and space heaters do not follow production."""


class _Rate(NamedTuple):
    co2_t: Fraction
    short_tons: Fraction

    @property
    def value(self) -> Fraction:
        return self.co2_t / self.short_tons


def _rate(co2: Mapping[int, Fraction], made: Mapping[int, Fraction], fewest: int) -> _Rate | None:
    months = [month for month in co2 if month in made]
    if len(months) < fewest or sum(bool(made[month]) for month in months) < _FEWEST_PROCESS:
        return None
    return _Rate(total(co2[m] for m in months), total(made[m] for m in months))


def _differs(now: _Rate, earlier: Mapping[int, _Rate], percent: Decimal) -> bool:
    """From every one of them, so that one odd year does not tell against the next."""
    return all(apart(now.value, each.value, percent) for each in earlier.values())


def _warn(sheet: Worksheet, what: str, now: _Rate, then: Mapping[int, _Rate], place: Place) -> None:
    def per_ton(rate: _Rate) -> str:
        return grouped(round_half_up(rate.value, 4))

    past = join_words([f"{per_ton(rate)} in {year}" for year, rate in then.items()])
    co2, made = (grouped(round_half_up(each, 1)) for each in now)
    message = (
        f"{what} is {per_ton(now)} t per short ton of product ({co2} t for {made} short tons), "
        f"against {past}."
    )
    warn(sheet, CODE, message, place, "The link leads to the line that has moved most.")


def _growth(
    line: Line, old: UnitSummary, now: Mapping[int, Fraction], then: _Rate
) -> Fraction | None:
    """Its use per ton of product, over the earlier year's."""
    months, last = [m for m in line.by_month if m in now], old.line(line.record, line.name)
    made = total(now[month] for month in months)
    if not (made and last and last.quantity and last.unit == line.measure):
        return None
    return (
        total(line.by_month[m] for m in months) / made / (Fraction(last.quantity) / then.short_tons)
    )


def _likely_cause(
    plant: Plant, source: Source, old: UnitSummary, then: _Rate, limit: Decimal
) -> Place:
    lines = [line for each in source.furnaces for line in plant.lines[each.unit.id]]
    growths = [(line, _growth(line, old, source.production, then)) for line in lines]
    inputs = [g for line, g in growths if g is not None and line.record != "product"]
    products = [line for line in lines if line.record == "product"]
    # If all that goes in has moved alike, it is the output that has moved.
    if len(inputs) > 1 - bool(source.measured) and all(
        apart(g, Fraction(1), limit) for g in inputs
    ):
        return replace(products[0].place, field="measure")
    causes = []
    by_name = {line.name: growth for line, growth in growths if line.record == "charge"}
    for feed in [] if source.measured else counted_feeds(source.owner):
        name, percent = feed.charge.material, feed.content.percent
        last, growth = old.line("charge", name), by_name[name]
        line = replace(feed.mass.place, field="measure")
        if not (last and last.carbon_percent and percent and growth is not None):
            made = total(source.production.values())
            causes.append(((feed.carbon.value if feed.carbon else 0) / made, line))
            continue
        carbon = Fraction(last.quantity) * Fraction(last.carbon_percent) / 100 / then.short_tons
        richer = percent.value / Fraction(last.carbon_percent)
        result = replace(feed.content.used[-1][0], field="carbon_percent")
        causes += [(carbon * abs(growth - 1), line), (carbon * abs(richer - 1), result)]
    if causes:
        return max(causes, key=lambda cause: cause[0])[1]
    cems = source.owner.unit.cems
    if cems and cems.quarters and not cems.hours:
        return Place(record="cems_quarter", unit_id=source.id, number=cems.quarters[0].quarter)
    return Place(record="cems_setup", unit_id=source.id, field="co2_basis")


def _process(sheet: Worksheet, plant: Plant, source: Source) -> bool:
    olds = {year.year: old for year in plant.earlier if (old := year.unit(source.id))}
    earlier = {
        year: _Rate(Fraction(old.process_co2_t), Fraction(old.production_short_tons))
        for year, old in olds.items()
        if old.process_co2_t and old.production_short_tons
    }
    if not (earlier and (now := _rate(source.by_month, source.production, _FEWEST_PROCESS))):
        return False
    if _differs(now, earlier, percent := limit(sheet, "intensity_percent")):
        last = max(earlier)
        place = _likely_cause(plant, source, olds[last], earlier[last], percent)
        _warn(sheet, f"The process CO₂ of {source.id}", now, earlier, place)
    return True


def _fuel(sheet: Worksheet, plant: Plant, year: UnitYear) -> bool:
    """A furnace's against its own output, and any other unit's against the facility's."""
    code, earlier, totals = year.unit.id, {}, []
    own = next((s.production for s in plant.sources if s.owner is year), None)
    for past in plant.earlier:
        old = past.unit(code)
        if (
            old
            and old.fuel_co2e_t
            and (made := (past if own is None else old).production_short_tons)
        ):
            earlier[past.year] = _Rate(Fraction(old.fuel_co2e_t), Fraction(made))
            totals.append(Fraction(past.co2e_t or 0))
    burned = fuel_co2e_by_month(plant, year) if earlier else {}
    now = _rate(burned, plant.production if own is None else own, _FEWEST_FUEL)
    if now is None:
        return False
    at_stake = min(abs(now.co2_t - each.value * now.short_tons) for each in earlier.values())
    if at_stake < _MINOR * max(totals):
        return True
    told = {f.place.record for f in sheet.findings if f.code == CODE and f.place}
    if "product" not in told and _differs(now, earlier, limit(sheet, "fuel_intensity_percent")):
        last = next(old for past in plant.earlier if (old := past.unit(code)))

        def moved(index: int) -> Fraction:
            fuel = year.fuels[index]
            quantity, was = fuel.firing.quantity.term.value, last.line("fuel", fuel.firing.use.key)
            share = 1 - Fraction(was.quantity) / quantity if was and quantity else 1
            return abs(total(fuel.co2e_by_month.values()) * share)

        place = year.fuels[max(range(len(year.fuels)), key=moved)].firing.place
        _warn(sheet, f"The fuel CO₂e of {code}", now, earlier, replace(place, field="measure"))
    return True


def check(sheet: Worksheet, plant: Plant) -> int:
    processes = sum(_process(sheet, plant, source) for source in plant.sources)
    return processes + sum(_fuel(sheet, plant, year) for year in plant.units)

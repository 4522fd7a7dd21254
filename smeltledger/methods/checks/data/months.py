"""A month that is unlike its line's others, or off by the factor between two units of measure.

Each month is set against its line's median, and against how hard the unit's other lines say that
it ran. It must be odd both ways, so an outage, in which all of them fall, raises nothing.

The ratios are Decimals, for speed. They decide whether to warn, and are in no figure.
"""

from collections.abc import Iterator
from decimal import Context, Decimal, localcontext
from fractions import Fraction
from statistics import median
from typing import NamedTuple

from msgspec.structs import replace

from smeltledger.methods.checks.data import activity
from smeltledger.methods.checks.data.warning import limit, warn
from smeltledger.methods.exact import grouped
from smeltledger.methods.measures import MEASURES, convert
from smeltledger.methods.periods import month_name
from smeltledger.methods.quality.plant import Line, Plant
from smeltledger.methods.units import UnitYear
from smeltledger.methods.worksheet import Worksheet

OUTLIER, WRONG_UNIT = "month_unusual", "month_in_wrong_unit"
_ONE, _SHORT_PER_METRIC = Decimal(1), Decimal("1.102")
_GROSS = 300
"""Times. No plant varies so much, however erratic the line."""
_FEWEST, _FEWEST_FOR_SCATTER, _FEWEST_FOR_STEADY = 3, 5, 7
"""Months above 0 that a line needs before it can show a gross slip, an outlier, or 1.102."""
_RUNNING = Decimal("0.6")
"""Of the usual rate. Below it, a furnace's ratios are not those of steady work."""
_DEVIATIONS = 7
"""Standard deviations by which a month must stand out for 1.102, which chance can also give."""
_STANDBY = 3
"""Times the tolerance, for a line that is often idle and has no other to go by."""
_SWAP = Decimal("1.5")
_CAUSES = {
    (1000, "solid"): "kilograms and tons were mixed up",
    (2000, "solid"): "pounds and tons were mixed up",
    (1000, "gas"): "scf and Mcf were mixed up",
    (100, "gas"): "scf and Ccf were mixed up",
    (10, "gas"): "Ccf and Mcf were mixed up",
    (10, "energy"): "therms and mmBtu were mixed up",
}


def _decimal(value: Fraction) -> Decimal:
    return Decimal(value.numerator) / value.denominator


def _times(ratio: Decimal) -> Decimal:
    return ratio if ratio >= 1 else 1 / ratio


class _Series(NamedTuple):
    line: Line
    usual: Decimal
    relative: dict[int, Decimal]
    """Each month above 0, over the usual month."""
    known: bool
    """Whether there is enough to say what is usual."""


def _series(plant: Plant, code: str, line: Line) -> _Series:
    # The month under way may be entered in part.
    ended = plant.sheet.months_ended
    values = {m: _decimal(value) for m, value in line.by_month.items() if value and m <= ended}
    usual, known = (median(values.values()), True) if len(values) >= _FEWEST else (_ONE, False)
    for year in [] if known else plant.earlier[:1]:
        unit = year.unit(code)
        if (last := unit and unit.line(line.record, line.name)) and last.quantity:
            usual, known = last.quantity / (13 - year.first_month), last.unit == line.measure
    return _Series(line, usual, {m: value / usual for m, value in values.items()}, known)


def _factor(times: Decimal) -> int | None:
    """The factor between units, or the power of ten, that `times` is near."""
    nearest = min((10, 100, 1000, 2000), key=lambda each: _times(times / each))
    return (
        nearest if _times(times / nearest) <= Decimal("1.4" if nearest > 100 else "1.2") else None
    )


class _Check:
    """One line, among the others of its unit."""

    def __init__(
        self, sheet: Worksheet, own: _Series, others: list[_Series], furnace: bool
    ) -> None:
        self.sheet, self.own, self.line = sheet, own, own.line
        self.siblings = [each for each in others if each.line.record == own.line.record]
        # One fuel of a boiler says nothing of another.
        peers = [
            each.relative
            for each in others
            if len(each.relative) >= _FEWEST and (furnace or each.line.record != own.line.record)
        ]
        self.rates = {m: sorted(p[m] for p in peers if m in p) for m in own.line.by_month}
        self.ratios = {m: value / self._rate(m) for m, value in own.relative.items()}

    def _rate(self, month: int) -> Decimal:
        rates = self.rates[month] or [_ONE]
        return (rates[len(rates) // 2] + rates[(len(rates) - 1) // 2]) / 2

    def _swapped(self, month: int, high: bool) -> bool:
        """Whether another material, fuel or product took its place, or gave way to it."""
        rate = self._rate(month)
        for other in (each for each in self.siblings if month in each.line.by_month):
            value = other.relative.get(month, Decimal(0))
            rare = len(other.relative) < _FEWEST
            gave_way = not rare and value * _SWAP < rate
            took_over = value and (rare or value > rate * _SWAP)
            if gave_way if high else took_over:
                return True
        return False

    def _warn(self, code: str, month: int, what: str, expected: Decimal) -> None:
        line, measure = self.line, self.line.measure_of(month)
        message = f"{month_name(month)}'s {line.as_entered(month)} of {line.subject} is {what}."
        typed = _decimal(convert(expected * self.own.usual, line.measure, measure))
        about = f"about {grouped(Context(prec=3).plus(typed))} {MEASURES[measure].label}"
        enough = len(self.own.relative) >= _FEWEST
        detail = f"{'The other months suggest' if enough else 'Last year suggests'} {about}."
        warn(self.sheet, code, message, replace(line.place, month=month), detail)

    def _far_off(self, month: int, threshold: Decimal | None) -> bool:
        value, rates = self.own.relative[month], self.rates[month]
        high = value > 1
        # Of two middle rates, take the one that speaks for the month.
        rate = rates[(len(rates) - (not high)) // 2] if rates else _ONE
        times = value / rate if high else rate / value
        if min(times, _times(value) * _FEWEST) < _GROSS:
            if threshold is None or times <= threshold or _times(value) <= (1 + threshold) / 2:
                return False
            # With nothing to say how hard the unit ran, a low month may be an outage.
            if not (high or rates) or self._swapped(month, high):
                return False
        way = "high" if high else "low"
        if (factor := _factor(times)) is None:
            self._warn(OUTLIER, month, f"unusually {way}", rate)
            return True
        dimension = MEASURES[self.line.measure].dimension
        cause = _CAUSES.get((factor, dimension), "the unit or the decimal point had slipped")
        self._warn(WRONG_UNIT, month, f"about {factor:,} times too {way}, as if {cause}", rate)
        return True

    def _other_tons(self, months: list[int]) -> None:
        """A tenth shows only in a line that follows two others closely."""
        months = [m for m in months if len(self.rates[m]) > 1 and self._rate(m) >= _RUNNING]
        if self.line.measure != "short_ton" or len(months) < _FEWEST_FOR_STEADY:
            return
        steady = 1 + limit(self.sheet, "steady_percent") / 100
        centre = median(self.ratios[month] for month in months)
        odd = [month for month in months if _times(self.ratios[month] / centre) > steady]
        if len(odd) == 1:
            ratio = self.ratios[month := odd[0]] / centre
            rest = [(self.ratios[m] / centre - 1) ** 2 for m in months if m != month]
            stands_out = (ratio - 1) ** 2 * len(rest) > _DEVIATIONS**2 * sum(rest)
            if stands_out and _times(_times(ratio) / _SHORT_PER_METRIC) <= steady:
                way = "high" if ratio > 1 else "low"
                what = f"about 1.102 times too {way}, as if short and metric tons were mixed up"
                self._warn(WRONG_UNIT, month, what, centre * self._rate(month))

    def _lone_zero(self, told: set[int | None]) -> None:
        """A material that went in every other month that the furnace ran."""
        ended, values = self.sheet.months_ended, self.line.by_month
        zeros = [m for m in values if m <= ended and not values[m] and len(self.rates[m]) > 1]
        if len(zeros) == 1 and len(self.ratios) >= _FEWEST_FOR_STEADY and zeros[0] not in told:
            month = zeros[0]
            if self._rate(month) >= _RUNNING and not self._swapped(month, high=False):
                self._warn(OUTLIER, month, "unusual for a month of work", self._rate(month))

    def run(self, told: set[int | None]) -> int:
        """`told` are the months that another warning already doubts as a whole."""
        scatter = sorted(map(_times, self.ratios.values()))
        threshold = None
        if len(scatter) >= _FEWEST_FOR_SCATTER:
            threshold = limit(self.sheet, "outlier_factor") * scatter[3 * len(scatter) // 4]
            if len(self.rates) - len(scatter) >= _FEWEST and not any(self.rates.values()):
                threshold *= _STANDBY
        months = [month for month in sorted(self.ratios) if month not in told]
        self._other_tons([month for month in months if not self._far_off(month, threshold)])
        if self.line.record == "charge":
            self._lone_zero(told)
        return len(months)


def _checks(sheet: Worksheet, plant: Plant, year: UnitYear) -> Iterator[_Check]:
    every = [_series(plant, year.unit.id, line) for line in plant.lines[year.unit.id]]
    for own in (each for each in every if each.known):
        yield _Check(sheet, own, [each for each in every if each is not own], year.unit.is_furnace)


def check(sheet: Worksheet, plant: Plant) -> int:
    doubted = [f.place for f in sheet.findings if f.code == activity.CODE and f.place]
    with localcontext(Context(prec=28)):
        return sum(
            each.run({place.month for place in doubted if place.unit_id == year.unit.id})
            for year in plant.units
            for each in _checks(sheet, plant, year)
        )

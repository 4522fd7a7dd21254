"""The monthly grid: a year's lines by month, each shown in its line's unit."""

from dataclasses import dataclass
from fractions import Fraction

from smeltledger.emissions.models import CemsQuarter
from smeltledger.emissions.snapshot import Records
from smeltledger.facilities.models import Line, MonthlyEntry, Unit
from smeltledger.facilities.monthly import stamp
from smeltledger.materials import series
from smeltledger.materials.models import Charge
from smeltledger.methods.exact import brief, grouped
from smeltledger.methods.measures import MEASURES, convert
from smeltledger.methods.monthly import sum_in
from smeltledger.methods.periods import MONTHS, QUARTERS, month_name
from smeltledger.web import links


@dataclass(frozen=True)
class GridCell:
    id: str
    name: str
    value: str
    state: str
    """`saved`, `estimated`, `missing`, `not-due`, or `optional` for a line that may stay empty."""
    note: str
    seen: str


@dataclass(frozen=True)
class GridRow:
    id: str
    label: str
    tag: str
    measure: str
    measure_label: str
    cells: list[GridCell]
    total: str
    has_gap: bool


@dataclass(frozen=True)
class QuarterCell:
    value: str
    state: str
    url: str


@dataclass(frozen=True)
class GridUnit:
    unit: Unit
    rows: list[GridRow]
    quarters: list[QuarterCell]


class Grid:
    def __init__(self, records: Records, months_ended: int) -> None:
        self.records, self.months_ended = records, months_ended
        self.units = [self._unit(unit) for unit in records.units]

    def rows(self) -> list[GridRow]:
        return [row for unit in self.units for row in unit.rows]

    def _absent(self, month: int, required: bool) -> str:
        if not required:
            return "optional"
        return "missing" if month <= self.months_ended else "not-due"

    def _cell(
        self, kind: series.Series, line: Line | Unit, month: int, entry: MonthlyEntry | None
    ) -> GridCell:
        subject = f"Operating hours of {line}" if isinstance(line, Unit) else str(line)
        name = f"{subject}, {month_name(month)}, {MEASURES[line.measure].label}"
        cell_id = links.cell_id(kind, line, month)
        if entry is None:
            required = not (isinstance(line, Charge) and line.excluded_reason)
            return GridCell(cell_id, name, "", self._absent(month, required), "", "")
        value, notes = grouped(entry.quantity), []
        if entry.measure != line.measure:
            notes.append(f"Entered as {value} {MEASURES[entry.measure].label}.")
            value = brief(convert(Fraction(entry.quantity), entry.measure, line.measure))
        if entry.substitute_method:
            notes.append(f"Estimated: {entry.substitute_method}")
        state = "estimated" if entry.substitute_method else "saved"
        return GridCell(cell_id, name, value, state, " ".join(notes), stamp(entry))

    def _row(self, kind: series.Series, line: Line | Unit, tag: str) -> GridRow:
        entries = {entry.month: entry for entry in self.records.entries(line)}
        cells = [self._cell(kind, line, month, entries.get(month)) for month in MONTHS]
        total = sum_in(line.measure, ((e.quantity, e.measure) for e in entries.values()))
        return GridRow(
            id=f"{kind.key}_{line.pk}",
            label="Operating hours" if isinstance(line, Unit) else line.label,
            tag="Excluded" if isinstance(line, Charge) and line.excluded_reason else tag,
            measure=line.measure,
            measure_label=MEASURES[line.measure].label,
            cells=cells,
            total=brief(total) if entries else "",
            has_gap=bool(entries) and any(cell.state == "missing" for cell in cells),
        )

    def _quarters(self, unit: Unit) -> list[QuarterCell]:
        year = self.records.year
        entered = {q.quarter: q for q in self.records.of_unit(unit, self.records.quarters)}
        return [
            QuarterCell(grouped(entry.co2_t), "saved", links.record_url(year, entry))
            if (entry := entered.get(quarter))
            else QuarterCell(
                "",
                self._absent(3 * quarter, required=True),
                links.new_record_url(year, CemsQuarter, unit=unit, quarter=quarter),
            )
            for quarter in QUARTERS
        ]

    def _unit(self, unit: Unit) -> GridUnit:
        kinds = [(series.FUEL_USE, "Fuel"), (series.PRODUCTION, "Product")]
        if unit.co2_method == "mass_balance":
            kinds.insert(0, (series.MASSES, "Material"))
        rows = [
            self._row(kind, line, tag)
            for kind, tag in kinds
            for line in self.records.of_unit(unit, self.records.lines(kind))
        ]
        if unit.is_furnace or self.records.entries(unit):
            rows.append(self._row(series.HOURS, unit, ""))
        return GridUnit(unit, rows, self._quarters(unit) if unit.co2_method == "cems" else [])

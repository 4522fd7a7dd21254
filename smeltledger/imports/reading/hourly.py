"""CEMS hours, under this product's column names, EPA's, or a data system's own."""

import re
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from functools import cache, partial
from itertools import chain
from typing import Any, NamedTuple

from smeltledger.imports.reading import repeats, stamps
from smeltledger.imports.reading.cells import Cell, Unreadable, quoted, text_of
from smeltledger.imports.reading.columns import Columns, Field
from smeltledger.imports.reading.dates import Dates
from smeltledger.imports.reading.names import Names, words
from smeltledger.imports.reading.numbers import Numbers, Percents, scaled
from smeltledger.imports.reading.quantities import UNIT
from smeltledger.imports.reading.reading import Reading, Source
from smeltledger.imports.reading.tables import Row, Table, tables_of
from smeltledger.methods import terms, yearfile as yf
from smeltledger.methods.exact import plain

COLUMNS = Columns(
    {
        "unit_id": UNIT,
        "start": Field(
            "Date and hour",
            "start, date hr, date hour, date time, datetime, timestamp, time stamp, start time, "
            "end time",
        ),
        "date": Field("Date", "date, op date, day, begin date"),
        "hour": Field(
            "Hour", "hour, hr, op hour, time, begin hour, hour ending, hour beginning, he"
        ),
        "operating_time": Field(
            "Operating time",
            "operating time, op time, unit operating time, run time, runtime, on time",
        ),
        "co2_percent": Field(
            "CO₂ concentration", "co2 used in calc; co2, co2 conc, co2 concentration, rpt co2"
        ),
        "flow_scfh": Field(
            "Stack flow",
            "adj flow used in calc; rpt adj flow, adj flow; flow, flow rate, stack flow, stack "
            "flow rate, volumetric flow; unadj flow",
        ),
        "moisture_percent": Field("Moisture", "h2o used in calc; moisture, h2o, stack moisture"),
        "co2": Field("CO₂ method code (MODC)", "co2 modc"),
        "flow": Field("Flow method code (MODC)", "flow modc"),
        "moisture": Field("Moisture method code (MODC)", "h2o modc, moisture modc"),
        "substituted": Field("Which values are substitutes", "substituted"),
        "substitute_method": Field("How they were estimated", "substitute method"),
    }
)
_READINGS = ("operating_time", *terms.CEMS_COLUMNS.values())
_FLOWS = {"scfh": 1, "scfm": 60, "kscfh": 1000, "kscfm": 60_000}
_METHOD_CODES = dict.fromkeys(range(1, 5), "measured") | dict.fromkeys(range(6, 13), "substitute")


class Hour(NamedTuple):
    source: Source
    unit_id: str
    hour: yf.CemsHour


class Hourly(NamedTuple):
    hours: list[Hour]
    co2_basis: str = ""
    """Wet or dry, where the header says."""


def _flow(numbers: Numbers, table: Table) -> Callable[[Cell], Decimal | None]:
    head = table.head("flow_scfh")
    unit = next(iter(re.findall(r"[a-z]*cf[hm]", head.lower())), "").removeprefix("w")
    if unit.startswith(("a", "d")) or re.search(r"\bdry\b", head.lower()):
        raise Unreadable(
            f"{quoted(head)} is not the wet flow at standard conditions, which Equation C-6 takes."
        )
    if unit not in _FLOWS or re.search(r"\d{3}|thousand", head.lower()):
        options = {
            "scfh": "scfh",
            "scfm": "scfm",
            "kscfh": "Thousands of scfh",
            "kscfm": "Thousands of scfm",
        }
        unit = (
            table.reading.ask("flow_unit", f"Is {quoted(head)} in scfh or scfm?", options) or "scfh"
        )
    return lambda cell: None if (flow := numbers.bare(cell)) is None else scaled(flow, _FLOWS[unit])


def _operating_time(numbers: Numbers, table: Table) -> Callable[[Cell], Decimal | None]:
    head = table.head("operating_time").lower()
    whole = 60 if re.search(r"\bmin", head.replace("_", " ")) else 100 if "%" in head else 1
    over = [
        n.value
        for n in numbers.readable(table.cells("operating_time"))
        if n.value > 1 and not n.suffix
    ]
    if whole == 1 and over and max(over) in (60, 100):
        options = {"60": "Minutes", "100": "Percent of the hour"}
        text = f"The operating time goes up to {max(over)}. What is it in?"
        whole = int(table.reading.ask("operating_time_unit", text, options) or max(over))

    def read(cell: Cell) -> Decimal | None:
        if (number := numbers.amount(cell)) is None:
            return None
        if number.suffix not in ("", "%"):
            raise Unreadable(f"{quoted(cell)} is not a share of the hour.")
        parts = 100 if number.suffix else whole
        return number.value if parts == 1 else Decimal(plain(Fraction(number.value) / parts))

    return read


def _substituted(cell: Cell) -> list[str]:
    named = re.findall(r"[^\s,;]+", text_of(cell).lower())
    if not {*named} <= {*terms.CEMS_COLUMNS}:
        raise Unreadable("This takes only the words co2, flow and moisture.")
    return named


def _is_substitute(reading: Reading, cell: Cell) -> bool:
    code = text_of(cell)
    meaning = _METHOD_CODES.get(int(code[:9])) if code.isdecimal() else None
    options = {"measured": "A measured value", "substitute": "A substitute"}
    text = f"The method of determination code {quoted(code)}"
    key = f"modc:{code[:20].lstrip('0')}"
    if reading.ask(key, text, options, default=meaning, memory="kind") is None:
        reading.need(key, text, options)
    return reading.questions[key].answer == "substitute"


def _estimates(row: Row, values: dict[str, Any]) -> dict[str, Any]:
    named = row.read("substituted", _substituted) or []
    methods = [row.read("substitute_method", partial(words, length=1500))]
    for parameter, column in terms.CEMS_COLUMNS.items():
        used = values["operating_time"] and values.get(column) is not None
        if (
            used
            and row.text(parameter)
            and row.read(parameter, partial(_is_substitute, row.table.reading))
        ):
            named.append(parameter)
            methods.append(f"Substituted by the data system, MODC {row.text(parameter):0>2.20}")
    return {
        "substituted": [parameter for parameter in terms.CEMS_COLUMNS if parameter in named],
        "substitute_method": "; ".join(dict.fromkeys(filter(None, methods))),
    }


def _lacks(table: Table) -> str:
    if "start" not in table.columns and "date" not in table.columns:
        if "hour" not in table.columns:
            return "the date and hour"
        table.columns["start"] = table.columns.pop("hour")  # “Time” may hold both.
    absent = [name for name in _READINGS[:3] if name not in table.columns]
    return f"the {COLUMNS.fields[absent[0]].label}" if absent else ""


def _hours(reading: Reading, table: Table, numbers: Numbers, dates: Dates) -> list[Hour]:
    readers = {
        "operating_time": _operating_time(numbers, table),
        "flow_scfh": _flow(numbers, table),
    }
    for name in {"co2_percent", "moisture_percent"} & table.columns.keys():
        readers[name] = Percents(numbers, name, table.head(name), table.cells(name))
    readers = {name: cache(reader) for name, reader in readers.items()}
    notes = ["substituted", "substitute_method", *terms.CEMS_COLUMNS]
    units, found = Names(reading, "unit_id"), []
    for row in table.rows:
        units.see(row)
        values: dict[str, Any] = {name: row.read(name, reader) for name, reader in readers.items()}
        if values["operating_time"] is None and not row.failed:
            if all(value is None for value in values.values()):
                row.leave_out("with no readings")
                continue
            row.refuse("operating_time", "The operating time is missing. It is 0 for an idle hour.")
        if any(row.cell(name) != "" for name in notes):
            values |= _estimates(row, values)
        unit_id = units.of(row)
        if (stamp := stamps.stamp_of(dates, row)) and unit_id:
            found.append((stamp, unit_id, values))
    if not found:
        return []
    starts = stamps.starts(reading, [each[0] for each in found], [each[1] for each in found])
    return [
        Hour(source, unit_id, yf.CemsHour(start=start.isoformat(timespec="minutes"), **values))
        for ((row, _, _), unit_id, values), start in zip(found, starts, strict=True)
        if not (row.failed or reading.is_other_year(start.year, source := row.source()))
    ]


def read(reading: Reading, data: bytes) -> Hourly:
    tables = tables_of(reading, data, COLUMNS, ("start", "date", "hour"))
    for table in [] if reading.open_questions else tables:
        if lacking := _lacks(table):
            table.lacks(lacking)
    if reading.open_questions or any(map(_lacks, tables)):
        return Hourly([])
    cells = chain(*(table.cells(*_READINGS) for table in tables))
    numbers = Numbers(reading, cells, comma_separated=tables[0].sheet.separator == ",")
    days = chain(*(table.cells("start", "date") for table in tables))
    dates = Dates(reading, days, tables[0].head("start") + tables[0].head("date"))
    hours = [hour for table in tables for hour in _hours(reading, table, numbers, dates)]
    groups = repeats.grouped(hours, lambda each: (each.unit_id, each.hour.start))
    kept = repeats.settle(reading, groups, lambda each: each.hour.start.replace("T", " "))
    basis = re.search(r"wet|dry", tables[0].head("co2_percent").lower())
    return Hourly([group[0] for group in kept], basis[0] if basis else "")

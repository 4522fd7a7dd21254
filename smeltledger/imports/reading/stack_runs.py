"""Stack test results, one row a run: with a column for the pollutant, or the pollutants across."""

import re
from datetime import date
from functools import partial
from itertools import chain
from typing import Any, NamedTuple

from smeltledger.imports.reading import repeats
from smeltledger.imports.reading.cells import Cell, Unreadable, quoted, text_of
from smeltledger.imports.reading.columns import Columns, Field
from smeltledger.imports.reading.dates import Dates
from smeltledger.imports.reading.names import Names, choice
from smeltledger.imports.reading.numbers import Numbers, Percents
from smeltledger.imports.reading.reading import Reading, Source, squeezed
from smeltledger.imports.reading.tables import Row, Table, tables_of
from smeltledger.methods.toxics.tables import MEASURABLE
from smeltledger.methods.toxics.terms import CONCENTRATIONS, MAX_RUNS

_RUN = {
    "flow_dscfm": Field("Flow, dscfm", "flow, flow rate, stack flow, gas flow"),
    "o2_percent": Field("O₂, percent", "o2, oxygen"),
    "co2_percent": Field("CO₂, percent", "co2, carbon dioxide"),
    "velocity_ft_s": Field("Exit velocity, ft/s", "velocity ft s, exit velocity ft s"),
    "temperature_f": Field("Exit temperature, °F", "temperature f, temp f, exit temperature f"),
    "sample_dscf": Field("Sample volume, dscf", "sample dscf, sample volume dscf"),
    "minutes": Field("Length of run, minutes", "minutes, duration min, run time min"),
}
COLUMNS = Columns(
    {
        "stack": Field("Stack", "stack, stack id, vent, source"),
        "date": Field("Date of the test", "test date; date"),
        "number": Field("Run", "run, run no, run number"),
        **_RUN,
        "pollutant": Field("Pollutant", "pollutant, analyte, compound, parameter"),
        "concentration": Field("Concentration", "concentration, result"),
        "concentration_unit": Field("Unit of the concentration", "unit, units, concentration unit"),
        "non_detect": Field("Not detected", "non detect, nd, qualifier, flag"),
    }
)
_SYMBOLS = {
    **{"lead": "pb", "antimony": "sb", "arsenic": "as", "beryllium": "be", "cadmium": "cd"},
    **{"chromium": "cr", "manganese": "mn", "mercury": "hg", "nickel": "ni", "selenium": "se"},
    "dioxin_teq": "teq",
}
POLLUTANTS = {key: each.name for key, each in MEASURABLE.items()}
_BY_WORD = {
    squeezed(word): key
    for key, each in MEASURABLE.items()
    for word in (key, each.name, each.cas, _SYMBOLS.get(key))
    if word
}
_DETECTED = {"no": "Detected, false, n, 0", "yes": "Not detected, true, y, 1, nd, u, x, bdl"}
_ND = re.compile(r"< ?|\bND\b ?", re.IGNORECASE)


class Result(NamedTuple):
    source: Source
    stack: str
    date: date
    number: int
    run: dict[str, Any]
    pollutant: str
    values: dict[str, Any]


def _split(head: str) -> tuple[str, str]:
    """A header's pollutant, and whatever follows it from its unit on."""
    found = re.search(r"(?<![a-z])(?:(?:[mµμun]g|gr|lb)[/_ ]|ppm)", head, re.IGNORECASE)
    return (head[: found.start()], head[found.start() :].strip(")] ")) if found else (head, "")


def _unmarked(cell: Cell) -> Cell:
    return _ND.sub("", cell).strip() or cell if isinstance(cell, str) else cell


def _run_number(cell: Cell) -> int:
    found = re.fullmatch(r"(?:run|r)? ?#?(\d)", text_of(cell), re.IGNORECASE | re.ASCII)
    if not (found and 1 <= int(found[1]) <= MAX_RUNS):
        raise Unreadable(f"{quoted(cell)} is not a run number from 1 to {MAX_RUNS}.")
    return int(found[1])


def _unit(reading: Reading, text: str) -> str:
    if re.search(r"lb|@|corr", text, re.IGNORECASE):
        raise Unreadable(f"{quoted(text)} is not an uncorrected concentration.")
    spellings = CONCENTRATIONS | {"ppmv": "ppmv, ppmvd, ppmv as propane"}
    return choice(reading, "unit_of_concentration", text, spellings)


def _concentrations(reading: Reading, table: Table) -> dict[int, str]:
    """By column, its pollutant, or nothing where each row names its own."""
    if "concentration" in table.columns:
        return {table.columns["concentration"]: ""}
    found = {}
    for index, head in enumerate(table.heads):
        name, unit = _split(head)
        if index in table.columns.values() or unit.lower().startswith("lb"):
            continue
        if key := _BY_WORD.get(squeezed(name)):
            found[index] = key
        elif unit:
            found[index] = name.strip(" ([,_")  # It is asked about.
    return found


def _results(reading: Reading, table: Table, numbers: Numbers, dates: Dates) -> list[Result]:
    if "dscfm" not in (head := table.head("flow_dscfm")).lower():
        if "cf" in head.lower():
            raise Unreadable(f"{quoted(head)} is not in dscfm.")
        reading.need("flow_unit", f"Is {quoted(head)} in dscfm?", {"dscfm": "Yes"})
    readers: dict[str, Any] = {
        name: Percents(numbers, name, table.head(name), table.cells(name))
        if "percent" in name
        else numbers.bare
        for name in _RUN
        if name in table.columns
    }
    stacks, pollutants, found = Names(reading, "stack"), Names(reading, "pollutant"), []
    columns = _concentrations(reading, table)
    for row in table.rows:
        stacks.see(row)
        if not (given := [index for index in columns if row.cells[index] != ""]):
            row.leave_out("with no concentration")
            continue
        key = stacks.of(row), row.read("date", dates.day), row.read("number", _run_number)
        run = {
            name: value
            for name, read in readers.items()
            if (value := row.read(name, read)) is not None
        }
        flag = row.text("non_detect") and row.read(
            "non_detect", partial(choice, reading, "non_detect", spellings=_DETECTED)
        )
        for index in given:
            cell = Row(table, row.number, row.cells)
            name, unit = columns[index] or row.text("pollutant"), _split(table.heads[index])[1]
            pollutant = pollutants.of(cell, _BY_WORD.get(squeezed(name), name))
            stated = unit or row.text("concentration_unit")
            values = {
                "concentration": cell.read(index, lambda text: numbers.bare(_unmarked(text))),
                "measure": cell.read(index, lambda _, stated=stated: _unit(reading, stated)),  # type: ignore[misc]
                "non_detect": flag == "yes" or _unmarked(row.cells[index]) != row.cells[index],
            }
            if not (row.failed or cell.failed or values["concentration"] is None):
                found.append(Result(row.source(index), *key, run, pollutant, values))  # type: ignore[arg-type]
    return found


def read(reading: Reading, data: bytes) -> list[Result]:
    tables = tables_of(reading, data, COLUMNS, ("stack", "number"))
    if reading.open_questions:
        return []
    cells = chain(*(table.cells(*_RUN, *_concentrations(reading, table)) for table in tables))
    numbers = Numbers(
        reading, map(_unmarked, cells), comma_separated=tables[0].sheet.separator == ","
    )
    dates = Dates(
        reading, chain(*(table.cells("date") for table in tables)), tables[0].head("date")
    )
    found: list[Result] = []
    for table in tables:
        if absent := [
            name for name in ("date", "number", "flow_dscfm") if name not in table.columns
        ]:
            table.lacks(f"“{COLUMNS.fields[absent[0]].label}”")
        else:
            found += _results(reading, table, numbers, dates)
    for run in repeats.grouped(found, lambda each: (each.stack, each.date, each.number)):
        merged = {name: value for each in run[::-1] for name, value in each.run.items()}
        for each in run:
            if any(merged[name] != value for name, value in each.run.items()):
                reading.refuse_at(
                    each.source, "This run's flow or gas differs from its first row's."
                )
            each.run.update(merged)
    for stack in repeats.grouped(found, lambda each: each.stack):
        first = {each.date for each in stack if each.number == 1}
        if lone := next((each for each in stack if each.date not in first), None):
            reading.note(
                f"The test of {lone.stack} on {lone.date} has no run 1 here. Runs of one test "
                "need one date.",
                warning=True,
            )
    groups = repeats.grouped(
        found, lambda each: (each.stack, each.date, each.number, each.pollutant)
    )
    return [group[0] for group in repeats.settle(reading, groups, lambda each: each.pollutant)]

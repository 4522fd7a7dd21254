"""Finding the tables in a file: each sheet's title, header and rows of data."""

import hashlib
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import TypeVar
from unicodedata import normalize

from smeltledger.imports.reading import cells, measures, text_files, workbooks
from smeltledger.imports.reading.cells import (
    Cell,
    Sheet,
    Unreadable,
    column_letter,
    quoted,
    text_of,
)
from smeltledger.imports.reading.columns import Columns, is_month
from smeltledger.imports.reading.reading import SKIP, Reading, Source, Unsettled, squeezed

T = TypeVar("T")
HEADER_WITHIN = 50
_SUMMARY = r"((grand|sub|annual|year(ly)?) ?-?)?totals?|sum|ytd|average|avg|mean|m(in|ax)(imum)?"
_IS_SUMMARY = re.compile(rf"({_SUMMARY}|\*+|result)( \d{{4}})?:?", re.IGNORECASE)
_HAS_SUMMARY = re.compile(rf"^({_SUMMARY})\b|\b(sub)?total$", re.IGNORECASE)
_TIDY = {code + 0xFEE0: code for code in range(0x21, 0x7F)} | dict.fromkeys([0x200B, 0x200E, 0xAD])


def tidy(cell: Cell) -> Cell:
    """Without stray spaces, or the marks with which a file keeps a spreadsheet's hands off it."""
    if not isinstance(cell, str) or (cell.isalnum() and cell.isascii()):
        return cell
    text = " ".join((cell if cell.isascii() else normalize("NFC", cell.translate(_TIDY))).split())
    if text.startswith('="') and text.endswith('"'):
        return text[2:-1]
    return text[1:].removesuffix("'") if text.startswith("'") else text


def is_summary(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(_IS_SUMMARY.fullmatch(cell))


@dataclass
class Table:
    reading: Reading
    sheet: Sheet
    name: str
    """The sheet's, where the file has several."""
    title: str
    header_row: int
    heads: list[str]
    columns: dict[str, int] = field(default_factory=dict)
    months: list[int] = field(default_factory=list)
    """The columns that are headed by a month."""
    rows: list["Row"] = field(default_factory=list)
    totals: list["Row"] = field(default_factory=list)

    def head(self, name: str) -> str:
        return self.heads[self.columns[name]] if name in self.columns else ""

    def cells(self, *columns: str | int) -> Iterator[Cell]:
        for column in columns:
            if (index := self.index(column)) is not None:
                yield from (row.cells[index] for row in self.rows)

    def index(self, column: str | int) -> int | None:
        return column if isinstance(column, int) else self.columns.get(column)

    def column_name(self, column: str | int) -> str:
        if (index := self.index(column)) is None:
            return ""
        head = quoted(self.heads[index])[1:-1]
        return column_letter(index) + (f" ({head})" if head else "")

    def lacks(self, what: str) -> None:
        found = ", ".join(quoted(head) for head in self.heads[:25] if head)
        message = f"No column is matched to {what}. The header has {found}."
        self.reading.refuse(message, self.name, self.header_row)

    @cached_property
    def year(self) -> int | None:
        """The one year that the title or the sheet's name gives."""
        years = set(re.findall(r"(?<!\d)20[1-9]\d(?!\d)", f"{self.title} {self.sheet.name}"))
        return int(years.pop()) if len(years) == 1 else None


@dataclass(slots=True)
class Row:
    table: Table
    number: int
    cells: list[Cell]
    failed: bool = False

    def cell(self, column: str | int) -> Cell:
        index = self.table.index(column)
        return "" if index is None else self.cells[index]

    def text(self, column: str | int) -> str:
        return text_of(self.cell(column))

    def source(self, column: str | int = "") -> Source:
        return Source(self.table.name, [self.number], self.table.column_name(column))

    def refuse(self, column: str | int, message: str) -> None:
        self.failed = True
        self.table.reading.refuse_at(self.source(column), message)

    def leave_out(self, why: str, *, warning: bool = False) -> None:
        self.failed = True
        self.table.reading.leave_out(why, self.table.name, self.number, warning=warning)

    def read(self, column: str | int, reader: Callable[[Cell], T]) -> T | None:
        """A fault is recorded at its cell, and the row's other cells are still read."""
        try:
            return reader(self.cell(column))
        except Unreadable as error:
            self.refuse(column, str(error))
        except Unsettled:
            self.failed = True
        return None


def sheets_of(reading: Reading, data: bytes, columns: Columns) -> list[Sheet]:
    if len(data) > cells.MAX_BYTES:
        raise Unreadable(f"The file is over {cells.MAX_BYTES // 2**20} MB. Split it.")
    if not data.strip():
        raise Unreadable("The file is empty.")
    if data.startswith((workbooks.ZIP, workbooks.OLE)):
        return workbooks.read(data)
    return [text_files.read(reading, data, partial(columns.score, reading))]


def _header(reading: Reading, sheet: Sheet, columns: Columns) -> tuple[int, int] | None:
    """Its score and its index. With no known header, the first of the fullest rows stands in."""
    top = [[tidy(cell) for cell in row[:400]] for row in sheet.rows[:HEADER_WITHIN]]
    ranks = [
        (score if score > 1 else 0, 0 if score > 1 else filled, -index)
        for index, row in enumerate(top)
        if (filled := sum(cell != "" for cell in row)) > 1
        for score in [columns.score(reading, row)]
    ]
    return (max(ranks)[0], -max(ranks)[2]) if ranks else None


def _is_units_row(row: Sequence[Cell]) -> bool:
    texts = [text_of(cell) for cell in row if cell != ""]
    other = re.compile(r"[(\[].*[)\]]|%|(% )?(dry|wet)|k?scf[hm]|\w+/[a-z]+", re.IGNORECASE)
    return bool(texts) and all(measures.is_measure(t) or other.fullmatch(t) for t in texts)


def _is_shifted(table: Table, row: list[Cell], width: int) -> bool:
    """In a text file, cells beyond the header mean that a separator stands inside a value."""
    if not table.sheet.separator or len(row) <= width:
        return False
    if any(row[width:]):
        return True
    spare = [i + 1 for i in table.columns.values() if i + 1 not in table.columns.values()]
    return table.sheet.separator == "," and any(text_of(row[i]).isdigit() for i in spare)


def _is_total(table: Table, row: Row, keys: Iterable[str]) -> bool:
    first = next(cell for cell in row.cells if cell != "")
    named = [row.cell(key) for key in keys if key in table.columns]
    if any(map(is_summary, named)) or (is_summary(first) and not all(named)):
        return True
    return not all(named) and any(isinstance(c, str) and _HAS_SUMMARY.search(c) for c in named)


def _fill(table: Table, start: int, keys: Sequence[str]) -> None:
    header = [tidy(cell) for cell in table.sheet.rows[table.header_row - 1]]
    width = len(table.heads)
    needed = max(
        (table.columns[key] for key in (*keys, "quantity") if key in table.columns), default=0
    )
    for number, raw in enumerate(table.sheet.rows[start:], start + 1):
        given = [tidy(cell) for cell in raw]
        filled = [cell for cell in given if cell != ""]
        if not filled or given == header:
            continue
        row = Row(table, number, given + [""] * (width - len(given)))
        if len(filled) == 1 and re.fullmatch(r"[-=_ ]{4,}", text_of(filled[0])):
            continue
        if _is_total(table, row, keys):
            table.totals.append(row)
            row.leave_out("as totals")
        elif _is_shifted(table, given, width):
            row.refuse(
                "",
                "This row has more cells than the header. Put a value that holds the separator in "
                "quotes.",
            )
        elif (
            len(filled) == 1
            and table.sheet.separator
            and re.search(r"[,;\t].*[,;\t].*\d", text_of(filled[0]))
        ):
            row.refuse("", "This row is all in one cell. It has another separator than the header.")
        elif table.sheet.separator and 1 < len(given) <= needed and not table.months:
            row.refuse("", "This row has fewer cells than the header. The file may be cut short.")
        else:
            table.rows.append(row)


def _table(
    reading: Reading, sheet: Sheet, name: str, top: int, columns: Columns
) -> tuple[Table, int]:
    """Also the index of the first row of data."""
    title = " ".join(text_of(tidy(cell)) for row in sheet.rows[:top] for cell in row if cell != "")
    heads = [text_of(tidy(cell)) for cell in sheet.rows[top]]
    start = top + 1
    if _is_units_row(below := [tidy(c) for row in sheet.rows[start : start + 1] for c in row]):
        start += 1
        for index, unit in enumerate(below[: len(heads)]):
            heads[index] += f" ({text_of(unit).strip('()[]')})" if unit else ""
    table = Table(reading, sheet, name, title, top + 1, heads)
    if columns.across:
        table.months = [i for i, head in enumerate(heads) if head and is_month(head)]
    body = sheet.rows[start : start + 30]
    samples = {i: [tidy(row[i]) for row in body if i < len(row)] for i in range(len(heads[:400]))}
    named = {
        i: heads[i]
        for i in samples
        if i not in table.months and (heads[i] or any(cell != "" for cell in samples[i]))
    }
    if not reading.layout:
        layout = ",".join(sorted(squeezed(head) for head in named.values()))
        reading.layout = hashlib.sha256(layout.encode()).hexdigest()[:12]
    table.columns = columns.match(reading, named, samples)
    return table, start


def _is_ascii(table: Table) -> bool:
    """Of what is read. A note or a description in an unknown encoding does no harm."""
    used = [name for name in table.columns if name != "description"]
    return all(text_of(cell).isascii() for cell in (*table.heads, *table.cells(*used)))


def tables_of(reading: Reading, data: bytes, columns: Columns, keys: Sequence[str]) -> list[Table]:
    """`keys` are the fields that name a row, and so those in which a totals row says what it is."""
    sheets = sheets_of(reading, data, columns)
    headers = [(sheet, _header(reading, sheet, columns)) for sheet in sheets]
    best = max((header[0] for sheet, header in headers if header and not sheet.hidden), default=0)
    tables: list[Table] = []
    for position, (sheet, header) in enumerate(headers):
        if header is None:
            continue
        name = quoted(sheet.name)[1:-1] if len(sheets) > 1 else ""
        if name:
            wanted = not sheet.hidden and (header[0] > 1 or not (best or tables))
            text = f"The {'hidden ' * sheet.hidden}sheet {quoted(sheet.name)}"
            options = {"read": "Read it", SKIP: "Leave it out"}
            key, default = f"sheet:{squeezed(sheet.name)}", "read" if wanted else SKIP
            if reading.ask(key, text, options, default=default, memory="kind") != "read":
                reading.note(f"{text} is left out.")
                continue
        table, start = _table(reading, sheet, name, header[1], columns)
        _fill(table, start, keys)
        tables.append(table)
        reading.tables[name] = position, table.header_row
        reading.columns |= {(name, field): table.column_name(field) for field in table.columns}
    if not tables:
        raise Unreadable("The file has no table: a header row, with rows of data under it.")
    if reading.is_in_code_page and not all(map(_is_ascii, tables)):
        text_files.ask_code_page(reading, data)
    return tables

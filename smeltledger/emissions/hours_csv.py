"""CEMS hours as a CSV file with fixed column names, in and out."""

import codecs
import csv
import hashlib
import io
from collections.abc import Iterator, Sequence
from itertools import zip_longest
from typing import Any

from django.core.exceptions import ValidationError

from smeltledger.methods import clock, terms, yearfile as yf
from smeltledger.methods.exact import parse_number, plain
from smeltledger.methods.file_validation import hours_problems
from smeltledger.methods.periods import join_words

COLUMNS = tuple(name for name in yf.CemsHour.__struct_fields__ if name != "invalid")
REQUIRED = COLUMNS[:4]
MAX_BYTES = 10 * 2**20
_SHOWN = 10
_HEADER_WITHIN = 20


def _text(data: bytes) -> str:
    if len(data) > MAX_BYTES:
        raise ValidationError(f"The file is over {MAX_BYTES // 2**20} MB.")
    is_utf16 = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        return data.decode("utf-16" if is_utf16 else "utf-8-sig")
    except UnicodeDecodeError:
        raise ValidationError("This is not UTF-8 text. Save it as “CSV UTF-8”.") from None


def _name(cell: str) -> str:
    return "_".join(cell.lower().replace("-", " ").split())


def _header(lines: list[str]) -> tuple[int, str, list[str]]:
    """Its line, its separator and its column names. A title may stand above it."""
    for number, line in enumerate(lines[:_HEADER_WITHIN]):
        for separator in ",;\t":
            names = [_name(cell) for cell in next(csv.reader([line], delimiter=separator), [])]
            if len({*names} & {*REQUIRED}) > 1:
                return number, separator, names
    raise ValidationError(f"The file needs a header row with {join_words(REQUIRED)}.")


def _check_names(names: list[str]) -> None:
    if absent := [name for name in REQUIRED if name not in names]:
        raise ValidationError(f"The header lacks {join_words(absent)}.")
    for name in filter(None, names):
        # Other columns are passed over, but a misspelt optional one must not pass as absent.
        if name not in COLUMNS and name.startswith(("subst", "moist")):
            raise ValidationError(f"There is no column “{name}”. Use {join_words(COLUMNS)}.")
        if name in COLUMNS and names.count(name) > 1:
            raise ValidationError(f"The column {name} is there twice.")


def _hour(names: list[str], cells: list[str], separator: str) -> yf.CemsHour:
    """Raises ValueError, naming the column."""
    last_named = max(index for index, name in enumerate(names) if name)
    strays = [cell for index, cell in enumerate(cells) if index > last_named or not names[index]]
    if any(cell.strip() for cell in strays) or len(cells) <= last_named:
        raise ValueError("its cells do not match the header's columns.")
    values: dict[str, Any] = {
        n: c.strip() for n, c in zip(names, cells, strict=False) if n in COLUMNS
    }
    for column in ("operating_time", *terms.CEMS_COLUMNS.values()):
        text = values.get(column, "")
        try:
            # 896,000 may be a decimal, unless commas separate the file's cells.
            settled = separator == "," or text.count(",") > 1 or "." in text
            grouped = column == "flow_scfh" and settled
            wanted = text or column == "operating_time"
            values[column] = parse_number(text, thousands=grouped) if wanted else None
        except ValueError as error:
            raise ValueError(f"{column} is “{text}”. {error}") from None
    values["substituted"] = values.get("substituted", "").lower().split()
    if not {*values["substituted"]} <= {*terms.CEMS_COLUMNS}:
        raise ValueError(f"substituted takes only {join_words(list(terms.CEMS_COLUMNS))}.")
    values["substitute_method"] = values.get("substitute_method", "").removeprefix("'")
    if len(values["substitute_method"]) > yf.NOTE_LENGTH:
        raise ValueError(f"substitute_method takes at most {yf.NOTE_LENGTH} characters.")
    return yf.CemsHour(**values)


def read(data: bytes, year: int) -> list[yf.CemsHour]:
    """Every hour, or an error that names the lines at fault."""
    lines = io.StringIO(_text(data), newline=None).readlines()
    hours, line_numbers, problems = [], [], []
    try:
        top, separator, names = _header(lines)
        _check_names(names)
        rows = csv.reader(lines[top + 1 :], delimiter=separator, skipinitialspace=True, strict=True)
        for cells in rows:
            # A line with nothing but its start is an hour of the template that was left unfilled.
            filled = [name for name, cell in zip_longest(names, cells) if cell and cell.strip()]
            if filled == [] or (filled == ["start"] and len(cells) >= len(REQUIRED)):
                continue
            try:
                hours.append(_hour(names, cells, separator))
                line_numbers.append(top + 1 + rows.line_num)
            except ValueError as error:
                problems.append((top + 1 + rows.line_num, str(error)))
    except csv.Error as error:
        raise ValidationError(f"This cannot be read as CSV: {error}.") from None
    problems += [
        (line_numbers[i], f"{field}: {text}") for i, (field, text) in hours_problems(hours, year)
    ]
    if problems:
        more = [f"And {len(problems) - _SHOWN:,} more."] if len(problems) > _SHOWN else []
        raise ValidationError([f"Line {n}: {text}" for n, text in sorted(problems)[:_SHOWN]] + more)
    if not hours:
        raise ValidationError("The file has no hours under its header.")
    return hours


def origin(name: str, data: bytes) -> str:
    """For the audit trail."""
    printable = "".join(filter(str.isprintable, name))
    return f"Loaded from {printable}, SHA-256 {hashlib.sha256(data).hexdigest()}"


def rows(hours: Sequence[yf.CemsHour], year: int) -> Iterator[Sequence[str]]:
    """The header and the hours. With none, it is a template that lists the year's hours."""
    yield COLUMNS
    for start in [] if hours else clock.starts(year):
        yield (start, *[""] * (len(COLUMNS) - 1))
    for hour in hours:
        numbers = (getattr(hour, column) for column in COLUMNS[1:5])
        texts = ("" if number is None else plain(number) for number in numbers)
        yield (hour.start, *texts, " ".join(hour.substituted), hour.substitute_method)

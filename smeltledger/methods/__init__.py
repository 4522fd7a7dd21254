"""40 CFR Part 98 as plain Python: no Django, no clock, no database."""

from smeltledger.methods.calculator import calculate
from smeltledger.methods.reading import YearFileError, read_year_file

__all__ = ["YearFileError", "calculate", "read_year_file"]

from smeltledger.methods.validation import Problems
from smeltledger.methods.yearfile import YearFile


def file_problems(file: YearFile) -> Problems:
    raise NotImplementedError

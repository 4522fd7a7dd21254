from smeltledger.methods.yearfile import YearFile


def with_inventory(file: YearFile) -> YearFile:
    return file

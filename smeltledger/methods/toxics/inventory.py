from smeltledger.methods.toxics.result import Inventory
from smeltledger.methods.yearfile import YearFile


def inventory(file: YearFile) -> Inventory:
    raise NotImplementedError

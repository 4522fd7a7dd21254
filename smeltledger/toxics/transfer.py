from smeltledger.facilities.models import ReportingYear
from smeltledger.methods.toxics.yearfile import AirToxics


def exported(year: ReportingYear) -> AirToxics | None:
    return None


def carried(source: ReportingYear, year: int) -> AirToxics | None:
    return None


def load(year: ReportingYear, part: AirToxics) -> None:
    raise NotImplementedError

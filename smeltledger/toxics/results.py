from smeltledger.facilities.models import ReportingYear
from smeltledger.methods.working import Finding


def is_on(year: ReportingYear) -> bool:
    return False


def open_findings(year: ReportingYear) -> list[Finding]:
    """What air toxics adds to the year's to-do list and to reminders."""
    return []

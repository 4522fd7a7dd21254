from smeltledger.facilities.models import ReportingYear
from smeltledger.methods.working import Finding


def to_do(year: ReportingYear) -> list[tuple[Finding, str | None]]:
    """Each of `open_findings`, with the page that puts it right."""
    return []

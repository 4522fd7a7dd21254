"""For each kind of import: what it reads, and how that is written through the usual services."""

from smeltledger.facilities.models import ReportingYear
from smeltledger.imports.targets.analyses import CarbonResults, FuelSamples
from smeltledger.imports.targets.base import Target
from smeltledger.imports.targets.hourly import CemsHours
from smeltledger.imports.targets.monthly import Monthly
from smeltledger.imports.targets.stack_runs import StackTests
from smeltledger.materials.series import SERIES

_TARGETS: dict[str, type[Target]] = {
    **dict.fromkeys(SERIES, Monthly),
    "carbon-results": CarbonResults,
    "fuel-samples": FuelSamples,
    "cems-hours": CemsHours,
    "stack-tests": StackTests,
}


def target_of(year: ReportingYear, kind: str) -> Target:
    return _TARGETS[kind](year, kind)

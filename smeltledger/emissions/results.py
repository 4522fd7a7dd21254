"""Recomputing a year, and knowing whether its stored result is still true."""

import hashlib
import logging
from dataclasses import dataclass
from datetime import date, datetime
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import msgspec
from django.db import transaction
from django.db.models import F, Q, QuerySet
from django.utils import timezone

from smeltledger import methods
from smeltledger.emissions.models import StoredResult
from smeltledger.emissions.snapshot import Records
from smeltledger.facilities.models import ReportingYear
from smeltledger.methods.result import Figure, Result
from smeltledger.methods.validation import year_file_problems
from smeltledger.methods.yearfile import YearFile

logger = logging.getLogger(__name__)


@cache
def engine() -> str:
    """A fingerprint of the calculator and its tables. An upgrade outdates every stored result."""
    digest = hashlib.sha256()
    for path in sorted(Path(methods.__file__).parent.rglob("*")):
        if path.suffix in (".py", ".csv"):
            digest.update(path.read_bytes())
    return digest.hexdigest()


def stale_years() -> QuerySet[ReportingYear]:
    current = StoredResult.objects.filter(
        Q(expires_on=None) | Q(expires_on__gt=timezone.localdate()),
        revision=F("year__revision"),
        engine=engine(),
    )
    years: QuerySet[ReportingYear] = ReportingYear.objects.exclude(pk__in=current.values("year"))
    return years


def is_current(stored: StoredResult, revision: int) -> bool:
    unexpired = stored.expires_on is None or stored.expires_on > timezone.localdate()
    return unexpired and (stored.revision, stored.engine) == (revision, engine())


def checked_result(file: YearFile) -> Result:
    """Records written around the write path may be invalid. Those give no figure at all."""
    if problems := year_file_problems(file):
        raise methods.YearFileError(problems)
    return methods.calculate(file)


def _expiry(year: int, today: date) -> date | None:
    if today.year > year:
        return None
    return date(today.year + today.month // 12, today.month % 12 + 1, 1)


def _summary(result: Result) -> dict[str, Any]:
    """What a list of plants or years shows, so that it need not load whole results."""
    severities = [finding.severity for finding in result.findings]
    return {
        "co2e_t": result.totals.co2e_t,
        "complete": result.complete,
        "has_units": bool(result.units),
        "months": [month.state for month in result.months],
        "months_complete": sum(month.state == "complete" for month in result.months),
        "errors": severities.count("error"),
        "warnings": severities.count("warning"),
    }


def recompute(year_id: int) -> None:
    """Safe to run twice, late or out of order. A burst of writes costs one calculation."""
    stored = StoredResult.objects.filter(year=year_id).select_related("year").defer("data").first()
    if stored and is_current(stored, stored.year.revision):
        return
    today, records = timezone.localdate(), Records(year_id)
    outcome: dict[str, Any] = {"data": None, "summary": None, "failure": ""}
    try:
        result = checked_result(records.year_file(today))
        outcome |= {"data": msgspec.to_builtins(result), "summary": _summary(result)}
    except methods.YearFileError as error:
        outcome["failure"] = f"The records are not valid. {error}"
    except Exception:
        logger.exception("Could not calculate year %s", year_id)
        outcome["failure"] = "The calculation failed. The server's log has the cause."
    store(records.year, today, outcome)


@transaction.atomic
def store(year: ReportingYear, today: date, outcome: dict[str, Any]) -> None:
    """An older result never replaces a newer."""
    values = {
        "revision": year.revision,
        "engine": engine(),
        "calculated_at": timezone.now(),
        "expires_on": _expiry(year.year, today),
        **outcome,
    }
    _, created = StoredResult.objects.only("pk").get_or_create(year=year, defaults=values)
    if not created:
        StoredResult.objects.filter(year=year, revision__lte=year.revision).update(**values)


class Figures(dict[str, Figure]):
    """A result's figures by id."""

    def __init__(self, result: Result | None) -> None:
        super().__init__((figure.id, figure) for figure in (result.figures if result else []))


@dataclass(frozen=True)
class Latest:
    """The latest result that this version can read, and whether it still holds."""

    stale: bool
    revision: int
    data: dict[str, Any] | None = None
    calculated_revision: int | None = None
    calculated_at: datetime | None = None
    failure: str = ""

    @cached_property
    def result(self) -> Result | None:
        return msgspec.convert(self.data, Result) if self.data else None

    @cached_property
    def figures(self) -> Figures:
        return Figures(self.result)

    @property
    def stamp(self) -> str:
        """Changes whenever a page that shows this result would."""
        return (
            f"{self.revision}.{self.calculated_at and self.calculated_at.timestamp()}.{self.stale}"
        )


def latest(year: ReportingYear) -> Latest:
    readable = StoredResult.objects.filter(year=year, engine=engine())
    stored = readable.select_related("year").first()
    if stored is None:
        return Latest(stale=True, revision=year.revision)
    return Latest(
        stale=bool(stored.failure) or not is_current(stored, stored.year.revision),
        revision=stored.year.revision,
        data=stored.data,
        calculated_revision=stored.revision,
        calculated_at=stored.calculated_at,
        failure=stored.failure,
    )

"""The annual report, laid out by WeasyPrint from a version's own year file and result."""

import hashlib
from collections.abc import Iterator, Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import unquote, urlsplit

from django.conf import settings
from django.template.loader import render_to_string
from weasyprint import HTML, Attachment
from weasyprint.urls import URLFetcher

from smeltledger.emissions.results import Figures
from smeltledger.methods import tables
from smeltledger.methods import yearfile as yf
from smeltledger.methods.measures import HOURS
from smeltledger.methods.periods import MONTHS
from smeltledger.methods.result import Figure, Result
from smeltledger.methods.subpart_a import GASES
from smeltledger.reports.models import Report

ASSETS: Path = settings.PACKAGE_DIR.resolve() / "static"


class BundledAssets(URLFetcher):  # type: ignore[misc]
    """WeasyPrint's own fetcher would read any URL and any local file."""

    def fetch(self, url: str, headers: dict[str, str] | None = None) -> Any:
        parts = urlsplit(url)
        inside = Path(unquote(parts.path)).resolve().is_relative_to(ASSETS)
        if parts.scheme != "file" or parts.netloc or not inside:
            raise ValueError(f"Not a bundled asset: {url}")
        return super().fetch(url, headers)


class RecordRow(NamedTuple):
    label: str
    measure: str
    months: list[yf.Month | None]


def _record_rows(unit: yf.Unit) -> Iterator[RecordRow]:
    def row(label: str, measure: str, months: Sequence[yf.Month]) -> RecordRow:
        by_month = {entry.month: entry for entry in months}
        return RecordRow(label, measure, [by_month.get(month) for month in MONTHS])

    for charge in unit.charges if unit.co2_method == "mass_balance" else []:
        if charge.months or not charge.excluded_reason:
            excluded = " (excluded)" if charge.excluded_reason else ""
            yield row(charge.material + excluded, charge.unit, charge.months)
    for use in unit.fuels:
        yield row(tables.fuel_names()[use.fuel], use.unit, use.months)
    for output in unit.production:
        yield row(f"Output: {output.product}", output.unit, output.months)
    if unit.is_furnace or unit.operating_hours:
        yield row("Operating hours", HOURS, unit.operating_hours)


def _working(result: Result) -> list[tuple[str, list[Figure]]]:
    """Every step behind a reported figure, from the carbon contents up to the facility's total."""

    def under(*scopes: str) -> list[Figure]:
        prefixes = tuple(f"{scope}:" for scope in scopes)
        return [f for f in result.figures if f.id.startswith(prefixes) and f.inputs]

    groups = [("Carbon contents", under("material"))]
    for unit in result.units:
        # A unit's own totals by gas are for reading only; nothing reported is built on them.
        subtotals = {f"{unit.ref}:{gas}" for gas in (*GASES, "co2e_t")}
        groups.append((unit.id, [f for f in under(unit.ref) if f.id not in subtotals]))
    groups.append(("Subparts and facility", under("subpart", "totals")))
    return [(title, figures) for title, figures in groups if figures]


def annual_report_html(report: Report, file: yf.YearFile, result: Result) -> str:
    furnaces = [unit for unit in result.units if unit.is_furnace]
    plant = file.facility
    address = (plant.street, plant.city, f"{plant.state} {plant.postal_code}".strip())
    context = {
        "report": report,
        "file": file,
        "result": result,
        "figures": Figures(result),
        "due": file.due_date or tables.due_date(file.year).day,
        "address": ", ".join(filter(None, address)),
        "furnaces": furnaces,
        "balanced": [unit for unit in furnaces if unit.co2_method == "mass_balance"],
        "monitored": [unit for unit in result.units if unit.cems],
        "burning": [unit for unit in result.units if unit.fuels],
        "estimated_masses": [(u, c) for u in furnaces for c in u.charges if c.estimates],
        "estimated_fuels": [(u, f) for u in result.units for f in u.fuels if f.estimates],
        "exclusions": [(u, c) for u in furnaces for c in u.charges if c.excluded_reason],
        "error_count": sum(finding.severity == "error" for finding in result.findings),
        "working": _working(result),
        "records": [(unit, list(_record_rows(unit))) for unit in file.units],
        "months": MONTHS,
        "year_file_sha256": hashlib.sha256(report.year_file.encode()).hexdigest(),
        "product_version": version("smeltledger"),
    }
    return render_to_string("report/annual.html", context)


def annual_report_pdf(report: Report, file: yf.YearFile, result: Result) -> bytes:
    attachments = [
        Attachment(string=report.year_file, name="year.json", description="The year file"),
        Attachment(string=report.result, name="result.json", description="Its result"),
    ]
    document = HTML(
        string=annual_report_html(report, file, result),
        base_url=f"{ASSETS.as_uri()}/",
        url_fetcher=BundledAssets(),
    )
    pdf: bytes = document.write_pdf(attachments=attachments)
    return pdf

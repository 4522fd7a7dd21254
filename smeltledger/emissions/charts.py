"""Charts as SVG with no style sheet and no script, so that one drawing serves page and PDF."""

from typing import Any, NamedTuple
from xml.etree.ElementTree import tostring

import pygal
from django.utils.safestring import SafeString, mark_safe

from smeltledger.methods.periods import month_name
from smeltledger.methods.result import MonthResult, Result


class ChartSeries(NamedTuple):
    field: str
    label: str
    color: str


_SERIES = (
    ChartSeries("process_co2_t", "Process CO₂", "#1f4e6b"),
    ChartSeries("cems_co2_t", "CEMS CO₂, each quarter spread evenly", "#5b9aa6"),
    ChartSeries("combustion_co2e_t", "Fuel combustion", "#d9953f"),
)


def series_in(result: Result) -> list[ChartSeries]:
    return [s for s in _SERIES if any(float(getattr(month, s.field)) for month in result.months)]


def _is_partial(month: MonthResult) -> bool:
    has_bar = any(float(getattr(month, series.field)) for series in _SERIES)
    return month.state == "incomplete" or (month.state == "not_due" and has_bar)


def _paint(element: Any, series: list[ChartSeries], inside: str = "") -> None:
    classes = element.attrib.pop("class", "").split()
    for child in list(element):
        child_classes = child.get("class", "").split()
        unwanted = {"overlay", "text-overlay", "tooltip-overlay", "background"} & {*child_classes}
        if (
            unwanted
            or child.tag in ("defs", "desc", "title")
            or (inside, child.tag) == ("x", "path")
        ):
            element.remove(child)
        else:
            _paint(child, series, next((c for c in child_classes if c in ("x", "y")), inside))
    if element.tag == "text":
        anchor = "end" if inside == "y" else "middle"
        element.attrib.update({"fill": "#56636e", "font-size": "11", "text-anchor": anchor})
    elif element.tag == "path":
        element.set("stroke", "#9aa5ad" if "axis" in classes else "#e4e8eb")
    for index, each in enumerate(series):
        if f"serie-{index}" in classes:
            element.set("fill", each.color)


def monthly_chart(result: Result) -> SafeString:
    """Stacked t CO2e by month. Floats only place the bars; no number is printed from them."""
    series = series_in(result)
    chart = pygal.StackedBar(
        js=[], css=[], width=760, height=230, margin=8, margin_left=14, show_legend=False
    )
    chart.config.max_scale = 5
    chart.value_formatter = lambda value: f"{value:,.10g}"
    chart.x_labels = [
        month_name(month.month)[:3] + ("*" if _is_partial(month) else "") for month in result.months
    ]
    for each in series:
        chart.add(each.field, [float(getattr(month, each.field)) for month in result.months])
    root = chart.render_tree()
    _paint(root, series)
    root.attrib.pop("id", None)
    label = "Emissions by month, in metric tons of CO₂e"
    root.attrib.update({"class": "chart", "role": "img", "aria-label": label})
    root.set("font-family", "Inter, sans-serif")
    return mark_safe(tostring(root, encoding="unicode"))  # It holds no text of any user.

"""What the checks add to a result. Numbers are decimal strings."""

from typing import Literal

from smeltledger.methods.working import Part

Verdict = Literal["within", "outside", "no_range", "not_compared"]


class Opinion(Part, kw_only=True):
    """Another method and the filed figure, over the units, materials and months that both have."""

    ref: str
    id: str
    name: str
    covers: str
    co2_t: str
    filed_t: str
    complete: bool
    difference_percent: str | None = None
    """Of the filed figure from the second opinion."""
    uncertainty_percent: str | None = None
    verdict: Verdict
    reading: str
    meaning: str
    unconfirmed: str = ""


class Unavailable(Part, kw_only=True):
    id: str
    name: str
    needs: str


class CrossChecks(Part, kw_only=True):
    """Second opinions on process CO2. None of them is the figure to file."""

    ref: str
    process_co2_t: str
    """As filed, less the fuel's CO2 where a CEMS measures both."""
    complete: bool
    by_cems: bool
    ipcc_tier1_co2_t: str | None = None
    ipcc_tier2_co2_t: str | None = None
    site_factor_co2_t: str | None = None
    australia_co2_t: str | None = None
    canada_co2_t: str | None = None
    mass_balance_co2_t: str | None = None
    charcoal_co2_t: str | None = None
    """A memo item, outside every second opinion but the mass balance."""
    opinions: list[Opinion]
    unavailable: list[Unavailable]


class DataCheck(Part, kw_only=True):
    id: str
    name: str
    codes: list[str]
    """Of the findings that it raises."""
    tolerance: str
    own_tolerance: bool
    """Whether the facility has changed it from the default."""
    examined: int
    """How many values it could test. With none, its silence says nothing."""
    needs: str


class StockBalance(Part, kw_only=True):
    ref: str
    name: str
    months: str
    unit: str
    by_stock: str
    used: str | None = None
    """Absent while a month's use is not entered."""
    difference_percent: str | None = None
    agrees: bool | None = None


class ChangePart(Part, kw_only=True):
    ref: str
    id: str
    name: str
    co2e_t: str
    note: str


class YearChange(Part, kw_only=True):
    """The parts add up to `difference_t`, and that to `after_t` less `before_t`, to the digit."""

    ref: str
    year: int
    before_t: str
    after_t: str
    difference_t: str
    parts: list[ChangePart]


class Outlook(Part, kw_only=True):
    threshold_t: str
    name: str
    citation: str
    status: Literal["reached", "expected", "possible", "not_expected", "unknown"]
    month: int | None = None
    """In which it is expected to be reached."""
    could_stay_under: bool = False
    """Whether it is expected, but narrowly, on few months, or with the low forecast under it."""


class Forecast(Part, kw_only=True):
    ref: str
    co2e_t: str
    low_t: str
    high_t: str
    months_ended: int
    leaves_out: list[str]
    thresholds: list[Outlook]

"""What a year draws from the facility's other years is looked up live."""

import pytest

from smeltledger.emissions import loading
from tests.everything import sample
from tests.support import Api, boiler, codes, fuel, plant, result_of, year_file

SCALE = {"id": "S", "kind": "scale", "interval_months": 12}


def coal_year(number, *samples, tons=(1000,) * 12, **more):
    return year_file(
        plant(
            boiler(fuel("bituminous", "short_ton", *tons, tier=2, samples=list(samples))),
            year=number,
            **more,
        )
    )


@pytest.fixture
def years(actor, owner):
    first = loading.load_facility(
        actor,
        coal_year(2024, sample(1, 10, hhv="22"), sample(11, 11, hhv="20"), instruments=[SCALE]),
    )
    second = loading.load_year(
        actor,
        first.facility,
        coal_year(2025, sample(2, 2, hhv="30"), sample(3, 12, hhv="28"), instruments=[SCALE]),
    )
    return Api(owner, first), Api(owner, second)


def heat_values(api):
    return api.emissions()["units"][0]["fuels"][0]["measured"][0]["months"]


def test_a_gap_over_new_year_takes_the_same_substitute_on_both_sides(years):
    earlier, later = years
    assert heat_values(earlier)[11] == heat_values(later)[0] == "25"


def test_a_corrected_sample_outdates_and_moves_the_neighbouring_year(years):
    earlier, later = years
    report = earlier.ok("POST", "reports/")
    heat_values(earlier)
    later.ok("PATCH", f"fuel-samples/{later.rows('fuel-samples/')[0]['id']}/", {"hhv": "26"})
    assert earlier.ok("GET", "emissions/")["stale"]
    assert heat_values(earlier)[11] == "23"
    assert earlier.ok("GET", f"/reports/{report['id']}/")["outdated"]


def test_an_export_holds_what_it_drew_even_before_any_recomputation(years):
    _, later = years
    exported = later.ok("GET", "year-file/")
    # (10 × 22 + 20 + 25) × 1,000 mmBtu: 24,719.2 + 2.92 × 28 + 0.424 × 265
    assert exported["history"] == [{"year": 2024, "co2e_t": "24913.3"}]
    assert result_of(exported).items() <= later.emissions().items()


def test_typed_totals_reach_later_years_and_yield_to_a_year_kept_here(years):
    earlier, later = years
    earlier.ok("POST", "earlier-totals/", {"earlier_year": 2023, "co2e_t": "30000"})
    later.ok("POST", "earlier-totals/", {"earlier_year": 2024, "co2e_t": "1"})
    assert earlier.emissions()["obligation"]["status"] == "must_continue"
    history = later.emissions()["obligation"]["history"]
    assert [each["co2e_t"] for each in history[:2]] == ["30000", "24913.3"]


def test_last_years_calibration_sets_this_years_due_date(years):
    earlier, later = years
    earlier.ok(
        "POST",
        "instrument-events/",
        {"instrument": "S", "date": "2024-12-20", "kind": "calibration"},
    )
    result = later.emissions()
    assert result["instruments"][0]["next_due"] == "2025-12-20"
    assert "calibration_due" in codes(result)


def test_a_year_is_shown_under_a_programme_only_once_its_gwps_are_confirmed(api):
    api.emissions()
    assert api.refused("GET", "emissions/?programme=california") == [(None, "programme")]
    api.ok("POST", "programmes/", {"programme": "california", "gwp_set": "sar"})
    assert api.emissions()["totals"]["co2e_t"] == "57904.7"
    state = api.ok("GET", "emissions/?programme=california")
    # 47,483.4 mmBtu × 53.02
    assert (state["programme"], state["units"][0]["fuels"][0]["co2_t"]) == ("california", "2517.6")

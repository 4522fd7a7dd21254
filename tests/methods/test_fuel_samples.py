from decimal import Decimal

import pytest

from tests.everything import part_of_year, sample
from tests.support import (
    assert_contains,
    boiler,
    burn,
    codes,
    first_fuel,
    fuel,
    plant,
    result_of,
)


def annual(result, index=0):
    return Decimal(first_fuel(result)["measured"][index]["annual"])


HALVES = ("natural_gas", "scf", 1000, 0, 0, 0, 0, 0, 2500)


SECOND = sample(7, 12, hhv="0.000980")


def test_epas_first_worked_example_of_c2b_gives_991():
    result = burn(*HALVES, tier=2, samples=[sample(1, 6, hhv="0.001020"), SECOND])
    assert round(annual(result) * 10**6) == 991


def test_epas_second_worked_example_substitutes_across_the_year_and_gives_983():
    result = burn(*HALVES, tier=2, samples=[SECOND], sample_before={"hhv": "0.001000"})
    assert round(annual(result) * 10**6) == 983
    assert_contains(first_fuel(result)["measured"][0], {"valid_count": 1, "substitute_count": 1})
    assert first_fuel(result)["measured"][0]["months"][0] == "0.00099"


@pytest.mark.parametrize(
    ("more", "values", "code"),
    [
        (
            {"samples": [sample(1, 1, hhv="20"), sample(3, 3, hhv="30")]},
            "20 25 30",
            "sample_substituted",
        ),
        ({"samples": [sample(1, 1, hhv="20")]}, "20 20 20", "substitute_one_sided"),
        ({"samples": [sample(3, 3, hhv="30")]}, "30 30 30", "substitute_one_sided"),
        (
            {"samples": [sample(1, 1, hhv="20")], "sample_after": {"hhv": "24"}},
            "20 22 22",
            "sample_substituted",
        ),
        (
            {"samples": [sample(1, 1, hhv="20"), sample(9, 9, hhv="26")]},
            "20 23 23",
            "sample_substituted",
        ),
    ],
)
def test_a_missed_sample_takes_the_substitute_of_98_35(more, values, code):
    result = burn("bituminous", "short_ton", 1, 1, 1, tier=2, **more)
    assert first_fuel(result)["measured"][0]["months"][:3] == values.split()
    assert code in codes(result) and result["complete"]


@pytest.mark.parametrize(("last_day", "february"), [("2025-01-30", "26"), (None, "25")])
def test_a_substitute_takes_the_results_next_to_the_gap_where_dates_tell(last_day, february):
    samples = [
        sample(1, 1, hhv="24", date=last_day),
        sample(1, 1, hhv="20", date="2025-01-02"),
        sample(3, 3, hhv="28", date="2025-03-01"),
        sample(3, 3, hhv="32", date="2025-03-20"),
    ]
    result = burn("bituminous", "short_ton", 1, 1, 1, tier=2, samples=samples)
    assert first_fuel(result)["measured"][0]["months"][:3] == ["22", february, "30"]


def test_with_no_sample_at_all_nothing_is_guessed():
    result = burn("bituminous", "short_ton", 1000, tier=3)
    assert (codes(result, "error"), result["totals"]["co2_t"]) == (["missing_fuel_sample"], "0.0")
    assert not result["complete"]


def test_a_fuel_that_was_not_burned_needs_no_sample():
    result = burn("bituminous", "short_ton", tier=3)
    assert result["complete"] and codes(result, "error") == []


def test_a_months_several_results_are_first_averaged_plainly():
    samples = [sample(1, 1, hhv="20"), sample(1, 1, hhv="22"), sample(2, 2, hhv="27")]
    assert annual(burn("bituminous", "short_ton", 1, 2, tier=2, samples=samples)) == 25


@pytest.mark.parametrize(("size", "hhv"), [("99.9", 25), ("100", 29)])
def test_a_plain_mean_is_barred_for_monthly_results_from_100_mmbtu_an_hour(size, hhv):
    samples = [sample(1, 1, hhv="20"), sample(2, 2, hhv="30")]
    result = burn(
        "bituminous", "short_ton", 1, 9, size=size, tier=2, samples=samples, averaging="plain"
    )
    assert annual(result) == hhv
    assert ("averaging_not_allowed" in codes(result)) is (hhv == 29)


def test_a_large_unit_may_take_a_plain_mean_of_half_yearly_results():
    samples = [sample(1, 6, hhv="0.001020"), SECOND]
    assert annual(burn(*HALVES, size="200", tier=2, samples=samples, averaging="plain")) == Decimal(
        "0.001"
    )


@pytest.mark.parametrize(
    ("key", "unit", "hhv", "most"),
    [
        ("natural_gas", "scf", "0.001", 6),
        ("propane", "gallon", "0.09", 3),
        ("tires", "short_ton", "28", 1),
    ],
)
def test_one_sample_may_stand_for_only_so_many_months(key, unit, hhv, most):
    for last in (most, most + 1):
        result = burn(key, unit, *[1] * last, tier=2, samples=[sample(1, last, hhv=hhv)])
        assert ("sampling_too_rare" in codes(result)) is (last > most)


def test_gas_burned_in_both_halves_of_the_year_needs_two_samples():
    winters = ("natural_gas", "scf", 1, 1, 1, 0, 0, 0, 0, 0, 0, 1, 1, 1)
    one, two = [sample(1, 12, hhv="0.001")], [sample(1, 6, hhv="0.001"), SECOND]
    assert "sampling_too_rare" in codes(burn(*winters, tier=2, samples=one))
    assert "sampling_too_rare" not in codes(burn(*winters, tier=2, samples=two))
    assert codes(burn(*winters, tier=1, samples=one), "error") == []
    assert codes(burn(*winters, tier=1, samples=two), "error") == ["tier_not_allowed"]


@pytest.mark.parametrize("key", ["kerosene", "jet_fuel"])
def test_kerosene_is_a_distillate_oil_sampled_by_lot(key):
    result = burn(
        key, "gallon", *[1] * 12, size="300", tier=2, samples=[sample(1, 12, hhv="0.135")]
    )
    assert result["complete"] and first_fuel(result)["sampling_frequency"] == "with each lot"


@pytest.mark.parametrize(("second", "warned"), [("2025-09-14", True), ("2025-09-15", False)])
def test_two_gas_samples_must_be_four_months_apart(second, warned):
    samples = [sample(1, 6, hhv="0.001", date="2025-05-15"), SECOND | {"date": second}]
    assert ("sampling_too_rare" in codes(burn(*HALVES, tier=2, samples=samples))) is warned


def test_a_substitute_reaches_across_a_change_of_tier():
    coal = fuel("bituminous", "short_ton", *[1] * 12)
    earlier = part_of_year(coal, 1, 6, tier=2, samples=[sample(1, 5, hhv="20")])
    later = part_of_year(
        coal, 7, 12, tier=3, samples=[sample(7, 12, hhv="30", carbon_content="0.7")]
    )
    assert first_fuel(result_of(plant(boiler(earlier, later))))["measured"][0]["months"][5] == "25"


@pytest.mark.parametrize(
    ("samples", "mean"),
    [
        ([sample(1, 6, hhv="20"), sample(7, 12, hhv="29"), sample(3, 3, hhv="20")], 23),
        ([sample(1, 6, hhv="19"), sample(1, 6, hhv="20"), sample(7, 12, hhv="30")], 23),
        # One missed quarterly lot takes one substitute, 21.
        ([sample(1, 3, hhv="20"), sample(7, 9, hhv="22"), sample(10, 12, hhv="29")], 23),
    ],
)
def test_a_plain_mean_counts_every_result_and_substitute_once(samples, mean):
    assert (
        annual(
            burn("bituminous", "short_ton", *[1] * 12, tier=2, averaging="plain", samples=samples)
        )
        == mean
    )


def test_a_sample_of_another_property_does_not_lift_compulsory_weighting():
    samples = [
        sample(1, 1, carbon_content="0.5"),
        sample(2, 2, carbon_content="0.7"),
        sample(1, 12, hhv="25"),
    ]
    result = burn(
        "bituminous", "short_ton", 1, 9, size="300", tier=3, averaging="plain", samples=samples
    )
    assert annual(result) == Decimal("0.68")


@pytest.mark.parametrize(
    ("hhv", "warned"), [("0.0103", True), ("0.000104", True), ("0.0011", False)]
)
def test_a_heat_value_ten_times_off_is_questioned(hhv, warned):
    result = burn("natural_gas", "scf", 1, tier=2, samples=[sample(1, 1, hhv=hhv)])
    assert ("sample_doubtful" in codes(result)) is warned

import pytest

from apps.methods.economy import check_figures, economy_rating, economy_ratio
from apps.methods.errors import Invalid
from apps.methods.probabilities import failure_rate, occurrence_rating, po_preset


@pytest.mark.parametrize(
    ("sigma", "rating"), [(5, 1), (4, 2), (3.5, 3), (3.3, 4), (3.09, 5), (2.5, 6)]
)
def test_sigma_and_cpk_give_the_rating_of_dovichs_table(sigma, rating):
    assert occurrence_rating(failure_rate("sigma", {"sigma": sigma}), po_preset(10)) == rating
    assert occurrence_rating(failure_rate("cpk", {"cpk": sigma / 3}), po_preset(10)) == rating


@pytest.mark.parametrize(
    ("kind", "figures", "rate"),
    [
        ("rate", {"rate": "1 in 400"}, 0.0025),
        ("defects", {"defects": 3, "lot": 1200}, 0.0025),
        ("ppm", {"ppm": 2500}, 0.0025),
        ("mtbf", {"mtbf": 1000, "time": 1000}, 0.63212),
        ("cpk", {"cpk": 1}, 0.0026998),
    ],
)
def test_each_kind_of_data_gives_a_failure_rate(kind, figures, rate):
    assert failure_rate(kind, figures) == pytest.approx(rate, rel=1e-4)


@pytest.mark.parametrize(
    ("kind", "figures", "field"),
    [
        ("defects", {"defects": 5, "lot": 4}, "defects"),
        ("defects", {"defects": 0, "lot": 0}, "lot"),
        ("mtbf", {"mtbf": 0, "time": 1}, "mtbf"),
        ("mtbf", {"mtbf": 10}, "time"),
        ("ppm", {"ppm": 1_000_001}, "ppm"),
        ("sigma", {"sigma": -1}, "sigma"),
        ("guess", {}, "kind"),
    ],
)
def test_impossible_data_is_refused_by_field(kind, figures, field):
    with pytest.raises(Invalid) as refusal:
        failure_rate(kind, figures)
    assert refusal.value.field == field


@pytest.mark.parametrize(
    ("rate", "rating"), [(0, 1), (0.0044, 5), (0.0045, 6), (0.00002**0.5, 6), (1, 10)]
)
def test_nearest_rating_is_found_on_a_log_scale_and_halfway_goes_up(rate, rating):
    assert occurrence_rating(rate, po_preset(10)) == rating


def test_automotive_preset_holds_the_rates_per_thousand():
    per_thousand = [0.0001, 0.001, 0.01, 0.1, 0.5, 2, 10, 20, 50, 100]
    assert [1000 * rate for rate in po_preset(10, "automotive")] == pytest.approx(per_thousand)


@pytest.mark.parametrize(
    ("percent", "rating"), [(10, 2), (25, 3), (40, 4), (55, 5), (70, 6), (85, 7), (95, 8)]
)
def test_economy_band_includes_its_upper_edge(percent, rating):
    assert economy_rating(percent * 0.33, 33, 10) == rating
    assert economy_rating(percent * 0.33 + 0.001, 33, 10) == rating + 1


@pytest.mark.parametrize(
    ("ratio", "best", "of_ten", "of_five"),
    [(1, 1, 1, 1), (0, 5, 1, 1), (2, 4, 5, 3), (3.99, 4, 9, 5), (4, 4, 10, 5), (9, 4, 10, 5)],
)
def test_economy_runs_from_no_profit_to_the_industrys_best(ratio, best, of_ten, of_five):
    assert [economy_rating(ratio, best, scale) for scale in (10, 5)] == [of_ten, of_five]


def figures(*amounts):
    periods = zip(("construction", "production"), amounts, strict=True)
    spent = [{"period": p, "element": "Labour", "month": 1, "amount": a} for p, a in periods]
    return {"units": 600, "unit_price": 5, "best": 4, "inputs": spent}


def test_economy_is_output_over_the_inputs_of_both_periods():
    assert economy_ratio(check_figures(figures(400, 800))) == 2.5


def test_economy_without_any_input_is_refused():
    with pytest.raises(Invalid, match="at least one input"):
        check_figures(figures(0, 0))

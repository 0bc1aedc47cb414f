import math
import random

import pytest

from apps.methods.counts import exact_interval
from apps.methods.probabilities import po_preset, propose


def at_most(count, lot, rate):
    return sum(math.comb(lot, k) * rate**k * (1 - rate) ** (lot - k) for k in range(count + 1))


def test_each_end_of_the_interval_leaves_two_and_a_half_per_cent():
    chance = random.Random(5)
    for lot in (chance.randint(2, 400) for _ in range(40)):
        defects = chance.randint(1, lot - 1)
        low, high = exact_interval(defects, lot)
        assert at_most(defects, lot, high) == pytest.approx(0.025)
        assert at_most(defects - 1, lot, low) == pytest.approx(0.975)


@pytest.mark.parametrize("lot", [1, 10, 3000, 10**15])
def test_none_or_all_defective_has_a_closed_form(lot):
    bound = -math.expm1(math.log(0.025) / lot)
    assert exact_interval(0, lot) == (0, pytest.approx(bound, rel=1e-9, abs=0))
    assert exact_interval(lot, lot) == (pytest.approx(1 - bound), 1)


def test_the_normal_curve_takes_over_without_a_step():
    exact, normal = exact_interval(10**7, 10**9), exact_interval(10**7 + 1, 10**9)
    assert normal == pytest.approx(exact, rel=1e-6)


def test_only_a_count_has_an_interval():
    assert propose("ppm", {"ppm": 2000}, po_preset(10)) == (0.002, 5, None, None)

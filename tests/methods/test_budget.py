import random
from itertools import combinations

import pytest

from apps.methods.budget import Offer, best_selection, cheapest_cover


def brute_force(offers, cover):
    """(gain, cost) of every set of offers that covers the rows."""
    for size in range(len(offers) + 1):
        for chosen in combinations(offers, size):
            rows = {row for offer in chosen for row in offer.gains}
            if cover <= rows:
                gain = sum(max(offer.gains.get(row, 0) for offer in chosen) for row in rows)
                yield gain, sum(offer.cost for offer in chosen)


@pytest.mark.parametrize("seed", range(120))
def test_the_plan_equals_brute_force(seed):
    chance = random.Random(seed)
    money, risk = chance.choice((1, 0.25, 2**30)), chance.choice((1, 2**-20, 2**20))
    offers = [
        Offer(
            number,
            chance.randint(0, 12) * money,
            {
                row: chance.randint(0, 9) * risk
                for row in chance.sample(range(5), chance.choice((1, 1, 2, 3)))
            },
        )
        for number in range(chance.randint(1, 9))
    ]
    cover = {row for offer in offers for row in offer.gains if chance.random() < 0.1}
    plans = list(brute_force(offers, cover))
    least = min(cost for _, cost in plans)
    assert cheapest_cover(offers, cover).cost == least
    budget = least + chance.randint(0, 25) * money
    gain, saving = max((gain, -cost) for gain, cost in plans if cost <= budget)
    found = best_selection(offers, budget, cover)
    assert (found.gain, found.cost, found.gap) == (gain, -saving, 0)
    assert cover <= {row for offer in found.offers for row in offer.gains}


def test_a_budget_is_neither_overshot_by_a_hair_nor_missed_by_float_error():
    offers = [Offer(1, 0.1, {0: 5}), Offer(2, 0.2, {1: 7})]
    assert best_selection(offers, 0.3).gain == 12
    assert best_selection(offers, 0.29999999).gain == 7


def test_a_search_that_runs_out_of_time_says_how_far_off_it_may_be():
    chance = random.Random(0)
    offers = [
        Offer(
            n,
            chance.randint(50, 99),
            dict.fromkeys(chance.sample(range(400), 4), chance.randint(1, 99)),
        )
        for n in range(900)
    ]
    rushed, longer = (best_selection(offers, 3000, seconds=seconds) for seconds in (1e-4, 0.3))
    assert rushed.cost <= 3000
    assert rushed.gain + rushed.gap >= longer.gain > 0

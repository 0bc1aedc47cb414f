"""Random small projects, and their best plans by trying every set in exact fractions.

Written from the description of the methods. It imports nothing of the product.
"""

from fractions import Fraction
from itertools import combinations

SOD = ("severity", "occurrence", "detection")
ODDS = (10**7, 16_000, 2_000, 1_000, 500, 100, 50, 25, 10, 5)
PO = {rating: Fraction(1, odds) for rating, odds in enumerate(ODDS, 1)}
MISSED = {
    rating: Fraction(percent, 100)
    for rating, percent in enumerate((1, 5, 10, 15, 20, 25, 50, 70, 85, 95), 1)
}
STATES = (
    *[{}] * 9,
    *[{"chosen": True}] * 2,
    {"chosen": True, "status": "implementation_pending"},
    {"chosen": True, "status": "completed"},
    {"chosen": True, "status": "not_implemented"},
    {"feasibility": 10},
)


def random_project(chance):
    """The rows by ref, and the actions, each with what it expects by ref."""

    def probabilities(share):
        drawn = {"p_occurrence": chance.randint(1, 40), "p_detection": chance.randint(0, 100)}
        return {key: percent / 100 for key, percent in drawn.items() if chance.random() < share}

    def row():
        ratings = {factor: chance.randint(3, 10) for factor in SOD}
        costs = {
            "internal_cost": chance.choice((0, 30, 200)),
            "external_cost": chance.choice((30, 100, 900)),
            "units": chance.choice((10, 5000)),
        }
        return ratings | probabilities(0.3) | (costs if chance.random() < 0.85 else {})

    def expected():
        factors = chance.sample(SOD, chance.choice((1, 1, 2, 3)))
        ratings = {factor: chance.randint(1, chance.choice((4, 10))) for factor in factors}
        return ratings | probabilities(0.15)

    rows = {f"R{number}": row() for number in range(chance.randint(2, 4))}
    actions = [
        {
            "name": f"A{number}",
            "cost": None if chance.random() < 0.08 else chance.randint(0, 9) * 10,
            "rows": {
                ref: expected() for ref in chance.sample(list(rows), chance.choice((1, 1, 2)))
            },
            **chance.choice(STATES),
        }
        for number in range(chance.randint(4, 9))
    ]
    return rows, actions


def _risk(row, expectations):
    def entered(key):
        return [Fraction(str(each[key])) for each in expectations if key in each]

    s, o, d = (
        min((rating for rating in entered(factor) if rating != row[factor]), default=row[factor])
        for factor in SOD
    )
    if "units" not in row:
        return {"delta_rpn": s * o * d, "saving": 0}
    po, missed = PO[o], MISSED[d]
    if "p_occurrence" in row:
        po = min(Fraction(str(row["p_occurrence"])) * po / PO[row["occurrence"]], 1)
    if "p_detection" in row:
        missed = min((1 - Fraction(str(row["p_detection"]))) * missed / MISSED[row["detection"]], 1)
    po = min(entered("p_occurrence"), default=po)
    pd = max(entered("p_detection"), default=1 - missed)
    each_failure = pd * row["internal_cost"] + (1 - pd) * row["external_cost"]
    return {"delta_rpn": s * o * d, "saving": row["units"] * po * each_failure}


def fall(rows, actions, objective):
    return sum(
        _risk(row, [])[objective]
        - _risk(row, [action["rows"][ref] for action in actions if ref in action["rows"]])[
            objective
        ]
        for ref, row in rows.items()
    )


def cost_of(actions):
    return sum(action["cost"] or 0 for action in actions)


def with_status(actions, *statuses):
    return [action for action in actions if action.get("status", "open") in statuses]


def allowed_plans(rows, actions, keep_chosen, cover_safety):
    """Every set of actions that meets the options, whatever it costs."""

    def lowers(action, ref):
        return action.get("feasibility") != 10 and fall({ref: rows[ref]}, [action], "delta_rpn") > 0

    kept = with_status(actions, "implementation_pending")
    kept += [a for a in with_status(actions, "open") if keep_chosen and a.get("chosen")]
    free = [
        action
        for action in with_status(actions, "open")
        if action not in kept
        and action["cost"] is not None
        and any(lowers(action, ref) for ref in rows)
    ]
    done = {ref for action in with_status(actions, "completed") for ref in action["rows"]}
    safety = [
        ref for ref in rows if cover_safety and rows[ref]["severity"] >= 9 and ref not in done
    ]
    covering = [[action for action in kept + free if lowers(action, ref)] for ref in safety]
    for size in range(len(free) + 1):
        for added in combinations(free, size):
            plan = [*kept, *added]
            if all(any(action in plan for action in some) for some in covering if some):
                yield plan

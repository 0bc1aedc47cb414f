"""The methods once more, row by row and in exact fractions. It imports nothing of the product."""

import csv
import math
import statistics
from fractions import Fraction
from itertools import product
from pathlib import Path

CASES = Path(__file__).parents[1] / "cases"
SOD = ("severity", "occurrence", "detection")
FACTORS = (*SOD, "economy")
GRADES = ("VL", "L", "M", "H", "VH")
BANDS = {10: [[1], [2, 3], [4, 5, 6], [7, 8], [9, 10]], 5: [[1], [2], [3], [4], [5]]}
PO = [Fraction(1, odds) for odds in (10**7, 16000, 2000, 1000, 500, 100, 50, 25, 10, 5)]
PD = [Fraction(percent, 100) for percent in (99, 95, 90, 85, 80, 75, 50, 30, 15, 5)]
WITH_SHARES = ("rpn", "rpn_so", "rpn_c1", "rpn_c2", "rpn_c3", "rav", "mrpn", "escape_cost")
METHODS = (*WITH_SHARES, "ap", "grp", "grp_sod")
LEVELS = {"L": 1, "M": 2, "H": 3}


def _action_priorities():
    table = {}
    for band in csv.DictReader((CASES / "action_priority.csv").read_text().splitlines()):
        spans = [range(int(band[f"{f}_min"]), int(band[f"{f}_max"]) + 1) for f in "sod"]
        table |= dict.fromkeys(product(*spans), band["ap"])
    return table


AP = _action_priorities()


def exact(figure):
    if isinstance(figure, dict):
        return sum(map(exact, figure.values()))
    return None if figure is None else Fraction(str(figure))


def known(*figures):
    return all(figure is not None for figure in figures)


def first(*figures):
    return next((figure for figure in figures if figure is not None), None)


def spread(term, scale):
    low, _, high = term.partition("-")
    if low in GRADES:
        bands = BANDS[scale][GRADES.index(low) : GRADES.index(high or low) + 1]
    else:
        bands = [range(int(low), int(high or low) + 1)]
    return {score: Fraction(1, len(bands) * len(band)) for band in bands for score in band}


class Belief:
    """The weighted mean of (weight, canonical text) pairs."""

    def __init__(self, ratings, scale):
        total = sum(weight for weight, _ in ratings)
        stated = {}
        for weight, text in ratings:
            for part in text.split():
                term, _, degree = part.partition(":")
                if term in ("?", "VL-VH") or (term, scale) == ("1-5", 5):
                    continue
                for score, chance in spread(term, scale).items():
                    mass = chance * Fraction(degree or 1) * weight / total
                    stated[score] = stated.get(score, 0) + mass
        share = sum(stated.values())
        self.whole = {
            score: stated.get(score, 0) + (1 - share) * chance
            for score, chance in spread("VL-VH", scale).items()
        }
        self.mean = self.rating = self.grade = None
        if share:
            self.mean = sum(score * mass for score, mass in stated.items()) / share
            self.rating = math.floor(self.mean + Fraction(1, 2))
            self.grade = sum(
                number * self.whole[score]
                for number, band in enumerate(BANDS[scale], 1)
                for score in band
            )


def ties(one, other):
    return abs(one - other) <= 1e-9 * max(abs(one), abs(other))


def ranks(risks):
    present = [float(risk) for risk in risks if risk is not None]
    return [
        None if risk is None else 1 + sum(x > risk and not ties(x, risk) for x in present)
        for risk in (None if risk is None else float(risk) for risk in risks)
    ]


def fit(points):
    """The least-squares line, and the squared error it leaves."""
    mean_x = Fraction(sum(x for x, _ in points), len(points))
    mean_y = Fraction(sum(y for _, y in points), len(points))
    sxx = sum((x - mean_x) ** 2 for x, _ in points)
    slope = sum((x - mean_x) * (y - mean_y) for x, y in points) / sxx if sxx else 0

    def line(x):
        return mean_y + slope * (x - mean_x)

    return line, sum((y - line(x)) ** 2 for x, y in points)


def scree(risks):
    """The lowest critical value, by trying every split."""
    y = sorted(risks)
    points = list(enumerate(y))
    splits = [k for k in range(3, len(y)) if 4 * k >= len(y) and not ties(y[k - 1], y[k])]
    if len(y) < 6 or not splits:
        return None
    split = min(splits, key=lambda k: (fit(points[:k])[1] + fit(points[k:])[1], -k))
    line, error = fit(points[:split])
    for x, value in points[split:]:
        above = value - line(x)
        clear = above * 20 > y[-1] - y[0] and above**2 > 9 * error / split
        if clear and 2 * value >= 3 * statistics.median(y[:split]):
            return value
    return None


def feasibility(action):
    dimensions = list(action.get("dimensions", {}).values())
    if action.get("objection") or 10 in dimensions:
        return 10
    return statistics.geometric_mean(dimensions) if dimensions else action.get("feasibility")


class Oracle:
    """Reads the long form of a project file: every failure mode lists its effects."""

    def __init__(self, content):
        self.content = content
        self.settings = content["settings"]
        self.scale = self.settings["scale"]
        self.top = BANDS[self.scale][-1][0]
        self.weights = {member["key"]: exact(member["weight"]) for member in content["members"]}
        columns = range(1, 11) if self.scale == 10 else (1, 3, 5, 8, 10)
        self.po, self.pd = (
            dict(enumerate(map(exact, self.settings.get(key, [table[c - 1] for c in columns])), 1))
            for key, table in (("po_table", PO), ("pd_table", PD))
        )
        self.causes = [
            (mode, cause)
            for process in content["processes"]
            for mode in process["failure_modes"]
            for cause in mode["causes"]
        ]
        self.references = {}
        before = [self.before(mode, cause) for mode, cause in self.causes]
        pairs = list(zip(before, self.causes, strict=True))
        self.stages = {
            "before": before,
            "expected": [self.expected(row, cause) for row, (_, cause) in pairs],
            "after": [self.after(row, *owners) for row, owners in pairs],
        }
        self.values = {
            stage: {key: self.method(key, rows, stage) for key in METHODS}
            for stage, rows in self.stages.items()
        }
        self.threshold = self.cut()

    def belief(self, cell):
        if isinstance(cell, int):
            return Belief([(1, str(cell))], self.scale)
        return Belief([(self.weights[key], text) for key, text in (cell or {}).items()], self.scale)

    def belief_or(self, cell, otherwise):
        belief = self.belief(cell)
        return belief if belief.rating else otherwise

    def effect(self, effect, stage):
        """The effect's belief, and whether a member's top-grade rating stands unanswered."""
        cell, notes = effect.get("severity"), effect.get("cells", {}).get("severity", {})
        if stage == "after" and self.belief(effect["after"].get("severity")).rating:
            cell, notes = effect["after"]["severity"], {}
        texts = (cell if isinstance(cell, dict) else notes.get("beliefs", {})).values()
        raised = any((Belief([(1, text)], self.scale).rating or 0) >= self.top for text in texts)
        answered = "dismissal" in notes or (isinstance(cell, int) and "concern_raised" not in notes)
        return self.belief(cell), raised and not answered

    def severity(self, mode, stage):
        effects = [self.effect(effect, stage) for effect in mode["effects"]]
        worst = max((belief for belief, _ in effects), key=lambda b: (b.mean or 0, b.grade or 0))
        return {"severity": worst, "concern": any(concern for _, concern in effects)}

    def with_probabilities(self, row, po, pd):
        return row | {
            "own_po": po,
            "own_pd": pd,
            "po": first(po, self.po.get(row["occurrence"].rating)),
            "pd": first(pd, self.pd.get(row["detection"].rating)),
        }

    def before(self, mode, cause):
        row = self.severity(mode, "before")
        row |= {factor: self.belief(cause.get(factor)) for factor in FACTORS[1:]}
        row |= {key: exact(cause.get(key)) for key in ("internal_cost", "external_cost", "units")}
        row["importance"] = [
            self.belief(cause["importance"].get(factor)).grade
            or self.belief(self.content["importance"].get(factor)).grade
            or Fraction(3)
            for factor in FACTORS
        ]
        own = exact(cause.get("p_occurrence")), exact(cause.get("p_detection"))
        return self.with_probabilities(row, *own)

    def later(self, before, changes, new_po, new_pd):
        row = before | changes
        po, pd = before["own_po"], before["own_pd"]
        old, new = before["occurrence"].rating, row["occurrence"].rating
        if known(po, old, new):
            po = min(1, po * self.po[new] / self.po[old])
        old, new = before["detection"].rating, row["detection"].rating
        if known(pd, old, new):
            pd = 1 - min(1, (1 - pd) * (1 - self.pd[new]) / (1 - self.pd[old]))
        return self.with_probabilities(row, first(exact(new_po), po), first(exact(new_pd), pd))

    def expected(self, before, cause):
        chosen = [
            action["expected"]
            for action in cause["actions"]
            if action["chosen"] and action["status"] != "not_implemented"
        ]

        def offers(key):
            return [expected[key] for expected in chosen if key in expected]

        changes = {}
        for factor in SOD:
            if changed := set(offers(factor)) - {before[factor].rating}:
                changes[factor] = self.belief(min(changed))
        if "severity" in changes and changes["severity"].rating < (before["severity"].rating or 0):
            changes["concern"] = False
        po, pd = min(offers("p_occurrence"), default=None), max(offers("p_detection"), default=None)
        return self.later(before, changes, po, pd)

    def after(self, before, mode, cause):
        changes = self.severity(mode, "after")
        changes |= {f: self.belief_or(cause["after"].get(f), before[f]) for f in FACTORS[1:]}
        entered = cause.get("after_p_occurrence"), cause.get("after_p_detection")
        return self.later(before, changes, *entered)

    def reference(self, key, stage, own):
        """That of `before`, unless the method could score no row there."""
        if stage == "before":
            self.references[key] = own
        return self.references.get(key, own)

    def method(self, key, rows, stage):
        if key == "mrpn":
            return self.mrpn(rows, stage)
        if key in ("grp", "grp_sod"):
            return self.grp(key, rows, stage)
        return [self.formula(key, row) for row in rows]

    def formula(self, key, row):
        s, o, d = (row[factor].rating for factor in SOD)
        po, pd, ci, ce = row["po"], row["pd"], row["internal_cost"], row["external_cost"]
        if key == "ap":
            return LEVELS[AP[s, o, d]] if known(s, o, d) and self.scale == 10 else None
        c = pd * ci + (1 - pd) * ce if known(pd, ci, ce) else None
        terms = {
            "rpn": (s, o, d),
            "rpn_so": (s, o),
            "rpn_c1": (s, o, c),
            "rpn_c2": (o, d, c),
            "rpn_c3": (po, c),
            "rav": (s, o, d and Fraction(1, d)),
            "escape_cost": (row["units"], po, 1 - pd if known(pd) else None, ce),
        }[key]
        return math.prod(terms) if known(*terms) else None

    def mrpn(self, rows, stage):
        figures = [
            (
                row["severity"].rating,
                row["po"],
                row["pd"],
                row["internal_cost"],
                row["external_cost"],
            )
            for row in rows
        ]
        able = [row for row in figures if known(*row) and row[2] and any(row[3:])]
        if not able:
            return [None] * len(rows)
        cheapest = min(cost for row in able for cost in row[3:] if cost)
        own = max(row[2] for row in able), exact(self.settings.get("cost_unit")) or cheapest
        max_pd, unit = self.reference("mrpn", stage, own)

        def value(s, po, pd, ci, ce):
            return po * s * (max_pd / pd * ci + (1 - pd) * ce) / unit

        return [value(*row) if row in able else None for row in figures]

    def grp(self, key, rows, stage):
        factors = FACTORS if key == "grp" else SOD
        matrix = [[row[factor].grade for factor in factors] for row in rows]
        able = [index for index, grades in enumerate(matrix) if known(*grades)]
        if not able:
            return [None] * len(rows)
        totals = [sum(rows[i]["importance"][j] for i in able) for j in range(len(factors))]
        distances = {z0: [abs(z0 - z) for i in able for z in matrix[i]] for z0 in (5, 1)}
        own = (
            [t / sum(totals) for t in totals],
            {z0: (min(d), max(d)) for z0, d in distances.items()},
        )
        weights, extremes = self.reference(key, stage, own)
        xi = exact(self.settings["xi"])

        def gamma(z, z0):
            least, most = extremes[z0]
            delta = z if self.settings["grp_form"] == "published" else abs(z0 - z)
            return (least + xi * most) / (delta + xi * most) if most else 1

        def projection(grades, z0):
            total = sum(w**2 * gamma(z, z0) for w, z in zip(weights, grades, strict=True))
            return total / math.sqrt(sum(w**2 for w in weights))

        values = [None] * len(rows)
        for index in able:
            plus, minus = projection(matrix[index], 5), projection(matrix[index], 1)
            rows[index][key] = {"p_plus": plus, "p_minus": minus}
            values[index] = Fraction(plus / (plus + minus))
        return values

    def turned(self, key, value):
        backwards = key.startswith("grp") and self.settings["grp_form"] == "published"
        return 1 - value if backwards and known(value) else value

    def risks(self, key, stage):
        return [self.turned(key, value) for value in self.values[stage][key]]

    def order(self, key, stage):
        rows, rank = self.stages[stage], ranks(self.risks(key, stage))
        return sorted(
            range(len(rows)),
            key=lambda i: (rank[i] or math.inf, [-(rows[i][f].rating or 0) for f in SOD], i),
        )

    def cut(self):
        key, rule = self.settings["leading_method"], self.settings["cut_rule"]
        value = exact(self.settings.get("cut_value"))
        falling = sorted(filter(known, self.risks(key, "before")), reverse=True)
        if key == "ap":
            return LEVELS["H"]
        if rule == "scree":
            return scree(falling)
        if rule == "limit":
            return self.turned(key, value)
        if rule == "top":
            return min(falling[: int(value)], default=None)
        for count, risk in enumerate(falling, 1):
            if risk and sum(falling[:count]) * 100 >= value * sum(falling):
                return risk
        return None

    def critical(self, stage):
        cut = self.threshold
        risks = self.risks(self.settings["leading_method"], stage)
        return [known(risk, cut) and (risk >= cut or ties(risk, cut)) for risk in risks]

    def safety(self, row):
        return row["concern"] or (row["severity"].rating or 0) >= self.top

    def chance_high(self, row):
        if self.formula("ap", row) is None:
            return None
        s, o, d = ({k: float(p) for k, p in row[factor].whole.items()} for factor in SOD)
        return math.fsum(s[i] * o[j] * d[k] for (i, j, k), ap in AP.items() if ap == "H")

    def actions(self, index):
        now = [self.stages["before"][index][factor].rating for factor in SOD]
        found = []
        for action in self.causes[index][1]["actions"]:
            then = [action["expected"].get(f, rating) for f, rating in zip(SOD, now, strict=True)]
            delta = math.prod(now) - math.prod(then) if action["expected"] and all(now) else None
            effort = feasibility(action)
            ratio = delta / effort if known(delta, effort) else None
            found.append({"delta_rpn": delta, "feasibility": effort, "ratio": ratio})
        eligible = [
            a["ratio"] if (a["ratio"] or 0) > 0 and a["feasibility"] < 10 else None for a in found
        ]
        return [a | {"priority": rank} for a, rank in zip(found, ranks(eligible), strict=True)]

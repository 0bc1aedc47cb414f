"""Profiles and the cited variants once more, row by row. It imports nothing of the product."""

import csv
import math
from fractions import Fraction
from itertools import product

from tests.methods.oracle import AP, CASES, LEVELS, SOD, Belief, exact, known

ONE_TO_TEN = list(range(1, 11))
BUILT_IN = {
    "hfmea": ([1, 2, 3, 4], [1, 2, 3, 4], None),
    "iso-14971": ([1, 2, 3, 4, 5], [1, 2, 3, 4, 5], None),
    "mil-1629a": ([1, 2, 3, 4], [1, 2, 3, 4, 5], None),
    "msr": (ONE_TO_TEN,) * 3,
    "standard": (ONE_TO_TEN,) * 3,
}
METHODS = "rpn rpn_so rav ap rpn_o2 sod rpn_weighted topsis fuzzy matrix criticality".split()
FIGURES = ("effect_probability", "mode_ratio", "failure_rate", "operating_time")
PEAKS = (1, 5, 10)
MSR = {
    cell: band["ap"]
    for band in csv.DictReader((CASES / "msr_action_priority.csv").read_text().splitlines())
    for cell in product(*(range(int(band[f"{f}_min"]), int(band[f"{f}_max"]) + 1) for f in "sfm"))
}


def graded(values):
    return values in (ONE_TO_TEN, ONE_TO_TEN[:5])


class Levelled:
    """A weighted mean of beliefs over any levels. `whole` goes by value."""

    def __init__(self, ratings, values):
        self.mean = self.rating = self.grade = None
        if values is None:
            return
        if graded(values):
            vars(self).update(vars(Belief(ratings, len(values))))
            return
        count, total = len(values), sum(weight for weight, _ in ratings)
        stated = [Fraction(0)] * count
        for weight, text in ratings:
            for term, _, degree in (part.partition(":") for part in text.split() if part != "?"):
                ends = [values.index(float(end)) for end in term.split("-")]
                for place in range(ends[0], ends[-1] + 1):
                    stated[place] += (
                        Fraction(degree or 1) * weight / total / (ends[-1] - ends[0] + 1)
                    )
        if share := sum(stated):
            whole = [mass + (1 - share) / count for mass in stated]
            self.whole = dict(zip(values, whole, strict=True))
            self.mean = 1 + sum(place * mass for place, mass in enumerate(stated)) / share
            self.rating = values[math.floor(self.mean + Fraction(1, 2)) - 1]
            self.grade = 1 + 4 * sum(place * mass for place, mass in enumerate(whole)) / (count - 1)


def membership(mean):
    low, high = max(0, (5 - mean) / 4), max(0, (mean - 5) / 5)
    return low, 1 - low - high, high


class ProfileOracle:
    """For files with one effect to a failure mode, and no importance ratings."""

    def __init__(self, content):
        self.settings = settings = content["settings"]
        own = settings.get("scales")
        listed = own and [own.get(f) and [level["value"] for level in own[f]] for f in SOD]
        self.levels = dict(zip(SOD, listed or BUILT_IN[settings["profile"]], strict=True))
        self.rated = [factor for factor in SOD if self.levels[factor]]
        self.table = {"msr": MSR, "standard": AP}.get(settings["profile"])
        self.weights = {member["key"]: exact(member["weight"]) for member in content["members"]}
        given = [exact(settings.get("factor_weights", {}).get(factor, 1)) for factor in SOD]
        self.w = [weight / sum(given) for weight in given]
        self.steps = content["processes"]
        causes = [(m, c) for step in self.steps for m in step["failure_modes"] for c in m["causes"]]
        before = [self.row(mode, cause) for mode, cause in causes]
        self.stages = {
            "before": before,
            "expected": list(map(self.expected, before)),
            "after": list(map(self.after, before)),
        }

    def belief(self, cell, factor):
        if isinstance(cell, int | float):
            return Levelled([(1, str(cell))], self.levels[factor])
        said = [(self.weights[key], text) for key, text in (cell or {}).items()]
        return Levelled(said, self.levels[factor])

    def row(self, mode, cause):
        beliefs = {f: self.belief((mode if f == "severity" else cause).get(f), f) for f in SOD}
        return beliefs | {"mode": mode, "cause": cause}

    def expected(self, row):
        chosen = [action["expected"] for action in row["cause"]["actions"] if action["chosen"]]
        offers = {f: {each[f] for each in chosen if f in each} - {row[f].rating} for f in SOD}
        return row | {f: self.belief(min(values), f) for f, values in offers.items() if values}

    def after(self, row):
        beliefs = {f: self.belief(cell, f) for f, cell in row["cause"]["after"].items()}
        return row | {factor: belief for factor, belief in beliefs.items() if belief.rating}

    def safety(self, row):
        levels, cell = self.levels["severity"], row["mode"].get("severity")
        voices = cell.values() if isinstance(cell, dict) else ()
        ratings = [row["severity"].rating, *(Levelled([(1, t)], levels).rating for t in voices)]
        return max(r or 0 for r in ratings) >= (9 if levels == ONE_TO_TEN else levels[-1])

    def priority(self, s, o, d, cause):
        if self.table is MSR and d == 1:
            s = cause.get("severity_after_response", s)
        return self.table[s, o, d]

    def matrix(self, s, o):
        if words := self.settings.get("matrix"):
            return words[self.levels["severity"].index(s)][self.levels["occurrence"].index(o)]
        return "H" if s * o >= 8 else "L"  # the only profile that comes without one is HFMEA

    @property
    def has_matrix(self):
        return "matrix" in self.settings or self.settings["profile"] == "hfmea"

    def chance_high(self, row):
        factors = SOD if self.table else SOD[:2]
        if not (self.table or self.has_matrix) or not all(row[f].rating for f in factors):
            return None
        wholes = ([(v, float(p)) for v, p in row[f].whole.items() if p] for f in factors)
        return math.fsum(
            math.prod(p for _, p in drawn)
            for drawn in product(*wholes)
            for values in [[value for value, _ in drawn]]
            if (self.priority(*values, row["cause"]) if self.table else self.matrix(*values)) == "H"
        )

    def fuzzy(self, row):
        usual = [LEVELS[(self.table or AP)[peaks]] for peaks in product(PEAKS, repeat=3)]
        degrees = product(*(membership(row[factor].mean) for factor in SOD))
        answers = self.settings.get("fuzzy_rules", usual)
        return sum(a * math.prod(held) for a, held in zip(answers, degrees, strict=True))

    def topsis(self, row, stage):
        def matrix(rows):
            return [[r[f].grade for f in SOD] for r in rows if all(r[f].rating for f in SOD)]

        columns = list(
            zip(*(matrix(self.stages["before"]) or matrix(self.stages[stage])), strict=True)
        )
        plus = minus = 0
        for factor, weight, column in zip(SOD, self.w, columns, strict=True):
            z = min(max(row[factor].grade, min(column)), max(column))
            scaled = weight**2 / sum(each**2 for each in column)
            plus += scaled * (z - max(column)) ** 2
            minus += scaled * (z - min(column)) ** 2
        return math.sqrt(minus) / (math.sqrt(plus) + math.sqrt(minus)) if plus + minus else 0.5

    def value(self, key, row, stage="before"):
        s, o, d = ratings = [row[factor].rating for factor in SOD]
        if key == "criticality":
            return self.cm(row["mode"])
        if key == "matrix":
            return LEVELS[self.matrix(s, o)] if self.has_matrix and known(s, o) else None
        if key == "rpn_so" or (key == "rpn" and len(self.rated) == 2):
            return exact(s) * exact(o) if known(s, o) else None
        if not known(*ratings):
            return None
        if key == "ap":
            return self.table and LEVELS[self.priority(s, o, d, row["cause"])]
        if key == "fuzzy":
            return self.fuzzy(row) if all(x == ONE_TO_TEN for x in self.levels.values()) else None
        if key == "topsis":
            return self.topsis(row, stage)
        s, o, d = map(exact, ratings)
        return {
            "rpn": s * o * d,
            "rav": s * o / d,
            "rpn_o2": s * o * o * d,
            "sod": 10_000 * s + 100 * o + d,
            "rpn_weighted": math.prod(x**w for x, w in zip(ratings, self.w, strict=True)) ** 3,
        }[key]

    def cm(self, mode):
        figures = [exact(mode.get(name)) for name in FIGURES]
        return math.prod(figures) if known(*figures) else None

    def delta_rpn(self, row, action):
        now = [exact(row[factor].rating) for factor in self.rated]
        then = [exact(action["expected"].get(f, row[f].rating)) for f in self.rated]
        return math.prod(now) - math.prod(then) if action["expected"] and known(*now) else None

    def items(self):
        modes = [(step["name"], mode) for step in self.steps for mode in step["failure_modes"]]
        if not any(name in mode for _, mode in modes for name in FIGURES):
            return {}
        sums = {}
        for item, mode in modes:
            severity = self.belief(mode.get("severity"), "severity").rating
            sums.setdefault((item, severity), []).append(self.cm(mode))
        return {
            (item, severity): (
                sum(filter(None, numbers)) if any(map(known, numbers)) else None,
                not known(*numbers) or (item, None) in sums,
            )
            for (item, severity), numbers in sums.items()
            if severity
        }

"""Seeded project files with gaps, doubt, ties, zero costs, actions and re-ratings."""

import random

from tests.methods.oracle import FACTORS, GRADES, METHODS, SOD


class _Maker:
    def __init__(self, seed):
        self.random = random.Random(seed)
        self.pick = self.random.choice
        self.scale = 5 if seed % 3 == 0 else 10
        self.members = "abcd"[: self.random.randint(1, 4)]
        self.filled = self.pick([0.6, 0.9, 1, 1])

    def some(self, chance, **makers):
        return {key: make() for key, make in makers.items() if self.random.random() < chance}

    def score(self):
        return self.random.randint(1, self.scale)

    def term(self):
        names = self.pick([GRADES, range(1, self.scale + 1)])
        low, high = sorted(self.random.sample(range(len(names)), 2))
        return self.pick([f"{self.pick(names)}", f"{names[low]}-{names[high]}"])

    def belief(self):
        degrees = self.pick([[1], [1], [1], [], [0.5], [0.4, 0.6], [0.25, 0.5], [0.1, 0.2, 0.7]])
        return " ".join(f"{self.term()}:{degree}" for degree in degrees) or "?"

    def beliefs(self):
        return self.some(0.8, **dict.fromkeys(self.members, self.belief))

    def cell(self):
        return self.pick([self.score, self.beliefs])()

    def cells(self, chance, factors):
        return self.some(chance, **dict.fromkeys(factors, self.cell))

    def cost(self):
        return self.pick([0, 0.5, 3, 40, 40, 1200, {"scrap": 2.5, "rework": 10}])

    def po(self):
        return self.pick([0, 0.0001, 0.003, 0.05, 0.6, 1])

    def pd(self):
        return self.pick([0, 0.1, 0.5, 0.9, 0.999, 1])

    def effect(self):
        effect = self.cells(self.filled, ["severity"]) | {"after": self.cells(0.2, ["severity"])}
        if "severity" in effect:
            notes = self.some(0.15, dismissal=lambda: "The guard makes this impossible.")
            if isinstance(effect["severity"], int):
                notes |= self.some(0.4, beliefs=self.beliefs, concern_raised=lambda: True)
            effect["cells"] = {"severity": notes}
        return effect

    def action(self):
        def rating():
            return self.random.randint(1, 10)

        return {
            "name": "Act",
            "chosen": self.pick([True, False]),
            "status": self.pick(["open", "open", "completed", "not_implemented"]),
            "expected": self.some(0.5, **dict.fromkeys(SOD, self.score))
            | self.some(0.1, p_occurrence=self.po, p_detection=self.pd),
            **self.pick(
                [
                    self.some(0.8, feasibility=rating),
                    {"dimensions": {name: rating() for name in ("cost", "time", "success")}},
                ]
            ),
            **self.some(0.05, objection=lambda: "Not permitted."),
        }

    def cause(self):
        return {
            **self.cells(self.filled, FACTORS[1:]),
            **self.some(self.filled, internal_cost=self.cost, external_cost=self.cost),
            **self.some(self.filled, units=lambda: self.pick([0, 500, 80_000])),
            **self.some(0.4, p_occurrence=self.po, p_detection=self.pd),
            **self.some(0.1, after_p_occurrence=self.po, after_p_detection=self.pd),
            "importance": self.cells(0.2, FACTORS),
            "after": self.cells(0.3, FACTORS[1:]),
            "actions": self.several(self.action, 0, 3),
        }

    def several(self, make, least, most):
        return [make() for _ in range(self.random.randint(least, most))]

    def mode(self):
        return {
            "effects": self.several(self.effect, 1, 3),
            "causes": self.several(self.cause, 1, 3),
        }

    def table(self):
        return sorted(self.random.randint(1, 99) / 100 for _ in range(self.scale))

    def settings(self):
        leading = self.pick([key for key in METHODS if key != "ap" or self.scale == 10])
        rules = [("scree", None), ("scree", None), ("top", self.random.randint(1, 5))]
        if leading.startswith("grp"):
            rules += [("limit", 0.4)]
        else:
            rules += [("limit", 24), ("pareto", self.pick([50, 80]))]
        rule, value = self.pick(rules)
        return {
            "scale": self.scale,
            "leading_method": leading,
            "cut_rule": rule,
            "cut_value": value,
            "grp_form": self.pick(["equations", "published"]),
            "xi": self.pick([0.1, 0.5, 1]),
            **self.some(0.3, cost_unit=lambda: 2.5, po_table=self.table),
            **self.some(0.3, pd_table=lambda: self.table()[::-1]),
        }


def random_project(seed):
    maker = _Maker(seed)
    modes = maker.several(maker.mode, 1, 6)
    return {
        "format": "fmea-project",
        "version": 1,
        "name": f"Seed {seed}",
        "settings": maker.settings(),
        "members": [{"key": key, "weight": maker.pick([0.1, 0.3, 1, 2])} for key in maker.members],
        "importance": maker.cells(0.5, FACTORS),
        # A repeated failure mode ties under every method.
        "processes": [{"failure_modes": modes}, {"failure_modes": modes[:1]}],
    }
